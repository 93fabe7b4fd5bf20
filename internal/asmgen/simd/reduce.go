package simd

// Zeros returns count accumulators. An addition takes several cycles, so a sum
// needs several of them under way to keep the CPU busy.
func (b *Builder) Zeros(count int) []*Vec {
	vs := make([]*Vec, count)
	for i := range vs {
		vs[i] = b.Zero()
	}
	return vs
}

// Merge combines vectors lane by lane, as a tree.
func (b *Builder) Merge(op Op, vs []*Vec) *Vec {
	if len(vs) == 1 {
		return vs[0]
	}
	return b.Do(op, b.Merge(op, vs[:len(vs)/2]), b.Merge(op, vs[len(vs)/2:]))
}

// Reduce combines all lanes of all vs. Every lane holds the result.
func (b *Builder) Reduce(op Op, vs ...*Vec) *Vec { return b.butterfly(op, b.Merge(op, vs), b.Size()) }

// butterfly combines the groups of the given size within v.
func (b *Builder) butterfly(op Op, v *Vec, groupBytes int) *Vec {
	for bytes := b.traits.VectorBytes / 2; bytes >= groupBytes; bytes /= 2 {
		v = b.Do(op, v, b.swap(v, bytes))
	}
	return v
}

func (b *Builder) swap(v *Vec, bytes int) *Vec {
	return b.compute(func(m Machine, dst *Vec) { m.Swap(dst, v, bytes) }, v)
}

// SumEach adds up the lanes of each of vs. It hands the sums to use, packed into
// the first lanes of a vector, with the index in vs of the first. Packing on the
// way takes far fewer shuffles than one reduction for each.
func (b *Builder) SumEach(vs []*Vec, use func(first int, sums *Vec, lanes Lanes)) {
	packed := 16 / b.Size()
	first := 0
	for ; first+packed <= len(vs); first += packed {
		use(first, b.butterfly(Add, b.addPairs(vs[first:first+packed]), 16), Lanes(packed))
	}
	for ; first < len(vs); first++ {
		use(first, b.Reduce(Add, vs[first]), 1)
	}
}

// SumApart is SumEach for sums that are stored apart. Each is in the first lane
// of a vector of its own.
func (b *Builder) SumApart(vs []*Vec) (sums []*Vec) {
	b.SumEach(vs, func(_ int, packed *Vec, lanes Lanes) {
		spread := []*Vec{packed}
		for len(spread) < int(lanes) {
			bytes := len(spread) * b.Size()
			for _, v := range spread {
				spread = append(spread, b.swap(v, bytes))
			}
		}
		sums = append(sums, spread...)
	})
	return sums
}

func (b *Builder) addPairs(vs []*Vec) *Vec {
	if len(vs) == 1 {
		return vs[0]
	}
	left, right := b.addPairs(vs[:len(vs)/2]), b.addPairs(vs[len(vs)/2:])
	return b.Add(b.Do(Evens, left, right), b.Do(Odds, left, right))
}
