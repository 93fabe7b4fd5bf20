package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// Limit is the benchmarks' yardstick: a loop that moves a kernel's bytes and
// computes next to nothing. Its pattern is ten times the number of slices that
// it reads, plus the number that it writes.
var Limit = []kernel{{
	Signature: "move(writes, reads [][]T, pattern, n int) (total T)",
	Doc:       "reads and writes the given slices once",
	Body: func(b *builder) {
		totals := b.Zeros(4)
		b.Switch("pattern", []int{10, 20, 40, 11, 21, 31, 42}, func(pattern int) {
			reads, writes := slicePointers(b, "reads", pattern/10), slicePointers(b, "writes", pattern%10)
			b.Sweep(b.First("n"), len(totals), func(at place) {
				v := at.Load(reads[0])
				for _, x := range reads[1:] {
					v = b.Do(simd.And, v, at.Operand(x))
				}
				for _, dst := range writes {
					at.Store(dst, v)
				}
				b.Update(totals[at.Copy], simd.Xor, v)
			})
		})
		b.Return("total", b.Merge(simd.Xor, totals))
	},
}}
