package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// blockRows is, as in vec, how many rows share a load of the vector.
const blockRows = 4

var matrices = []kernel{
	{Signature: "dotRows(dst, a []T, stride, rows, cols int, x []T)", Doc: "dst += A·x", Body: dotRows(eachBlock)},
	{Signature: "addRows(dst, a []T, stride, rows, cols int, x []T)", Doc: "dst += Aᵀ·x", Body: addRows(eachBlock)},
	{Signature: "gradientLongRows(grad, a []T, stride, quarter, blocks, cols, front int, x, b []T) (total T)", Doc: "the least-squares gradient, in two passes over each block", Body: gradientLongRows},
	{Signature: "gradientRows(grad, a []T, stride, quarter, blocks, cols int, x, b, residuals []T) (total T)", Doc: "the pipeline of the least-squares gradient", Body: gradientRows},
	{Signature: "dotRowsBand(dst []T, dstStride int, a []T, stride, rows, cols int, x []T, xStride, band int)", Doc: "dst += X·Aᵀ, for two or three rows of X", Body: func(b *builder) {
		b.Switch("band", []int{2, 3}, func(band int) { dotRowsBand(b, band) })
	}},
}

// A rowOrder runs body on rows of a, four at a time and then singly, and on their
// entries in perRow. The entries are computed when body asks, so that they hold
// no registers in its loop.
type rowOrder func(b *builder, perRow pointer, body func(rows []pointer, entries func() []pointer))

func dotRows(each rowOrder) func(b *builder) {
	return func(b *builder) {
		x := b.Int("x")
		each(b, b.Int("dst"), func(rows []pointer, entries func() []pointer) {
			unroll := 2
			if len(rows) == 1 {
				unroll = 4
			}
			sums := b.SumApart(dotProducts(b, rows, []pointer{x}, unroll)[0])
			for j, entry := range entries() {
				b.Store(b.Element(entry, 0), b.Add(sums[j], b.Load(b.Element(entry, 0), 1)), 1)
			}
		})
	}
}

func addRows(each rowOrder) func(b *builder) {
	return func(b *builder) {
		dst := b.Int("dst")
		each(b, b.Int("x"), func(rows []pointer, entries func() []pointer) {
			var factors []vec
			for _, entry := range entries() {
				factors = append(factors, b.Broadcast(b.Element(entry, 0)))
			}
			b.Sweep(b.First("cols"), 2, func(at place) { addCombination(b, at, dst, factors, rows) })
		})
	}
}

// eachListed is the rowOrder of a list.
func eachListed(b *builder, perRow pointer, body func(rows []pointer, entries func() []pointer)) {
	list, left := b.Int("list"), b.Int("rows")
	for _, height := range []int{blockRows, 1} {
		b.Repeat(left, height, func() {
			rows := listedRows(b, list, 0, height)
			body(rows, func() []pointer { return b.Progression(perRow, b.IntConstant(b.Size()), height) })
			b.Advance(list, height*simd.IntBytes)
			b.Advance(perRow, height*b.Size())
		})
	}
}

// listedRows returns some of the rows of a that list names.
func listedRows(b *builder, list pointer, first, count int) []pointer {
	a, rows := b.Int("a"), make([]pointer, count)
	stride := b.Stride(a, "stride")
	for j := range rows {
		rows[j] = b.Plus(a, b.Times(b.LoadInt(simd.Address{Base: list, Offset: (first + j) * simd.IntBytes}), stride))
	}
	return rows
}

// eachBlock is the rowOrder of a whole matrix. A block has a row from each quarter
// of a: the hardware's prefetcher follows four long streams, but not many short ones.
func eachBlock(b *builder, perRow pointer, body func(rows []pointer, entries func() []pointer)) {
	first, quarter := b.Int("a"), func() *simd.Int { return b.Quotient("rows", blockRows) }
	rowGap, entryGap := b.Times(b.Stride(first, "stride"), quarter()), b.InBytes(quarter())
	run := func(count *simd.Int, height int) {
		b.Repeat(count, 1, func() {
			body(b.Progression(first, rowGap, height), func() []pointer { return b.Progression(perRow, entryGap, height) })
			b.SetSum(first, first, b.Stride(first, "stride"))
			b.Advance(perRow, b.Size())
		})
	}
	run(quarter(), blockRows)
	for range blockRows - 1 {
		b.SetSum(first, first, rowGap)
		b.SetSum(perRow, perRow, entryGap)
	}
	run(b.Remainder("rows", blockRows), 1)
}

// dotRowsBand takes adjacent rows, whose sums can be stored together. Its A is
// a panel that stays in cache.
func dotRowsBand(b *builder, band int) {
	dst, xs := b.Int("dst"), b.Progression(b.Int("x"), b.Bytes("xStride"), band)
	first, stride, left := b.Int("a"), b.Bytes("stride"), b.Int("rows")
	for _, height := range []int{blockRows, 1} {
		b.Repeat(left, height, func() {
			rows := b.Progression(first, stride, height)
			products := dotProducts(b, rows, xs, 1)
			for i, row := range b.Progression(dst, b.Bytes("dstStride"), band) {
				addSums(b, row, products[i])
			}
			b.SetSum(first, rows[height-1], stride)
			b.Advance(dst, height*b.Size())
		})
	}
}

