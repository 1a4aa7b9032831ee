package hyht

import (
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// Looking in a spill list costs two cache misses, and most who look there seek a
// key that is absent. So an inline bucket's spare word is a filter: the low half
// has a bit for each listed hash, and the high half is the version that set it.
// Like the slots, it counts only if the bucket's word is unchanged afterwards.

func filterBit(hash uint64) uint32 { return 1 << (hashing.TagBits(hash) >> 48 % 32) }

func (b *bucket) filter() *raw.Word { return &raw.Cast[inlineBucket](b).filter }

// mayList reports whether the list of an inline bucket whose word is w may hold
// a key of hash. In a frozen bucket the filter may be that of the next list.
func (b *bucket) mayList(w word, hash uint64) bool {
	return w&spilled != 0 && (w&frozen != 0 || uint32(b.filter().Load())&filterBit(hash) != 0)
}

// setFilter comes before the thaw of w. The version makes a late call fail. A
// change of claims must not, since they can change back before the thaw.
func (b *bucket) setFilter(w word, bits uint32) {
	if old := b.filter().Load(); b.load().version() == w.version() {
		b.filter().CompareAndSwap(old, uint64(w.version()+1)<<32|uint64(bits))
	}
}

func (s *spill[K, V]) filter() (bits uint32) {
	for i := range s.entries {
		bits |= filterBit(s.entries[i].hash)
	}
	return bits
}
