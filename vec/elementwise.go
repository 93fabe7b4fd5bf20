package vec

// Axpy sets dst[i] = alpha·x[i] + y[i].
func Axpy[T Float](dst []T, alpha T, x, y []T) { axpy(dst, alpha, x, y) }

func axpyGo[T Float](dst []T, alpha T, x, y []T) {
	for i := range dst {
		dst[i] = alpha*x[i] + y[i]
	}
}

// Scale sets dst[i] = alpha·x[i].
func Scale[T Float](dst []T, alpha T, x []T) { scale(dst, alpha, x) }

func scaleGo[T Float](dst []T, alpha T, x []T) {
	for i := range dst {
		dst[i] = alpha * x[i]
	}
}

// Shift sets dst[i] = x[i] + offset.
func Shift[T Float](dst, x []T, offset T) { shift(dst, x, offset) }

func shiftGo[T Float](dst, x []T, offset T) {
	for i := range dst {
		dst[i] = x[i] + offset
	}
}

// Mul sets dst[i] = x[i]·y[i].
func Mul[T Float](dst, x, y []T) { mul(dst, x, y) }

func mulGo[T Float](dst, x, y []T) {
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Div sets dst[i] = x[i]/y[i].
func Div[T Float](dst, x, y []T) { div(dst, x, y) }

func divGo[T Float](dst, x, y []T) {
	for i := range dst {
		dst[i] = x[i] / y[i]
	}
}
