package x86

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

// AVX-512 compares into a mask register. AVX2 compares into a vector, for which
// dst serves until the last instruction.

var testMask = reg.K2

// Predicates of VCMPPS and VCMPPD.
const (
	atMost    = operand.U8(0x12) // false for NaN
	notAtMost = operand.U8(0x16) // true for NaN
	notBelow  = operand.U8(0x15) // true for NaN
)

func (m *machine) compare(predicate operand.U8, a, bound *simd.Vec, into operand.Op) {
	m.typed(m.VCMPPS, m.VCMPPD)(predicate, m.vec(bound), m.vec(a), into)
}

func (m *machine) MarkUnlessBelow(dst *simd.Int, a, bound *simd.Vec) {
	if m.traits.Masks {
		m.compare(notBelow, a, bound, testMask)
		m.KMOVW(testMask, gp(dst).As32())
	} else {
		m.compare(notBelow, a, bound, m.vec(a))
		m.VMOVMSKPD(m.vec(a), gp(dst).As32())
	}
}

func (m *machine) Select(dst, a, bound, then, otherwise *simd.Vec) {
	if m.traits.Masks {
		m.compare(atMost, a, bound, testMask)
		m.typed(m.VBLENDMPS, m.VBLENDMPD)(m.vec(then), m.vec(otherwise), testMask, m.vec(dst))
		return
	}
	m.compare(atMost, a, bound, m.vec(dst))
	m.VBLENDVPS(m.vec(dst), m.vec(then), m.vec(otherwise), m.vec(dst)) // the mask is whole lanes, so this suits both types
}

func (m *machine) ZeroIfAtMost(dst, a, bound, otherwise *simd.Vec) {
	if m.traits.Masks {
		m.compare(notAtMost, a, bound, testMask)
		m.moveZeroing(m.vec(otherwise), testMask, m.vec(dst))
		return
	}
	m.compare(notAtMost, a, bound, m.vec(dst))
	m.Binary(simd.And, dst, dst, otherwise)
}

func (m *machine) Clamp(dst, v, lower, upper *simd.Vec) {
	// On a tie or a NaN, these give their second source.
	m.Binary(simd.Max, dst, lower, v)
	m.Binary(simd.Min, dst, upper, dst)
}

func (m *machine) Flush(dst, v, exponentBits *simd.Vec) {
	if m.traits.Masks {
		m.typed(m.VPTESTMD, m.VPTESTMQ)(m.vec(exponentBits), m.vec(v), testMask)
		m.moveZeroing(m.vec(v), testMask, m.vec(dst))
		return
	}
	// An integer comparison leaves the floating-point units to the arithmetic.
	m.VPANDN(m.vec(exponentBits), m.vec(v), m.vec(dst))
	m.typed(m.VPCMPEQD, m.VPCMPEQQ)(m.vec(exponentBits), m.vec(dst), m.vec(dst))
	m.VPANDN(m.vec(v), m.vec(dst), m.vec(dst))
}
