package resize

import (
	"math"
	"slices"
	"testing"
)

func TestAbandonedChunksAreHandedOutAgain(t *testing.T) {
	w := newWork(4)
	abandoned, _ := w.next()
	var done []int
	for chunk, ok := w.next(); ok; chunk, ok = w.next() {
		if w.finished() {
			t.Error("finished too soon")
		}
		done = append(done, chunk)
		w.finish(chunk)
	}
	if want := []int{1, 2, 3, abandoned}; !slices.Equal(done, want) || !w.finished() {
		t.Errorf("did chunks %v, want %v", done, want)
	}
}

func TestHintsAreBounded(t *testing.T) {
	for hint, want := range map[int]int{math.MinInt: 9, -1: 9, 0: 9, 1: 1, 1e6: 1e6, 1 << 30: 1 << 20, math.MaxInt: 1 << 20} {
		if got := Capacity(hint, 9); got != want {
			t.Errorf("Capacity(%d) = %d, want %d", hint, got, want)
		}
	}
}

// A segment here is the list of its keys, and a key is its own segment number.
type keys = []uint64

func split(f *Chunk[keys]) {
	targets := make([]keys, f.Targets)
	for _, source := range f.Sources {
		for _, key := range *source {
			targets[f.Target(key)] = append(targets[f.Target(key)], key)
		}
	}
	for i := range targets {
		f.Publish(i, &targets[i])
	}
}

func TestEveryKeyIsReadableThroughoutAMigration(t *testing.T) {
	d := new(Directory[keys])
	d.Init(1, func() *keys { return &keys{0, 1, 2, 3, 4, 5, 6, 7, 8} })
	for _, size := range []int{4, 8, 8, 2} {
		source, helps := d, 0
		d = new(Directory[keys])
		for d.InitFrom(source, size); d.Migrating(); helps++ {
			d.Help(5, split)
			for key := range uint64(9) {
				if s, _ := d.Readable(key); !slices.Contains(*s, key) {
					t.Fatalf("resizing to %d: key %d is not in %v", size, key, *s)
				}
			}
		}
		if want := min(size, source.Size()); helps != want {
			t.Errorf("%d chunks took %d helpers", want, helps)
		}
		if s, _ := source.Readable(0); s != nil || source.Segment(0) != nil {
			t.Errorf("resizing to %d left the source in use", size)
		}
	}
}
