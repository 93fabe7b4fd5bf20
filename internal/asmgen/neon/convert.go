package neon

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// A conversion is an opcode with one form, which has a shape on each side.
type conversion struct {
	mnemonic string
	bits     uint32
	to, from string
}

var (
	float32To64  = conversion{"fcvtl", 0x0e617800, "2d", "2s"}
	float64To32  = conversion{"fcvtn", 0x0e616800, "2s", "2d"}
	int32ToFloat = conversion{"scvtf", 0x4e21d800, "4s", "4s"}
	floatToInt64 = conversion{"fcvtns", 0x4e61a800, "2d", "2d"}
	int16To32    = conversion{"sxtl", 0x0f10a400, "4s", "4h"}
	int64To32    = conversion{"xtn", 0x0ea12800, "2s", "2d"}
	int32To16    = conversion{"xtn", 0x0e612800, "4h", "4s"}
)

func (m *machine) convert(v *simd.Vec, steps ...conversion) {
	for _, c := range steps {
		m.word(c.mnemonic, c.bits, []string{c.to, c.from}, v, v)
	}
}

func (m *machine) Widen(dst *simd.Vec, from simd.Address, stored simd.Type, lanes simd.Lanes) {
	if stored == simd.Int16 && lanes == 1 {
		m.Zero(dst)
		m.emit("VLD1", m.pointer(from), shaped(dst, "H[0]"))
	} else {
		m.emit(mover(lanes, stored), m.address(from), scalar(dst))
	}
	if stored == simd.Int16 {
		m.convert(dst, int16To32, int32ToFloat)
	} else {
		m.convert(dst, float32To64)
	}
}

func (m *machine) Narrow(to simd.Address, v *simd.Vec, stored simd.Type, lanes simd.Lanes) {
	if stored == simd.Int16 {
		m.convert(v, floatToInt64, int64To32, int32To16)
	} else {
		m.convert(v, float64To32)
	}
	if stored == simd.Int16 && lanes == 1 {
		m.emit("VST1", shaped(v, "H[0]"), m.pointer(to))
	} else {
		m.emit(mover(lanes, stored), scalar(v), m.address(to))
	}
}
