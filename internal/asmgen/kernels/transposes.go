package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

var transposes = []kernel{
	{Signature: "transpose(dst []T, dstStride int, a []T, stride, rows, cols int)", Doc: "dst = Aᵀ, for whole squares", Body: transpose},
	{Signature: "widenTransposed(dst []float64, dstStride int, a []T, stride, rows, cols int)", Doc: "dst = Aᵀ, for whole squares", Arithmetic: simd.Float64, Body: transpose},
}

// transpose takes squares with a vector to a side, along the rows of a.
func transpose(b *builder) {
	side, left, top := b.Width(), b.Int("dst"), b.Int("a")
	dstStride, stride := b.Stride(left, "dstStride"), b.Stride(top, "stride")
	b.Repeat(b.Int("rows"), side, func() {
		to, corner := b.CopyInt(left), b.CopyInt(top)
		b.Repeat(b.Int("cols"), side, func() {
			from, rows := b.CopyInt(corner), make([]vec, side)
			for i := range rows {
				rows[i] = b.Load(b.Element(from, 0), simd.Lanes(side))
				b.SetSum(from, from, stride)
			}
			for _, column := range b.Transpose(rows) {
				b.Store(b.Element(to, 0), column, simd.Lanes(side))
				b.SetSum(to, to, dstStride)
			}
			b.Skip(corner, side)
		})
		b.Skip(left, side)
		b.SetSum(top, top, b.Times(b.IntConstant(side), stride))
	})
}
