#include "textflag.h"

// SEARCH gathers in X1 the lanes of the 64 bytes at SI that equal those of X0.
#define SEARCH(EQUAL) \
	MOVOU 0(SI), X2;  \
	MOVOU 16(SI), X3; \
	MOVOU 32(SI), X4; \
	MOVOU 48(SI), X5; \
	EQUAL X0, X2;     \
	EQUAL X0, X3;     \
	EQUAL X0, X4;     \
	EQUAL X0, X5;     \
	POR   X3, X2;     \
	POR   X5, X4;     \
	POR   X4, X2;     \
	POR   X2, X1;     \
	ADDQ  $64, SI;    \
	CMPQ  SI, DI

// func hasLane(b *stretch, pattern uint32, wide bool) bool
TEXT ·hasLane(SB), NOSPLIT, $0-17
	MOVQ   b+0(FP), SI
	LEAQ   512(SI), DI
	MOVL   pattern+8(FP), AX
	MOVQ   AX, X0
	PSHUFD $0, X0, X0
	PXOR   X1, X1
	CMPB   wide+12(FP), $0
	JEQ    narrow

wide:
	SEARCH(PCMPEQL)
	JNE wide
	JMP done

narrow:
	SEARCH(PCMPEQW)
	JNE narrow

done:
	PMOVMSKB X1, AX
	TESTL    AX, AX
	SETNE    ret+16(FP)
	RET
