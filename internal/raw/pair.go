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
//     and general registers, but Go 1.26 leaves out the vector registers. So no type whose
//     pointers might pass through one is shared in a Pair; see [ShapeOf].
//   - The write barrier. Store writes each pointer as a pointer, so the collector hears of each that
//     it writes or overwrites. A reader whose stack has been scanned can get only those pointers,
//     or ones that are still in the pair. A reader copies only to its stack, which needs no barrier.
//     If a flag such as -asan moves its copy to the heap, each pointer gets its barrier there.
//   - Stack moves. A stored pointer has escaped, so it never leads to a stack. A torn copy
//     has a pointer in each word that its type says has one, and neither a move nor a scan
//     looks at the length or the dynamic type beside it.
//
// Its fields are for a pair that is private, or that no one will write again.
type Pair[K, V any] struct {
	_     [0]func() // makes it whole words, and spares each program a function to compare two
	Value V         // first, since Go pads a struct that ends in an empty field
	Key   K
}

// View returns the Pair at p, for a reader to copy its fields from at once. The copy may be torn.
// A function that returned the fields would copy them three times over, if they are arrays.
func View[K, V any](p *Opaque, s Shape) *Pair[K, V] {
	if ordered {
		return (*Pair[K, V])(unsafe.Pointer(p))
	}
	copied := new(Pair[K, V])
	s.loadWords(unsafe.Pointer(copied), unsafe.Pointer(p))
	return copied
}

func (s Shape) loadWords(to, from unsafe.Pointer) {
	for at, pointers := uintptr(0), s.pointers; at < s.Size(); at, pointers = at+wordSize, pointers>>1 {
		if pointers&1 != 0 {
			*(*unsafe.Pointer)(unsafe.Add(to, at)) = atomic.LoadPointer((*unsafe.Pointer)(unsafe.Add(from, at)))
		} else {
			*(*uintptr)(unsafe.Add(to, at)) = atomic.LoadUintptr((*uintptr)(unsafe.Add(from, at)))
		}
	}
}

// Init copies a Pair that no one is writing to one that has not been published.
func (s Shape) Init(to, from *Opaque) {
	for at, pointers := uintptr(0), s.pointers; at < s.Size(); at, pointers = at+wordSize, pointers>>1 {
		if pointers&1 != 0 {
			*(*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(to), at)) = *(*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(from), at))
		} else {
			*(*uintptr)(unsafe.Add(unsafe.Pointer(to), at)) = *(*uintptr)(unsafe.Add(unsafe.Pointer(from), at))
		}
	}
}

// Store is Init for the owner of a pair that others may be reading.
func (s Shape) Store(to, from *Opaque) {
	if ordered {
		s.Init(to, from)
		return
	}
	for at, pointers := uintptr(0), s.pointers; at < s.Size(); at, pointers = at+wordSize, pointers>>1 {
		to, from := unsafe.Add(unsafe.Pointer(to), at), unsafe.Add(unsafe.Pointer(from), at)
		if pointers&1 != 0 {
			atomic.StorePointer((*unsafe.Pointer)(to), *(*unsafe.Pointer)(from))
		} else {
			atomic.StoreUintptr((*uintptr)(to), *(*uintptr)(from))
		}
	}
}

// Store is Shape.Store for a caller that knows the types, and is quicker.
func Store[K, V any](p *Opaque, s Shape, key *K, value *V) {
	if ordered {
		(*Pair[K, V])(unsafe.Pointer(p)).Key, (*Pair[K, V])(unsafe.Pointer(p)).Value = *key, *value
	} else {
		s.Store(p, Erase(&Pair[K, V]{Key: *key, Value: *value}))
	}
}

// Wipe is for the owner of a pair, which then keeps nothing alive.
func (s Shape) Wipe(p *Opaque) {
	for at, pointers := uintptr(0), s.pointers; pointers != 0; at, pointers = at+wordSize, pointers>>1 {
		if pointers&1 == 0 {
			continue
		}
		if word := (*unsafe.Pointer)(unsafe.Add(unsafe.Pointer(p), at)); ordered {
			*word = nil
		} else {
			atomic.StorePointer(word, nil)
		}
	}
}

// Touch starts the cache misses for both ends of a pair that is not empty.
func (s Shape) Touch(p *Opaque) {
	atomic.LoadUintptr((*uintptr)(unsafe.Pointer(p)))
	atomic.LoadUintptr((*uintptr)(unsafe.Add(unsafe.Pointer(p), s.Size()-wordSize)))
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
