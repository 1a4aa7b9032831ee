package cachetrie

import (
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/update"
)

const (
	// maxMisses is the number of misses by one goroutine that sets off a
	// sampling. A cache with fewer slots than that waits for one miss a slot.
	maxMisses = 2048

	// trials is the number of random paths that a sampling follows.
	trials = 32

	// The level moves if another would serve moveFactor times as many keys.
	moveFactor = 1.4

	// A sample is small, and one lucky path can outweigh the rest, so the keys must
	// also pay for the cache. Under a good hash, the next level serves moveFactor
	// times as many keys once it would take 2.8 slots a key, and the level above is
	// the best from 7.5. The gap keeps a size that swings from moving the cache.
	deepenSlotsPerKey = 3
	maxSlotsPerKey    = 7.5

	// recountStep is how many inserts or removals pass between looks at the size.
	recountStep = 64

	// Lookups and overwrites leave the depths as they are. After steadySamples
	// samplings of one shape they stop counting misses, and share no counter.
	steadySamples = 16

	// deepenEvery is how many requests for a deeper cache pass between allocations.
	deepenEvery = 256

	maxDepth = 64 / bitsPerLevel
)

// record counts a write that ended in an array node at the given level, and
// keeps the cache at the right level.
func (t *core) record(level uint, hash uint64, change update.Change) {
	reshaped := change != update.Replace
	recount := reshaped && t.count.Drift(change.Delta(), recountStep)
	if recount {
		t.resumeSampling()
	}
	switch top := t.cache.Load(); {
	case top == nil:
		if level >= firstCacheAt && !t.uncached {
			t.moveCache(nil, newCache(minCacheLevel, nil))
		}
	case recount && top.level > t.deepestWithin(maxSlotsPerKey):
		t.moveUp(top, t.deepestWithin(maxSlotsPerKey))
	case !top.serves(level+bitsPerLevel) && (reshaped || t.samplesLeft.Load() > 0):
		t.recordMiss(top, hash, reshaped)
	}
}

// recordMiss counts an operation that top did not serve, and now and then samples.
func (t *core) recordMiss(top *cache, hash uint64, reshaped bool) {
	if !t.misses.Drift(1, int64(min(top.mask+1, maxMisses))) {
		return
	}
	if reshaped {
		t.resumeSampling()
	} else {
		t.samplesLeft.Add(-1)
	}
	t.adjustCache(top, hash)
}

func (t *core) resumeSampling() {
	if t.samplesLeft.Load() != steadySamples {
		t.samplesLeft.Store(steadySamples)
	}
}

// adjustCache moves the cache to the level that serves the most keys. A cache
// serves two depths: the leaves that it holds, and the leaves in its arrays.
func (t *core) adjustCache(top *cache, seed uint64) {
	deepest := t.deepestWithin(deepenSlotsPerKey)
	if max(deepest, top.level) == minCacheLevel { // there is no other level to choose
		return
	}
	keys := t.sampleDepths(seed)
	served := func(level uint) float64 { return keys[level/bitsPerLevel-1] + keys[level/bitsPerLevel] }
	best := top.level
	for level := uint(minCacheLevel); level <= deepest; level += bitsPerLevel {
		if served(level) > served(best) {
			best = level
		}
	}
	switch {
	case served(best) <= moveFactor*served(top.level):
	case best < top.level:
		t.moveUp(top, best)
	default:
		t.deepen(top, best)
	}
}

// sampleDepths estimates the number of leaves at each depth, times trials. A
// random path meets a given array node at depth d once in 16^d trials, so
// weighting its leaves by 16^d gives an unbiased estimate.
func (t *core) sampleDepths(seed uint64) (keys [maxDepth]float64) {
	seed += uint64(t.misses.Sum()) // so that one hot key does not repeat one sample
	for trial := range uint64(trials) {
		path := hashing.WyhashWord(trial, seed)
		array, weight := t.root, 1.0
		for depth := uint(0); !array.IsNil(); depth++ {
			for i := range array.size() {
				if array.slot(i).load().isLeaf() {
					keys[depth] += weight
				}
			}
			array = array.slotFor(path, depth*bitsPerLevel).load().array()
			weight *= wideSize
		}
	}
	return keys
}

// deepestWithin returns the deepest level whose cache takes at most so many slots
// a key, or else minCacheLevel.
func (t *core) deepestWithin(slotsPerKey float64) uint {
	level, slots := uint(minCacheLevel), uint64(slotsPerKey*float64(t.count.Sum()))
	for slots>>(level+bitsPerLevel) > 0 {
		level += bitsPerLevel
	}
	return level
}

// deepen asks for a new cache at the given level, chained to top. A cache is
// large, and only a hint, so the first to ask allocates it and the rest carry on
// without it. Should that goroutine stop, a much later request takes over.
func (t *core) deepen(top *cache, level uint) {
	if top.requests.Add(1)%deepenEvery != 1 {
		return
	}
	c := top
	for c.level < level {
		c = newCache(c.level+bitsPerLevel, c)
	}
	t.moveCache(top, c)
}

// moveUp replaces top by its ancestor at the given level, with no requests as yet.
func (t *core) moveUp(top *cache, level uint) {
	c := top.at(min(level, top.level))
	t.moveCache(top, &cache{level: c.level, mask: c.mask, slots: c.slots, parent: c.parent})
}

func (t *core) moveCache(from, to *cache) {
	if t.cache.CompareAndSwap(from, to) {
		t.moves.Add(1)
		t.resumeSampling()
	}
}
