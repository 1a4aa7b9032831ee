package hashing

import (
	"math/bits"
	"reflect"
	"slices"

	"example.com/lockfree/internal/raw"
)

func newCustom(key reflect.Type, custom any) Hasher {
	return Hasher{method: byCustom, recipe: &recipe{fields: appendFields(nil, key, 0), custom: custom, hasPointers: !raw.PointerFree(key)}}
}

// ForTable returns h for a table that takes its tags from the top TagWidth bits. Its
// keys that meet share their hashes' low bits, and the high half of a good 32-bit hash
// is zero. So all of a custom hash is mixed into those, by Fibonacci hashing.
func (h Hasher) ForTable() Hasher {
	if h.method == byCustom {
		h.recipe.tagBits = (1<<TagWidth - 1) << (64 - TagWidth)
	}
	return h
}

// TagWidth is the most bits that a tag can have.
const TagWidth = 12

// MayFollowPointers reports whether the hash may read memory that changes. It must then
// not be asked again about a key that is stored, which may have been deleted meanwhile.
func (h *Hasher) MayFollowPointers() bool {
	return h.method == byCustom && slices.ContainsFunc(h.recipe.fields, field.reachesVariables)
}

// callCustom is for a hash that may keep its key, and so must get none that is partly on the stack.
func callCustom[K comparable](r *recipe, key K) uint64 {
	if r.hasPointers && r.onStack(raw.Erase(&key)) {
		detached, ok := raw.Detach(key)
		if !ok { // No stored key points to a stack, so this one is absent whatever its hash.
			MustBeHashable(key)
			return 0
		}
		key = detached
	}
	hash := r.custom.(func(K) uint64)(raw.Hide(key))
	return hash&^r.tagBits | hash*0x9e3779b97f4a7c15&r.tagBits
}

func (r *recipe) onStack(key *raw.Opaque) bool {
	for _, f := range r.fields {
		offset := f.offset
		if f.kind == reflect.Interface { // its type comes first
			offset += bits.UintSize / 8
		}
		if f.kind > reflect.Array && raw.OnStack(key.At(offset)) {
			return true
		}
	}
	return false
}
