package simd

import "slices"

// An instruction is a recorded operation. It can be played back once its values
// have registers.
type instruction struct {
	play     func(m Machine)
	result   operand   // written after all else is read; may be nil
	operands []operand // each needs a register throughout
	isCopy   bool      // of its one operand

	// loopLength, for the jump that closes a loop, counts the instructions before it.
	loopLength int
}

// An operand is something that an instruction reads or writes.
type operand interface{ touch(a *allocator, time int) }

func (v *Int) touch(a *allocator, time int) {
	if v != nil {
		a.ints.touch(&v.Register, time)
	}
}

func (v *Vec) touch(a *allocator, time int) {
	if v.Memory != nil {
		v.Memory.touch(a, time)
		return
	}
	a.vecs.touch(&v.Register, time)
}

func (address Address) touch(a *allocator, time int) {
	address.Base.touch(a, time)
	address.Index.touch(a, time)
}

type allocator struct{ vecs, ints registerFile }

// measure finds the lifetime of each value.
func measure(program []instruction) (a allocator) {
	for i, in := range program {
		for _, o := range in.operands {
			o.touch(&a, 2*i)
		}
		if in.result != nil {
			in.result.touch(&a, 2*i+1)
		}
		if in.isCopy {
			a.vecs.byValue[&in.result.(*Vec).Register].copyOf = a.vecs.byValue[&in.operands[0].(*Vec).Register]
		}
		if in.loopLength > 0 {
			a.vecs.closeLoop(2*(i-in.loopLength), 2*i+1)
			a.ints.closeLoop(2*(i-in.loopLength), 2*i+1)
		}
	}
	return a
}

// A lifetime is the stretch of the program in which a value needs a register.
// Instruction i reads at time 2i and writes at time 2i+1, so that a result may
// take the register of a source that is read for the last time.
type lifetime struct {
	register    *int
	first, last int
	copyOf      *lifetime // sharing its register makes the copy free
}

// A registerFile tracks the values that compete for one kind of register.
type registerFile struct {
	lifetimes []*lifetime // in order of birth
	byValue   map[*int]*lifetime
}

func (f *registerFile) touch(register *int, time int) {
	l := f.byValue[register]
	if l == nil {
		if f.byValue == nil {
			f.byValue = map[*int]*lifetime{}
		}
		l = &lifetime{register: register, first: time}
		f.byValue[register] = l
		f.lifetimes = append(f.lifetimes, l)
	}
	l.last = max(l.last, time)
}

// closeLoop keeps what was born before a loop and used in it alive to its end,
// since the next turn will need it again.
func (f *registerFile) closeLoop(top, bottom int) {
	for _, l := range f.lifetimes {
		if l.first < top && l.last >= top {
			l.last = max(l.last, bottom)
		}
	}
}

// allocate is a linear scan. If the registers run out, it says when.
func (f *registerFile) allocate(count int) (crowdedAt int, ok bool) {
	freeFrom := make([]int, count)
	for _, l := range f.lifetimes {
		register := slices.IndexFunc(freeFrom, func(time int) bool { return time <= l.first })
		if register < 0 {
			return l.first, false
		}
		if l.copyOf != nil && freeFrom[*l.copyOf.register] <= l.first {
			register = *l.copyOf.register
		}
		*l.register, freeFrom[register] = register, l.last+1
	}
	return 0, true
}

func (f *registerFile) alive(register *int, time int) bool {
	l := f.byValue[register]
	return l != nil && l.first <= time && time <= l.last
}
