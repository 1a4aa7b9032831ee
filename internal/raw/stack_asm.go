//go:build (amd64 || arm64) && gc && go1.26 && !go1.28 && !purego

package raw

import "unsafe"

// knowsStack says that onStack works. It reads the first two words of the runtime's record of the
// goroutine, so the constraint above admits only the versions of Go on which that has been tested.
// The schedule checker edits the next line.
const knowsStack = true

//go:noescape
func onStack(p unsafe.Pointer) bool
