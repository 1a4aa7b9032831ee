package measure

import (
	"testing"
	"time"

	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/results"
)

func TestSlowWorkerStartIsNotTimed(t *testing.T) {
	clock := newStopwatch(2, 0, nil)
	var late time.Duration
	err := watchdog{t.Context(), time.Minute}.run(2, func(i int, heart *heartbeat) {
		if i == 1 {
			time.Sleep(20 * time.Millisecond)
			late = now()
		}
		clock.begin(heart)
		clock.finish()
	})
	if err != nil || clock.start < late {
		t.Errorf("the clock started at %v, and the last worker at %v: %v", clock.start, late, err)
	}
}

func TestAPassIsChargedItsShareOfACollection(t *testing.T) {
	const ms, allCores = time.Millisecond, 1 << 20
	c := collector{cost: new(40 * ms), runway: 1000, used: 0.2}
	for _, test := range []struct {
		round       results.Round
		wholeCycles bool
		want        time.Duration
	}{
		{results.Round{}, true, 0},
		{results.Round{AllocBytes: 250}, true, 10 * ms},
		{results.Round{AllocBytes: 800, GCCycles: 1}, true, -8 * ms},
		{results.Round{AllocBytes: 2500, GCCycles: 2}, false, 0},
	} {
		r := test.round
		r.Elapsed = 100 * ms
		if c.charge(&r, allCores, test.wholeCycles); r.GCCharged != test.want || r.Elapsed != 100*ms+test.want {
			t.Errorf("%+v became %+v", test.round, r)
		}
	}
}

func TestPlacementGivesUpOnAMachineThatCannotOblige(t *testing.T) {
	const near, far = farApart / 2, 2 * farApart
	p := NewPlacement(plan.Near)
	if !p.refuses(far) || NewPlacement(plan.AnyPlacement).refuses(far) || !NewPlacement(plan.Far).refuses(near) {
		t.Error("a new placement is wrong")
	}
	if p.lost, p.began = 3*time.Second, now()-time.Minute; p.refuses(far) {
		t.Error("it waits on for cores that were never near")
	}
	if p.refuses(near) || !p.refuses(far) {
		t.Error("it does not wait for cores that have been near")
	}
	if p.lost = 15 * time.Second; p.refuses(far) {
		t.Error("it loses a quarter of the run")
	}
}

func TestTwoWorkersTimeATransfer(t *testing.T) {
	p, probe, gate := NewPlacement(plan.AnyPlacement), new(probe), &barrier{parties: 2}
	err := watchdog{t.Context(), time.Minute}.run(2, func(i int, heart *heartbeat) {
		p.await(probe, i, gate, heart)
		probe.time(i, heart)
	})
	if err != nil || probe.transfer <= 0 || probe.transfer == never {
		t.Errorf("a transfer takes %v: %v", probe.transfer, err)
	}
}
