// Package quadprobe is a lock-free open-addressed hash table that reuses its
// cells without tombstones. It has a [Set], and a [Map] on the same table.
//
// It follows Chris Purcell and Tim Harris, "Non-blocking hashtables with open
// addressing", University of Cambridge technical report 639, 2005.
//
// # The idea
//
// A key's probe sequence begins at its home, and goes on at offsets 1, 3, 6, 10
// and so on. Each home has a bound, the last probe that may hold one of its
// keys. A search ends at the bound, so an erased cell can simply be empty.
//
//	cell:    4     5     6     7     8
//	       [ a ] [   ] [ x ] [ b ] [   ]     a and b have home 4
//	probe:   0     1           2             the bound of home 4 is 2
//
// Two inserts of one key can then reserve different cells. Each shows itself,
// and looks for the other: the earlier cell wins, and the loser helps it.
//
//	empty -> busy -> visible -> inserting -> member -> busy -> empty
//	                    ^           |
//	                    +------- collided -> empty
//
// A cell holds its key, and two slots for values, of which one is current. A reader
// copies them, and reads the cell's word again before it believes the copy. An
// overwrite takes the spare slot, fills it, and makes it current. If another has the
// spare, the member goes round these states, and anyone may take the next step:
//
//	           a CAS of the word             a CAS of its proposal
//	member --------------------> contended ---------------------> decided
//	  ^                              ^                               |
//	  |                              +-- the value is the proposal's +
//	  +--------------- the value is in a slot again -----------------+
//
// # Invariants
//
//  1. A key has at most one member.
//  2. Every inserting or member cell is within the bound of its key's home.
//  3. A cell's version advances before it holds another entry, or competes again.
//  4. Only its owner writes a key or a slot, and never a member's key or current
//     slot. An empty cell, and a slot that is not taken, hold no pointer.
//  5. A contended member changes only by the first proposal for its word.
//  6. A frozen cell keeps its state, and its member's key and value. A segment is
//     published only when it has every member that the frozen ones hold for it.
//
// # Departures from the source
//
//   - Values, iteration and resizing. A large table is many segments, each a table
//     of the report, so that it resizes gradually.
//   - A home's bound is in its cell's word, beside a tag of the hash. An insert at
//     a home whose bound is 0 then has no rival, and goes from busy to member.
//   - An insert at probe 0 skips the visible state.
//   - For its first few tries, an insert gives way to an unfinished write that has its tag.
//   - For large entries, and keys that cannot be hashed again, a slot points to an
//     immutable entry.
//
// # Limit
//
// The version has 39 bits. An operation could be misled only if its goroutine stood
// still for an exact multiple of 2^39 writes to one cell.
package quadprobe
