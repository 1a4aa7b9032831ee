package quadprobe

import (
	"example.com/lockfree/internal/box"
	"example.com/lockfree/internal/raw"
	"example.com/lockfree/internal/sketch"
)

// Sketch describes a quiet map to "compare draw". It is not for other callers.
func (m *Map[K, V]) Sketch(cells *[]sketch.Cell[K, V]) {
	m.current()
	m.core.migrated().sketch(func(s *segment, c *cell, state string, home int, probes []int) {
		w := c.load()
		drawn := sketch.Cell[K, V]{State: state, Version: int(w / oneVersion), Home: home, Probes: probes}
		if w.state() == member && s.inline {
			key, value := raw.Cast[field[K]](s.key(c)), raw.Cast[field[V]](s.value(c, w))
			drawn.Entry = &sketch.Entry[K, V]{Key: key.Key, Value: value.Key}
		} else if w.state() == member {
			e := box.Open[K, V](box.Load(s.value(c, w)))
			drawn.Entry = &sketch.Entry[K, V]{Key: e.Key, Value: e.Value}
		}
		*cells = append(*cells, drawn)
	})
}

// sketch visits each cell, with the numbers of its member's home and of its own probes.
func (t *table) sketch(visit func(s *segment, c *cell, state string, home int, probes []int)) {
	states := [...]string{empty: "empty", busy: "busy", visible: "visible", inserting: "inserting", collided: "collided", member: "member"}
	before := 0
	for n := range uint64(t.segments.Size()) {
		s := t.segmentFor(n * segmentSize)
		number := func(c *cell) int { return before + int(raw.Distance(s.first, c)/s.stride) }
		for i := range s.mask + 1 {
			c, home, probes := s.at(i), 0, []int(nil)
			if w := c.load(); w.state() == member {
				hash, _ := s.kind.hash(s, c, w)
				home = number(s.at(hash))
			}
			for probe := range s.bound(i) + 1 {
				probes = append(probes, number(s.probe(i, probe)))
			}
			visit(s, c, states[c.load().state()], home, probes)
		}
		before += int(s.mask + 1)
	}
}
