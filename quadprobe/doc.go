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
// # Invariants
//
//  1. A key has at most one live member: a member cell whose node has a value.
//  2. Every inserting or member cell is within the bound of its key's home.
//  3. A cell's version advances before it holds another node, or competes again.
//  4. A node that has lost its value never gets another.
//  5. A frozen word never changes. A segment is published only when it has
//     every live member that the frozen ones hold for it.
//
// # Departures from the source
//
//   - A cell points to a node, since a Go key cannot be read while it is being
//     rewritten. The cell's word has a tag of the hash, to spare visits to nodes.
//   - Values, iteration and resizing, which the report leaves open. A large table
//     is many segments, each a table of the report, so that it resizes gradually.
//   - An insert at probe 0 skips the visible state.
//
// # Limits
//
// The version has 48 bits. An overwrite keeps the key that was inserted, which
// shows only where equal keys differ, as +0 and -0 do.
package quadprobe
