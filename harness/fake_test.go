package harness

import (
	"sync/atomic"
	"testing"

	"example.com/lockfree"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

type core = lockfree.Core[uint64, uint64]

// fake is a correct map with only the four core methods, any of which a test can replace.
type fake struct {
	core
	calls atomic.Int64

	before        func(call int64)
	load          func(key uint64) (uint64, bool)
	store         func(key, value uint64)
	loadOrStore   func(key, value uint64) (uint64, bool)
	loadAndDelete func(key uint64) (uint64, bool)
}

// fakeMap calls change on each instance as it is made.
func fakeMap(name string, change func(f *fake, config lockfree.Config[uint64])) Map {
	return NewMapWith(name, func(config lockfree.Config[uint64]) *fake {
		inner := peers.XSync4[uint64, uint64](config)
		f := &fake{core: inner, before: func(int64) {},
			load: inner.Load, store: inner.Store, loadOrStore: inner.LoadOrStore, loadAndDelete: inner.LoadAndDelete}
		change(f, config)
		return f
	}, peers.XSync4[string, uint64])
}

func (f *fake) call() { f.before(f.calls.Add(1)) }

func (f *fake) Load(key uint64) (uint64, bool) { f.call(); return f.load(key) }
func (f *fake) Store(key, value uint64)        { f.call(); f.store(key, value) }
func (f *fake) LoadOrStore(key, value uint64) (uint64, bool) {
	f.call()
	return f.loadOrStore(key, value)
}
func (f *fake) LoadAndDelete(key uint64) (uint64, bool) { f.call(); return f.loadAndDelete(key) }

func named(t *testing.T, names ...string) []Map {
	t.Helper()
	maps, err := Maps(names...)
	if err != nil {
		t.Fatal(err)
	}
	return maps
}

// gridOf returns one cell of 100 entries and two threads.
func gridOf(t *testing.T, preset string, overrides ...string) Grid {
	t.Helper()
	w, err := workload.Preset(preset, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return Grid{Workloads: []workload.Workload{w}, Sizes: []int{100}, Threads: []int{2}}
}

func mustRun(t *testing.T, o Options, grids ...Grid) results.Run {
	t.Helper()
	file, err := Run(t.Context(), o, grids...)
	if err != nil {
		t.Fatal(err)
	}
	if err := file.Validate(); err != nil {
		t.Fatal(err)
	}
	return file.Runs[0]
}
