package resize

import (
	"math"
	"slices"
	"testing"

	"example.com/lockfree/internal/raw"
)

func TestHintsAreBounded(t *testing.T) {
	for hint, want := range map[int]int{math.MinInt: 1, -1: 1, 0: 1, 2: 2, 1e6: 1e6, 1 << 30: 1 << 20, math.MaxInt: 1 << 20} {
		if got := Capacity(hint); got != want {
			t.Errorf("Capacity(%d) = %d, want %d", hint, got, want)
		}
	}
}

// A segment here is the list of its keys, and a key is its own segment number.
type keys = []uint64

var blank = raw.NewRef(new(keys), 0)

// help does a chunk, and returns its number.
func help(d *Directory, n uint64) int {
	var c Chunk
	for !d.Take(&c, n, true) {
	}
	targets := make([]keys, c.Targets)
	for _, source := range c.Sources() {
		for _, key := range *raw.Untagged[keys](source) {
			targets[c.Target(key)] = append(targets[c.Target(key)], key)
		}
	}
	for i := range targets {
		c.Publish(i, raw.NewRef(&targets[i], 0), raw.NewRef(&targets[i], 0))
	}
	c.Finish()
	return c.number
}

func TestAbandonedChunksAreHandedOutAgain(t *testing.T) {
	var d Directory
	d.Init(4, nil)
	help(&d, 3)
	var abandoned Chunk
	d.Take(&abandoned, 3, true)
	var done []int
	for d.Migrating() {
		if s, size := d.Readable(0, blank); s != blank || size != 1 {
			t.Errorf("a segment that no one has built is one of %d", size)
		}
		done = append(done, help(&d, 3))
	}
	if want := []int{1, 2, abandoned.number}; !slices.Equal(done, want) || !abandoned.Done() {
		t.Errorf("did chunks %v, want %v", done, want)
	}
}

func TestFewHelpersCrowdTheLastChunk(t *testing.T) {
	var d Directory
	d.Init(2, nil)
	help(&d, 0)
	taken := 0
	for range 1 + 3*againEvery {
		if d.Take(new(Chunk), 0, false) {
			d.helpers.Store(0) // so that they are never a crowd
			taken++
		}
	}
	if taken != 1+3 {
		t.Errorf("the last chunk was handed out %d times", taken)
	}
}

func TestACrowdGrowsSlowly(t *testing.T) {
	for stuck, asks := range map[bool]int{true: 16, false: 4096} {
		var d Directory
		d.Init(1, nil)
		taken := 0
		for range int(crowd) + 3*asks {
			if d.Take(new(Chunk), 0, stuck) {
				taken++
			}
		}
		if taken != int(crowd)+3 {
			t.Errorf("stuck is %v, and %d helpers took the chunk, where %d are a crowd", stuck, taken, crowd)
		}
	}
}

func TestEveryKeyIsReadableThroughoutAMigration(t *testing.T) {
	d := new(Directory)
	d.Init(1, nil)
	help(d, 0)
	*raw.Untagged[keys](d.Flat()) = keys{0, 1, 2, 3, 4, 5, 6, 7, 8}
	for _, size := range []int{4, 8, 8, 2} {
		source, helps := d, 0
		d = new(Directory)
		for d.Init(size, source); d.Migrating(); helps++ {
			chunk := uint64(help(d, 5))
			for key := range uint64(9) {
				if s, _ := d.Readable(key, blank); !slices.Contains(*raw.Untagged[keys](s), key) {
					t.Fatalf("resizing to %d: key %d is not in its segment", size, key)
				}
			}
			s, _ := source.Readable(chunk, blank)
			if d.Migrating() && !(s.IsNil() && source.Segment(chunk).IsNil() && source.Shortcut(chunk).IsNil()) {
				t.Errorf("resizing to %d left source %d in use", size, chunk)
			}
		}
		if want := min(size, source.Size()); helps != want || !d.Flat().IsNil() {
			t.Errorf("%d chunks took %d helpers", want, helps)
		}
	}
}
