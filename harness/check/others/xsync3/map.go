// Package xsync3 forwards to the MapOf of xsync, version 3.
package xsync3

import "github.com/puzpuzpuz/xsync/v3"

type Map[K comparable, V any] struct{ m *xsync.MapOf[K, V] }

func New[K comparable, V any]() Map[K, V] { return Map[K, V]{xsync.NewMapOf[K, V]()} }

func (m Map[K, V]) Load(k K) (V, bool)             { return m.m.Load(k) }
func (m Map[K, V]) Store(k K, v V)                 { m.m.Store(k, v) }
func (m Map[K, V]) LoadOrStore(k K, v V) (V, bool) { return m.m.LoadOrStore(k, v) }
func (m Map[K, V]) LoadAndDelete(k K) (V, bool)    { return m.m.LoadAndDelete(k) }
func (m Map[K, V]) Range(f func(K, V) bool)        { m.m.Range(f) }
func (m Map[K, V]) Clear()                         { m.m.Clear() }
