package shallowctrie

import "example.com/lockfree/internal/sketch"

// Sketch describes a quiet map to "compare draw". It is not for other callers.
func (m *Map[K, V]) Sketch(s *sketch.Trie[K, V]) {
	t := m.current()
	s.Top, s.Generation = sketchNode[K, V](t.top()), int(t.gen.Load())
}

func sketchNode[K comparable, V any](n node) *sketch.Node[K, V] {
	s := &sketch.Node[K, V]{ID: n}
	if !n.isCNode() {
		for _, p := range pairsOf[K, V](n) {
			s.Entries = append(s.Entries, sketch.Entry[K, V](p))
		}
		return s
	}
	c := n.cnode()
	s.Generation = int(c.gen)
	for digit := range fanOut {
		if bit := bitFor(uint64(digit), 0); c.bitmap&bit != 0 && !c.slot(c.indexOf(bit)).load().isVacant() {
			s.Slots = append(s.Slots, sketch.Slot[K, V]{Digit: digit, Child: sketchNode[K, V](c.slot(c.indexOf(bit)).load())})
		}
	}
	return s
}
