// Package odd is a sync.Map of strings, of a private type, with methods that are not quite those of lockfree.Map.
package odd

import "sync"

type texts struct{ m sync.Map }

func New(...int) *texts { return new(texts) }

func (t *texts) Load(key string) (string, bool) {
	value, ok := t.m.Load(key)
	text, _ := value.(string)
	return text, ok
}

func (t *texts) Store(key, value string) { t.m.Store(key, value) }
func (t *texts) Delete(key string) bool  { _, ok := t.m.LoadAndDelete(key); return ok }
func (t *texts) Len() int64              { return -1 }
func (t *texts) Later(key, value string) { go t.Store(key, value) }
