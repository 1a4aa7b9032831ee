//go:build !((amd64 || arm64) && gc && go1.26 && !go1.28 && !purego)

package raw

import "unsafe"

const knowsStack = false

func onStack(unsafe.Pointer) bool { return false }
