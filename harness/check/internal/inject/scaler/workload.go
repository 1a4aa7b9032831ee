package scaler

import (
	"cmp"
	"fmt"

	"example.com/lockfree"
	"example.com/lockfree/harness/check/internal/cores"
	"example.com/lockfree/harness/internal/entry"
	"example.com/lockfree/harness/internal/offheap"
	"example.com/lockfree/harness/internal/script"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/workload"
)

// Pointer and Struct are those of package harness, which is too large to build for this.
type (
	Pointer = *entry.Target
	Struct  = entry.Triple
)

// New returns the subject for a map that takes no Config.
func New[K entry.Key, V entry.Value, M lockfree.Core[K, V]](newMap func() M) Subject {
	return NewWith[K, V](func(lockfree.Config[K]) M { return newMap() })
}

// NewWith returns the subject for a map that takes one.
func NewWith[K entry.Key, V entry.Value, M lockfree.Core[K, V]](newWith func(lockfree.Config[K]) M) Subject {
	return func(machine *cores.Machine, job cores.Job) cores.Result {
		s := &simulation[K, V]{machine: machine, job: job, shape: job.Cell.Shape}
		return s.run(func(config lockfree.Config[K]) {
			s.m = newWith(config)
			if m, ok := s.m.(interface{ Snapshot() M }); ok {
				s.snapshot = func() lockfree.Core[K, V] { return m.Snapshot() }
			}
		})
	}
}

type simulation[K entry.Key, V entry.Value] struct {
	machine *cores.Machine
	job     cores.Job
	shape   script.Shape
	arena   offheap.Arena
	keys    []K
	codec   entry.Codec[V]

	m        lockfree.Core[K, V]
	update   func(K)                    // or nil
	snapshot func() lockfree.Core[K, V] // or nil
	scan     func(func(K, V) bool)      // or nil
}

func (s *simulation[K, V]) run(construct func(lockfree.Config[K])) (r cores.Result) {
	numbers := make([]uint32, s.shape.Keys)
	for i := range numbers {
		numbers[i] = uint32(i)
	}
	s.keys, s.codec = entry.MakeKeys[K](s.job.Cell.Keys, &s.arena, numbers), entry.NewCodec[V](len(numbers))
	err := s.machine.Run(1, func(int) { s.fill(construct) })
	for op, has := range map[workload.Op]bool{workload.Compute: s.update != nil, workload.Range: s.scan != nil, workload.Snapshot: s.snapshot != nil} {
		if err == nil && !has && s.shape.Workload.Uses(op) {
			r.NotApplicable = max(r.NotApplicable, fmt.Sprintf("it has no %s operation", op))
		}
	}
	if err == nil && r.NotApplicable == "" {
		err = s.race()
	}
	if r.Counts = s.machine.Counts; err != nil {
		r.Fault = err.Error()
	}
	r.Cut = s.shape.Finite && r.Ops < s.shape.Length && r.Ops > 0
	r.Hottest, r.HotLines = s.machine.Hottest(3)
	return r
}

func (s *simulation[K, V]) fill(construct func(lockfree.Config[K])) {
	config := lockfree.Config[K]{Hash: entry.NewHash[K](s.job.Hash, s.job.Seed)}
	if s.job.Presize {
		config.Capacity = s.shape.Size
	}
	construct(config)
	s.update = peers.Updater(s.m, func(V, bool) V { return s.value(0, s.machine.Work) })
	s.scan, _ = peers.Walker(s.m)
	for number := range s.shape.Prefill {
		s.m.Store(s.keys[number], s.value(uint32(number), 0))
		s.machine.EndCall()
	}
	const settling = 50_000 // lookups, after which a map that tunes itself has done so
	for i := 0; i < max(settling, s.shape.Prefill) && s.shape.Prefill > 0 && s.machine.Work < workFor(settling+2*int64(s.shape.Prefill)); i++ {
		s.m.Load(s.keys[i%s.shape.Prefill])
		s.machine.EndCall()
	}
}

func (s *simulation[K, V]) value(number uint32, stamp int64) V {
	return s.codec.Encode(s.codec.Record(number, stamp))
}

// workFor bounds a phase of so many calls, which a map that retries for ever would never finish.
func workFor(calls int64) int64 { return 2_000_000 + 100*calls }

// race warms the caches until each key has had some three writes, and then counts. A
// workload that uses its map up is counted from its start to its end.
func (s *simulation[K, V]) race() error {
	const fewest, most, perCore = 20_000, 1_000_000, 100
	m, mix := s.machine, s.shape.Workload.Mix
	counted, warming := cmp.Or(s.job.Ops, max(fewest, perCore*int64(s.shape.Threads))), int64(0)
	if writes := 1 - mix.Share(workload.Load) - mix.Share(workload.Range) - mix.Share(workload.Snapshot); s.shape.Finite {
		counted = s.shape.Length
	} else if warming = perCore * int64(s.shape.Threads); writes > 1e-9 {
		warming = max(warming, int64(min(3*float64(s.shape.Keys)/writes, most)))
	}
	phases := []cores.Phase{cores.Warming, cores.Counting, cores.Warming}
	calls := []int64{warming, counted}
	phase, left, lastWork := -1, int64(0), int64(0)
	more := func() bool {
		for phase < len(calls) && (left <= 0 && !(s.shape.Finite && phase == 1) || m.Work > lastWork && (phase < 1 || m.Ops > 0)) {
			phase++
			if m.Enter(phases[phase]); phase < len(calls) {
				left, lastWork = calls[phase], m.Work+workFor(calls[phase])*int64(1+phase*4)
			}
		}
		left--
		return phase < len(calls)
	}
	streams := make([]script.Stream, s.shape.Threads)
	for i := range streams {
		streams[i] = s.shape.Stream(&s.arena, s.job.Seed, i)
	}
	return m.Run(len(streams), func(core int) {
		stream, owesDelete := streams[core], false
		for step := 0; (!s.shape.Finite || step < len(stream.Ops)) && more(); step++ {
			number := stream.Numbers[step%len(stream.Numbers)]
			s.apply(stream.Ops[step%len(stream.Ops)], s.keys[number], s.value(number, m.Work), &owesDelete)
			m.EndCall()
		}
	})
}

// apply makes the calls that the harness's workers make.
func (s *simulation[K, V]) apply(op workload.Op, key K, value V, owesDelete *bool) {
	switch {
	case op == workload.Load:
		s.m.Load(key)
	case op == workload.Store, op == workload.Overwrite && s.shape.Hits:
		s.m.Store(key, value)
	case op == workload.Overwrite, op == workload.ReadModifyWrite:
		if _, ok := s.m.Load(key); ok {
			s.m.Store(key, value)
		}
	case op == workload.Fetch:
		if _, ok := s.m.Load(key); !ok {
			s.m.LoadOrStore(key, value)
		}
	case op == workload.Delete, op == workload.Toggle && *owesDelete:
		_, loaded := s.m.LoadAndDelete(key)
		*owesDelete = !loaded
	case op == workload.Insert, op == workload.Toggle:
		_, loaded := s.m.LoadOrStore(key, value)
		*owesDelete = !loaded
	case op == workload.Compute:
		s.update(key)
	case op == workload.Range:
		s.scan(func(K, V) bool { return true })
	case op == workload.Snapshot:
		s.snapshot().Load(key)
	}
}
