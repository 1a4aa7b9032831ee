// Package lockfree holds what four lock-free hash maps have in common: the
// [Map] interface, its [Config], and seeded hashes. The maps are in the
// packages hyht, cachetrie, shallowctrie and quadprobe.
//
// # The contract
//
//  1. Methods that sync.Map has mean what they mean there. Keys behave as in a
//     built-in map, zero values, +0 and -0, NaN and interface keys included.
//     No key or value is reserved.
//  2. Every single-key operation and Clear is linearizable.
//  3. Every operation is lock-free, resizing included: a goroutine stopped at
//     any instruction never stops another. The allocator and the collector are
//     the exception.
//  4. Callbacks run holding nothing. They may block, panic or call the map.
//     Compute may call f again after a conflict. LoadOrCompute calls create at
//     most once a call.
//  5. Range yields no key twice, and yields every key that is present
//     throughout. It starts anywhere, as a built-in map's does. The shallow
//     Ctrie's sees one instant.
//  6. Len is exact once the map is quiet and is never negative. It does not
//     walk the map, except in the shallow Ctrie.
//  7. Any hash gives correct answers in memory linear in the entries, a
//     constant hash too.
//  8. Memory follows the live entries: tables shrink, tries contract, and
//     deleted keys and values can be collected. What a stopped goroutine keeps
//     alive does not grow with later writes: it is one version of the map at most.
//  9. The maps are clean under the race detector, which runs the same protocol,
//     and are correct on 32-bit and weakly ordered machines.
//
// # Costs
//
// Each call hashes its key once. Load does not make its key escape to the heap,
// so m.Load(string(bytes)) does not allocate. Range allocates nothing for an
// entry, Clear allocates at most once, and a map of one small entry takes a
// few hundred bytes.
//
// # Builds
//
// On amd64, with the versions of Go on which that has been tested, hyht and
// quadprobe copy their slots without atomic operations, and validate each copy
// afterwards. The build tag purego turns this off, and the module's two assembly
// functions too. The maps are then slower, and have no data race. Load's key stays
// off the heap only on amd64 and arm64, with those versions, and without that tag.
package lockfree
