package shallowctrie

// A position is where a writer's descent ended.
type position struct {
	root  *root
	gen   uint64
	level uint
	above link // to the cnode
	below link // from the cnode to a leaf or a vacancy; its slot is nil if the cnode has none
	chain bool // the cnode is its parent's only child
}

func (at *position) cnode() *cnode { return at.above.child.cnode() }

// An obstacle is what ended a descent early.
type obstacle int

const (
	none   obstacle = iota
	busy            // the status in below.token is not idle
	shared          // the cnode is of an older generation
	lonely          // the cnode has only a leaf left
)

// descend follows hash to its last cnode, or to an obstacle. It only reads.
func (r *root) descend(hash uint64, at *position) obstacle {
	token := r.status.Load()
	if !isIdle(token) {
		at.below.token = token
		return busy
	}
	gen := r.gen.Load()
	above := link{&r.status, token, &r.child, r.child.load()}
	for level, chain := uint(0), false; ; level += bitsPerLevel {
		c, met := above.child.cnode(), none
		below := link{status: &c.status, token: c.status.Load(), child: vacant}
		if bit := bitFor(hash, level); c.bitmap == full {
			below.slot = c.slot(uint(hash >> (level & 63) % fanOut))
		} else if c.bitmap&bit != 0 {
			below.slot = c.slot(c.indexOf(bit))
		}
		if below.slot != nil {
			below.child = below.slot.load()
		}
		alone := c.bitmap&(c.bitmap-1) == 0
		switch {
		case !isIdle(below.token):
			met = busy
		case c.gen != gen:
			met = shared
		case below.child.isCNode():
			above, chain = below, alone
			continue
		case level > 0 && alone && !c.slot(0).load().isCNode():
			met = lonely
		}
		*at = position{r, gen, level, above, below, chain}
		return met
	}
}

// clearPath removes the obstacles on the path of hash, and finds its position. Any failure
// means that another operation has made progress, and that a node on the path may be gone,
// so each try begins at the root.
func (t *trie[K, V]) clearPath(hash uint64, at *position) {
	for {
		switch t.descend(hash, at) {
		case none:
			return
		case busy:
			help(at.below.token)
		case shared:
			// It is idle and can never commit again, so copy it, and leave it
			// unlocked for the other side (rule R4).
			m := &mutate{root: at.root, gen: at.gen, newChild: at.cnode().copied(at.gen, at.cnode().bitmap, 0, vacant)}
			m.try(at.above)
		case lonely:
			if only := at.cnode().slot(0).load(); !only.isCNode() {
				at.replaceCNode(copyLeaf[K, V](only))
			}
		}
	}
}
