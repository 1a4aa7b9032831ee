package harness

import (
	// The peers' generic code is compiled here, where it is given its types. The
	// compiler inlines their own helpers into it only if this package imports
	// them, as a user's would. Without that, xsync reads at little over half speed.
	_ "github.com/orcaman/concurrent-map/v2"
	_ "github.com/puzpuzpuz/xsync/v3"
	_ "github.com/puzpuzpuz/xsync/v4"

	"example.com/lockfree/cachetrie"
	"example.com/lockfree/harness/internal/measure"
	"example.com/lockfree/harness/internal/plan"
	"example.com/lockfree/harness/peers"
	"example.com/lockfree/harness/results"
	"example.com/lockfree/hyht"
	"example.com/lockfree/quadprobe"
	"example.com/lockfree/shallowctrie"
)

const uncached = "cachetrie-nocache"

func builtin() []Map {
	const hash, capacity = 1, 2
	constructors := map[string]measure.Map{
		"syncmap":    {CannotStall: "it locks a node to write, but calls no function there in which a worker could be stopped"},
		results.Noop: {CannotStall: "it makes no updates", Unchecked: true},
	}
	addKeys[uint64](constructors)
	addKeys[string](constructors)
	addKeys[[16]byte](constructors)
	describe := func(name string, takes int, description string) Map {
		return Map{Name: name, Description: description, constructors: constructors[name], takesHash: takes&hash != 0, takesCapacity: takes&capacity != 0}
	}
	return []Map{
		describe("cachetrie", hash|capacity, "the cache-trie: a hash trie with a cache of one level"),
		describe("shallowctrie", hash|capacity, "the shallow Ctrie: a hash trie with constant-time snapshots"),
		describe("hyht", hash|capacity, "a table of buckets, each governed by one versioned word"),
		describe("quadprobe", hash|capacity, "Purcell and Harris's open addressing, without tombstones"),
		describe("xsync3", hash|capacity, "xsync v3's MapOf: a lock for each bucket, and reads that take none"),
		describe(plan.DefaultBaseline, capacity, "xsync v4's Map: the default baseline"),
		describe("syncmap", 0, "the standard library's sync.Map: a hash trie with a lock for each node"),
		describe("rwmutex", capacity, "a built-in map under one sync.RWMutex"),
		describe("sharded", hash, "orcaman's concurrent-map: 32 built-in maps, each under an RWMutex"),
		describe(uncached, hash|capacity, "the cache-trie with its cache switched off"),
		describe(results.Noop, hash|capacity, "does nothing: the harness's own cost"),
	}
}

func addKeys[K Key](m map[string]measure.Map) {
	addPair[K, uint64](m)
	addPair[K, Pointer](m)
	addPair[K, Struct](m)
}

func addPair[K Key, V Value](m map[string]measure.Map) {
	m["cachetrie"] = measure.AddTypes[K, V](m["cachetrie"], cachetrie.NewWith[K, V])
	m["shallowctrie"] = measure.AddTypes[K, V](m["shallowctrie"], shallowctrie.NewWith[K, V])
	m["hyht"] = measure.AddTypes[K, V](m["hyht"], hyht.NewWith[K, V])
	m["quadprobe"] = measure.AddTypes[K, V](m["quadprobe"], quadprobe.NewWith[K, V])
	m["xsync3"] = measure.AddTypes[K, V](m["xsync3"], peers.XSync3[K, V])
	m["xsync4"] = measure.AddTypes[K, V](m["xsync4"], peers.XSync4[K, V])
	m["syncmap"] = measure.AddTypes[K, V](m["syncmap"], peers.SyncMap[K, V])
	m["rwmutex"] = measure.AddTypes[K, V](m["rwmutex"], peers.RWMutex[K, V])
	m["sharded"] = measure.AddTypes[K, V](m["sharded"], peers.Sharded[K, V])
	m[uncached] = measure.AddTypes[K, V](m[uncached], cachetrie.NewUncached[K, V])
	m[results.Noop] = measure.AddTypes[K, V](m[results.Noop], peers.Noop[K, V])
}
