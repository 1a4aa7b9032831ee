package resize

import (
	"math/bits"
	"math/rand/v2"
)

// Anywhere returns a hash at whose place a walk over a table should start, and random bits with which
// to choose among the entries there. Filled gives the number of entries at the place of a hash.
//
// Caches and work lists take the first entry of a Range and delete it. Were the
// start fixed, each walk would pass over more empty places than the last. Were it
// merely random, gaps would swallow their neighbours, as clusters do in linear
// probing, and the entries would crowd into the places left. So this draws places
// until two have entries, and takes the fuller.
func Anywhere(places int, filled func(hash uint64) int) (start, random uint64) {
	hash := rand.Uint64()
	start = hash
	for draws, found, most := places/8, 0, 0; draws > 0 && found < 2; draws-- { // by then a plain walk is as cheap
		hash = redraw(hash)
		n := filled(hash)
		if n > most {
			start = hash
		}
		found, most = found+min(n, 1), max(most, n)
	}
	return start, redraw(hash)
}

// redraw is quicker than rand, and random enough.
func redraw(x uint64) uint64 { return bits.RotateLeft64(x*0x9e3779b97f4a7c15, 32) }
