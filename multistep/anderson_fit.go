package multistep

// An andersonFit solves min ‖f − Σ γⱼ·dⱼ‖² + ridge·‖γ‖² from the inner products of
// the columns dⱼ and f, in float64. The columns sit in slots that are reused in
// turn.
type andersonFit struct {
	depth int
	gram  []float64 // ⟨dᵢ, dⱼ⟩ by slot, depth × depth

	// The rest is indexed by age: 0 is the newest column.
	slots        []int
	lower        []float64 // L of the factorisation L·D·Lᵀ
	inversePivot []float64 // 1/D, or 0 for a column left out
	scaledRow    []float64 // one row of L·D
	gamma        []float64 // ⟨dⱼ, f⟩ on entry to solve, and γ after it
}

func newAndersonFit(depth int) andersonFit {
	return andersonFit{
		depth:        depth,
		gram:         make([]float64, depth*depth),
		slots:        make([]int, depth),
		lower:        make([]float64, depth*depth),
		inversePivot: make([]float64, depth),
		scaledRow:    make([]float64, depth),
		gamma:        make([]float64, depth),
	}
}

// solve fits the newest count columns, and returns by how much that lowers ‖f‖².
// It leaves out a column if newer ones explain all but the given share of its
// square, since what remains of it is rounding error.
func (a *andersonFit) solve(count int, ridge, share float64) (gain float64) {
	slots, gamma := a.slots[:count], a.gamma[:count]
	inversePivot, scaledRow := a.inversePivot[:count], a.scaledRow[:count]
	for i, slot := range slots {
		gram, row := a.gram[slot*a.depth:][:a.depth], a.lower[i*a.depth:][:i]
		pivot, target := gram[slot]+ridge, gamma[i]
		for j := range row {
			entry := gram[slots[j]]
			for k, l := range a.lower[j*a.depth:][:j] {
				entry -= l * scaledRow[k]
			}
			l := entry * inversePivot[j]
			scaledRow[j], row[j] = entry, l
			pivot -= l * entry
			target -= l * gamma[j]
		}
		inversePivot[i], gamma[i] = 0, target
		if pivot > share*gram[slot] {
			inversePivot[i] = 1 / pivot
		}
	}
	for i, target := range gamma {
		gamma[i] = target * inversePivot[i]
		gain += gamma[i] * target
	}
	for i := count - 1; i > 0; i-- {
		coefficient := gamma[i]
		for j, l := range a.lower[i*a.depth:][:i] {
			gamma[j] -= l * coefficient
		}
	}
	return gain
}
