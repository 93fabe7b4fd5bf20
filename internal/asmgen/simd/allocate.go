package simd

import (
	"cmp"
	"slices"
)

// An instruction is a recorded operation. Playing it back is only meaningful
// once its values have registers.
type instruction func(m Machine)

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

// allocate is a linear scan. It reports false if there are too few registers.
func (f *registerFile) allocate(count int) bool {
	slices.SortStableFunc(f.lifetimes, func(a, b *lifetime) int { return cmp.Compare(a.first, b.first) })
	freeFrom := make([]int, count)
	for _, l := range f.lifetimes {
		register := slices.IndexFunc(freeFrom, func(time int) bool { return time <= l.first })
		if register < 0 {
			return false
		}
		if l.copyOf != nil && freeFrom[*l.copyOf.register] <= l.first {
			register = *l.copyOf.register
		}
		*l.register, freeFrom[register] = register, l.last+1
	}
	return true
}
