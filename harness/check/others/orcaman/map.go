// Package orcaman forwards to orcaman's concurrent-map.
package orcaman

import cmap "github.com/orcaman/concurrent-map/v2"

type Map[V any] struct{ m cmap.ConcurrentMap[string, V] }

func New[V any]() Map[V] { return Map[V]{cmap.New[V]()} }

func (m Map[V]) Load(k string) (V, bool)          { return m.m.Get(k) }
func (m Map[V]) Store(k string, v V)              { m.m.Set(k, v) }
func (m Map[V]) LoadAndDelete(k string) (V, bool) { return m.m.Pop(k) }
func (m Map[V]) Delete(k string)                  { m.m.Remove(k) }
func (m Map[V]) Len() int                         { return m.m.Count() }

// Range goes through the library's iterator, which starts two goroutines for each shard.
func (m Map[V]) Range(f func(string, V) bool) {
	for entry := range m.m.IterBuffered() {
		if !f(entry.Key, entry.Val) {
			return
		}
	}
}
