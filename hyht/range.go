package hyht

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/hashing"
	"example.com/lockfree/internal/raw"
)

// Range calls yield for each entry until yield returns false. It yields no key
// twice, and yields every key that is present throughout.
func (m *Map[K, V]) Range(yield func(K, V) bool) {
	switch t := m.core.table.Load(); {
	case t == nil:
	case fits(raw.Size[raw.Pair[K, V]]()) && t.inline:
		walk(&m.core, nil, yield)
	default:
		m.core.walkBoxes(
			func(a, b *box.Head) bool { return box.Open[K, V](a).Key == box.Open[K, V](b).Key },
			func(head *box.Head, _ struct{}) bool {
				e := box.Open[K, V](head)
				return yield(e.Key, e.Value)
			})
	}
}

// walkBoxes takes each box for a key with no value, so that nothing large is copied.
//
//go:noinline
func (m *core) walkBoxes(same func(a, b *box.Head) bool, yield func(*box.Head, struct{}) bool) {
	const largeTable = 16 // segments, from which the boxes are unlikely to be in the cache
	if m.table.Load().segments.Size() < largeTable {
		walk(m, same, yield)
		return
	}
	// The cache misses of a batch overlap, in a loop that does nothing else. The first
	// batches are small, for a caller that wants only an entry or two.
	var room [32]*box.Head
	n, wanted := 0, 1
	flush := func() bool {
		batch := room[:n]
		n, wanted = 0, min(2*wanted, len(room))
		for _, head := range batch {
			raw.Touch(head)
		}
		for _, head := range batch {
			if !yield(head, struct{}{}) {
				return false
			}
		}
		return true
	}
	walk(m, same, func(head *box.Head, _ struct{}) bool {
		room[n] = head
		n++
		return n < wanted || flush()
	})
	flush()
}

// walk yields what the slots hold. As long as a bucket does not change, each entry goes straight to
// the caller. Otherwise a key may have moved to a later slot, so walk remembers the keys that it has
// yielded. Same is == for the keys in boxes.
func walk[K comparable, V any](m *core, same func(a, b K) bool, yield func(K, V) bool) {
	var c cursor
	var yielded sightings[K]
	for c.start(m); c.left > 0; {
		b := c.run(m)
		for ; ; b = raw.Advance(b, 1, c.stride) {
			w := b.load()
			slots := slotSet(w) & c.early
			if w&c.awkward != 0 {
				goto copying
			}
		direct:
			for ; slots != noSlot; slots = slots.rest() {
				p := raw.View[K, V](b.slot(slots.index(), raw.Size[raw.Pair[K, V]]()), c.shape)
				key, value := p.Key, p.Value
				if b.load() != w {
					goto copying
				}
				if yielded.keys[slots.index()] = key; !yield(key, value) {
					return
				}
			}
			if b != c.pause {
				continue
			}
			if slots = w.valid() &^ c.early; slots != noSlot {
				c.early = slotSet(validBits)
				goto direct
			}
			goto paused
		copying:
			if yielded.slots = slotSet(w) & c.early &^ slots; !walkCopy(&c, b, &yielded, same, yield) {
				return
			}
		paused:
			if c.early, c.pause = slotSet(validBits), c.last; b == c.last || m.table.Load() != c.table {
				break // the contents of a table that has been replaced go stale
			}
		}
		c.advance(b)
	}
}

// sightings are the keys that a walk has yielded from some slots of one bucket.
type sightings[K comparable] struct {
	keys  [slotsPerBucket + 1]K // a power of two, which saves a check of bounds
	slots slotSet
}

// walkCopy yields the rest of a class from a copy of one version of its bucket, and reports whether to go on.
func walkCopy[K comparable, V any](c *cursor, b *bucket, yielded *sightings[K],
	same func(a, b K) bool, yield func(K, V) bool) bool {
	var room [slotsPerBucket]raw.Pair[K, V]
	var list *spill
	t, n := c.table, 0
	for whole := false; !whole; {
		var w word
		w, list = c.read(b)
		n = 0
		for slots := w.valid(); slots != noSlot; slots = slots.rest() {
			p := raw.View[K, V](b.slot(slots.index(), raw.Size[raw.Pair[K, V]]()), t.shape)
			room[n].Key, room[n].Value = p.Key, p.Value
			n++
		}
		whole = b.unchanged(w)
	}
	total := n + list.len()
	i := int(c.random >> 32 * uint64(total) >> 32)
entries:
	for range total {
		if i++; i >= total {
			i = 0
		}
		var p *raw.Pair[K, V]
		var hash uint64
		if i >= n {
			e := t.element(list, i-n)
			p, hash = raw.Cast[raw.Pair[K, V]](e.slot()), e.hash
		} else if p = &room[i]; c.shared && t.inline {
			hash = hashing.Of(&t.hasher, p.Key)
		} else if c.shared {
			hash = (*raw.Cast[*box.Head](p)).Hash
		}
		for slots := yielded.slots; slots != noSlot; slots = slots.rest() {
			if key := yielded.keys[slots.index()]; key == p.Key || same != nil && same(key, p.Key) {
				continue entries
			}
		}
		if (!c.shared || hash&(c.classes-1) == c.class) && !yield(p.Key, p.Value) {
			return false
		}
	}
	return true
}
