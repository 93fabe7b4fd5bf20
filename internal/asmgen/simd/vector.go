package simd

// This file wraps each vector operation of a Machine, which documents it, as a
// function that returns a new value.

// compute records a single instruction that gives a new vector.
func (b *Builder) compute(play func(m Machine, dst *Vec), sources ...operand) *Vec {
	dst := new(Vec)
	b.define(dst, func(m Machine) { play(m, dst) }, sources...)
	return dst
}

// compose records a sequence that may write its result before its last read.
func (b *Builder) compose(play func(m Machine, dst *Vec), sources ...operand) *Vec {
	dst := new(Vec)
	b.emit(func(m Machine) { play(m, dst) }, append(sources, dst)...)
	return dst
}

// Load reads some lanes, and sets the rest to 0. It widens a narrower type.
func (b *Builder) Load(from Address, lanes Lanes) *Vec {
	if stored := b.elementOf(from.Base); stored != b.Type() {
		return b.compute(func(m Machine, dst *Vec) { m.Widen(dst, from, stored, lanes) }, from)
	}
	return b.compute(func(m Machine, dst *Vec) { m.Load(dst, from, lanes) }, from)
}

// Store writes some lanes. It rounds to a narrower type.
func (b *Builder) Store(to Address, v *Vec, lanes Lanes) {
	if stored := b.elementOf(to.Base); stored != b.Type() {
		spent := b.Copy(v)
		b.emit(func(m Machine) { m.Narrow(to, spent, stored, lanes) }, to, spent)
		return
	}
	b.emit(func(m Machine) { m.Store(to, v, lanes) }, to, v)
}

// Prefetch asks for a cache line.
func (b *Builder) Prefetch(at Address) { b.emit(func(m Machine) { m.Prefetch(at) }, at) }

// Return stores the first lane of v as the named result.
func (b *Builder) Return(name string, v *Vec) { b.Store(b.Arg(name), v, 1) }

// Broadcast reads one element into every lane.
func (b *Builder) Broadcast(from Address) *Vec {
	return b.compute(func(m Machine, dst *Vec) { m.Broadcast(dst, from) }, from)
}

// Zero returns +0.
func (b *Builder) Zero() *Vec { return b.compute(Machine.Zero) }

// Copy returns a vector that may be updated without changing v.
func (b *Builder) Copy(v *Vec) *Vec {
	if v.Memory != nil {
		return b.Load(*v.Memory, Lanes(b.Width()))
	}
	dst := b.compute(func(m Machine, dst *Vec) {
		if dst.Register != v.Register {
			m.Move(dst, v)
		}
	}, v)
	b.last().isCopy = true
	return dst
}

// Do returns op(x, y).
func (b *Builder) Do(op Op, x, y *Vec) *Vec {
	if x.Memory != nil {
		x = b.Copy(x)
	}
	return b.compute(func(m Machine, dst *Vec) { m.Binary(op, dst, x, y) }, x, y)
}

// Update sets total = op(total, v).
func (b *Builder) Update(total *Vec, op Op, v *Vec) {
	b.emit(func(m Machine) { m.Binary(op, total, total, v) }, total, v)
}

// Add returns x + y.
func (b *Builder) Add(x, y *Vec) *Vec { return b.Do(Add, x, y) }

// Sub returns x − y.
func (b *Builder) Sub(x, y *Vec) *Vec { return b.Do(Sub, x, y) }

// Mul returns x·y.
func (b *Builder) Mul(x, y *Vec) *Vec { return b.Do(Mul, x, y) }

// Div returns x/y.
func (b *Builder) Div(x, y *Vec) *Vec { return b.Do(Div, x, y) }

// Min returns the smaller of x and y, and NaN if y is NaN.
func (b *Builder) Min(x, y *Vec) *Vec { return b.Do(Min, x, y) }

// Max returns the larger of x and y, and NaN if y is NaN.
func (b *Builder) Max(x, y *Vec) *Vec { return b.Do(Max, x, y) }

// Accumulate adds x·y to total.
func (b *Builder) Accumulate(total, x, y *Vec) { b.mulAdd(total, x, y, false) }

// Deduct subtracts x·y from total.
func (b *Builder) Deduct(total, x, y *Vec) { b.mulAdd(total, x, y, true) }

// PlusProduct returns z + x·y.
func (b *Builder) PlusProduct(z, x, y *Vec) *Vec { return b.mulAdd(b.Copy(z), x, y, false) }

// MinusProduct returns z − x·y.
func (b *Builder) MinusProduct(z, x, y *Vec) *Vec { return b.mulAdd(b.Copy(z), x, y, true) }

func (b *Builder) mulAdd(total, x, y *Vec, subtract bool) *Vec {
	b.emit(func(m Machine) { m.MulAdd(total, x, y, subtract) }, total, x, y)
	return total
}

// Sqrt returns √v.
func (b *Builder) Sqrt(v *Vec) *Vec {
	return b.compute(func(m Machine, dst *Vec) { m.Sqrt(dst, v) }, v)
}

// ShiftIntoExponent returns the power of two whose biased exponent is in v's lowest bits.
func (b *Builder) ShiftIntoExponent(v *Vec) *Vec {
	return b.compute(func(m Machine, dst *Vec) { m.ShiftIntoExponent(dst, v) }, v)
}

// ShiftOutOfExponent returns v's sign and biased exponent, in the lowest bits.
func (b *Builder) ShiftOutOfExponent(v *Vec) *Vec {
	return b.compute(func(m Machine, dst *Vec) { m.ShiftOutOfExponent(dst, v) }, v)
}

// Select returns then where a ≤ bound, and otherwise elsewhere.
func (b *Builder) Select(a, bound, then, otherwise *Vec) *Vec {
	return b.compose(func(m Machine, dst *Vec) { m.Select(dst, a, bound, then, otherwise) }, a, bound, then, otherwise)
}

// ZeroIfAtMost returns +0 where a ≤ bound, and otherwise elsewhere.
func (b *Builder) ZeroIfAtMost(a, bound, otherwise *Vec) *Vec {
	return b.compose(func(m Machine, dst *Vec) { m.ZeroIfAtMost(dst, a, bound, otherwise) }, a, bound, otherwise)
}

// Clamp limits v to [lower, upper], alike on every instruction set.
func (b *Builder) Clamp(v, lower, upper *Vec) *Vec {
	return b.compose(func(m Machine, dst *Vec) { m.Clamp(dst, v, lower, upper) }, v, lower, upper)
}

// Flush replaces subnormal numbers and −0 by +0.
func (b *Builder) Flush(v, exponentBits *Vec) *Vec {
	return b.compose(func(m Machine, dst *Vec) { m.Flush(dst, v, exponentBits) }, v, exponentBits)
}
