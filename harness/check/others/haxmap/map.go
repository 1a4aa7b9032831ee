// Package haxmap forwards to alphadose's haxmap.
package haxmap

import "github.com/alphadose/haxmap"

type Map[K uint64 | string, V any] struct{ m *haxmap.Map[K, V] }

func New[K uint64 | string, V any]() Map[K, V] { return Map[K, V]{haxmap.New[K, V]()} }

func (m Map[K, V]) Load(k K) (V, bool)             { return m.m.Get(k) }
func (m Map[K, V]) Store(k K, v V)                 { m.m.Set(k, v) }
func (m Map[K, V]) LoadOrStore(k K, v V) (V, bool) { return m.m.GetOrSet(k, v) }
func (m Map[K, V]) LoadAndDelete(k K) (V, bool)    { return m.m.GetAndDel(k) }
