// Package ctrie forwards to the Ctrie of Workiva's go-datastructures.
package ctrie

import "github.com/Workiva/go-datastructures/trie/ctrie"

type Map struct{ c *ctrie.Ctrie }

func New() Map { return Map{ctrie.New(nil)} }

func (m Map) Load(k string) (any, bool)          { return m.c.Lookup([]byte(k)) }
func (m Map) Store(k string, v any)              { m.c.Insert([]byte(k), v) }
func (m Map) LoadAndDelete(k string) (any, bool) { return m.c.Remove([]byte(k)) }
func (m Map) Snapshot() Map                      { return Map{m.c.Snapshot()} }
