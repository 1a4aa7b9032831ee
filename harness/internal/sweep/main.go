// Sweep grows each map to four million entries in small steps and shrinks it again.
// At each size it counts the bytes an entry and the bytes allocated a write, since
// a figure at one round size hides the worst. It prints a Markdown table and draws
// the curves. Run it with "make sweep".
package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"os"
	"runtime"
	"slices"

	"example.com/lockfree"
	"example.com/lockfree/cachetrie"
	"example.com/lockfree/harness/internal/chart"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

type core = lockfree.Core[uint64, uint64]

var subjects = []struct {
	name string
	new  func() core
}{
	{"hyht", func() core { return hyht.New[uint64, uint64]() }},
	{"quadprobe", func() core { return quadprobe.New[uint64, uint64]() }},
	{"cachetrie", func() core { return cachetrie.New[uint64, uint64]() }},
	{"shallowctrie", func() core { return shallowctrie.New[uint64, uint64]() }},
	{"xsync4", func() core { return peers.XSync4[uint64, uint64](lockfree.Config[uint64]{}) }},
}

// The curves of each map.
const (
	grown = iota
	shrunk
	overwrite
	churn
	curves
)

var titles = [curves]string{"Bytes an entry, grown", "Bytes an entry, cut from the largest", "Bytes allocated an overwrite", "Bytes allocated an insert and delete"}

func main() {
	largest := flag.Int("largest", 4_000_000, "the most entries")
	picture := flag.String("svg", "sweep.svg", "the file for the curves")
	flag.Parse()
	runtime.GOMAXPROCS(1) // other processors' caches of free memory would blur the small sizes
	if err := os.WriteFile(*picture, []byte(sweep(os.Stdout, *largest).SVG()), 0o666); err != nil {
		log.Fatal(err)
	}
}

func sweep(table io.Writer, largest int) chart.Figure {
	const stepsPerDoubling = 12
	var sizes []int
	for size := 100.0; size < float64(largest); size *= math.Exp2(1.0 / stepsPerDoubling) {
		sizes = append(sizes, int(size))
	}
	sizes = append(sizes, largest)

	var series [curves][]chart.Series
	fmt.Fprintf(table, "| Map | %s | %s | %s | %s |\n|---|---|---|---|---|\n", titles[0], titles[1], titles[2], titles[3])
	for _, s := range subjects {
		style := chart.MapStyles(s.name)[s.name]
		style.NoMarks = true
		fmt.Fprintf(table, "| `%s` |", s.name)
		for i, points := range measure(s.new, sizes) {
			series[i] = append(series[i], chart.Series{Name: s.name, Style: style, Points: points})
			fmt.Fprintf(table, " %s |", extremes(points))
		}
		fmt.Fprintln(table)
	}
	figure := chart.Figure{Title: "Memory at every size, uint64 to uint64"}
	for i, title := range titles {
		panel := chart.Lines{Title: title, Series: series[i], Large: true, X: chart.Axis{Label: "entries", Log: true}, Y: chart.Axis{Label: "bytes", Log: i == shrunk}}
		if i == shrunk {
			panel.Y.Ticks = []float64{30, 100, 300, 1000}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

func extremes(points []chart.Point) string {
	byBytes := func(a, b chart.Point) int { return cmp.Compare(a.Y, b.Y) }
	worst := slices.MaxFunc(points, byBytes)
	return fmt.Sprintf("%.0f to **%.0f** (at %.0f)", slices.MinFunc(points, byBytes).Y, worst.Y, worst.X)
}

// measure keeps the keys from oldest up to next in the map.
func measure(newMap func() core, sizes []int) (points [curves][]chart.Point) {
	for i := range points {
		points[i] = make([]chart.Point, 0, len(sizes))
	}
	empty := liveHeap()
	m, oldest, next := newMap(), uint64(0), uint64(0)
	add := func(curve, size int, bytes float64) {
		points[curve] = append(points[curve], chart.Point{X: float64(size), Y: bytes})
	}
	insert := func() { m.Store(next, 0); next++ }
	remove := func() { m.LoadAndDelete(oldest); oldest++ }
	for _, size := range sizes {
		for next-oldest < uint64(size) {
			insert()
		}
		add(overwrite, size, bytesPerCall(func(i uint64) { m.Store(oldest+i*7919%uint64(size), i) }))
		add(churn, size, bytesPerCall(func(uint64) { remove(); insert() }))
		add(grown, size, (liveHeap()-empty)/float64(size))
	}
	for _, size := range slices.Backward(sizes) {
		for next-oldest > uint64(size) {
			remove()
		}
		add(shrunk, size, (liveHeap()-empty)/float64(size))
	}
	runtime.KeepAlive(m)
	return points
}

// bytesPerCall warms up first, which also ends any resize.
func bytesPerCall(call func(i uint64)) float64 {
	const warmUp, calls = 20_000, 200_000
	var before, after runtime.MemStats
	for i := range uint64(warmUp + calls) {
		if i == warmUp {
			runtime.ReadMemStats(&before)
		}
		call(i)
	}
	runtime.ReadMemStats(&after)
	return float64(after.TotalAlloc-before.TotalAlloc) / calls
}

func liveHeap() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
