// Package syncmap gives the checker the standard library's sync.Map.
package syncmap

import "sync"

func New() *sync.Map { return new(sync.Map) }
