//go:build gc && go1.26 && !go1.28 && !purego

#include "textflag.h"

// func onStack(p unsafe.Pointer) bool
TEXT ·onStack(SB), NOSPLIT, $0-9
	MOVD p+0(FP), R0
	LDP  (g), (R1, R2) // the start and the end of the goroutine's stack
	SUB  R1, R0
	SUB  R1, R2
	CMP  R2, R0
	CSET LO, R0
	MOVB R0, ret+8(FP)
	RET
