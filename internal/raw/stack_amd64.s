//go:build gc && go1.26 && !go1.28 && !purego

#include "textflag.h"

// func onStack(p unsafe.Pointer) bool
TEXT ·onStack(SB), NOSPLIT, $0-9
	MOVQ  (TLS), CX   // the goroutine
	MOVQ  p+0(FP), AX
	MOVQ  8(CX), DX   // the end of its stack
	SUBQ  0(CX), AX   // and the start
	SUBQ  0(CX), DX
	CMPQ  AX, DX
	SETCS ret+8(FP)
	RET
