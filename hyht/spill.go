package hyht

import "example.com/lockfree/internal/raw"

// A spill is the immutable list of a bucket's entries that have no slot there. It is an array in
// which each element is one of these and then a slot. The first also describes the whole.
//
// The list and the word are two memory locations, and a write may have to
// change both at once. It freezes the word, proposes a new list together with
// its change to the word, and thaws. Whoever finds the bucket frozen proposes
// its own write or thaws for the winner, so no one waits.
//
// Once a bucket has had a list, it never goes back to nil. A proposal
// therefore succeeds only in the freeze that it was made for.
type spill struct {
	hash uint64
	nan  bool // the key differs from itself, and so must stay where its hash is kept

	// The rest is only in the first element.
	out, in int8  // the places that the thaw exchanges
	flags   uint8 // the top byte of the word after the thaw: only turn and sealed count
	length  uint32
}

const spillSize = 16

func (s *spill) slot() *raw.Opaque { return raw.Erase(s).At(spillSize) }

// len returns the number of entries in s, which may be nil.
func (s *spill) len() int {
	if s == nil {
		return 0
	}
	return int(s.length)
}

// element returns element i of a list.
func (l *layout) element(list *spill, i int) *spill {
	return raw.Advance(list, uint(i), spillSize+l.shape.Size())
}

// edited returns a copy of list without the place drop, if that is in it; and with the entry add, if that has a slot.
func (l *layout) edited(list *spill, drop place, add entry) *spill {
	n := list.len()
	if drop.listed() {
		n--
	}
	if add.slot != nil {
		n++
	}
	if n == 0 {
		return new(spill)
	}
	edited := l.kind.newList(n)
	for i := range list.len() {
		if e := l.element(list, i); place(slotsPerBucket+i) != drop {
			l.append(edited, entry{e.slot(), e.hash, e.nan})
		}
	}
	if add.slot != nil {
		l.append(edited, add)
	}
	return edited
}

// append is for a list that has room, and has not been published.
func (l *layout) append(list *spill, e entry) {
	last := l.element(list, list.len())
	last.hash, last.nan = e.hash, e.nan
	l.shape.Init(last.slot(), e.slot)
	list.length++
}

// filter returns the word's filter bits for the entries of a list.
func (l *layout) filter(list *spill) (bits word) {
	for i := range list.len() {
		bits |= tagOf(l.element(list, i).hash).filterBit()
	}
	return bits
}

// A site is a bucket together with the place of its spill list.
type site struct {
	*bucket
	segment *segment
	offset  uint
}

func (s *segment) site(hash uint64) site {
	return site{s.at(s.first, hash), s, uint(uintptr(hash) & s.mask)}
}

// list returns the bucket's list, which is nil if it has never had one.
func (s site) list() *spill {
	if lists := raw.Untagged[raw.Slot](s.segment.spills.Load()); lists != nil {
		return raw.Untagged[spill](raw.Index(lists, s.offset).Load())
	}
	return nil
}

// listPointer returns where the bucket's list is kept. Many segments never need any.
func (s site) listPointer() *raw.Slot {
	if s.segment.spills.Load().IsNil() {
		s.segment.spills.CompareAndSwap(raw.Ref{}, raw.NewRef(&make([]raw.Slot, s.segment.mask+1)[0], 0))
	}
	return raw.Index(raw.Untagged[raw.Slot](s.segment.spills.Load()), s.offset)
}

// helpAndRead thaws the bucket for any proposal that has won, and returns its word
// and list. The two belong together if the bucket is unchanged afterwards.
func (l *layout) helpAndRead(s site) (word, *spill) {
	for {
		w := s.load()
		if w&(filterBits|frozen) == 0 {
			return w, nil
		}
		list := s.list()
		if w&frozen == 0 || list == nil || (w^word(list.flags)<<56)&turn == 0 {
			return w, list
		}
		flip := l.exchange(place(list.out).slot(), place(list.in).slot()) | frozen | turn | word(list.flags)<<56&sealed
		// Linearization point of the write that proposed the list.
		s.commit(w, flip|(w&filterBits^l.filter(list)))
	}
}

// propose tries to take a frozen bucket from the word w and the list old to the list
// new, which says what else is to change, and reports whether it did.
func (l *layout) propose(s site, w word, old, new *spill) bool {
	new.flags |= uint8(^w & turn >> 56)
	if !s.unchanged(w) || !s.listPointer().CompareAndSwap(raw.NewRef(old, 0), raw.NewRef(new, 0)) {
		return false
	}
	l.helpAndRead(s)
	return true
}
