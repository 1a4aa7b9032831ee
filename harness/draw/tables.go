package draw

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/lockfree/internal/sketch"
)

func (s *script) bucketDiagram(buckets []sketch.Bucket[uint64, uint64]) diagram {
	d := diagram{
		title:  "HyHT",
		legend: []key{{blue, "the word"}, {green, "valid slot: key = value"}, {vacant, "free slot, with what its last use left"}},
		notes: []string{fmt.Sprintf("A key's bucket is key mod %d. One compare-and-swap of the word commits a write: "+
			"it tags the new slot, frees the old one and counts a version.", len(buckets))},
	}
	var widths []float64 // that all the buckets share
	for i, bucket := range buckets {
		b := s.bucketBox(i, bucket)
		if i == 0 {
			widths = b.widths
		} else {
			b.y = d.boxes[i-1].bottom() + boxGap
		}
		for column, w := range b.widths {
			widths[column] = max(widths[column], w)
		}
		b.widths, d.boxes = widths, append(d.boxes, b)
	}
	for i, bucket := range buckets {
		var row []cell
		for _, e := range bucket.Spill {
			row = append(row, s.entryCell(e, orange))
		}
		if row != nil {
			from, list := d.boxes[i], newBox("spill list", orange, 0, row)
			list.x, list.y = from.right()+2*boxGap, from.y+rowHeight
			d.boxes = append(d.boxes, list)
			d.arrows = append(d.arrows, arrow{port{from, 1, len(widths) - 1}, port{box: list}, sideways, orange.line})
		}
	}
	return d
}

// bucketBox has the fields of the word above, and each slot below its tag.
func (s *script) bucketBox(number int, bucket sketch.Bucket[uint64, uint64]) *box {
	flags := cell{text: strings.Join(bucket.Flags, ", "), tone: blue}
	if flags.text == "" {
		flags = cell{value: "no flags", tone: blue}
	}
	word := []cell{{text: fmt.Sprint("version ", bucket.Version), tone: blue}, flags}
	slots := []cell{{tone: bare}, {tone: bare}}
	for _, slot := range bucket.Slots {
		code, contents := cell{value: "empty", tone: blue}, s.entryCell(slot.Entry, green)
		if slot.Valid {
			code = cell{text: fmt.Sprintf("tag %x", slot.Tag), tone: blue}
		} else if contents.tone, contents.bold = vacant, false; slot.Entry == (entry{}) {
			contents = cell{tone: vacant}
		}
		word, slots = append(word, code), append(slots, contents)
	}
	return newBox(fmt.Sprintf("bucket %d, word %#016x", number, bucket.Word), blue, 76, word, slots)
}

// probeDiagram is one grid: the table, and under it a row for each home whose
// searches go beyond their first cell.
func (s *script) probeDiagram(cells []sketch.Cell[uint64, uint64]) diagram {
	var homes []int
	for home, c := range cells {
		if len(c.Probes) > 1 {
			homes = append(homes, home)
		}
	}
	toneOf := func(c sketch.Cell[uint64, uint64]) tone {
		if c.Entry == nil {
			return vacant
		} else if i := slices.Index(homes, c.Home); i >= 0 {
			return hue(i)
		}
		return grey
	}
	var rows [][]cell
	for _, name := range []string{"cell", "key", "value", "state", "version", "bound", ""} {
		rows = append(rows, []cell{{text: name, tone: bare}})
	}
	for i, c := range cells {
		t, bound := toneOf(c), cell{text: strconv.Itoa(len(c.Probes) - 1), tone: vacant}
		if n := slices.Index(homes, i); n >= 0 {
			bound.tone, bound.bold = hue(n), true
		}
		key, value := cell{tone: t, bold: true}, cell{tone: t}
		if c.Entry != nil {
			key.text, value.text = s.label(c.Entry.Key), strconv.FormatUint(c.Entry.Value, 10)
		}
		column := []cell{{text: strconv.Itoa(i), tone: bare}, key, value, {value: c.State, tone: t}, {text: strconv.Itoa(c.Version), tone: t}, bound, {tone: bare}}
		for r := range rows {
			rows[r] = append(rows[r], column[r])
		}
	}
	d := diagram{
		title:  "Purcell-Harris table",
		legend: []key{{blue, "a key of the home with this colour"}, {grey, "alone at its home"}, {vacant, "no key of this home"}},
		notes: []string{fmt.Sprintf("A key's home is key mod %d, and probe i is i(i+1)/2 cells further on. A search stops at its home's bound, "+
			"not at an empty cell, so a deleted key needs no tombstone.", len(cells))},
	}
	for n, home := range homes {
		row := slices.Repeat([]cell{{tone: bare}}, 1+len(cells))
		row[0].text = fmt.Sprint("probes of ", home)
		for probe, at := range cells[home].Probes {
			row[1+at] = cell{text: strconv.Itoa(probe), tone: tone{vacant.fill, vacant.ink, hue(n).line}}
			if c := cells[at]; c.Entry != nil && c.Home == home {
				row[1+at].tone, row[1+at].bold = hue(n), true
			}
		}
		rows = append(rows, row)
	}
	grid := newBox("", bare, 64, rows...)
	d.boxes = []*box{grid}
	for n, home := range homes {
		row, probes := len(rows)-len(homes)+n, cells[home].Probes
		for i := range probes[1:] {
			if probes[i+1] > probes[i]+1 { // neighbours need no arrow, and one that wraps round would mislead
				d.arrows = append(d.arrows, arrow{port{grid, row, 1 + probes[i]}, port{grid, row, 1 + probes[i+1]}, step, hue(n).line})
			}
		}
	}
	return d
}
