package neon

import (
	"fmt"
	"strings"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

// An opcode is an instruction that Go's assembler lacks, and that is therefore
// written as a WORD. The bits are those of its 4 × float32 or 16-byte form,
// with every register field 0.
type opcode struct {
	mnemonic string
	bits     uint32
	bytewise bool // one form serves both element types
}

var (
	fadd  = opcode{"fadd", 0x4e20d400, false}
	fsub  = opcode{"fsub", 0x4ea0d400, false}
	fmul  = opcode{"fmul", 0x6e20dc00, false}
	fdiv  = opcode{"fdiv", 0x6e20fc00, false}
	fmin  = opcode{"fmin", 0x4ea0f400, false}
	fmax  = opcode{"fmax", 0x4e20f400, false}
	fsqrt = opcode{"fsqrt", 0x6ea1f800, false}
	fcmge = opcode{"fcmge", 0x6e20e400, false}
	fcmgt = opcode{"fcmgt", 0x6ea0e400, false}
	bic   = opcode{"bic", 0x4e601c00, true}
)

const doublePrecision = 1 << 22

// encode writes op on registers in Arm's order, the result first, and repeats it
// in Arm's syntax as a comment. A test decodes each word and compares the two.
func (m *machine) encode(op opcode, registers ...*simd.Vec) {
	word, shape := op.bits, "16b"
	if !op.bytewise {
		word |= simd.ByType[uint32](m.element, 0, doublePrecision)
		shape = simd.ByType(m.element, "4s", "2d")
	}
	m.word(op.mnemonic, word, []string{shape, shape, shape}, registers...)
}

func (m *machine) word(mnemonic string, word uint32, shapes []string, registers ...*simd.Vec) {
	fields := [...]int{0, 5, 16} // Rd, Rn, Rm
	names := make([]string, len(registers))
	for i, v := range registers {
		word |= uint32(v.Register) << fields[i]
		names[i] = fmt.Sprintf("v%d.%s", v.Register, shapes[i])
	}
	fmt.Fprintf(&m.code, "\tWORD $%#08x // %s %s\n", word, mnemonic, strings.Join(names, ", "))
}
