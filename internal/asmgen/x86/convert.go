package x86

import (
	"github.com/mmcloughlin/avo/operand"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

func (m *machine) Widen(dst *simd.Vec, from simd.Address, stored simd.Type, lanes simd.Lanes) {
	widen := m.VCVTPS2PD
	if stored == simd.Int16 {
		widen = m.VPMOVSXWD
	}
	switch source, part := m.address(from), low(dst, 16); {
	case lanes == simd.Masked && stored == simd.Int16:
		// Under Bochs a masked VPMOVSXWD reads past its lanes, so the load stands alone.
		m.VMOVDQU16_Z(source, tailMask, low(dst, 32))
		widen(low(dst, 32), m.vec(dst))
	case lanes == simd.Masked:
		m.VCVTPS2PD_Z(source, tailMask, m.vec(dst))
	case m.bytes(lanes) >= 16:
		widen(source, low(dst, m.bytes(lanes)))
	case m.bytes(lanes) == 8:
		m.VMOVSS(source, part)
		widen(part, part)
	default:
		m.Zero(dst)
		m.VPINSRW(operand.U8(0), source, part, part)
		widen(part, part)
	}
	if stored == simd.Int16 {
		m.VCVTDQ2PS(m.vec(dst), m.vec(dst))
	}
}

func (m *machine) Narrow(to simd.Address, v *simd.Vec, stored simd.Type, lanes simd.Lanes) {
	if stored == simd.Int16 {
		m.narrowToInt16(m.address(to), v, lanes)
		return
	}
	half := low(v, m.traits.VectorBytes/2)
	if m.traits.Masks {
		m.VCVTPD2PS(m.vec(v), half)
	} else {
		m.VCVTPD2PSY(m.vec(v), half)
	}
	if bytes := int(lanes) * int(stored); lanes == simd.Masked {
		m.VMOVUPS(half, tailMask, m.address(to))
	} else {
		m.mover(bytes)(low(v, bytes), m.address(to))
	}
}

func (m *machine) narrowToInt16(to operand.Mem, v *simd.Vec, lanes simd.Lanes) {
	half := low(v, m.traits.VectorBytes/2)
	if m.traits.Masks {
		m.VCVTPD2DQ(m.vec(v), half)
		if lanes == simd.Masked {
			m.VPMOVDW(half, tailMask, to)
		} else {
			m.VPMOVDW(half, to)
		}
		return
	}
	m.VCVTPD2DQY(m.vec(v), half)
	m.VPACKSSDW(half, half, half)
	if lanes == 1 {
		m.VPEXTRW(operand.U8(0), half, to)
	} else {
		m.mover(int(lanes)*int(simd.Int16))(half, to)
	}
}
