package hyht

import (
	"math/bits"

	"example.com/lockfree/internal/raw"
)

const (
	headSize  = 16 // of a bucket, before its slots
	cacheLine = 64
)

// A bucketOf has a real Go type, so that the collector sees the slots' pointers
// and every write of one has its barrier.
type bucketOf[Slot any] struct {
	bucket
	_ [slotsPerBucket]Slot // reached through pairOf and boxOf
}

// A paddedBucketOf slots of three words, as from a string to a pointer, is
// three whole cache lines.
type paddedBucketOf[Slot any] struct {
	bucketOf[Slot]
	_ uint64
}

// bucketSizeFor returns the size of a bucket, given that of a key and its value. It
// has no type parameters, so that the compiler reduces a call to a constant.
func bucketSizeFor(pairSize uintptr) uintptr {
	if pairSize > maxInline {
		pairSize = bits.UintSize / 8
	}
	size := (headSize + slotsPerBucket*pairSize + 7) &^ 7
	if (size+8)%cacheLine == 0 {
		return size + 8
	}
	return size
}

// A layout is what a table must know of its type of bucket.
type layout struct {
	bucketSize uintptr
	pointers   raw.Pointers // in a slot
	allocate   func(buckets int) (first *bucket)
}

func layoutFor[K comparable, V any](inline bool) layout {
	if inline {
		return layoutOf[raw.Pair[K, V]](raw.PointersOf[K, V]())
	}
	return layoutOf[box[K, V]](raw.PointersOf[*hashed[K, V], struct{}]())
}

func layoutOf[Slot any](pointers raw.Pointers) layout {
	size, allocate := bucketSizeFor(raw.Size[Slot]()), func(n int) *bucket { return &make([]bucketOf[Slot], n)[0].bucket }
	if size == raw.Size[paddedBucketOf[Slot]]() {
		allocate = func(n int) *bucket { return &make([]paddedBucketOf[Slot], n)[0].bucket }
	}
	return layout{size, pointers, allocate}
}

// at returns bucket i of the array that begins at first.
func (l *layout) at(first *bucket, i uint) *bucket { return raw.Advance(first, i, l.bucketSize) }

// secondLine returns an address in the cache line after that of the word, or else
// near the end of a smaller bucket.
func (l *layout) secondLine(b *bucket) *raw.Word {
	return raw.Advance(&b.word, 1, min(cacheLine, l.bucketSize-8))
}
