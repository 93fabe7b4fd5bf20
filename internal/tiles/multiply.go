package tiles

import "github.com/proxstep/proxstep/internal/backend"

// BandRows is how many rows of A share each load of B.
const BandRows = 6

// A product keeps a panel of B in cache while every band of A passes by.
const (
	// Copying a panel puts its rows on cache lines and on few pages. That pays only
	// if enough bands then use it, and B is too large to stay in L2 as it is.
	manyRows    = 96
	cachedBytes = 256 << 10

	// Go clears the scratch, so a small product takes a small one. The large one is
	// the largest variable that Go keeps on the stack.
	smallBytes, largeBytes = 32<<10 + lineBytes, 128 << 10
	// A band of A stays in L1 beside a panel this deep. For a deeper one it is prefetched.
	shallowDepth = 128
	// tileBytes is the width of the widest tile.
	tileBytes = 4 * lineBytes
	// AVX2's tile is one cache line wide. A strip of B for it, of this depth, and a
	// band of A fill an L1 of 32 KB.
	stripDepth = 256
)

// Multiply sets dst = A·B, where A has so many columns.
func Multiply[T Float](dst *Matrix[T], a, b *Factor[T], depth int) {
	cached := int64(depth)*int64(dst.Cols) <= int64(cachedBytes/sizeOf[T]())
	switch {
	case depth == 0 || dst.Rows == 0:
		dst.Clear()
	case b.ColStep == 1 && (cached || dst.Rows < manyRows):
		inPlace(dst, a, b, depth)
	case cached:
		bySmallPanels(dst, a, b, depth)
	case backend.Active == backend.AVX2:
		byStrips(dst, a, b, depth)
	default:
		byLargePanels(dst, a, b, depth)
	}
}

// inPlace takes panels with long rows, which the hardware's prefetcher follows.
func inPlace[T Float](dst *Matrix[T], a, b *Factor[T], depth int) {
	width := 6 * tileBytes / sizeOf[T]()
	for k := 0; k < depth; k += shallowDepth {
		for j := 0; j < dst.Cols; j += width {
			panel, rows, cols := b.Data[k*b.RowStep+j:], min(shallowDepth, depth-k), min(width, dst.Cols-j)
			for i := 0; i < dst.Rows; i += BandRows {
				multiplyBand(dst.Data[i*dst.Stride+j:], dst.Stride, min(BandRows, dst.Rows-i), cols,
					a.Data[i*a.RowStep+k*a.ColStep:], a.RowStep, a.ColStep, 0, panel, b.RowStep, rows, k)
			}
		}
	}
}

//go:noinline
func bySmallPanels[T Float](dst *Matrix[T], a, b *Factor[T], depth int) {
	var scratch [smallBytes / 8]float64
	byPanels(dst, a, b, depth, Aligned[T](scratch[:]))
}

//go:noinline
func byLargePanels[T Float](dst *Matrix[T], a, b *Factor[T], depth int) {
	var left, right [largeBytes / 8]float64
	byPanels(dst, a, b, depth, Aligned[T](left[:]), Aligned[T](right[:]))
}

// byPanels copies a panel into each scratch. The panels are narrow and deep,
// since each further one means another pass over dst.
func byPanels[T Float](dst *Matrix[T], a, b *Factor[T], depth int, scratch ...[]T) {
	width := tileBytes / sizeOf[T]()
	if a.ColStep != 1 {
		width *= 2 // a band has a cache line for each column, and must fit in L1
	}
	most := len(scratch[0]) / width
	for k, rows := 0, 0; k < depth; k += rows {
		rows = evenShare(depth-k, most)
		nextBand := 0
		if rows > shallowDepth {
			nextBand = max(BandRows*a.RowStep, 2*lineBytes/sizeOf[T]())
		}
		for j := 0; j < dst.Cols; j += len(scratch) * width {
			count := min(len(scratch), (dst.Cols-j+width-1)/width)
			for p := range count {
				left := j + p*width
				Matrix[T]{rows, min(width, dst.Cols-left), scratch[p], width}.fill(b, k, left)
			}
			for i := 0; i < dst.Rows; i += BandRows {
				for p := range count {
					left := j + p*width
					multiplyBand(dst.Data[i*dst.Stride+left:], dst.Stride, min(BandRows, dst.Rows-i), min(width, dst.Cols-left),
						a.Data[i*a.RowStep+k*a.ColStep:], a.RowStep, a.ColStep, nextBand, scratch[p], width, rows, k)
				}
			}
		}
	}
}

