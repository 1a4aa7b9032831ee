// Package cachetrie is a lock-free hash trie with a cache that makes its
// operations take constant expected time. It never rehashes, so no write does
// more than a node's worth of copying.
//
// It follows Aleksandar Prokopec, "Cache-Tries: Concurrent Lock-Free Hash Tries
// with Constant-Time Operations", PPoPP 2018, and his removal algorithm of
// Euro-Par 2018.
//
// # The idea
//
// Each array node uses four more bits of the hash: a wide one has 16 slots, and
// a narrow one has 4 and looks at only two of the bits. A node's level is the
// number of bits that lead to it. Under a good hash nearly all leaves are at two
// adjacent depths, so an array indexed by that many bits skips the rest.
//
//	level 0    root
//	            |
//	level 4    wide          cache at level 8
//	           /   \         [ . . x . . y . ]
//	level 8  leaf  narrow <--------+     |
//	          ^     /  \                 |
//	          |  leaf  leaf              |
//	          +--------------------------+
//
// A writer that replaces a leaf first announces the replacement in the leaf's
// txn field, and then swaps the slot. An array node is frozen before it is
// replaced. So a node can tell by itself whether it is still in the trie, and
// the cache never has to be right.
//
// # Invariants
//
//  1. A leaf is on the path that its hash spells, and a key is in one leaf.
//  2. A txn never returns to idle. A leaf leaves its slot only for what its txn says.
//  3. An array node leaves the trie only when it and all below it are frozen,
//     and a frozen slot never changes.
//  4. A narrow node holds only leaves.
//  5. Once the map is quiet, no array node but the root holds nothing or only
//     one leaf, and no cache holds a node that has left the trie.
//
// # Departures from the source
//
//   - Keys with equal hashes share an immutable list.
//   - A node's kind is a tag in the pointer to it, so an FNode is not an object.
//   - An ENode does not record the wide node: the CAS on the parent's slot
//     already picks one helper's copy.
//   - Nodes are evicted from the caches, so that deleted values can be collected.
//   - A spent txn forgets the leaf's successor, for the same reason.
//   - The level moves at a factor of 1.4, not 1.5, and only if the keys pay for
//     the cache: past its first 256 slots, it keeps to 7.5 slots a key.
//   - Deletes count misses too. Lookups and overwrites stop counting them once
//     the trie's shape is steady. The sampler weights each leaf by how unlikely
//     it was to be met.
//   - A stale entry sends an operation to the root, not to the next cache, and a
//     descent fills every cache of the chain. Any write deep enough makes the
//     first cache, not only an expansion.
//   - Array nodes have no entry counters: a removal reads the slots.
package cachetrie
