package raw

import (
	"sync/atomic"
	"unsafe"
)

// A Pair holds a key and a value, a few words in all, which its one owner may write while others
// read. Each word is read whole, but the pair is not. So the owner writes between two CASes of a
// guard word, and a reader trusts its copy only if the guard shows, when read before and after,
// that no one owned the pair meanwhile. Until then the copy must stay in local variables.
//
// In the atomic build, every word is loaded and stored through sync/atomic. An atomic store
// is a locked instruction on amd64, so there the ordinary build uses plain assignments. They
// race, and the language promises nothing for a race on more than a word. They rest on this:
//
//   - Order. The compiler neither moves nor repeats an access past an atomic operation on the
//     guard. The processor keeps loads in order, and stores too, and splits no aligned word.
//   - Preemption. A reader can be stopped at any instruction, and the entry deleted, so its
//     copy may be all that keeps an object alive. The collector scans a stopped goroutine's stack
//     and general registers, but Go 1.26 leaves out the vector registers. So Load copies word by
//     word any type whose pointers might pass through one; see [PointersOf]. Store may use them,
//     since it copies from the owner's own variables, which no one else can change.
//   - The write barrier. Store is a typed assignment, so the collector hears of each pointer that
//     it writes or overwrites. A reader whose stack has been scanned can get only those pointers,
//     or ones that are still in the pair. Load writes only to the stack, which needs no barrier.
//     If a flag such as -asan moves its copy to the heap, each pointer gets its barrier there.
//   - Stack moves. A stored pointer has escaped, so it never leads to a stack. A torn copy
//     has a pointer in each word that its type says has one, and neither a move nor a scan
//     looks at the length or the dynamic type beside it.
type Pair[K, V any] struct {
	_     [0]uintptr // makes it whole words
	value V          // first, since Go pads a struct that ends in an empty field
	key   K
}

// PairAt returns pair i of the array that follows a header of so many bytes. It
// replaces &object.pairs[i].
func PairAt[K, V any](object *Word, header uintptr, i uint) *Pair[K, V] {
	return (*Pair[K, V])(unsafe.Add(unsafe.Pointer(object), header+uintptr(i)*unsafe.Sizeof(Pair[K, V]{})))
}

// Init sets a pair that has not been published.
func (p *Pair[K, V]) Init(key K, value V) { p.key, p.value = key, value }

// Peek reads a pair that no one will write again.
func (p *Pair[K, V]) Peek() (K, V) { return p.key, p.value }

// Load returns a copy that may be torn. Pointers must be those of the Pair's type. The compiler
// knows the sizes, so a key and a value of one word each pay for no test.
func (p *Pair[K, V]) Load(pointers Pointers) (K, V) {
	from := p
	if !ordered || max(unsafe.Sizeof(p.key), unsafe.Sizeof(p.value)) > wordSize && pointers >= inBlock {
		from = p.loadWords(new(Pair[K, V]), pointers)
	}
	return from.key, from.value
}

// Store is for the pair's owner.
func (p *Pair[K, V]) Store(key K, value V, pointers Pointers) {
	if ordered {
		p.key, p.value = key, value
	} else {
		p.storeWords(&Pair[K, V]{key: key, value: value}, pointers)
	}
}

// Touch starts the cache misses for both ends of a pair that is not empty.
func (p *Pair[K, V]) Touch() {
	atomic.LoadUintptr((*uintptr)(unsafe.Pointer(p)))
	atomic.LoadUintptr((*uintptr)(unsafe.Add(unsafe.Pointer(p), max(unsafe.Sizeof(*p), wordSize)-wordSize)))
}

// loadWords fills copied, which is private, and returns it. It has no variables
// for the two addresses, since Load would then be too large to inline.
func (p *Pair[K, V]) loadWords(copied *Pair[K, V], pointers Pointers) *Pair[K, V] {
	for at := uintptr(0); at < unsafe.Sizeof(*p); at += wordSize {
		if pointers&1 != 0 {
			*(*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(copied), at)) =
				atomic.LoadPointer((*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(p), at)))
		} else {
			*(*uintptr)(unsafe.Add(unsafe.Pointer(copied), at)) =
				atomic.LoadUintptr((*uintptr)(unsafe.Add(unsafe.Pointer(p), at)))
		}
		pointers >>= 1
	}
	return copied
}

func (p *Pair[K, V]) storeWords(source *Pair[K, V], pointers Pointers) {
	for at := uintptr(0); at < unsafe.Sizeof(*p); at, pointers = at+wordSize, pointers>>1 {
		to, from := unsafe.Add(unsafe.Pointer(p), at), unsafe.Add(unsafe.Pointer(source), at)
		if pointers&1 != 0 {
			atomic.StorePointer((*unsafe.Pointer)(to), *(*unsafe.Pointer)(from))
		} else {
			atomic.StoreUintptr((*uintptr)(to), *(*uintptr)(from))
		}
	}
}

// LoadBytes reads a word that is written by StoreByte. It holds no pointer, so of the
// argument for a [Pair] it needs only the order.
func (w *Word) LoadBytes() uint64 {
	if ordered {
		return w.v
	}
	return w.Load()
}

// StoreByte sets byte i of the word, counted from the low end. That byte is the
// caller's, on the terms of a [Pair], and the others may have other owners.
func (w *Word) StoreByte(i uint, b uint8) {
	if ordered {
		(*[8]uint8)(unsafe.Pointer(&w.v))[i%8] = b
	} else {
		atomic.AddUint64(&w.v, (uint64(b)-w.Load()>>(8*i)&0xff)<<(8*i))
	}
}
