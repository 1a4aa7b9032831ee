package peers

import (
	"hash/maphash"

	cmap "github.com/orcaman/concurrent-map/v2"

	"example.com/lockfree"
)

// Sharded returns orcaman's concurrent-map: 32 built-in maps, each under an
// RWMutex. Hash picks the shard. By default that is the library's own FNV for
// strings, and hash/maphash for other keys, for which it has no default. Its
// Range holds a lock, so the callback must not write to the map.
func Sharded[K comparable, V any](config lockfree.Config[K]) lockfree.Core[K, V] {
	if shards, ok := any(cmap.New[V]()).(cmap.ConcurrentMap[K, V]); ok && config.Hash == nil {
		return &sharded[K, V]{shards}
	}
	seed := maphash.MakeSeed()
	pick := func(key K) uint32 { return uint32(maphash.Comparable(seed, key)) }
	if config.Hash != nil {
		pick = func(key K) uint32 { return uint32(config.Hash(key)) }
	}
	return &sharded[K, V]{cmap.NewWithCustomShardingFunction[K, V](pick)}
}

type sharded[K comparable, V any] struct{ shards cmap.ConcurrentMap[K, V] }

func (s *sharded[K, V]) Load(key K) (V, bool) { return s.shards.Get(key) }

func (s *sharded[K, V]) Store(key K, value V) { s.shards.Set(key, value) }

// LoadOrStore takes two calls when the key is present, since SetIfAbsent does
// not return what it found.
func (s *sharded[K, V]) LoadOrStore(key K, value V) (V, bool) {
	for !s.shards.SetIfAbsent(key, value) {
		if old, loaded := s.shards.Get(key); loaded {
			return old, true
		}
	}
	return value, false
}

func (s *sharded[K, V]) LoadAndDelete(key K) (V, bool) { return s.shards.Pop(key) }

func (s *sharded[K, V]) update(key K, f func(V, bool) V) {
	s.shards.Upsert(key, *new(V), func(loaded bool, old, _ V) V { return f(old, loaded) })
}

func (s *sharded[K, V]) Range(yield func(K, V) bool) {
	more := true
	s.shards.IterCb(func(key K, value V) { more = more && yield(key, value) })
}
