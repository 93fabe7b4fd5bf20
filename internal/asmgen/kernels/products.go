package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

var products = []kernel{
	{Signature: "multiplyBand(dst []T, dstStride, rows, cols int, a []T, rowStep, colStep, nextBand int, b []T, bStride, depth, add int)", Doc: "dst = A·B, or with add dst += A·B, for up to six rows", Body: func(b *builder) {
		b.Switch("rows", []int{1, 2, 3, 4, 5, 6}, func(rows int) { multiplyBand(b, rows) })
	}},
	{Signature: "copyRows(dst []T, dstStride int, a []T, stride, rows, cols int)", Doc: "dst = A", Body: func(b *builder) {
		dst, row := b.Int("dst"), b.Int("a")
		b.Repeat(b.Int("rows"), 1, func() {
			b.Sweep(b.First("cols"), 4, func(at place) { at.Store(dst, at.Load(row)) })
			b.SetSum(dst, dst, b.Bytes("dstStride"))
			b.SetSum(row, row, b.Bytes("stride"))
		})
	}},
}

// multiplyBand keeps a tile of dst in registers for the whole depth of the product.
func multiplyBand(b *builder, rows int) {
	// A tile needs at least eight vectors to hide the latency of their sums.
	vectors := map[int]int{1: 8, 2: 4, 3: b.ByRegisters(3, 4), 4: b.ByRegisters(3, 4), 5: b.ByRegisters(2, 4), 6: b.ByRegisters(2, 4)}[rows]
	b.SweepGroups(b.First("cols"), vectors, func(group []place) {
		tile := make([][]vec, rows)
		for i := range tile {
			tile[i] = b.Zeros(len(group))
		}
		eachOfTile := func(do func(at place, row pointer, v vec)) {
			for i, row := range b.Progression(b.Int("dst"), b.Bytes("dstStride"), rows) {
				for j, at := range group {
					do(at, row, tile[i][j])
				}
			}
		}
		// What dst holds is added last, so that it has time to arrive.
		b.If(b.Int("add"), func() { eachOfTile(func(at place, row pointer, _ vec) { at.Prefetch(row) }) })
		addOuterProducts(b, tile, group, rows == 6 && len(group) == vectors)
		b.If(b.Int("add"), func() { eachOfTile(func(at place, row pointer, v vec) { b.Update(v, simd.Add, at.Operand(row)) }) })
		eachOfTile(func(at place, row pointer, v vec) { at.Store(row, v) })
	})
}

// addOuterProducts adds each column of A times the same row of B to a tile.
func addOuterProducts(b *builder, tile [][]vec, group []place, prefetch bool) {
	starts := b.Progression(b.Int("a"), b.Bytes("rowStep"), len(tile))
	column, colStep, bRow, bStride := b.IntConstant(0), b.Bytes("colStep"), b.Int("b"), b.Bytes("bStride")
	step := func() {
		entries := make([]vec, len(group))
		for j, at := range group {
			if entries[j] = at.Operand(bRow); len(tile) > 1 {
				entries[j] = b.Copy(entries[j])
			}
		}
		for i, start := range starts {
			factor := b.Broadcast(simd.Address{Base: start, Index: column})
			for j := range group {
				b.Accumulate(tile[i][j], factor, entries[j])
			}
		}
		b.SetSum(column, column, colStep)
		b.SetSum(bRow, bRow, bStride)
	}
	depth := b.Int("depth")
	if prefetch {
		// The rows of the next band are too short for the hardware to foresee. Each
		// step asks for one of them, in turn.
		b.If(b.Int("nextBand"), func() {
			b.Repeat(depth, len(starts), func() {
				ahead := b.Bytes("nextBand")
				b.SetSum(ahead, ahead, column)
				for _, start := range starts {
					b.Prefetch(simd.Address{Base: start, Index: ahead})
					step()
					b.SetSum(ahead, ahead, colStep)
				}
			})
		})
	}
	b.Repeat(depth, 1, step)
}
