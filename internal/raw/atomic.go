package raw

import (
	"sync/atomic"
	"unsafe"
)

// The two types here are those of sync/atomic with methods for private use. An
// atomic store is a locked instruction, which is wasted on memory that no
// other goroutine can reach yet.

// A Slot is an atomic [Ref].
type Slot struct{ p unsafe.Pointer }

// Init sets a slot that has not been published.
func (s *Slot) Init(r Ref) { s.p = r.p }

// Load atomically reads the slot.
func (s *Slot) Load() Ref { return Ref{atomic.LoadPointer(&s.p)} }

// Store atomically sets the slot.
func (s *Slot) Store(r Ref) { atomic.StorePointer(&s.p, r.p) }

// CompareAndSwap atomically sets the slot to new if it holds old, tag included.
func (s *Slot) CompareAndSwap(old, new Ref) bool {
	return atomic.CompareAndSwapPointer(&s.p, old.p, new.p)
}

// A Word is an atomic uint64.
type Word struct {
	_ [0]atomic.Uint64 // aligns v on 32-bit machines
	v uint64
}

// Init sets a word that has not been published.
func (w *Word) Init(v uint64) { w.v = v }

// Peek reads a word that has not been published.
func (w *Word) Peek() uint64 { return w.v }

// Load atomically reads the word.
func (w *Word) Load() uint64 { return atomic.LoadUint64(&w.v) }

// Store atomically sets the word.
func (w *Word) Store(v uint64) { atomic.StoreUint64(&w.v, v) }

// And atomically clears the bits that are not in mask.
func (w *Word) And(mask uint64) { atomic.AndUint64(&w.v, mask) }

// CompareAndSwap atomically sets the word to new if it holds old.
func (w *Word) CompareAndSwap(old, new uint64) bool {
	return atomic.CompareAndSwapUint64(&w.v, old, new)
}

// PrefetchForWrite asks for the cache lines of two words, both at once and ready
// to be written. Reading a line that another core has written, and then writing
// it, would fetch it twice. It is only a hint, and does nothing but on amd64.
func PrefetchForWrite(a, b *Word) { prefetchForWrite(a, b) }

// Touch starts the cache miss for an object of four bytes or more that has an
// allocation of its own, or is aligned. It is an atomic load only because the
// compiler would drop an ordinary one.
func Touch[T any](p *T) { atomic.LoadUint32((*uint32)(unsafe.Pointer(p))) }

// TouchText starts the cache miss for the first byte of s. The compiler keeps
// the load as its test for nil.
func TouchText(s string) {
	if s != "" {
		_ = *unsafe.StringData(s)
	}
}

// Pause touches no memory for about as long as so many steps on shared memory take, at some 20 ns each.
func Pause(steps int) {
	for range 64 * steps {
	}
}
