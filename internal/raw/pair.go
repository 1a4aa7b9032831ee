package raw

import (
	"reflect"
	"sync/atomic"
	"unsafe"
)

// A Pair holds a key and a value, a few words in all, which its one owner may write while others
// read. Each word is atomic, but the whole is not. So the owner writes between two
// CASes of a guard word, and a reader trusts its copy only if the guard shows, when
// read before and after, that no one owned the pair meanwhile.
//
// On amd64 an atomic store is a locked instruction, so there the accesses are
// ordinary ones. They race, but Go's memory model promises that a racing read of
// a word gets a value that was written there, so the collector meets no wild
// pointer. The compiler moves no access past an atomic operation on the guard, and
// the processor keeps loads in order, and stores too. Elsewhere, under the race
// detector and under the schedule checker, every access is atomic.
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

// Pointers has a bit for each word of a type that holds a pointer.
type Pointers uint32

const wordSize = unsafe.Sizeof(uintptr(0))

// PointersOf describes a type of at most 32 words.
func PointersOf(t reflect.Type) (p Pointers) {
	switch kind := t.Kind(); {
	case t.Size() == 0 || reflect.Bool <= kind && kind <= reflect.Complex128:
	case kind == reflect.Array:
		for at := uintptr(0); at < t.Size(); at += t.Elem().Size() {
			p |= PointersOf(t.Elem()) << (at / wordSize)
		}
	case kind == reflect.Struct:
		for f := range t.Fields() {
			p |= PointersOf(f.Type) << (f.Offset / wordSize)
		}
	case kind == reflect.Interface:
		return 0b11
	default: // a string or a slice begins with its pointer
		return 1
	}
	return p
}

// Init sets a pair that has not been published.
func (p *Pair[K, V]) Init(key K, value V) { p.key, p.value = key, value }

// Peek reads a pair that no one will write again.
func (p *Pair[K, V]) Peek() (K, V) { return p.key, p.value }

// Load returns a copy that may be torn. Pointers must be those of the Pair's type.
func (p *Pair[K, V]) Load(pointers Pointers) (K, V) {
	if ordered {
		return p.key, p.value
	}
	return p.loadWords(pointers)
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

func (p *Pair[K, V]) loadWords(pointers Pointers) (K, V) {
	var copied Pair[K, V]
	for at := uintptr(0); at < unsafe.Sizeof(copied); at, pointers = at+wordSize, pointers>>1 {
		to, from := unsafe.Add(unsafe.Pointer(&copied), at), unsafe.Add(unsafe.Pointer(p), at)
		if pointers&1 != 0 {
			*(*unsafe.Pointer)(to) = atomic.LoadPointer((*unsafe.Pointer)(from))
		} else {
			*(*uintptr)(to) = atomic.LoadUintptr((*uintptr)(from))
		}
	}
	return copied.key, copied.value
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

// LoadBytes reads a word that is written by StoreByte.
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
