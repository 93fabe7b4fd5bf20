package simd

import "fmt"

// A Builder records one variant of a kernel.
type Builder struct {
	traits   Traits
	function Function

	program    []instruction
	vecs, ints registerFile
	labels     int
	holdable   int // how many more scalars may stay in registers
}

// maxHeld is more scalars than any instruction set has room for.
const maxHeld = 32

// Generate writes the variant of k for the given type to m.
func Generate(m Machine, k Kernel, t Type) error {
	traits := m.Traits()
	function := k.Function(traits.Name, t)
	// Hold as many scalars in registers as the rest of the kernel leaves room for.
	for held := maxHeld; held >= 0; held-- {
		b := &Builder{traits: traits, function: function, holdable: held}
		k.Body(b)
		if b.vecs.allocate(traits.VecRegisters) && b.ints.allocate(traits.IntRegisters) {
			m.Begin(function)
			for _, play := range b.program {
				play(m)
			}
			m.Return()
			return nil
		}
	}
	return fmt.Errorf("%s needs more registers than there are", function.Name)
}

// Type returns the element type.
func (b *Builder) Type() Type { return b.function.Type }

// Size returns the size of an element in bytes.
func (b *Builder) Size() int { return int(b.function.Type) }

// Width returns the number of lanes in a vector.
func (b *Builder) Width() int { return b.traits.VectorBytes / b.Size() }

// ByRegisters returns few if there are 16 vector registers, and else many.
func (b *Builder) ByRegisters(few, many int) int {
	if b.traits.VecRegisters <= 16 {
		return few
	}
	return many
}

// Comment puts a comment into the assembly.
func (b *Builder) Comment(text string) { b.emit(func(m Machine) { m.Comment(text) }) }

// An operand is something that an instruction reads or writes.
type operand interface{ touch(b *Builder, time int) }

func (v *Int) touch(b *Builder, time int) {
	if v != nil {
		b.ints.touch(&v.Register, time)
	}
}

func (v *Vec) touch(b *Builder, time int) {
	if v.Memory != nil {
		v.Memory.touch(b, time)
		return
	}
	b.vecs.touch(&v.Register, time)
}

func (a Address) touch(b *Builder, time int) {
	a.Base.touch(b, time)
	a.Index.touch(b, time)
}

// now is the time at which the next instruction reads.
func (b *Builder) now() int { return 2 * len(b.program) }

// emit records an instruction whose operands all need registers of their own.
func (b *Builder) emit(play instruction, operands ...operand) {
	for _, o := range operands {
		o.touch(b, b.now())
	}
	b.program = append(b.program, play)
}

// define records an instruction that writes dst after it has read its sources.
func (b *Builder) define(dst operand, play instruction, sources ...operand) {
	dst.touch(b, b.now()+1)
	b.emit(play, sources...)
}
