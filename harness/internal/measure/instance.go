package measure

import (
	"fmt"
	"runtime"

	"example.com/lockfree"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/internal/validate"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/harness/workload"
)

// An instance is one map under test.
type instance[K entry.Key, V entry.Value] struct {
	Map
	core     lockfree.Core[K, V]
	another  func() lockfree.Core[K, V] // makes an empty map like it
	walk     func(func(K, V) bool)      // or nil
	repeats  bool                       // walk may yield a key twice
	snapshot func() lockfree.Core[K, V] // or nil
	computes bool
	aged     bool

	ledger     validate.Ledger
	heapBefore uint64 // the live heap before the map was made, if its memory is to be measured
}

// newInstance makes a map and loads the prefill into it.
func (b *benchmark[K, V]) newInstance(m Map) (*instance[K, V], error) {
	factory, ok := factoryOf[K, V](m)
	if !ok {
		return nil, &Fault{Status: results.NotApplicable, Reason: "it has no constructor for these types"}
	}
	shape := &b.cell.Shape
	in := &instance[K, V]{Map: m, ledger: b.validator.NewLedger()}
	config := lockfree.Config[K]{Hash: entry.NewHash[K](b.settings.Hash, b.settings.Seed)}
	if b.settings.Presize {
		config.Capacity = shape.Size
	}
	err := b.watchdog.run(1, func(int, *heartbeat) {
		in.another = func() lockfree.Core[K, V] { return factory.make(config) }
		in.core = in.another()
		in.walk, in.repeats = peers.Walker(in.core)
		in.snapshot = factory.snapshotter(in.core)
		in.computes = peers.Updater(in.core, nil) != nil
	})
	if err == nil {
		err = b.checkApplies(in)
	}
	if err != nil || shape.Prefill == 0 || m.Unchecked {
		return in, err
	}
	err = b.forKeys(shape.Prefill, func(number int) {
		in.core.Store(b.keys[number], b.codec.Encode(b.codec.Record(uint32(number), 0)))
	})
	// Reading every key back also warms a cache that lookups fill.
	return in, b.validateAfter(err, in)
}

// checkApplies returns a fault if the map lacks an operation of the workload.
func (b *benchmark[K, V]) checkApplies(in *instance[K, V]) error {
	for _, op := range b.optional {
		if op == workload.Compute && !in.computes || op == workload.Range && in.walk == nil || op == workload.Snapshot && in.snapshot == nil {
			return &Fault{Status: results.NotApplicable, Reason: fmt.Sprintf("it has no %s operation", op)}
		}
	}
	return nil
}

// validateAfter returns err, or if that is nil loads every key, and holds what it
// finds against what the workers saw and did since the last time.
func (b *benchmark[K, V]) validateAfter(err error, in *instance[K, V]) error {
	if err != nil || in.Unchecked {
		in.ledger = b.validator.NewLedger()
		return err
	}
	_, in.ledger.NotAtomic = in.core.(interface{ NotAtomic() }) // as "compare run --with" marks its adapters
	contents := b.validator.Contents(&in.ledger)
	err = b.forKeys(len(contents), func(number int) {
		contents[number] = entry.Absent
		if value, ok := in.core.Load(b.keys[number]); ok {
			contents[number] = min(b.codec.Decode(value), entry.Garbled)
		}
	})
	if err != nil {
		return err
	}
	if err := b.validator.Check(&in.ledger, contents, func(number int) string { return fmt.Sprintf("%#v", b.keys[number]) }); err != nil {
		return &Fault{Status: results.Wrong, Reason: err.Error()}
	}
	return nil
}

// forKeys calls visit for each number below n, outside the clock, and on all
// cores if that is worth it.
func (b *benchmark[K, V]) forKeys(n int, visit func(number int)) error {
	helpers := min(1+n/script.PassOps, runtime.GOMAXPROCS(0))
	return b.watchdog.run(helpers, func(i int, heart *heartbeat) {
		from, to := int(int64(n)*int64(i)/int64(helpers)), int(int64(n)*int64(i+1)/int64(helpers))
		for number := from; number < to && (number%32 != 0 || heart.beat()); number++ {
			visit(number)
		}
	})
}
