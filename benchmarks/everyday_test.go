package benchmarks

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/puzpuzpuz/xsync/v4"

	"example.com/lockfree/hyht"
)

// Each loop here stands twice, so that it calls each map directly.

func integer(n int) int      { return n }
func shortText(n int) string { return "key" + strconv.Itoa(n) }
func longText(n int) string  { return strings.Repeat("/path", 8+n%3) + "/" + strconv.Itoa(n) }
func uuid(n int) [2]uint64   { return [2]uint64{key(n), key(^n)} }

func keysOf[K any](size int, key func(int) K) []K {
	keys := make([]K, size)
	for i := range keys {
		keys[i] = key(i)
	}
	return keys
}

func filled[K comparable, V any](keys []K, value V) (*hyht.Map[K, V], *xsync.Map[K, V]) {
	ours, theirs := hyht.New[K, V](), xsync.NewMap[K, V]()
	for _, key := range keys {
		ours.Store(key, value)
	}
	for _, key := range keys {
		theirs.Store(key, value)
	}
	return ours, theirs
}

// A dice is a linear congruential generator, which costs little beside a Load.
type dice uint64

var dealt atomic.Int64

func newDice() dice { return dice(key(int(dealt.Add(1)))) }

// roll returns the next dice, a number below n, and one below 1,024.
func (d dice) roll(n int) (next dice, index, chance int) {
	d = d*6364136223846793005 + 1442695040888963407
	return d, int(d >> 32 * dice(n) >> 32), int(d >> 22 % 1024)
}

// A mix is the shares in 1,024 of stores, and of those and deletes together. The rest are loads.
type mix struct {
	name           string
	stores, writes int
}

var (
	readOnly   = mix{"reads=100", 0, 0}
	read99     = mix{"reads=99", 5, 10}
	read90     = mix{"reads=90", 51, 102}
	halfStores = mix{"stores=50", 512, 512}
	onlyStores = mix{"stores=100", 1024, 1024}
)

// mixes times each mix at each size. Loads pass keys that are made afresh, so strings are copies.
func mixes[K comparable, V any](r *row, types string, key func(int) K, value V, sizes []int, mixes ...mix) {
	for _, size := range sizes {
		for _, mix := range mixes {
			r.timed(fmt.Sprintf("%s/size=%d/%s", types, size, mix.name), size, func() (job, job) {
				keys, copies := keysOf(size, key), keysOf(size, key)
				ours, theirs := filled(keys, value)
				return parallel(func(n int) { mixOurs(ours, keys, copies, value, mix, n) }),
					parallel(func(n int) { mixTheirs(theirs, keys, copies, value, mix, n) })
			})
		}
	}
}

func parallel(work func(n int)) job {
	return func(n int) time.Duration { return together(func(int) { work(n) }) }
}

func mixOurs[K comparable, V any](m *hyht.Map[K, V], keys, copies []K, value V, mix mix, n int) {
	for d, i, chance := newDice(), 0, 0; n > 0; n-- {
		switch d, i, chance = d.roll(len(keys)); {
		case chance >= mix.writes:
			m.Load(copies[i])
		case chance < mix.stores:
			m.Store(keys[i], value)
		default:
			m.Delete(keys[i])
		}
	}
}

func mixTheirs[K comparable, V any](m *xsync.Map[K, V], keys, copies []K, value V, mix mix, n int) {
	for d, i, chance := newDice(), 0, 0; n > 0; n-- {
		switch d, i, chance = d.roll(len(keys)); {
		case chance >= mix.writes:
			m.Load(copies[i])
		case chance < mix.stores:
			m.Store(keys[i], value)
		default:
			m.Delete(keys[i])
		}
	}
}

func BenchmarkReads(b *testing.B) { reads(b, 100, 1_000, 100_000) }

// BenchmarkReadsAtOtherSizes meets the tables at their fullest and at their emptiest.
func BenchmarkReadsAtOtherSizes(b *testing.B) { reads(b, 20, 135, 300, 630, 5_000, 17_000, 40_000) }

func reads(b *testing.B, sizes ...int) {
	runRow(b, func(r *row) {
		mixes(r, "int", integer, 1, sizes, readOnly, read99, read90)
		mixes(r, "short", shortText, 1, sizes, readOnly, read99, read90)
		mixes(r, "long", longText, 1, sizes, readOnly, read99, read90)
	})
}

