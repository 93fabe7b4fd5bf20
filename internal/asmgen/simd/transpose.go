package simd

// Transpose returns the columns of the square whose rows are given. It first
// transposes within blocks of 16 bytes, and then the blocks themselves.
func (b *Builder) Transpose(rows []*Vec) []*Vec {
	side := 16 / b.Size()
	across := make([][]*Vec, side)
	for first := 0; first < len(rows); first += side {
		for i, v := range b.unzip(rows[first:first+side], Evens, Odds) {
			across[i] = append(across[i], v)
		}
	}
	columns := make([]*Vec, len(rows))
	for i, vs := range across {
		for block, v := range b.unzip(vs, EvenBlocks, OddBlocks) {
			columns[block*side+i] = v
		}
	}
	return columns
}

// unzip transposes n vectors of n parts each. Putting all the even parts before
// the odd ones rotates the bits of a part's position by one, so log₂ n rounds
// exchange its row and its column.
func (b *Builder) unzip(vs []*Vec, evens, odds Op) []*Vec {
	half := len(vs) / 2
	for done := 1; done < len(vs); done *= 2 {
		next := make([]*Vec, len(vs))
		for i := range half {
			next[i], next[half+i] = b.Do(evens, vs[2*i], vs[2*i+1]), b.Do(odds, vs[2*i], vs[2*i+1])
		}
		vs = next
	}
	return vs
}