// byStrips is byLargePanels for a narrow tile, which would take one cache line from
// each row of a panel. Every tile gets its columns of B in one run of memory instead.
//
//go:noinline
func byStrips[T Float](dst *Matrix[T], a, b *Factor[T], depth int) {
	var left, right [largeBytes / 8]float64
	var copied [BandRows * stripDepth]T
	scratch, width := [...][]T{Aligned[T](left[:]), Aligned[T](right[:])}, lineBytes/sizeOf[T]()
	for k, rows := 0, 0; k < depth; k += rows {
		rows = evenShare(depth-k, stripDepth)
		strip := func(p int) []T { return scratch[p%2][p/2*rows*width:] }
		most := 2 * (len(scratch[0]) / (rows * width))
		for j := 0; j < dst.Cols; j += most * width {
			count := min(most, (dst.Cols-j+width-1)/width)
			for p := range count {
				Matrix[T]{rows, min(width, dst.Cols-j-p*width), strip(p), width}.fill(b, k, j+p*width)
			}
			for i := 0; i < dst.Rows; i += BandRows {
				band, height := Factor[T]{a.Data[i*a.RowStep+k*a.ColStep:], a.RowStep, a.ColStep}, min(BandRows, dst.Rows-i)
				if a.ColStep != 1 { // its columns may each be on a page of their own
					copyRows(copied[:], BandRows, band.Data, a.ColStep, rows, height)
					band = Factor[T]{copied[:], 1, BandRows}
				}
				for p := range count {
					multiplyBand(dst.Data[i*dst.Stride+j+p*width:], dst.Stride, height, min(width, dst.Cols-j-p*width),
						band.Data, band.RowStep, band.ColStep, 0, strip(p), width, rows, k)
				}
			}
		}
	}
}

// evenShare returns the first of the fewest like parts of n that are at most most.
func evenShare(n, most int) int {
	parts := (n + most - 1) / most
	return (n + parts - 1) / parts
}

// fill copies the part of b whose first entry is (i, j).
func (m Matrix[T]) fill(b *Factor[T], i, j int) {
	if corner := b.Data[i*b.RowStep+j*b.ColStep:]; b.ColStep == 1 {
		copyRows(m.Data, m.Stride, corner, b.RowStep, m.Rows, m.Cols)
	} else {
		Transpose(m, corner, b.ColStep)
	}
}

// MultiplyBand sets up to BandRows rows of dst to Aᵀ·B, or adds that to them. A has
// the Rows and Stride of B, which must be small enough for one call of a kernel.
func MultiplyBand[T Float](dst []T, stride, rows int, a []T, b *Matrix[T], add bool) {
	adding := 0
	if add {
		adding = 1
	}
	multiplyBand(dst, stride, rows, b.Cols, a, 1, b.Stride, 0, b.Data, b.Stride, b.Rows, adding)
}

// AddBand adds Aᵀ·B to up to BandRows rows of dst, which has the Stride of B. A has the
// Rows of B, and a stride of its own.
func AddBand[T Float](dst []T, rows int, a []T, aStride int, b *Matrix[T]) {
	multiplyBand(dst, b.Stride, rows, b.Cols, a, 1, aStride, 0, b.Data, b.Stride, b.Rows, 1)
}

// multiplyBandGo takes four rows of B at a time, to spare loads and stores of dst.
func multiplyBandGo[T Float](dst []T, dstStride, rows, cols int, a []T, rowStep, colStep, _ int, b []T, bStride, depth, add int) {
	for i := range rows {
		row, factors := dst[i*dstStride:][:cols], a[i*rowStep:]
		if add == 0 {
			clear(row)
		}
		k := 0
		for ; k+4 <= depth; k += 4 {
			f0, f1, f2, f3 := factors[k*colStep], factors[(k+1)*colStep], factors[(k+2)*colStep], factors[(k+3)*colStep]
			b0, b1, b2, b3 := b[k*bStride:][:cols], b[(k+1)*bStride:][:cols], b[(k+2)*bStride:][:cols], b[(k+3)*bStride:][:cols]
			for j := range row {
				row[j] += (f0*b0[j] + f1*b1[j]) + (f2*b2[j] + f3*b3[j])
			}
		}
		for ; k < depth; k++ {
			factor := factors[k*colStep]
			for j, v := range b[k*bStride:][:cols] {
				row[j] += factor * v
			}
		}
	}
}

func copyRowsGo[T Float](dst []T, dstStride int, a []T, stride, rows, cols int) {
	for i := range rows {
		copy(dst[i*dstStride:][:cols], a[i*stride:])
	}
}
