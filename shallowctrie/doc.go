// Package shallowctrie is a lock-free hash trie with constant-time, writable
// snapshots, and a Range that sees one instant.
//
// It is a repaired variant of Aleksandar Prokopec's design note "Shallow
// Ctries", which removes the I-nodes from the Ctrie of Prokopec, Bronson,
// Bagwell and Odersky, "Concurrent Tries with Efficient Non-Blocking Snapshots",
// PPoPP 2012. The note is a sketch, and loses updates as it stands.
//
// # The idea
//
// A CNode branches on five bits of the hash, and has a slot for each bit that is
// set in its bitmap. It also has a status. A writer installs a Mutate there,
// which describes the change so fully that anyone can complete it: this "lock"
// stops no one.
//
//	map: root, gen 1        snapshot: root, gen 1
//	       |                            |
//	   CNode, gen 1                 CNode, gen 0
//	    /       \                    /       \
//	 leaf'       +--> CNode, gen 0 <+        leaf
//
// A snapshot is a second root over the same nodes, and both roots move to a new
// generation. A writer changes only nodes of its root's generation, and copies
// any other that it meets.
//
// # Invariants
//
// Comments cite these as rules R1 to R7.
//
//  1. An idle status is a token that never recurs on a node. A writer reads it
//     before the node's slots, and locks by CAS from it.
//  2. A Mutate has an outcome that is set once, and alone decides success.
//     Leaves are never locked, and new nodes are born idle.
//  3. A Mutate locks the parent, then any CNode that it replaces by an edited
//     copy, then tests the root's generation, and then sets its outcome. A
//     replaced CNode is never idle again.
//  4. A CNode of an older generation is settled and copied, and no Mutate that
//     locks it afterwards can commit.
//  5. A reader settles a node's Mutate before it reads the node's slots.
//  6. A snapshot reads the root's token, then its generation, and locks from
//     that token.
//  7. Removal leaves a fresh vacancy in a full CNode, or else replaces the CNode
//     by a smaller one, or by a fresh copy of its last leaf.
//
// # Departures from the source
//
//   - All seven rules, and lookup, removal, contraction and the handling of LNodes.
//   - A generation is a number, and an idle token is usually the newest child,
//     so that neither costs an allocation.
//   - A Mutate that finds its child busy aborts, where the note helps the child
//     and tries again. Every retry begins at the root.
//   - A CNode with many children has a slot for every bit, and is not copied to
//     add or remove one.
//   - A replaced CNode forgets its Mutate, which would keep its successors alive.
package shallowctrie
