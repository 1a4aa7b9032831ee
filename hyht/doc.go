// Package hyht is a lock-free hash table in which one word governs each
// bucket. It is the fastest map of this module, and the one to choose by
// default.
//
// It follows HyHT, published as the lock-free cache-line hash table (CLHT-LF)
// by Tudor David, Rachid Guerraoui and Vasileios Trigonakis in "Asynchronized
// Concurrency", ASPLOS 2015.
//
// # The idea
//
// A bucket has seven slots and a word that says which of them are valid.
//
//	word: [ version | sealed turn frozen spilled | code 6 ... code 0 ]
//	                                                 |          |
//	slots:                                       key, value ... key, value
//
// A writer claims an empty slot, fills it in private, and commits with one CAS
// that makes it valid, empties the key's old slot and advances the version. A
// reader reads the word, then the slots, then the word again.
//
// Pointer-free keys and values of up to 8 bytes live in the slots, and writing
// them allocates nothing. For other types a slot points to an immutable entry.
// That has its own copy of a short string key, so Range may allocate to yield one.
//
// # Invariants
//
//  1. A key is in one valid slot of its bucket, or in its spill list, or absent.
//  2. Only the writer that claimed a slot fills it, and no one trusts it
//     before it is valid. An emptied slot lets go of its entry.
//  3. Every change to a bucket's contents advances its version. Claims do not,
//     so a word can change and change back.
//  4. The spill list changes only while the bucket is frozen, once a freeze.
//  5. A sealed bucket never changes. A segment is built whole, from sealed buckets.
//
// # Departures from the source
//
//   - Lookups are validated by the version, misses too. The source validates by
//     the value, which can return a key that was never inserted.
//   - The source has no overwrite, and spins on a full bucket, even one that is
//     full of the claims of stopped threads. Here the write goes to a spill list.
//   - The source's resize takes a lock. Here a write moves one segment's worth.
//   - A slot's state doubles as a tag of its hash.
//
// # Limit
//
// The version has 32 bits. An operation could be misled only if its goroutine
// stood still between two reads of a word for an exact multiple of 2^32 commits
// to that bucket, which takes minutes of writing to nothing else.
package hyht
