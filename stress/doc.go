// Package stress tests the build that programs really run against the collector.
//
// The race detector and the schedule checker see only the atomic build of the maps. In the
// ordinary one, a reader copies a slot with ordinary loads while a writer may be changing
// it. A mistake there gives no wrong answer. It hides a pointer from the collector, and the
// process dies later, of "found pointer to free object".
//
// The package has only tests. "make test" runs their short form, and "make stress" the long.
package stress