func BenchmarkTypes(b *testing.B) {
	type (
		point  struct{ x, y int32 }
		padded struct {
			id   uint64
			kind uint8
		}
		route struct {
			host string
			port int
		}
		names struct{ first, last string }
	)
	objects, failures := make([]int, 1_000), keysOf(1_000, func(int) error { return errors.New("") })
	runRow(b, func(r *row) {
		types(r, "uint8-int", func(n int) uint8 { return uint8(n) }, 1, 200)
		types(r, "uint16-uint16", func(n int) uint16 { return uint16(n) }, uint16(1), 1_000)
		types(r, "int32-int", func(n int) int32 { return int32(n) }, 1, 1_500)
		types(r, "point-int", func(n int) point { return point{int32(n % 32), int32(n / 32)} }, 1, 1_000)
		types(r, "padded-int", func(n int) padded { return padded{uint64(n), uint8(n)} }, 1, 700)
		types(r, "uuid-struct", uuid, [3]uint64{1}, 1_500)
		types(r, "pointer-int", func(n int) *int { return &objects[n] }, 1, 1_000)
		types(r, "anyint-any", func(n int) any { return n }, any(1), 1_000)
		types(r, "anytext-any", func(n int) any { return shortText(n) }, any(1), 700)
		types(r, "anypoint-any", func(n int) any { return point{int32(n), 1} }, any(1), 1_000)
		types(r, "error-int", func(n int) error { return failures[n] }, 1, 1_000)
		types(r, "float-int", func(n int) float64 { return float64(n) / 4 }, 1, 1_000)
		types(r, "route-int", func(n int) route { return route{shortText(n / 4), n % 4} }, 1, 1_500)
		types(r, "names-int", func(n int) names { return names{shortText(n / 32), shortText(n % 32)} }, 1, 1_000)
		types(r, "int-string", integer, "value", 1_000)
		types(r, "string-string", shortText, "value", 1_500)
		types(r, "string-slice", shortText, []byte{1}, 1_000)
		types(r, "int-empty", integer, struct{}{}, 1_000)
		types(r, "int-pointers", integer, [2]*int{}, 1_000)
		types(r, "int-104bytes", integer, [13]uint64{}, 1_000)
		types(r, "string-200bytes", shortText, [25]uint64{}, 700)
	})
}

func types[K comparable, V any](r *row, name string, key func(int) K, value V, size int) {
	mixes(r, name, key, value, []int{size}, readOnly, halfStores)
}

// BenchmarkLoadOrStore finds every key present.
func BenchmarkLoadOrStore(b *testing.B) {
	runRow(b, func(r *row) {
		loadOrStore(r, "int", integer)
		loadOrStore(r, "short", shortText)
	})
}

func loadOrStore[K comparable](r *row, name string, key func(int) K) {
	r.timed(name, small, func() (job, job) {
		ours, theirs := filled(keysOf(small, key), 1)
		keys := keysOf(small, key)
		return parallel(func(n int) {
				for d, i := newDice(), 0; n > 0; n-- {
					d, i, _ = d.roll(len(keys))
					ours.LoadOrStore(keys[i], 2)
				}
			}), parallel(func(n int) {
				for d, i := newDice(), 0; n > 0; n-- {
					d, i, _ = d.roll(len(keys))
					theirs.LoadOrStore(keys[i], 2)
				}
			})
	})
}

// BenchmarkRange compares Range with xsync's RangeRelaxed, which may yield a key twice.
func BenchmarkRange(b *testing.B) {
	runRow(b, func(r *row) {
		for _, size := range []int{100, 1_000, 300_000} {
			walks(r, "int", integer, 1, size)
			walks(r, "short", shortText, new(int), size)
			walks(r, "int-104bytes", integer, [13]uint64{}, size)
		}
	})
}

func walks[K comparable, V any](r *row, name string, key func(int) K, value V, size int) {
	for _, writers := range []int{0, 1} {
		r.timed(fmt.Sprintf("%s/size=%d/writers=%d", name, size, writers), size, func() (job, job) {
			keys := keysOf(size, key)
			ours, theirs := filled(keys, value)
			return walkBeside(writers, ours.Range, func(n int) { mixOurs(ours, keys, nil, value, onlyStores, n) }),
				walkBeside(writers, theirs.RangeRelaxed, func(n int) { mixTheirs(theirs, keys, nil, value, onlyStores, n) })
		})
	}
}

// walkBeside returns a job of whole walks, in which so many of the threads write instead.
func walkBeside[K, V any](writers int, walk func(func(K, V) bool), write func(n int)) job {
	return func(n int) time.Duration {
		var over atomic.Bool
		return together(func(worker int) {
			if worker < writers {
				for !over.Load() {
					write(100)
				}
				return
			}
			seen := new([16]int) // a cache line to itself
			count := func(K, V) bool { seen[0]++; return true }
			for range n {
				walk(count)
			}
			over.Store(true)
		})
	}
}

// BenchmarkLife has each thread make, fill, read twice and drop maps of its own. The
// collections that the garbage sets off are timed too.
func BenchmarkLife(b *testing.B) {
	runRow(b, func(r *row) {
		for _, size := range []int{3, 10, 25, 60, 100, 150, 400, 1_000, 2_500, 6_000, 15_000, 60_000} {
			lives(r, "int", integer, 1, size)
			lives(r, "short", shortText, new(int), size)
			lives(r, "uuid", uuid, [3]uint64{1}, size)
		}
	})
}

func lives[K comparable, V any](r *row, name string, key func(int) K, value V, size int) {
	r.timed(fmt.Sprintf("%s/size=%d", name, size), size, func() (job, job) {
		keys := keysOf(size, key)
		return parallel(func(n int) {
				for range n {
					m := hyht.New[K, V]()
					for _, key := range keys {
						m.Store(key, value)
					}
					for i := range 2 * size {
						m.Load(keys[i/2])
					}
				}
			}), parallel(func(n int) {
				for range n {
					m := xsync.NewMap[K, V]()
					for _, key := range keys {
						m.Store(key, value)
					}
					for i := range 2 * size {
						m.Load(keys[i/2])
					}
				}
			})
	})
}
