package storage

import (
	"math"
	"math/bits"

	"github.com/proxstep/proxstep/internal/race"
)

// MaxQuantised is the largest magnitude that [Quantise] gives.
const MaxQuantised = math.MaxInt16

const (
	quantisedRun  = 4096 // the most terms that are summed in float32
	quantisedRows = 512  // whose sums wait on the stack to be widened
)

// Quantised is a row-major matrix of whole numbers, laid out as a vec.Matrix is.
// Goroutines may share one as long as none writes to Data.
type Quantised struct {
	Rows, Cols int
	Data       []int16
	Stride     int
}

// Row returns row i, which shares memory with q.
func (q Quantised) Row(i int) []int16 { return q.Data[i*q.Stride:][:q.Cols] }

// Quantise sets dst to the whole numbers nearest to scale·col, ties to even, within
// ±MaxQuantised. NaN gives MaxQuantised. The product is rounded to float64 first,
// so an entry that is not clamped is within ½ + 2⁻³⁹ of the exact product.
func Quantise[S Float](dst []int16, col []S, scale float64) { quantise(dst, col, scale) }

// QuantisedMatVec adds Q·x to dst, computing in float32. See [QuantisedError].
func QuantisedMatVec(dst []float64, q Quantised, x []float32) {
	if q.Rows != len(dst) || q.Cols != len(x) {
		panic(badShape)
	}
	if q.Rows == 0 || q.Cols == 0 {
		return
	}
	overflow, lastRow := bits.Mul64(uint64(q.Rows-1), uint64(q.Stride))
	if q.Stride < q.Cols || len(q.Data) < q.Cols || overflow != 0 || lastRow > uint64(len(q.Data)-q.Cols) {
		panic(badShape)
	}
	race.ReadRows(q.Data, q.Rows, q.Cols, q.Stride)
	race.Read(x)

	var scratch [quantisedRows]float32
	// Four entries have the bytes of one float64.
	height := min(quantisedRows, 4*chunkEntries/min(q.Cols, quantisedRun)&^(blockRows-1))
	for i := 0; i < q.Rows; i += height {
		sums := scratch[:min(height, q.Rows-i)]
		for j := 0; j < q.Cols; j += quantisedRun {
			clear(sums)
			dotQuantised(sums, q.Data[i*q.Stride+j:], q.Stride, len(sums), min(quantisedRun, q.Cols-j), x[j:])
			axpy(dst[i:][:len(sums)], 1, sums)
		}
	}
}

// QuantisedError bounds the rounding of [QuantisedMatVec], on every back end. If
// dst was 0, and Σⱼ|qᵢⱼ·xⱼ| < 2¹²⁷, then
//
//	|dst[i] − Σⱼ qᵢⱼ·xⱼ| ≤ QuantisedError(q.Cols)·Σⱼ|qᵢⱼ·xⱼ|
//
// A run of n terms is spread over at least 8 sums, so a term passes through at most
// n/8 roundings of 2⁻²⁴ in the main loop, 4 in the tail and 6 as the sums are joined.
// The rest of the 16 covers terms of second order and the additions in float64.
// Underflow loses nothing: every product is a multiple of the least float32.
func QuantisedError(cols int) float64 { return float64(min(cols, quantisedRun)/8+16) * 0x1p-24 }

func quantiseGo[S Float](dst []int16, x []S, scale float64) {
	for i, v := range x[:len(dst)] {
		if scaled := scale * float64(v); scaled <= MaxQuantised {
			dst[i] = int16(math.RoundToEven(max(scaled, -MaxQuantised)))
		} else {
			dst[i] = MaxQuantised
		}
	}
}

// dotQuantisedGo sums in float64, and so needs no partial sums to keep the bound.
func dotQuantisedGo(dst []float32, a []int16, stride, rows, cols int, x []float32) {
	for i := range rows {
		var total float64
		for j, v := range a[i*stride:][:cols] {
			total += float64(v) * float64(x[j])
		}
		dst[i] += float32(total)
	}
}
