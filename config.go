package lockfree

// Config holds the options of a map. The zero Config gives the defaults.
type Config[K comparable] struct {
	// Capacity is the number of entries to make room for. It is a hint: the
	// two tables start that large and do not shrink below it, and the two
	// tries, which have nothing to size, ignore it. So that a hint cannot exhaust
	// memory, one above 1<<20 counts as 1<<20, and the rest is left to growth.
	Capacity int

	// Hash is used bit for bit, low bits first, so equal keys must hash
	// alike and the low bits should be well mixed; 32 of them are enough. It may be called again for
	// keys that are already stored, and must neither panic for those nor write to the map. It is also
	// left to reject interface keys that are not comparable. It may keep its key: if part of
	// one is on the caller's stack, it is given a copy, and a key that points to a local
	// variable is known to be absent without it. Nil means a fast
	// hash with a random seed for each map.
	Hash func(K) uint64
}
