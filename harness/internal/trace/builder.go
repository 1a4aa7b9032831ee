package trace

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"example.com/lockfree/harness/internal/machine"
)

// maxAccesses is the limit on a trace's length.
const maxAccesses = 500_000_000

// The errors with which a builder stops its reader.
var (
	errEnough  = errors.New("that is as many accesses as were asked for")
	errNoRoom  = errors.New("the trace does not fit in this machine's memory")
	errTooMany = fmt.Errorf("the trace has more than the limit of %d accesses", maxAccesses)
)

// A builder numbers the keys as they arrive.
type builder struct {
	index *index
	batch batch
	ops   []Op // of the batch

	// The accesses grow in pieces, since one slice would take several times its size to grow.
	accesses [][]uint32
	allOps   [][]Op

	count, limit int64
	ignoresOps   bool
	room         uint64 // bytes of memory
}

const pieceSize = 64 * batchSize

func newBuilder(options Options) *builder {
	b := &builder{index: newIndex(), limit: options.Limit, ignoresOps: options.Op == NoOps, room: machine.Memory() / 2}
	for keys := range slices.Chunk(options.Loaded, batchSize) {
		for _, key := range keys {
			b.batch.text = append(b.batch.text, key...)
			b.batch.endKey()
		}
		b.index.number(&b.batch, nil)
	}
	return b
}

// add records an access. It keeps no part of key.
func (b *builder) add(key string, op Op) error {
	b.batch.text = append(b.batch.text, key...)
	return b.added(op)
}

// addSpelt is add for an operation that is still a word.
func (b *builder) addSpelt(key, word string) (err error) {
	op := Fetch
	if !b.ignoresOps {
		if op, err = parseOp(word); err != nil {
			return err
		}
	}
	return b.add(key, op)
}

func (b *builder) addSigned(key int64, op Op) error {
	b.batch.text = strconv.AppendInt(b.batch.text, key, 10)
	return b.added(op)
}

func (b *builder) addUnsigned(key uint64, op Op) error {
	b.batch.text = strconv.AppendUint(b.batch.text, key, 10)
	return b.added(op)
}

func (b *builder) added(op Op) error {
	b.batch.endKey()
	if b.ignoresOps {
		op = Fetch
	}
	b.ops = append(b.ops, op)
	if b.count++; b.count == b.limit {
		return errEnough
	}
	if len(b.ops) == batchSize {
		return b.flush()
	}
	return nil
}

// expect refuses at once a row that stands for more accesses than can be kept.
func (b *builder) expect(accesses uint64) error {
	if b.limit == 0 && accesses > uint64(maxAccesses-min(b.count, maxAccesses)) {
		return errTooMany
	}
	return nil
}

func (b *builder) flush() error {
	if len(b.accesses) == 0 || len(b.accesses[len(b.accesses)-1]) >= pieceSize {
		b.accesses, b.allOps = append(b.accesses, make([]uint32, 0, pieceSize)), append(b.allOps, make([]Op, 0, pieceSize))
	}
	last := len(b.accesses) - 1
	b.accesses[last] = b.index.number(&b.batch, b.accesses[last])
	b.allOps[last], b.ops = append(b.allOps[last], b.ops...), b.ops[:0]

	const perAccess = 11 // in pieces, joined, and the operation once more as the harness's
	switch {
	case b.count > maxAccesses:
		return errTooMany
	case uint64(b.count)*perAccess+b.index.peakBytes() > b.room:
		return errNoRoom
	}
	return nil
}

func (b *builder) trace() *Trace {
	t := &Trace{Keys: b.index.keys(), Accesses: slices.Concat(b.accesses...)}
	if slices.ContainsFunc(b.allOps, func(ops []Op) bool { return len(ops) > 0 && slices.Max(ops) != Fetch }) {
		t.Ops = slices.Concat(b.allOps...)
	}
	return t
}
