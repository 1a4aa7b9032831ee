package shallowctrie

import "example.com/lockfree/internal/raw"

// A snap is the root's status while a snapshot advances its generation.
type snap struct {
	oldGen uint64
	root   *root
}

// snapshot returns the top cnode, which no one will change again, and the
// generation in which both sides go on.
func (r *root) snapshot() (top node, gen uint64) {
	for {
		// The token comes first, so winning the status proves that the gen and
		// the child are still current (rule R6).
		token := r.status.Load()
		if !isIdle(token) {
			help(token)
			continue
		}
		s := &snap{r.gen.Load(), r}
		top = r.child.load()
		if r.status.CompareAndSwap(token, raw.NewRef(s, statusSnap)) {
			s.complete()
			return top, s.oldGen + 1
		}
	}
}

func (s *snap) complete() {
	// Linearization point: a Mutate that tests the generation after this aborts,
	// and its writer copies its path before it tries again.
	s.root.gen.CompareAndSwap(s.oldGen, s.oldGen+1)
	s.root.status.CompareAndSwap(raw.NewRef(s, statusSnap), raw.NewRef(s, kindToken))
}
