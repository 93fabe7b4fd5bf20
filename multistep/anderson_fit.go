package multistep

// An andersonFit solves min ‖f − Σ γⱼ·dⱼ‖² + ridge·‖γ‖² from the inner products of
// the columns dⱼ and f, in float64. The columns sit in slots that are reused in
// turn.
type andersonFit struct {
	depth   int
	gram    []float64 // ⟨dᵢ, dⱼ⟩ by slot, depth × depth; read only for i newer than j
	targets []float64 // ⟨dⱼ, f⟩ by slot

	// The rest is indexed by age: 0 is the newest column.
	work  []float64 // the upper triangle of the normal equations, packed by rows
	gamma []float64
}

func newAndersonFit(depth int) andersonFit {
	return andersonFit{
		depth:   depth,
		gram:    make([]float64, depth*depth),
		targets: make([]float64, depth),
		work:    make([]float64, depth*(depth+3)/2),
		gamma:   make([]float64, depth),
	}
}

// solve fits the columns in the first count slots. It returns γ, newest first, and
// by how much that lowers ‖f‖². It leaves out a column if newer ones explain all
// but the given share of its square, since what remains of it is rounding error.
func (a *andersonFit) solve(count, newest int, ridge, share float64) (gamma []float64, gain float64) {
	gamma = a.gamma[:count]
	work := a.work[:count*(count+3)/2]
	a.gather(work, count, newest, ridge, share)

	// Gaussian elimination. Each row starts at its pivot and ends with its target.
	at := 0
	for i, leastPivot := range gamma {
		end := at + count - i + 1
		inverse := 0.0
		if work[at] > leastPivot {
			inverse = 1 / work[at]
		}
		work[at] = inverse
		gain += inverse * work[end-1] * work[end-1]
		below := end
		for j := at + 1; j < end-1; j++ {
			factor := work[j] * inverse
			for _, entry := range work[j:end] {
				work[below] -= factor * entry
				below++
			}
		}
		at = end
	}

	for i := count - 1; i >= 0; i-- {
		at--
		sum := work[at]
		for j := count - 1; j > i; j-- {
			at--
			sum -= work[at] * gamma[j]
		}
		at--
		gamma[i] = sum * work[at]
	}
	return gamma, gain
}

// gather fills work, and puts the least pivot that each column may have in gamma.
func (a *andersonFit) gather(work []float64, count, newest int, ridge, share float64) {
	at, slot := 0, newest
	for i := range count {
		gram, diagonal := a.gram[slot*a.depth:], at
		for j, other := i, slot; j < count; j, other = j+1, olderSlot(other, count) {
			work[at] = gram[other]
			at++
		}
		work[at] = a.targets[slot]
		work[diagonal] += ridge
		a.gamma[i] = share * gram[slot]
		at, slot = at+1, olderSlot(slot, count)
	}
}

func olderSlot(slot, count int) int {
	if slot == 0 {
		slot = count
	}
	return slot - 1
}
