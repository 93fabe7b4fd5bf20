package neon

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

var scratch = &simd.Vec{Register: 31}

func scalar(v *simd.Vec) string { return fmt.Sprintf("F%d", v.Register) }

func shaped(v *simd.Vec, shape string) string { return fmt.Sprintf("V%d.%s", v.Register, shape) }

func asBytes(v *simd.Vec) string { return shaped(v, "B16") }

func (m *machine) asLanes(v *simd.Vec) string {
	return shaped(v, simd.ByType(m.element, "S4", "D2"))
}

// mover returns the instruction that moves the given lanes. Writing fewer than
// all of a register clears the rest.
func mover(lanes simd.Lanes, t simd.Type) string {
	return map[int]string{4: "FMOVS", 8: "FMOVD", 16: "FMOVQ"}[int(lanes)*int(t)]
}

func (m *machine) SetMask(*simd.Int) { panic("NEON has no masks") }

func (m *machine) Load(dst *simd.Vec, from simd.Address, lanes simd.Lanes) {
	m.emit(mover(lanes, m.element), m.address(from), scalar(dst))
}

func (m *machine) Store(to simd.Address, v *simd.Vec, lanes simd.Lanes) {
	m.emit(mover(lanes, m.element), scalar(v), m.address(to))
}

func (m *machine) Keep(dst, v *simd.Vec, lanes simd.Lanes) {
	m.emit(mover(lanes, m.element), scalar(v), scalar(dst))
}

func (m *machine) Broadcast(dst *simd.Vec, from simd.Address) {
	if from.Constant != nil {
		m.emit("FMOVQ", m.pointer(from), scalar(dst))
		return
	}
	m.emit("VLD1R", m.pointer(from), "["+m.asLanes(dst)+"]")
}

func (m *machine) Prefetch(at simd.Address) { m.emit("PRFM", m.address(at), "PLDL1KEEP") }

func (m *machine) LoadSecond(v *simd.Vec, from simd.Address) {
	m.emit("VLD1", m.pointer(from), shaped(v, "D[1]"))
}

func (m *machine) StoreSecond(to simd.Address, v *simd.Vec) {
	m.emit("VST1", shaped(v, "D[1]"), m.pointer(to))
}

func (m *machine) Zero(dst *simd.Vec) { m.emit("VMOVI", "$0", asBytes(dst)) }

func (m *machine) Move(dst, v *simd.Vec) { m.emit("VMOV", asBytes(v), asBytes(dst)) }

func (m *machine) Binary(op simd.Op, dst, a, b *simd.Vec) {
	switch op {
	case simd.And:
		m.emit("VAND", asBytes(b), asBytes(a), asBytes(dst))
	case simd.Xor:
		m.emit("VEOR", asBytes(b), asBytes(a), asBytes(dst))
	case simd.AndNot:
		m.encode(bic, dst, b, a)
	case simd.Evens:
		m.emit("VUZP1", m.asLanes(b), m.asLanes(a), m.asLanes(dst))
	case simd.Odds:
		m.emit("VUZP2", m.asLanes(b), m.asLanes(a), m.asLanes(dst))
	default:
		arithmetic := map[simd.Op]opcode{simd.Add: fadd, simd.Sub: fsub, simd.Mul: fmul, simd.Div: fdiv, simd.Min: fmin, simd.Max: fmax}
		m.encode(arithmetic[op], dst, a, b)
	}
}

func (m *machine) MulAdd(total, a, b *simd.Vec, subtract bool) {
	mnemonic := "VFMLA"
	if subtract {
		mnemonic = "VFMLS"
	}
	m.emit(mnemonic, m.asLanes(b), m.asLanes(a), m.asLanes(total))
}

func (m *machine) Sqrt(dst, v *simd.Vec) { m.encode(fsqrt, dst, v) }

func (m *machine) Swap(dst, v *simd.Vec, bytes int) {
	if bytes == 8 {
		m.emit("VEXT", "$8", asBytes(v), asBytes(v), asBytes(dst))
	} else {
		m.emit("VREV64", m.asLanes(v), m.asLanes(dst))
	}
}

func (m *machine) ShiftIntoExponent(dst, v *simd.Vec) {
	m.emit("VSHL", immediate(m.element.FractionBits()), m.asLanes(v), m.asLanes(dst))
}

func (m *machine) ShiftOutOfExponent(dst, v *simd.Vec) {
	m.emit("VUSHR", immediate(m.element.FractionBits()), m.asLanes(v), m.asLanes(dst))
}

// MarkUnlessBelow adds up the two lanes of a comparison, which are −1 or 0.
func (m *machine) MarkUnlessBelow(dst *simd.Int, a, bound *simd.Vec) {
	m.encode(fcmgt, a, bound, a)
	m.emit("VMOV", shaped(a, "D[0]"), m.written(dst))
	m.emit("VMOV", shaped(a, "D[1]"), pointerScratch)
	m.emit("ADD", pointerScratch+"<<1", gp(dst))
	m.emit("ADD", immediate(0b11), gp(dst))
}

func (m *machine) Select(dst, a, bound, then, otherwise *simd.Vec) {
	m.encode(fcmge, dst, bound, a)
	m.emit("VBSL", asBytes(otherwise), asBytes(then), asBytes(dst))
}

func (m *machine) ZeroIfAtMost(dst, a, bound, otherwise *simd.Vec) {
	m.encode(fcmge, dst, bound, a)
	m.encode(bic, dst, otherwise, dst)
}

func (m *machine) Clamp(dst, v, lower, upper *simd.Vec) {
	// FMAX and FMIN would be shorter, but they rank −0 below +0 and x86 does not.
	m.encode(fcmgt, dst, lower, v)
	m.encode(fcmgt, scratch, v, upper)
	m.emit("VBSL", asBytes(v), asBytes(lower), asBytes(dst))
	m.emit("VBIT", asBytes(scratch), asBytes(upper), asBytes(dst))
}

func (m *machine) Flush(dst, v, exponentBits *simd.Vec) {
	m.emit("VCMTST", m.asLanes(exponentBits), m.asLanes(v), m.asLanes(dst))
	m.Binary(simd.And, dst, dst, v)
}
