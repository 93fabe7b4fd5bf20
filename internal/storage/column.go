package storage

// Dot returns Σ col·r.
func Dot[S Float](col []S, r []float64) float64 { return dot(col, r) }

// WeightedSquares returns Σ w·col².
func WeightedSquares[S Float](col []S, w []float64) float64 { return weightedSquares(col, w) }

// Axpy adds alpha·col to r.
func Axpy[S Float](r []float64, alpha float64, col []S) { axpy(r, alpha, col) }

// AxpyDot is Axpy, and then the Dot of the next column with r. In one pass, the
// arithmetic of the first hides the wait for the second's memory.
func AxpyDot[S Float](r []float64, alpha float64, col, next []S) float64 {
	return axpyDot(r, alpha, col, next)
}

// AxpyWeighted adds alpha·(col·w) to r.
func AxpyWeighted[S Float](r []float64, alpha float64, col []S, w []float64) {
	axpyWeighted(r, alpha, col, w)
}

// Widen sets dst = col.
func Widen[S Float](dst []float64, col []S) { widen(dst, col) }

// Narrow sets dst = x, rounded to nearest.
func Narrow[S Float](dst []S, x []float64) { narrow(dst, x) }

// Rotate applies a Givens rotation: x, y = c·x + s·y, c·y − s·x.
func Rotate(x, y []float64, c, s float64) { rotate(x, y, c, s) }

// dotGo keeps four sums, since each addition waits for the one before it.
func dotGo[S Float](x []S, y []float64) float64 {
	var t0, t1, t2, t3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		t0 += float64(x[0]) * y[0]
		t1 += float64(x[1]) * y[1]
		t2 += float64(x[2]) * y[2]
		t3 += float64(x[3]) * y[3]
	}
	for i, v := range x {
		t0 += float64(v) * y[i]
	}
	return (t0 + t1) + (t2 + t3)
}

func weightedSquaresGo[S Float](x []S, w []float64) (total float64) {
	for i, v := range x {
		total += float64(v) * (float64(v) * w[i])
	}
	return total
}

func axpyGo[S Float](dst []float64, alpha float64, x []S) {
	for i, v := range x[:len(dst)] {
		dst[i] += alpha * float64(v)
	}
}

func axpyDotGo[S Float](dst []float64, alpha float64, x, next []S) float64 {
	axpyGo(dst, alpha, x)
	return dotGo(next, dst)
}

func axpyWeightedGo[S Float](dst []float64, alpha float64, x []S, w []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] += alpha * (float64(v) * w[i])
	}
}

func widenGo[S Float](dst []float64, x []S) {
	for i, v := range x[:len(dst)] {
		dst[i] = float64(v)
	}
}

func narrowGo[S Float](dst []S, x []float64) {
	for i, v := range x[:len(dst)] {
		dst[i] = S(v)
	}
}

func rotateGo(xs, ys []float64, c, s float64) {
	for i, x := range xs {
		xs[i], ys[i] = c*x+s*ys[i], c*ys[i]-s*x
	}
}