// dotProducts returns, for each of xs and each row, a vector whose lanes add up
// to their dot product.
func dotProducts(b *builder, rows, xs []pointer, unroll int) [][]vec {
	totals := make([][][]vec, len(xs))
	for i := range xs {
		for range rows {
			totals[i] = append(totals[i], b.Zeros(unroll))
		}
	}
	b.Sweep(b.First("cols"), unroll, func(at place) {
		factors := loadEach(at, xs)
		for j, row := range rows {
			entries := at.Operand(row)
			if len(xs) > 1 {
				entries = b.Copy(entries)
			}
			for i, factor := range factors {
				b.Accumulate(totals[i][j][at.Copy], factor, entries)
			}
		}
	})
	products := make([][]vec, len(xs))
	for i := range xs {
		for _, copies := range totals[i] {
			products[i] = append(products[i], b.Merge(simd.Add, copies))
		}
	}
	return products
}

// addSums adds the lanes of products[j] to dst[j].
func addSums(b *builder, dst pointer, products []vec) {
	b.SumEach(products, func(j int, sums vec, lanes simd.Lanes) {
		b.Store(b.Element(dst, j), b.Add(sums, b.Load(b.Element(dst, j), lanes)), lanes)
	})
}

// addCombination adds Σ factors[j]·rows[j] to dst. Adding dst last keeps the
// chain from one block's store to the next one's short, which narrow matrices need.
func addCombination(b *builder, at place, dst pointer, factors []vec, rows []pointer) {
	total := b.Mul(factors[0], at.Operand(rows[0]))
	for j := 1; j < len(rows); j++ {
		b.Accumulate(total, factors[j], at.Operand(rows[j]))
	}
	at.Store(dst, b.Add(total, at.Operand(dst)))
}

// gradientRows takes the dot products of one block of rows, which come from
// memory, while it adds the block before, which is still in cache.
func gradientRows(b *builder) {
	first, grad, x, targets, total := b.Int("a"), b.Int("grad"), b.Int("x"), b.Int("b"), b.Zero()
	b.Repeat(b.Int("blocks"), 1, func() {
		residuals := broadcastEach(b, b.Int("residuals"), blockRows)
		for _, r := range residuals {
			addSquare(b, total, r)
		}
		// The sweep needs every general register, so the gap is not kept across it.
		gap := b.Times(b.Bytes("stride"), b.Int("quarter"))
		behind, fresh := b.Progression(first, gap, blockRows), b.Progression(b.Plus(first, b.Bytes("stride")), gap, blockRows)
		products := b.Zeros(blockRows)
		b.Sweep(b.First("cols"), 2, func(at place) {
			factor := at.Load(x)
			for j, row := range fresh {
				b.Accumulate(products[j], factor, at.Operand(row))
			}
			addCombination(b, at, grad, residuals, behind)
		})
		b.SetSum(first, first, b.Bytes("stride"))
		saved, sums := b.Int("residuals"), b.SumApart(products)
		for j, target := range b.Progression(targets, b.Bytes("quarter"), blockRows) {
			b.Store(b.Element(saved, j), b.Sub(sums[j], b.Load(b.Element(target, 0), 1)), 1)
		}
		b.Advance(targets, b.Size())
	})
	b.Return("total", total)
}

// gradientLongRows adds each block from its end, which is the part that the dot
// products have left in L1. The columns before front are whole turns of that loop.
func gradientLongRows(b *builder) {
	first, grad, targets, total := b.Int("a"), b.Int("grad"), b.Int("b"), b.Zero()
	b.Repeat(b.Int("blocks"), 1, func() {
		rows := b.Progression(first, b.Times(b.Bytes("stride"), b.Int("quarter")), blockRows)
		residuals := dotProducts(b, rows, []pointer{b.Int("x")}, 2)[0]
		for j, target := range b.Progression(targets, b.Bytes("quarter"), blockRows) {
			residuals[j] = b.Sub(b.Reduce(simd.Add, residuals[j]), b.Broadcast(b.Element(target, 0)))
			addSquare(b, total, residuals[j])
		}
		add := func(at place) { addCombination(b, at, grad, residuals, rows) }
		b.Sweep(b.Between(b.Int("front"), b.Int("cols")), 1, add)
		b.SweepBack("front", b.ByRegisters(1, 2), add)
		b.SetSum(first, first, b.Bytes("stride"))
		b.Skip(targets, 1)
	})
	b.Return("total", total)
}

func loadEach(at place, arrays []pointer) []vec {
	vs := make([]vec, len(arrays))
	for i, array := range arrays {
		vs[i] = at.Load(array)
	}
	return vs
}

func broadcastEach(b *builder, array pointer, count int) []vec {
	vs := make([]vec, count)
	for i := range vs {
		vs[i] = b.Broadcast(b.Element(array, i))
	}
	return vs
}
