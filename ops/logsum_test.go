package ops_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestLogSumReference(t *testing.T) {
	inBothTypes(t, testLogSumReference[float32], testLogSumReference[float64])
}

func testLogSumReference[T vec.Float](t *testing.T) {
	for _, row := range testkit.ReferenceRows(t, "logsum_prox.csv") {
		var cells [4]float64
		for i := range cells {
			var err error
			if cells[i], err = strconv.ParseFloat(row[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		x, weight, theta, want := cells[0], cells[1], cells[2], cells[3]
		// 37 copies reach both the body and the tail of a kernel.
		got := prox(&ops.LogSum[T]{Lambda: T(weight) * 4, Theta: T(theta)}, 0.25, slices.Repeat([]T{T(x)}, 37)...)
		tol := 16 * testkit.Epsilon[T]() * math.Abs(x)
		if want == 0 {
			tol = 0
		}
		testkit.Near(t, fmt.Sprint(row), got, slices.Repeat([]T{T(want)}, 37), tol)
	}
}

func TestLogSumAtThreshold(t *testing.T) {
	inBothTypes(t, testLogSumAtThreshold[float32], testLogSumAtThreshold[float64])
}

func testLogSumAtThreshold[T vec.Float](t *testing.T) {
	if got := prox(&ops.LogSum[T]{Lambda: 6.233639, Theta: 2.4968755}, 1, 2.4965758)[0]; !(got >= 0 && got < 0.01) {
		t.Errorf("at the threshold of the continuous case: %v, want a small number", got)
	}
	got := prox(&ops.LogSum[T]{Lambda: 1, Theta: 0.1}, 1, 2.521597, -2.521599)
	testkit.Near(t, "either side of the jump", got, []T{0, -2.0582624}, 1e-5)
}
