package simd

import "fmt"

func (b *Builder) newLabel(role string) string {
	b.labels++
	return fmt.Sprintf("%s%d", role, b.labels)
}

func (b *Builder) label(name string) { b.emit(func(m Machine) { m.Label(name) }) }

func (b *Builder) jumpIf(a *Int, c Condition, constant int, label string) {
	b.emit(func(m Machine) { m.JumpIf(a, c, constant, label) }, a)
}

// unless runs body if the condition fails.
func (b *Builder) unless(a *Int, c Condition, constant int, body func()) {
	skip := b.newLabel("skip")
	b.jumpIf(a, c, constant, skip)
	body()
	b.label(skip)
}

// If runs body unless flag is 0.
func (b *Builder) If(flag *Int, body func()) { b.unless(flag, Equal, 0, body) }

// IfAny runs body if flags has any of the bits.
func (b *Builder) IfAny(flags *Int, bits int, body func()) { b.unless(flags, NoBits, bits, body) }

// Repeat is: for ; count >= by; count -= by { body() }. The body must not use count.
func (b *Builder) Repeat(count *Int, by int, body func()) {
	b.unless(count, Less, by, func() {
		// Counting one turn ahead lets the subtraction's own flags end the loop.
		b.Advance(count, -by)
		loop, top := b.newLabel("loop"), len(b.program)
		b.label(loop)
		body()
		b.emit(func(m Machine) { m.CountDown(count, by, loop) }, count)
		b.last().loopLength = len(b.program) - 1 - top
		b.Advance(count, by)
	})
}

// Switch runs a body specialised for the value of the named parameter, which is
// one of values. They are tested in order, and the last needs no jump.
func (b *Builder) Switch(name string, values []int, body func(value int)) {
	selector, end := b.Int(name), b.newLabel("end")
	labels := make([]string, len(values))
	for i, value := range values {
		labels[i] = b.newLabel(fmt.Sprintf("%s%d_", name, value))
		if i < len(values)-1 {
			b.jumpIf(selector, Equal, value, labels[i])
		}
	}
	for i := len(values) - 1; i >= 0; i-- {
		b.label(labels[i])
		b.Comment(fmt.Sprintf("%s = %d", name, values[i]))
		body(values[i])
		if i > 0 {
			b.emit(func(m Machine) { m.Jump(end) })
		}
	}
	b.label(end)
}
