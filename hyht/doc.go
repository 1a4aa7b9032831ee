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
// A bucket has seven slots, a tag for each, and a word that says which are valid.
//
//	word:  [ valid, claimed ] x 7, among three flags, a filter and a version
//	tags:  [ seven bits of the hash of the slot's key ] x 7
//	slots: [ key, value ] x 7
//
// A writer claims an empty slot, fills it in private, and commits with one CAS
// that makes it valid, takes out the key's old slot and advances the version. A
// reader reads the word, copies a slot, and reads the word again before it
// believes the copy. A slot goes round these states:
//
//	       claim             commit            a later commit
//	empty -------> claimed ---------> valid -------------------+
//	  ^             |   ^                                      |
//	  +-- release --+   +---- if it has pointers to clear -----+
//	  +---------------------- otherwise -----------------------+
//
// An entry that finds no slot goes to the bucket's immutable spill list. To change
// the list and the word as one, a writer takes the bucket round these states, and
// whoever else arrives takes the next step for it:
//
//	        freeze: a CAS             propose: a CAS
//	         of the word               of the list
//	open ------------------> frozen ----------------> decided
//	| ^                                                  |
//	| +------- thaw: a CAS of the word, which commits ---+
//	|                                                    |
//	+--- seal: a CAS of the word ---> sealed <--- or a seal's thaw
//
// A key and value of up to 40 bytes together live in the slot, and writing them
// allocates nothing. For larger ones, and a few types that cannot be copied safely
// while they change, a slot points to an immutable entry, called a box.
//
// # Invariants
//
//  1. A key is in one valid slot of its bucket, or in its spill list, or absent.
//  2. Only the writer that has a slot claimed writes it, and no one trusts it
//     unless it is valid. An empty slot holds no pointer.
//  3. Every change to a bucket's contents advances its version. Claims do not.
//  4. The spill list changes only while the bucket is frozen, once a freeze.
//  5. A sealed bucket's contents never change. A segment is built whole, from
//     sealed buckets.
//  6. A key that differs from itself, as NaN does, is never in a slot.
//
// # Departures from the source
//
//   - Lookups are validated by the version, misses too. The source validates by
//     the value, which can return a key that was never inserted.
//   - The source has no overwrite, and spins on a full bucket, even one that is
//     full of the claims of stopped threads. Here the write goes to a spill list.
//   - The source's resize takes a lock. Here a write moves one segment's worth.
//   - Tags, and slots of more than two words.
//
// # Limit
//
// The version has 39 bits. An operation could be misled only if its goroutine
// stood still between two reads of a word for an exact multiple of 2^39 commits
// to that bucket, which takes hours of writing to nothing else.
package hyht
