//go:build gc && go1.26 && !go1.28 && !purego && !race

package raw

// ordered says that this is the ordinary build, in which a [Pair] is read and written by
// plain assignments. They rest on how one compiler and its collector behave, so the
// constraint above admits only the versions of Go on which "make stress" has passed.
// The schedule checker edits the next line.
const ordered = true
