//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// In every kernel SI points to a, BX to b and DI to the destination. AX counts the entries up to CX, and DX is the step.

// MINIMUM sets Y0 to the minimum of Y0 and Y1. It leaves in Y2 the mask of the lanes in which Y0 was greater.
#define MINIMUM \
	VPCMPGTQ  Y1, Y0, Y2; \
	VBLENDVPD Y2, Y1, Y0, Y0

// LOAD_SMOOTH spreads the fields of the Smooth at R8 over Y10 to Y13.
#define LOAD_SMOOTH \
	VPBROADCASTQ Smooth_reach(R8), Y10; \
	VPBROADCASTQ Smooth_narrow(R8), Y11; \
	VPBROADCASTQ Smooth_factor(R8), Y12; \
	VPBROADCASTQ Smooth_widen(R8), Y13

// SMOOTH_MINIMUM sets Y0 to the smooth minimum of Y0 and Y1, by the steps of Smooth.Min.
#define SMOOTH_MINIMUM \
	VPSUBQ   Y0, Y1, Y3; \
	MINIMUM; \
	VPXOR    Y2, Y3, Y3; \
	VPSUBQ   Y2, Y3, Y3; \
	VPCMPGTQ Y3, Y10, Y2; \
	VPSUBQ   Y3, Y10, Y3; \
	VPAND    Y2, Y3, Y3; \
	VPSRLVQ  Y11, Y3, Y3; \
	VPMULUDQ Y3, Y3, Y3; \
	VPMULUDQ Y3, Y3, Y3; \
	VPSRLQ   $30, Y3, Y3; \
	VPMULUDQ Y12, Y3, Y3; \
	VPSRLVQ  Y13, Y3, Y3; \
	VPSUBQ   Y3, Y0, Y0

// NEXT moves on to the next lanes, and compares the count with the length.
#define NEXT \
	ADDQ DX, BX; \
	ADDQ $4, AX; \
	CMPQ AX, CX

// func supportsAVX2() bool
TEXT ·supportsAVX2(SB), NOSPLIT, $0-1
	MOVB $0, ret+0(FP)
	XORL AX, AX
	CPUID
	CMPL AX, $7          // The leaf that tells of AVX2 must exist.
	JLT  done
	MOVL $1, AX
	CPUID
	ANDL $0x18000000, CX // The processor has AVX, and the system has enabled XGETBV.
	CMPL CX, $0x18000000
	JNE  done
	XORL CX, CX
	XGETBV
	ANDL $6, AX          // The system saves the whole of each register.
	CMPL AX, $6
	JNE  done
	MOVL $7, AX
	XORL CX, CX
	CPUID
	BTL  $5, BX
	SETCS ret+0(FP)

done:
	RET

// func add(to, a []int64, b *int64, step int, price int64) int
TEXT ·add(SB), NOSPLIT, $0-80
	MOVQ         to_base+0(FP), DI
	MOVQ         a_base+24(FP), SI
	MOVQ         a_len+32(FP), CX
	MOVQ         b+48(FP), BX
	MOVQ         step+56(FP), DX
	VPBROADCASTQ price+64(FP), Y9
	ANDQ         $-4, CX
	XORQ         AX, AX

loop:
	VPADDQ  (BX), Y9, Y0
	VPADDQ  (SI)(AX*8), Y0, Y0
	VMOVDQU Y0, (DI)(AX*8)
	NEXT
	JLT     loop
	VZEROUPPER
	MOVQ    CX, ret+72(FP)
	RET

// func either(to, a []int64, b *int64, step int, price int64) int
TEXT ·either(SB), NOSPLIT, $0-80
	MOVQ         to_base+0(FP), DI
	MOVQ         a_base+24(FP), SI
	MOVQ         a_len+32(FP), CX
	MOVQ         b+48(FP), BX
	MOVQ         step+56(FP), DX
	VPBROADCASTQ price+64(FP), Y9
	ANDQ         $-4, CX
	XORQ         AX, AX

loop:
	VMOVDQU (SI)(AX*8), Y0
	VPADDQ  (BX), Y9, Y1
	MINIMUM
	VMOVDQU Y0, (DI)(AX*8)
	NEXT
	JLT     loop
	VZEROUPPER
	MOVQ    CX, ret+72(FP)
	RET

// func smoothEither(s *Smooth, to, a []int64, b *int64, step int, price int64) int
TEXT ·smoothEither(SB), NOSPLIT, $0-88
	MOVQ         s+0(FP), R8
	MOVQ         to_base+8(FP), DI
	MOVQ         a_base+32(FP), SI
	MOVQ         a_len+40(FP), CX
	MOVQ         b+56(FP), BX
	MOVQ         step+64(FP), DX
	VPBROADCASTQ price+72(FP), Y9
	LOAD_SMOOTH
	ANDQ         $-4, CX
	XORQ         AX, AX

loop:
	VMOVDQU (SI)(AX*8), Y0
	VPADDQ  (BX), Y9, Y1
	SMOOTH_MINIMUM
	VMOVDQU Y0, (DI)(AX*8)
	NEXT
	JLT     loop
	VZEROUPPER
	MOVQ    CX, ret+80(FP)
	RET

// func leastSum(a []int64, b *int64, step int) int64
TEXT ·leastSum(SB), NOSPLIT, $0-48
	MOVQ    a_base+0(FP), SI
	MOVQ    a_len+8(FP), CX
	MOVQ    b+24(FP), BX
	MOVQ    step+32(FP), DX
	ANDQ    $-4, CX
	XORQ    AX, AX
	VMOVDQU (SI), Y0
	VPADDQ  (BX), Y0, Y0

loop:
	VMOVDQU (SI)(AX*8), Y1
	VPADDQ  (BX), Y1, Y1
	MINIMUM
	NEXT
	JLT     loop
	VPERMQ  $0x4e, Y0, Y1 // The halves change places, and then the neighbours.
	MINIMUM
	VPERMQ  $0xb1, Y0, Y1
	MINIMUM
	VMOVQ   X0, ret+40(FP)
	VZEROUPPER
	RET

// func smoothLeastSums(s *Smooth, least *[4]int64, a []int64, b *int64, step int)
TEXT ·smoothLeastSums(SB), NOSPLIT, $0-56
	MOVQ    s+0(FP), R8
	MOVQ    least+8(FP), DI
	MOVQ    a_base+16(FP), SI
	MOVQ    a_len+24(FP), CX
	MOVQ    b+40(FP), BX
	MOVQ    step+48(FP), DX
	LOAD_SMOOTH
	ANDQ    $-4, CX
	XORQ    AX, AX
	VMOVDQU (SI), Y0
	VPADDQ  (BX), Y0, Y0
	JMP     next

loop:
	VMOVDQU (SI)(AX*8), Y1
	VPADDQ  (BX), Y1, Y1
	SMOOTH_MINIMUM

next:
	NEXT
	JLT     loop
	VMOVDQU Y0, (DI)
	VZEROUPPER
	RET
