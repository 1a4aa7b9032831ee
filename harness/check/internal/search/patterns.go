package search

import (
	"math/rand/v2"
	"slices"

	"example.com/lockfree/harness/check/internal/sched"
)

// The searches here try a few schedules with many preemptions.

// spoil makes a goroutine lose race after race: whenever it is about to write, a rival
// makes one whole call. The write may be its first, second or third since the last time.
func (x *explorer) spoil() {
	for victim := range x.scenario.Goroutines {
		rival := (victim + 1) % len(x.scenario.Goroutines)
		for nth := 1; nth <= 3 && len(x.scenario.Goroutines[rival]) > 2 && rival != victim; nth++ {
			for points := []int{0}; len(points) <= len(x.scenario.Goroutines[rival])+1; {
				if !x.try(interrupting(victim, rival, points[1:])) {
					return
				}
				next, ok := nthWrite(x.race.Choices, victim, points[len(points)-1], nth)
				if !ok {
					break
				}
				points = append(points, next)
			}
		}
	}
}

func interrupting(victim, rival int, points []int) sched.Chooser {
	return func(at int, c sched.Choice) int {
		switch {
		case slices.Contains(points, at):
			return rival
		case at == 0 || c.Between:
			return victim
		}
		return int(c.Default)
	}
}

// nthWrite returns the scheduling point before one of g's writes, counting those after the point from.
func nthWrite(choices []sched.Choice, g, from, nth int) (at int, ok bool) {
	for at = from + 1; at+1 < len(choices); at++ {
		if c := choices[at]; int(c.Chosen) == g && int(c.Default) == g && choices[at+1].Wrote {
			if nth--; nth == 0 {
				return at, true
			}
		}
	}
	return 0, false
}

// lockstep makes the goroutines take short turns for ever. A livelock needs
// endless preemption, which no bounded search supplies.
func (x *explorer) lockstep() {
	for first := range x.scenario.Goroutines {
		for _, byWrites := range []bool{true, false} {
			for turn := 1; turn <= 4; turn++ {
				for lead := range 4 {
					if !x.try(takingTurns(first, lead, turn, byWrites)) {
						return
					}
				}
			}
		}
	}
}

// takingTurns switches after every turn steps, or writes. The first turn is longer by lead.
func takingTurns(first, lead, turn int, byWrites bool) sched.Chooser {
	left := lead + turn
	return func(at int, c sched.Choice) int {
		if at == 0 {
			return first
		}
		if c.Wrote || !byWrites {
			left--
		}
		g := int(c.Default)
		if left > 0 || c.Free {
			return g
		}
		left = turn
		return c.Ready.After(g)
	}
}

// randomize runs schedules drawn by the PCT algorithm of Burckhardt, Kothari,
// Musuvathi and Nagarakatte: the ready goroutine of highest priority runs, and
// at a few random points the running one drops below all the others.
func (x *explorer) randomize(random *rand.Rand, schedules int) {
	const fewestDrops, mostDrops = 2, 6
	length := 1
	for range schedules {
		order := random.Perm(len(x.scenario.Goroutines))
		drops := make([]int, fewestDrops+random.IntN(mostDrops-fewestDrops+1))
		for i := range drops {
			drops[i] = random.IntN(length)
		}
		if !x.try(byPriority(order, drops)) {
			return
		}
		length = max(1, len(x.race.Choices))
	}
}

func byPriority(order, drops []int) sched.Chooser {
	return func(at int, c sched.Choice) int {
		for g := range c.Ready.All {
			if !slices.Contains(order, g) { // the map has started it
				order = append(order, g)
			}
		}
		i := slices.IndexFunc(order, c.Ready.Has)
		if g := order[i]; slices.Contains(drops, at) {
			order = append(slices.Delete(order, i, i+1), g)
			i = slices.IndexFunc(order, c.Ready.Has)
		}
		return order[i]
	}
}
