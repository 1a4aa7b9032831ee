package quadprobe

import "example.com/lockfree/internal/sketch"

// Sketch describes a quiet map to "compare draw". It is not for other callers.
func (m *Map[K, V]) Sketch(cells *[]sketch.Cell[K, V]) {
	t := m.migrated()
	for n := range uint64(t.segments.Size()) {
		*cells = t.segments.Segment(n).appendSketch(*cells)
	}
}

func (s *segment[K, V]) appendSketch(cells []sketch.Cell[K, V]) []sketch.Cell[K, V] {
	states := [...]string{empty: "empty", busy: "busy", visible: "visible", inserting: "inserting", collided: "collided", member: "member"}
	numbers := make(map[*cell]int)
	for i := range s.mask + 1 {
		numbers[s.at(i)] = len(cells) + int(i)
	}
	for home := range s.mask + 1 {
		c := s.at(home)
		w := c.load()
		drawn := sketch.Cell[K, V]{State: states[w.state()], Version: int(w / oneVersion)}
		if w.state() == member {
			e, _ := s.read(c, w)
			drawn.Entry, drawn.Home = &sketch.Entry[K, V]{Key: e.key, Value: e.value}, numbers[s.at(s.hashOf(&e))]
		}
		for i := range s.bound(home) + 1 {
			drawn.Probes = append(drawn.Probes, numbers[s.probe(home, i)])
		}
		cells = append(cells, drawn)
	}
	return cells
}
