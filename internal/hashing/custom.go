package hashing

import (
	"reflect"
	"slices"
	"strings"

	"example.com/lockfree/internal/raw"
)

func newCustom(key reflect.Type, custom any) Hasher {
	r := &recipe{fields: appendFields(nil, key, 0), custom: custom, hasPointers: !raw.PointerFree(key)}
	return Hasher{method: byCustom, recipe: r}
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
	if r.hasPointers && !r.leaveStack(raw.Erase(&key)) {
		// No stored key points to a local variable, so this one is absent whatever its hash.
		MustBeHashable(key)
		return 0
	}
	hash := r.custom.(func(K) uint64)(raw.Hide(key))
	return hash&^r.tagBits | hash*0x9e3779b97f4a7c15&r.tagBits
}

// leaveStack moves to the heap what a key has on the stack. It fails if the key would then be another.
func (r *recipe) leaveStack(key *raw.Opaque) bool {
	for _, f := range r.fields {
		switch p := key.At(f.offset); {
		case f.kind == reflect.Interface:
			if held := raw.Cast[raw.Interface](p); raw.OnStack(raw.Erase(&held.Data)) && !held.Copy(f.hasMethods) {
				return false
			}
		case f.kind == reflect.String && raw.OnStack(p):
			text := raw.Cast[string](p)
			*text = strings.Clone(*text)
		case f.reachesVariables() && raw.OnStack(p):
			return false
		}
	}
	return true
}
