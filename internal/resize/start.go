package resize

import "math/rand/v2"

// Anywhere returns a hash at whose place a walk over a table should start.
// Filled gives the number of entries at the place of a hash.
//
// Caches and work lists take the first entry of a Range and delete it. Were the
// start fixed, each walk would pass over more empty places than the last. Were it
// merely random, gaps would swallow their neighbours, as clusters do in linear
// probing, and the entries would crowd into the places left. So this draws places
// until two have entries, and takes the fuller.
func Anywhere(places int, filled func(hash uint64) int) (start uint64) {
	most := 0
	for range max(places/8, 1) { // by then a plain walk is as cheap
		hash := rand.Uint64()
		switch n := filled(hash); {
		case most == 0:
			start, most = hash, n
		case n > most:
			return hash
		case n > 0:
			return start
		}
	}
	return start
}
