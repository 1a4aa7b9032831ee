package harness

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"unsafe"

	"example.com/lockfree"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/hyht"
)

var (
	everyKey   = []string{IntKeys, StringKeys, ShortKeys, URLKeys, UUIDKeys}
	everyValue = []string{WordValues, PointerValues, StructValues}
)

func TestEveryMapPassesWithEveryPairOfTypes(t *testing.T) {
	g := gridOf(t, "read-only", "mix=load=2,insert=1,store=1,overwrite=1,delete=2,compute=1,range=0.01")
	g.Keys, g.Values, g.Latency = everyKey, everyValue, true
	cells := mustRun(t, Options{Maps: named(t), Rounds: 1, Ops: 400, Hash: "weak"}, g).Cells
	for _, c := range cells {
		for _, r := range c.Results {
			if r.Status != results.OK || len(r.Latency) == 0 {
				t.Errorf("%s on %v: %s %s", r.Map, c.CellID, r.Status, r.Reason)
			}
		}
	}
	if len(cells) != 15 {
		t.Errorf("got %d cells", len(cells))
	}
}

func TestAMapThatLacksAPairOfTypesIsNotApplicable(t *testing.T) {
	m := AddTypes(Map{Name: "m"}, hyht.New[string, Pointer])
	g := gridOf(t, "counter")
	g.Keys, g.Values = []string{IntKeys, ShortKeys}, []string{WordValues, PointerValues}
	run := mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: 10}, g)
	if got, no := statuses(run), results.NotApplicable; !slices.Equal(got, []results.Status{no, no, no, results.OK}) {
		t.Errorf("got %v", got)
	}
}

// tampered changes what is stored, once the map has been filled.
type tampered[K Key, V Value] struct {
	lockfree.Core[K, V]
	stores atomic.Int64
	store  func(m lockfree.Core[K, V], key K, value V)
}

func (m *tampered[K, V]) Store(key K, value V) {
	if m.stores.Add(1) <= 100 {
		m.Core.Store(key, value)
	} else {
		m.store(m.Core, key, value)
	}
}

func mustBeWrong[K Key, V Value](t *testing.T, keys, values string, store func(m lockfree.Core[K, V], key K, value V)) {
	t.Helper()
	m := AddTypes(Map{Name: "bad"}, func() *tampered[K, V] {
		return &tampered[K, V]{Core: peers.XSync4[K, V](lockfree.Config[K]{}), store: store}
	})
	g := gridOf(t, "overwrite")
	g.Keys, g.Values = []string{keys}, []string{values}
	if _, err := Run(t.Context(), Options{Maps: []Map{m}, Rounds: 1, Ops: 2000}, g); !errors.Is(err, ErrFault) || !strings.Contains(err.Error(), "wrong") {
		t.Errorf("%s to %s: got %v", keys, values, err)
	}
}

func TestWrongValuesOfEveryTypeAreFound(t *testing.T) {
	mustBeWrong(t, ShortKeys, PointerValues, func(lockfree.Core[string, Pointer], string, Pointer) {})
	mustBeWrong(t, IntKeys, PointerValues, func(m lockfree.Core[uint64, Pointer], key uint64, _ Pointer) { m.Store(key, nil) })
	mustBeWrong(t, UUIDKeys, StructValues, func(m lockfree.Core[[16]byte, Struct], key [16]byte, value Struct) {
		old, _ := m.Load(key)
		value.C = old.C // torn
		m.Store(key, value)
	})
}

func TestCallersPassCopiesUnlessSameKeys(t *testing.T) {
	for _, same := range []bool{false, true} {
		addresses := map[*byte]bool{}
		m := AddTypes(Map{Name: "m"}, func() *tampered[string, uint64] {
			return &tampered[string, uint64]{Core: hyht.New[string, uint64](), store: func(m lockfree.Core[string, uint64], key string, value uint64) {
				addresses[unsafe.StringData(key)] = true
				m.Store(key, value)
			}}
		})
		g := gridOf(t, "overwrite")
		g.Keys, g.Threads = []string{URLKeys}, []int{1}
		if mustRun(t, Options{Maps: []Map{m}, Rounds: 1, Ops: 2000, SameKeys: same}, g); (len(addresses) <= 100) != same {
			t.Errorf("with SameKeys %v, 100 keys had %d addresses", same, len(addresses))
		}
	}
}
