package x86

import (
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

// Operands are in Go's order, the reverse of Intel's: the result comes last.

var tailMask = reg.K1

type mnemonic = func(...operand.Op)

// typed returns the instruction for the element type.
func (m *machine) typed(single, double mnemonic) mnemonic {
	if m.element == simd.Float32 {
		return single
	}
	return double
}

// low returns the first so many bytes of v, or its X register for fewer than 16.
func low(v *simd.Vec, bytes int) operand.Op {
	spec := map[int]reg.Spec{16: reg.S128, 32: reg.S256, 64: reg.S512}[max(16, bytes)]
	return reg.Vector.Lookup(reg.Index(v.Register), spec)
}

func (m *machine) vec(v *simd.Vec) operand.Op {
	if v.Memory != nil {
		return m.address(*v.Memory)
	}
	return low(v, m.traits.VectorBytes)
}

func (m *machine) bytes(lanes simd.Lanes) int { return int(lanes) * int(m.element) }

// mover returns the instruction that moves so many bytes to or from memory.
func (m *machine) mover(bytes int) mnemonic {
	switch bytes {
	case 4:
		return m.VMOVSS
	case 8:
		return m.VMOVSD
	default:
		return m.typed(m.VMOVUPS, m.VMOVUPD)
	}
}

func (m *machine) SetMask(count *simd.Int) {
	m.ANDQ(operand.I32(m.traits.VectorBytes/int(m.element)-1), gp(count))
	allLanes := m.constant(&simd.Constant{Symbol: "allLanes", Type: simd.Float64, Bits: 0xffff})
	m.BZHIQ(gp(count), allLanes, gp(count))
	m.KMOVW(gp(count).As32(), tailMask)
}

func (m *machine) Load(dst *simd.Vec, from simd.Address, lanes simd.Lanes) {
	if lanes == simd.Masked {
		m.moveZeroing(m.address(from), tailMask, m.vec(dst))
		return
	}
	m.mover(m.bytes(lanes))(m.address(from), low(dst, m.bytes(lanes)))
}

func (m *machine) Store(to simd.Address, v *simd.Vec, lanes simd.Lanes) {
	if lanes == simd.Masked {
		m.typed(m.VMOVUPS, m.VMOVUPD)(m.vec(v), tailMask, m.address(to))
		return
	}
	m.mover(m.bytes(lanes))(low(v, m.bytes(lanes)), m.address(to))
}

func (m *machine) Keep(dst, v *simd.Vec, lanes simd.Lanes) {
	// Writing an X register clears the rest of the vector.
	switch source, target := low(v, 16), low(dst, 16); {
	case lanes == simd.Masked:
		m.moveZeroing(m.vec(v), tailMask, m.vec(dst))
	case m.bytes(lanes) == 16:
		m.VMOVAPS(source, target)
	case m.bytes(lanes) == 8:
		m.VMOVQ(source, target)
	default:
		m.VINSERTPS(operand.U8(0b1110), source, source, target)
	}
}

// moveZeroing copies the lanes in mask, and clears the rest.
func (m *machine) moveZeroing(from, mask, to operand.Op) {
	if m.element == simd.Float32 {
		m.VMOVUPS_Z(from, mask, to)
	} else {
		m.VMOVUPD_Z(from, mask, to)
	}
}

func (m *machine) Broadcast(dst *simd.Vec, from simd.Address) {
	double := m.VBROADCASTSD
	if m.traits.VectorBytes == 16 {
		double = m.VMOVDDUP
	}
	m.typed(m.VBROADCASTSS, double)(m.address(from), m.vec(dst))
}

func (m *machine) Prefetch(at simd.Address) { m.PREFETCHT0(m.address(at)) }

func (m *machine) LoadSecond(v *simd.Vec, from simd.Address) {
	m.VMOVHPD(m.address(from), m.vec(v), m.vec(v))
}

func (m *machine) StoreSecond(to simd.Address, v *simd.Vec) { m.VMOVHPD(m.vec(v), m.address(to)) }

func (m *machine) Zero(dst *simd.Vec) { m.VXORPS(low(dst, 16), low(dst, 16), low(dst, 16)) }

func (m *machine) Move(dst, v *simd.Vec) { m.VMOVAPS(m.vec(v), m.vec(dst)) }

func (m *machine) Binary(op simd.Op, dst, a, b *simd.Vec) {
	with := func(immediate operand.U8, instruction mnemonic) mnemonic {
		return func(ops ...operand.Op) { instruction(append([]operand.Op{immediate}, ops...)...) }
	}
	const lesserMagnitude = 0b00_10 // with the sign of a
	blocks := func(ofTwo, ofFour operand.U8) [2]mnemonic {
		pick := with(ofFour, m.VSHUFF64X2)
		if m.traits.VectorBytes == 32 {
			pick = func(ops ...operand.Op) { m.VPERM2F128(ofTwo, ops[0], ops[1], ops[2]) }
		}
		return [2]mnemonic{pick, pick}
	}
	pair := map[simd.Op][2]mnemonic{
		simd.Add:    {m.VADDPS, m.VADDPD},
		simd.Sub:    {m.VSUBPS, m.VSUBPD},
		simd.Mul:    {m.VMULPS, m.VMULPD},
		simd.Div:    {m.VDIVPS, m.VDIVPD},
		simd.Min:    {m.VMINPS, m.VMINPD},
		simd.Max:    {m.VMAXPS, m.VMAXPD},
		simd.Limit:  {with(lesserMagnitude, m.VRANGEPS), with(lesserMagnitude, m.VRANGEPD)},
		simd.And:    {m.VANDPS, m.VANDPD},
		simd.AndNot: {m.VANDNPS, m.VANDNPD},
		simd.Xor:    {m.VXORPS, m.VXORPD},
		simd.Evens:  {with(0b10_00_10_00, m.VSHUFPS), m.VUNPCKLPD},
		simd.Odds:   {with(0b11_01_11_01, m.VSHUFPS), m.VUNPCKHPD},

		simd.EvenBlocks: blocks(0x20, 0b10_00_10_00),
		simd.OddBlocks:  blocks(0x31, 0b11_01_11_01),
	}[op]
	m.typed(pair[0], pair[1])(m.vec(b), m.vec(a), m.vec(dst))
}

func (m *machine) MulAdd(total, a, b *simd.Vec, subtract bool) {
	fused := m.typed(m.VFMADD231PS, m.VFMADD231PD)
	if subtract {
		fused = m.typed(m.VFNMADD231PS, m.VFNMADD231PD)
	}
	fused(m.vec(b), m.vec(a), m.vec(total))
}

func (m *machine) Sqrt(dst, v *simd.Vec) { m.typed(m.VSQRTPS, m.VSQRTPD)(m.vec(v), m.vec(dst)) }

func (m *machine) Swap(dst, v *simd.Vec, bytes int) {
	const neighbours, halves = operand.U8(0b10_11_00_01), operand.U8(0b01_00_11_10)
	switch source, target := m.vec(v), m.vec(dst); {
	case bytes == 4:
		m.VSHUFPS(neighbours, source, source, target)
	case bytes == 8:
		m.VSHUFPS(halves, source, source, target)
	case m.traits.VectorBytes == 32:
		m.VPERM2F128(operand.U8(1), source, source, target)
	case bytes == 16:
		m.VSHUFF64X2(neighbours, source, source, target)
	default:
		m.VSHUFF64X2(halves, source, source, target)
	}
}

func (m *machine) ShiftIntoExponent(dst, v *simd.Vec) {
	m.typed(m.VPSLLD, m.VPSLLQ)(operand.U8(m.element.FractionBits()), m.vec(v), m.vec(dst))
}

func (m *machine) ShiftOutOfExponent(dst, v *simd.Vec) {
	m.typed(m.VPSRLD, m.VPSRLQ)(operand.U8(m.element.FractionBits()), m.vec(v), m.vec(dst))
}
