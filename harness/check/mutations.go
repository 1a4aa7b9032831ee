package check

import "example.com/lockfree/harness/check/internal/instrument"

// This file holds every edit that the checker makes to this module's maps. Old
// must occur once in its file, spacing aside. TestEditsApply fails if it does not.

type edits = []instrument.Edit

// A fault's letter is its algorithm's: cache-trie, shallow Ctrie, HyHT, Purcell-Harris.
var faults = []Fault{
	{"C1", "cachetrie", "An insert that loses an empty slot retries in the same node with the next level's bits.", edits{{
		File: "update.go",
		Old:  `if !s.compareAndSwap(node{}, next) {`,
		New:  `if !s.compareAndSwap(node{}, next) && !at.array.slotFor(hash, at.level+bitsPerLevel).compareAndSwap(node{}, next) {`,
	}}},
	{"C2", "cachetrie", "A split moves the old leaf into the new node, and not a copy of it.", edits{{
		File: "update.go",
		Old:  `branch(copyLeaf[K, V](at.found),`,
		New:  `branch(at.found,`,
	}, {
		File: "update.go",
		Old:  `at.found.leaf().txn.Store(removed.Ref)`,
	}}},
	{"C3", "cachetrie", "A leaf's txn is reset to idle once its change has been made.", edits{{
		File: "update.go",
		Old:  `txn.Store(removed.Ref)`,
		New:  `txn.Store(node{}.Ref)`,
	}}},
	{"C5", "cachetrie", "Freezing has no case for an empty slot that is frozen already.", edits{{
		File: "freeze.go",
		Old:  `case n == frozen: return true`,
		New:  `case n == frozen: panic("freeze met an unknown node")`,
	}}},

	{"S1", "shallowctrie", "A node returns to the same Idle status after each write.", edits{{
		File: "status.go",
		Old:  `m.status.CompareAndSwap(m.ref(), m.newChild.Ref)`,
		New:  `m.status.CompareAndSwap(m.ref(), raw.Ref{})`,
	}}},
	{"S2", "shallowctrie", "A writer judges its success by whether its leaf is in the slot.", edits{{
		File: "status.go",
		Old:  `&& m.complete()`,
		New:  `&& m.complete() && m.slot.load() == m.newChild`,
	}}},
	{"S3", "shallowctrie", "A write commits without looking at the root's generation again.", edits{{
		File: "status.go",
		Old:  `m.holdsChild() && m.root.gen.Load() == m.gen`,
		New:  `m.holdsChild()`,
	}}},
	{"S4", "shallowctrie", "Copying a node that a snapshot shares leaves the original locked.", edits{{
		File: "descend.go",
		Old:  `m.try(at.above)`,
		New:  `m.lockChild, m.childToken = true, at.below.token; m.try(at.above)`,
	}}},
	{"S5", "shallowctrie", "Snapshot reads the generation before the root's status.", edits{{
		File: "snapshot.go",
		Old:  `token := r.status.Load()`,
		New:  `early := r.gen.Load(); token := r.status.Load()`,
	}, {
		File: "snapshot.go",
		Old:  `&snap{r.gen.Load(), r}`,
		New:  `&snap{early, r}`,
	}}},

	{"H1", "hyht", "A lookup that finds its key does not check the bucket's version.", edits{{
		File: "lookup.go",
		Old:  `b.unchanged(w) && k == key`,
		New:  `k == key`,
	}, {
		File: "load.go",
		Old:  `case b.word.Load() != w:`,
	}}},
	{"H3", "hyht", "A lookup that misses does not check the bucket's version.", edits{{
		File: "lookup.go",
		Old:  `} else if b.unchanged(w) {`,
		New:  `} else {`,
	}, {
		File: "load.go",
		Old:  `!word(w).mayList(tagOf(hash)) && b.word.Load() == w`,
		New:  `!word(w).mayList(tagOf(hash))`,
	}, {
		File: "load.go",
		Old:  `case b.word.Load() != w:`,
		New:  `case b.word.Load() != w: if slots.rest() == noSlot && !word(w).mayList(tagOf(hash)) { return *new(V), false }`,
	}}},
	{"H5", "hyht", "A write that finds the free slots all claimed waits for one.", edits{{
		File: "update.go",
		Old:  `if nan := !at.present()`,
		New:  `if mine == noSlot && at.word&claimedBits != 0 { return false }; if nan := !at.present()`,
	}}},
	{"H7", "hyht", "A claim is given up by a load and a store of the bucket's word.", edits{{
		File: "bucket.go",
		Old:  `b.word.And(uint64(^slot.asClaimed()))`,
		New:  `b.word.Store(uint64(b.load() &^ slot.asClaimed()))`,
	}}},
	{"H10", "hyht", "A lookup takes its key's failed test of the word for a miss, if the word has come back.", edits{{
		File: "load.go",
		Old:  `case b.word.Load() != w:`,
		New: `case b.word.Load() != w:
			if slots.rest() == noSlot && !word(w).mayList(tagOf(hash)) && b.word.Load() == w { return *new(V), false }`,
	}}},
	{"H11", "hyht", "A thaw keeps the old filter if the word has changed, and commits if the word has come back.", edits{{
		File: "spill.go",
		Old:  `s.commit(w, flip|(w&filterBits^l.filter(list)))`,
		New:  `if s.load() == w { flip |= w&filterBits ^ l.filter(list) }; s.compareAndSwap(w, w.advanced()^flip)`,
	}}},

	{"P1", "quadprobe", "Erase takes the first member of its home, whatever its key.", edits{{
		File: "update.go",
		Old:  `result = s.erase(at, hash)`,
		New:  `if first := s.memberOf(hash, 0); first.present() { at = first }; result = s.erase(at, hash)`,
	}}},
	{"P2", "quadprobe", "An insert ignores a rival for its key in a later cell.", edits{{
		File: "insert.go",
		Old:  `if own.unchanged(own.word) {`,
		New:  `if j < own.probe && own.unchanged(own.word) {`,
	}}},
	{"P4", "quadprobe", "An insert that finds no empty cell declares the table full.", edits{{
		File: "update.go",
		Old:  `m.makeRoom(t)`,
		New:  `panic("table full")`,
	}}},
	{"P8", "quadprobe", "The search for a lower probe bound compares whole hashes, and not homes.", edits{{
		File: "bound.go",
		Old:  `return (its^hash)&s.mask == 0, ok`,
		New:  `return its == hash, ok`,
	}}},
}

