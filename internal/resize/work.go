package resize

import "sync/atomic"

// A work shares out the chunks of a job among whoever turns up.
//
// Handing a chunk out is a hint, not a lock. When every chunk has been handed
// out, the unfinished ones are handed out again, so a goroutine that stops
// halfway holds no one up. Doing a chunk twice must therefore be harmless.
type work struct {
	cursor atomic.Int64
	done   []atomic.Bool
}

// newWork returns a job whose chunks are numbered from 0 up to chunks.
func newWork(chunks int) *work { return &work{done: make([]atomic.Bool, chunks)} }

// next returns an unfinished chunk, or false if there is none.
func (w *work) next() (chunk int, ok bool) {
	for n := int64(len(w.done)); w.cursor.Load() < n; {
		if i := w.cursor.Add(1) - 1; i < n && !w.done[i].Load() {
			return int(i), true
		}
	}
	return w.unfinished()
}

// finish records that chunk is done.
func (w *work) finish(chunk int) { w.done[chunk].Store(true) }

// finished reports whether every chunk is done.
func (w *work) finished() bool {
	_, left := w.unfinished()
	return !left
}

// unfinished searches from the end, where the unfinished chunks usually are.
func (w *work) unfinished() (chunk int, ok bool) {
	for i := len(w.done) - 1; i >= 0; i-- {
		if !w.done[i].Load() {
			return i, true
		}
	}
	return 0, false
}
