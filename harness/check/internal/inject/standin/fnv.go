package standin

import (
	"hash"
	"hash/fnv"
)

// In a scenario that imposes a hash, hash/fnv gives that for a key, as maphash does.

var imposed bool

func New32() hash.Hash32  { return &fnv32{Hash32: fnv.New32()} }
func New32a() hash.Hash32 { return &fnv32{Hash32: fnv.New32a()} }
func New64() hash.Hash64  { return &fnv64{Hash64: fnv.New64()} }
func New64a() hash.Hash64 { return &fnv64{Hash64: fnv.New64a()} }

// input is what has been written to a hash.
type input []byte

func (in *input) write(b []byte, to hash.Hash) (int, error) {
	*in = append(*in, b...)
	return to.Write(b)
}

func (in input) or(real uint64) uint64 {
	if h, ok := scenarioHash(string(in)); ok && imposed {
		return h
	}
	return real
}

type fnv32 struct {
	hash.Hash32
	in input
}

func (h *fnv32) Write(b []byte) (int, error) { return h.in.write(b, h.Hash32) }
func (h *fnv32) Reset()                      { h.in = nil; h.Hash32.Reset() }
func (h *fnv32) Sum32() uint32               { return uint32(h.in.or(uint64(h.Hash32.Sum32()))) }

type fnv64 struct {
	hash.Hash64
	in input
}

func (h *fnv64) Write(b []byte) (int, error) { return h.in.write(b, h.Hash64) }
func (h *fnv64) Reset()                      { h.in = nil; h.Hash64.Reset() }
func (h *fnv64) Sum64() uint64               { return h.in.or(h.Hash64.Sum64()) }
