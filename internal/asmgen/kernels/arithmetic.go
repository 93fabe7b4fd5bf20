package kernels

var arithmetic = []kernel{
	storing("axpy(dst []T, alpha T, x, y []T)", "dst = alpha·x + y", func(b *builder) func(place) vec {
		alpha, x, y := b.Param("alpha"), b.Int("x"), b.Int("y")
		return func(at place) vec { return b.PlusProduct(at.Load(y), alpha(), at.Operand(x)) }
	}),
	storing("scale(dst []T, alpha T, x []T)", "dst = alpha·x", func(b *builder) func(place) vec {
		alpha, x := b.Param("alpha"), b.Int("x")
		return func(at place) vec { return b.Mul(alpha(), at.Operand(x)) }
	}),
	storing("shift(dst, x []T, offset T)", "dst = x + offset", func(b *builder) func(place) vec {
		offset, x := b.Param("offset"), b.Int("x")
		return func(at place) vec { return b.Add(offset(), at.Operand(x)) }
	}),
	storing("mul(dst, x, y []T)", "dst = x·y", func(b *builder) func(place) vec {
		x, y := b.Int("x"), b.Int("y")
		return func(at place) vec { return b.Mul(at.Load(x), at.Operand(y)) }
	}),
	storing("div(dst, x, y []T)", "dst = x/y", func(b *builder) func(place) vec {
		x, y := b.Int("x"), b.Int("y")
		return func(at place) vec { return b.Div(at.Load(x), at.Operand(y)) }
	}),
}
