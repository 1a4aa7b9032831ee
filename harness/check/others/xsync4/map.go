// Package xsync4 gives the checker the Map of xsync, version 4.
package xsync4

import "github.com/puzpuzpuz/xsync/v4"

func New[K comparable, V any]() *xsync.Map[K, V] { return xsync.NewMap[K, V]() }
