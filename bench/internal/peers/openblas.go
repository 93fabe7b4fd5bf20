//go:build openblas && cgo

package peers

/*
#cgo LDFLAGS: -lopenblas
#include <string.h>
#include <cblas.h>

// Each operation is one C function, so that it pays for cgo once.
#define TYPED(s, d) (single ? (s) : (d))

static double dot(int single, int n, void *x, void *y) {
	return TYPED(cblas_sdot(n, x, 1, y, 1), cblas_ddot(n, x, 1, y, 1));
}
static double norm1(int single, int n, void *x) { return TYPED(cblas_sasum(n, x, 1), cblas_dasum(n, x, 1)); }
static double norm2(int single, int n, void *x) { return TYPED(cblas_snrm2(n, x, 1), cblas_dnrm2(n, x, 1)); }
static void scale(int single, int n, double by, void *x) { TYPED(cblas_sscal(n, by, x, 1), cblas_dscal(n, by, x, 1)); }
static void axpy(int single, int n, double alpha, void *x, void *y) {
	TYPED(cblas_saxpy(n, alpha, x, 1, y, 1), cblas_daxpy(n, alpha, x, 1, y, 1));
}
static void gemv(int single, int trans, int m, int n, void *a, void *x, double keep, void *y) {
	TYPED(cblas_sgemv(CblasRowMajor, trans, m, n, 1, a, n, x, 1, keep, y, 1),
	      cblas_dgemv(CblasRowMajor, trans, m, n, 1, a, n, x, 1, keep, y, 1));
}
static void gradient(int single, int m, int n, void *a, void *x, void *b, void *r, void *grad) {
	memcpy(r, b, m * TYPED(4, 8));
	gemv(single, CblasNoTrans, m, n, a, x, -1, r);
	gemv(single, CblasTrans, m, n, a, r, 0, grad);
}
static void gemm(int single, int transA, int transB, int m, int n, int k, void *a, int lda, void *b, int ldb, void *c) {
	TYPED(cblas_sgemm(CblasRowMajor, transA, transB, m, n, k, 1, a, lda, b, ldb, 0, c, n),
	      cblas_dgemm(CblasRowMajor, transA, transB, m, n, k, 1, a, lda, b, ldb, 0, c, n));
}
static void syrk(int trans, int n, int k, void *a, int lda, void *c) {
	cblas_dsyrk(CblasRowMajor, CblasLower, trans, n, k, 1, a, lda, 0, c, n);
}
*/
import "C"

import (
	"unsafe"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// OpenBLASConfig names the version of OpenBLAS and the kernel that it picked.
func OpenBLASConfig() string { return C.GoString(C.openblas_get_config()) }

func openBLAS[T vec.Float]() []Library[T] {
	C.openblas_set_num_threads(1)
	single := C.int(floats.Choose[T](1, 0))
	at := func(x []T) unsafe.Pointer { return unsafe.Pointer(&x[0]) }
	gemv := func(trans C.int) func(dst []T, a *Matrix[T], x []T) {
		return func(dst []T, a *Matrix[T], x []T) {
			C.gemv(single, trans, C.int(a.Rows), C.int(a.Cols), at(a.Data), at(x), 0, at(dst))
		}
	}
	gemm := func(transA, transB C.int) func(dst, a, b *Matrix[T]) {
		return func(dst, a, b *Matrix[T]) {
			depth := a.Cols
			if transA == C.CblasTrans {
				depth = a.Rows
			}
			C.gemm(single, transA, transB, C.int(dst.Rows), C.int(dst.Cols), C.int(depth), at(a.Data), C.int(a.Stride), at(b.Data), C.int(b.Stride), at(dst.Data))
		}
	}
	gram := func(dst *Matrix[float64], a *Matrix[T], ofColumns bool) {
		trans, depth := C.int(C.CblasNoTrans), a.Cols
		if ofColumns {
			trans, depth = C.CblasTrans, a.Rows
		}
		C.syrk(trans, C.int(dst.Rows), C.int(depth), at(a.Data), C.int(a.Stride), unsafe.Pointer(&dst.Data[0]))
	}
	if floats.Single[T]() {
		gram = nil // it has none that widens
	}
	return []Library[T]{{
		Name:        OpenBLAS,
		Dot:         func(x, y []T) T { return T(C.dot(single, C.int(len(x)), at(x), at(y))) },
		Norm1:       func(x []T) T { return T(C.norm1(single, C.int(len(x)), at(x))) },
		Norm2:       func(x []T) T { return T(C.norm2(single, C.int(len(x)), at(x))) },
		Scale:       func(x []T, by T) { C.scale(single, C.int(len(x)), C.double(by), at(x)) },
		Axpy:        func(y []T, alpha T, x []T) { C.axpy(single, C.int(len(x)), C.double(alpha), at(x), at(y)) },
		MatVec:      gemv(C.CblasNoTrans),
		MatTransVec: gemv(C.CblasTrans),
		Gradient: func(grad []T, a *Matrix[T], x, b, residuals []T) {
			C.gradient(single, C.int(a.Rows), C.int(a.Cols), at(a.Data), at(x), at(b), at(residuals), at(grad))
		},
		MatMul:      gemm(C.CblasNoTrans, C.CblasNoTrans),
		MatTransMul: gemm(C.CblasTrans, C.CblasNoTrans),
		MatMulTrans: gemm(C.CblasNoTrans, C.CblasTrans),
		Gram:        gram,
	}}
}
