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
	numbers := make(map[*cell[K, V]]int)
	for i := range s.cells {
		numbers[&s.cells[i]] = len(cells) + i
	}
	for home := range s.mask + 1 {
		c := s.cell(home, 0)
		w, n := c.load(), c.loadNode()
		drawn := sketch.Cell[K, V]{State: states[w.state()], Version: int(w / oneVersion)}
		if w.state() == member && n.value.Load() != nil {
			drawn.Entry, drawn.Home = &sketch.Entry[K, V]{Key: n.key, Value: *n.value.Load()}, numbers[s.cell(n.hash, 0)]
		}
		for i := range s.bound(home) + 1 {
			drawn.Probes = append(drawn.Probes, numbers[s.cell(home, i)])
		}
		cells = append(cells, drawn)
	}
	return cells
}
