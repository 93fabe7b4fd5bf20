package linalg

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A Factor is the upper triangular R with RᵀR = M, for a positive definite M that
// gains and loses a row and column at a time. Each change costs O(size²).
type Factor struct {
	size, capacity int
	data           []float64 // the rows, packed with no room for what lies left of the diagonal
	inverses       []float64 // of the diagonal, which data leaves out
	carry          []float64
}

// NewFactor returns an empty factor that can grow to the given size.
func NewFactor(capacity int) Factor {
	return Factor{
		capacity: capacity, data: make([]float64, capacity*(capacity-1)/2),
		inverses: make([]float64, capacity), carry: make([]float64, capacity),
	}
}

// start returns where the tail of row i begins in data.
func (f *Factor) start(i int) int { return i * (2*f.capacity - 1 - i) >> 1 }

// tail returns the part of row i to the right of the diagonal.
func (f *Factor) tail(i int) []float64 { return f.data[f.start(i):][:f.size-1-i] }

// tails returns four rows' tails, from row i on, each with spare entries at its end.
func (f *Factor) tails(i int) (a, b, c, d []float64) {
	a, n := f.data[f.start(i):], f.capacity-i
	return a, a[n-1:], a[2*n-3:], a[3*n-6:]
}

// Each row of a triangular solve waits for the one before, and on rows shorter
// than this the wait costs more than vectors gain. Those go four at a time, in Go.
const waitingRow = 64

// SolveLower sets y to R⁻ᵀy.
func (f *Factor) SolveLower(y []float64) {
	y = y[:f.size]
	for i := 0; i < len(y); {
		if left := len(y) - i; left > waitingRow || left < 4 {
			y[i] *= f.inverses[i]
			vec.Axpy(y[i+1:], -y[i], f.tail(i), y[i+1:])
			i++
			continue
		}
		a, b, c, d := f.tails(i)
		head, inverses := (*[4]float64)(y[i:]), (*[4]float64)(f.inverses[i:])
		p := head[0] * inverses[0]
		q := (head[1] - p*a[0]) * inverses[1]
		r := (head[2] - p*a[1] - q*b[0]) * inverses[2]
		s := (head[3] - p*a[2] - q*b[1] - r*c[0]) * inverses[3]
		head[0], head[1], head[2], head[3] = p, q, r, s
		i += 4
		rest := y[i:]
		a, b, c, d = a[3:][:len(rest)], b[2:][:len(rest)], c[1:][:len(rest)], d[:len(rest)]
		for k := range rest {
			rest[k] -= (p*a[k] + q*b[k]) + (r*c[k] + s*d[k])
		}
	}
}

// SolveUpper sets dst = R⁻¹y.
func (f *Factor) SolveUpper(dst, y []float64) {
	dst = dst[:f.size]
	for end := len(dst); end > 0; {
		known := dst[end:]
		if len(known) > waitingRow || end < 4 {
			end--
			dst[end] = (y[end] - vec.Dot(f.tail(end), known)) * f.inverses[end]
			continue
		}
		end -= 4
		a, b, c, d := f.tails(end)
		d = d[:len(known)]
		p, q, r, s := y[end], y[end+1], y[end+2], y[end+3]
		farA, farB, farC := a[3:][:len(known)], b[2:][:len(known)], c[1:][:len(known)]
		for k := len(known) - 1; k >= 0; k-- { // the newest last, as it may not be ready
			v := known[k]
			p, q, r, s = p-v*farA[k], q-v*farB[k], r-v*farC[k], s-v*d[k]
		}
		inverses := (*[4]float64)(f.inverses[end:])
		s *= inverses[3]
		r = (r - s*c[0]) * inverses[2]
		q = (q - s*b[1] - r*b[0]) * inverses[1]
		p = (p - s*a[2] - r*a[1] - q*a[0]) * inverses[0]
		dst[end], dst[end+1], dst[end+2], dst[end+3] = p, q, r, s
	}
}

// Append gives R a last column, with a positive pivot on the diagonal. For a new
// column m of M and its diagonal entry d, those are R⁻ᵀm and √(d − ‖R⁻ᵀm‖²).
func (f *Factor) Append(column []float64, pivot float64) {
	at := f.size - 1
	for i, v := range column[:f.size] {
		f.data[at] = v
		at += f.capacity - 2 - i
	}
	f.inverses[f.size] = 1 / pivot
	f.size++
}

// Truncate keeps the leading rows and columns of M.
func (f *Factor) Truncate(size int) { f.size = size }

// Remove deletes row and column p of M. If y was R⁻ᵀg, it becomes the same for
// the new R and for g without entry p.
func (f *Factor) Remove(p int, y []float64) {
	for i := range p {
		tail := f.tail(i)[p-i-1:]
		copy(tail, tail[1:])
	}
	// Row p is carried down, and rotated into each later row as that moves up.
	carry, carried := f.carry[:copy(f.carry, f.tail(p))], y[p]
	for i := p + 1; i < f.size; i++ {
		diagonal := 1 / f.inverses[i]
		inverse := 1 / math.Sqrt(diagonal*diagonal+carry[0]*carry[0])
		cos, sin := diagonal*inverse, carry[0]*inverse
		carry = carry[1:]
		from, to := f.tail(i)[:len(carry)], f.tail(i - 1)[:len(carry)]
		for k, c := range carry {
			v := from[k]
			to[k], carry[k] = cos*v+sin*c, cos*c-sin*v
		}
		f.inverses[i-1] = inverse
		y[i-1], carried = cos*y[i]+sin*carried, cos*carried-sin*y[i]
	}
	f.size--
}
