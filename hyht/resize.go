package hyht

// smallTable returns the number of buckets up to which a table is kept sparse, and grows
// fourfold, not twofold: its memory matters less than the cost of resizing so often.
// That ends sooner for large entries, since an empty slot is as large as a full one.
func (l *layout) smallTable() int {
	if l.bucketSize > 3*cacheLine {
		return segmentSize / 8
	}
	return 2 * segmentSize
}

// denseTable is the size in bytes from which memory matters more than spills do.
const denseTable = 4 << 20

// limit returns the most entries that a table holds before it grows. At three a
// bucket, one entry in two hundred is spilled; at four, one in fifty; at five, one in twenty.
func (s *settings[K]) limit(buckets int) int {
	switch {
	case uintptr(buckets) >= denseTable/s.bucketSize:
		return 5 * buckets
	case buckets > s.smallTable():
		return 4 * buckets
	}
	return 3 * buckets
}

func (s *settings[K]) bucketsFor(entries int) int {
	buckets := 1
	for s.limit(buckets) < entries {
		buckets *= 2
	}
	return buckets
}

// resizeIfNeeded replaces t by a table of a better size, if there is one. A table
// is replaced only when its own migration is over.
func (m *Map[K, V]) resizeIfNeeded(t *table[K, V]) {
	buckets := t.bestSize(t.entries.Sum())
	if buckets == t.Places() || t.segments.Migrating() {
		return
	}
	next := newTable[K, V](t.settings, buckets, t.entries)
	next.resizes = t.resizes + 1
	next.segments.InitFrom(&t.segments, segmentsFor(buckets))
	if m.table.CompareAndSwap(t, next) {
		m.help(next, 0)
	}
}

func (t *table[K, V]) bestSize(entries int) int {
	buckets := t.Places()
	switch limit := t.limit(buckets); {
	case entries > limit && buckets < t.smallTable():
		return 4 * buckets
	case entries > limit:
		return 2 * buckets
	case entries <= limit/8:
		return max(buckets/4, t.minBuckets)
	}
	return buckets
}

// help does one share of t's migration: that of hash, if it is still to do.
func (m *Map[K, V]) help(t *table[K, V], hash uint64) {
	if t.segments.Help(hash/segmentSize, t.migrate) {
		m.resizeIfNeeded(t)
	}
}
