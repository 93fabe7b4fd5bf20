package simd

// Indices choose one element of an array for each lane of a pair. The lanes are
// moved one by one, which measures faster than x86's gathers and scatters.
type Indices struct {
	b    *Builder
	each []*Int
}

// Indices reads from an []int32, in a kernel on Pairs.
func (p Place) Indices(array *Int) Indices {
	each := make([]*Int, p.lanes)
	for lane := range each {
		index, from := new(Int), Address{Base: array, Index: p.index, Shift: 2, Offset: (p.offset + lane) * IndexBytes}
		p.b.define(index, func(m Machine) { m.LoadIndex(index, from) }, from)
		each[lane] = index
	}
	return Indices{p.b, each}
}

func (in Indices) address(array *Int, lane int) Address {
	return Address{Base: array, Index: in.each[lane], Shift: Float64.Shift()}
}

// Gather reads the chosen elements. A lane past the end is 0.
func (in Indices) Gather(array *Int) *Vec {
	v := in.b.Load(in.address(array, 0), 1)
	if len(in.each) > 1 {
		from := in.address(array, 1)
		in.b.emit(func(m Machine) { m.LoadSecond(v, from) }, v, from)
	}
	return v
}

// Scatter writes them.
func (in Indices) Scatter(array *Int, v *Vec) {
	in.b.Store(in.address(array, 0), v, 1)
	if len(in.each) > 1 {
		to := in.address(array, 1)
		in.b.emit(func(m Machine) { m.StoreSecond(to, v) }, to, v)
	}
}
