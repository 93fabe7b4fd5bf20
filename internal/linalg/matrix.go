package linalg

import "github.com/proxstep/proxstep/vec"

// NewMatrix returns a matrix of zeros with no gaps between its rows.
func NewMatrix[T vec.Float](rows, cols int) vec.Matrix[T] {
	return View(make([]T, rows*cols), rows, cols)
}

// View returns the first rows·cols entries of data as a matrix.
func View[T vec.Float](data []T, rows, cols int) vec.Matrix[T] {
	return vec.Matrix[T]{Rows: rows, Cols: cols, Data: data[:rows*cols], Stride: cols}
}

// AllFinite reports whether a is free of NaN and infinities.
func AllFinite[T vec.Float](a vec.Matrix[T]) bool {
	for i := range a.Rows {
		if !vec.AllFinite(a.Row(i)) {
			return false
		}
	}
	return true
}

// AddDiagonal adds shift·I to the square matrix a.
func AddDiagonal[T vec.Float](a vec.Matrix[T], shift T) {
	for i := range a.Rows {
		a.Data[i*a.Stride+i] += shift
	}
}

// Rows returns the rows of a from one index up to another, sharing their memory.
func Rows[T vec.Float](a vec.Matrix[T], from, to int) vec.Matrix[T] {
	return vec.Matrix[T]{Rows: to - from, Cols: a.Cols, Data: a.Data[from*a.Stride:], Stride: a.Stride}
}

// Transpose sets dst = Aᵀ. The two must lie apart.
func Transpose[T vec.Float](dst, a vec.Matrix[T]) {
	if dst.Rows != a.Cols || dst.Cols != a.Rows {
		panic("linalg: shapes do not fit")
	}
	// Four rows at a time give each bounds check and cache line of dst four entries.
	i := 0
	for ; i+4 <= a.Rows; i += 4 {
		first := a.Row(i)
		second, third, fourth := a.Row(i + 1)[:len(first)], a.Row(i + 2)[:len(first)], a.Row(i + 3)[:len(first)]
		for j := range first {
			out := (*[4]T)(dst.Data[j*dst.Stride+i:])
			out[0], out[1], out[2], out[3] = first[j], second[j], third[j], fourth[j]
		}
	}
	for ; i < a.Rows; i++ {
		for j, v := range a.Row(i) {
			dst.Data[j*dst.Stride+i] = v
		}
	}
}

// Trace returns the sum of the diagonal of the square matrix a.
func Trace[T vec.Float](a vec.Matrix[T]) (sum T) {
	for i := range a.Rows {
		sum += a.Data[i*a.Stride+i]
	}
	return sum
}
