// Package maptest tests a concurrent map against the contract of package
// lockfree, as testing/fstest tests a file system.
//
// Go cannot pass a generic constructor as a value, so a test wraps its map in
// one generic function and names the types to try it on:
//
//	func subject[K comparable, V any]() maptest.Subject {
//		return maptest.Map[K, V, *Map[K, V]]{New: New[K, V], NewWith: NewWith[K, V]}
//	}
//
//	func TestConformance(t *testing.T) {
//		maptest.Run(t,
//			subject[uint64, uint64](),
//			subject[string, uint64](),
//			subject[*string, *string](),
//			subject[float64, float32](),
//			subject[any, []byte](),
//			subject[maptest.Padded, struct{}](),
//		)
//	}
//
// Any types will do. Each subject runs seeded scripts against a built-in map,
// under good and hostile hashes, on keys and values that include the awkward
// ones of their type: zero, nil, -0, NaN, stray bits in padding. Three pairs
// of types get more:
//
//	uint64, uint64     the concurrent tests, and those of work and memory
//	string, uint64     the same
//	*string, *string   deleted keys and values are collected, and live ones are not;
//	                   a stopped goroutine keeps few of them alive
//
// A map needs only New and the methods of lockfree.Core. A test that needs
// NewWith, a method of lockfree.Map or Snapshot is skipped without it, and
// says so.
//
// # What it cannot see
//
// A test can stop a goroutine only inside a hash or a callback, and meets only
// the schedules that the machine happens to run. "compare check" stops it at
// every atomic operation. No result depends on a clock, so a Len that walks
// the map goes unnoticed; the one timer turns a hang into a failure.
//
// For rule 9, run the test with -race and with GOARCH=386.
package maptest