// The scaled variants change when things happen, and never how.
var (
	cachetrieScaling = edits{
		{File: "cache.go", Old: `minCacheLevel = 8`, New: `minCacheLevel = 4`},
		{File: "cache.go", Old: `firstCacheAt = 12`, New: `firstCacheAt = 4`},
		{File: "sample.go", Old: `maxMisses = 2048`, New: `maxMisses = 1`},
		{File: "sample.go", Old: `trials = 32`, New: `trials = 1`},
		{File: "sample.go", Old: `deepenSlotsPerKey = 3`, New: `deepenSlotsPerKey = 64`},
		{File: "sample.go", Old: `maxSlotsPerKey = 7.5`, New: `maxSlotsPerKey = 64`},
		{File: "sample.go", Old: `steadySamples = 16`, New: `steadySamples = 1`},
		{File: "sample.go", Old: `recountStep = 64`, New: `recountStep = 1`},
		// A random path seldom meets one of a few keys, so sample the path of the key that missed.
		{File: "sample.go", Old: `seed += uint64(t.misses.Sum())`, New: ``},
		{File: "sample.go", Old: `path := hashing.WyhashWord(trial, seed)`, New: `path, _ := seed, hashing.WyhashWord(trial, seed)`},
	}
	shallowctrieScaling = edits{
		{File: "node.go", Old: `maxPacked = 13`, New: `maxPacked = 2`},
		{File: "node.go", Old: `minFull = 9`, New: `minFull = 3`},
	}
	hyhtScaling = edits{
		{File: "table.go", Old: `segmentSize = 512`, New: `segmentSize = 1`},
		{File: "layout.go", Old: `maxInline = 40`, New: `maxInline = 16`},
		{File: "resize.go", Old: `maxGrowth = 8`, New: `maxGrowth = 2`},
	}
	quadprobeScaling = edits{
		{File: "table.go", Old: `segmentSize = 2048`, New: `segmentSize = 2`},
		{File: "word.go", Old: `exactBounds = 1 << 6`, New: `exactBounds = 1 << 1`},
		{File: "layout.go", Old: `maxInline = 48`, New: `maxInline = 32`},
	}
)
