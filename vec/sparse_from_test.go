package vec_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
	"golang.org/x/exp/constraints"
)

func ExampleSparseFromTriplets() {
	rowIndex, colIndex := []int32{1, 0, 0, 1}, []int32{2, 2, 0, 2}
	a, err := vec.SparseFromTriplets(2, 3, rowIndex, colIndex, []float64{1, 2, 1, 2})
	fmt.Println(a.ColStart, a.RowIndex, a.Data, err)
	// Output: [0 1 1 3] [0 0 1] [1 2 3] <nil>
}

func TestSparseFromAnyOrder(t *testing.T) {
	testSparseFromAnyOrder[float64, int](t)
	testSparseFromAnyOrder[float32, int32](t)
	testSparseFromAnyOrder[float64, uint8](t)
}

func testSparseFromAnyOrder[T vec.Float, I constraints.Integer](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		rows, cols := rng.IntN(9), rng.IntN(9)
		want := make([]T, rows*cols)
		var rowIndex, colIndex []I
		var data []T
		for range rng.IntN(1 + 2*rows*cols) {
			i, j, v := rng.IntN(rows), rng.IntN(cols), T(rng.IntN(19)-9)
			rowIndex, colIndex, data = append(rowIndex, I(i)), append(colIndex, I(j)), append(data, v)
			want[i*cols+j] += v
		}
		check := func(m vec.SparseMatrix[T], err error) {
			t.Helper()
			if err != nil || m.Validate() != nil || m.Rows != rows || m.Cols != cols {
				t.Fatalf("got %v with the errors %v and %v", m, err, m.Validate())
			}
			got := make([]T, rows*cols)
			for j := range cols {
				for k := m.ColStart[j]; k < m.ColStart[j+1]; k++ {
					got[m.RowIndex[k]*cols+j] = m.Data[k]
				}
			}
			testkit.Near(t, "entries", got, want, 0)
		}
		check(vec.SparseFromTriplets(rows, cols, rowIndex, colIndex, data))
		starts, indices, values := groupBy(rows, rowIndex, colIndex, data)
		check(vec.SparseFromRows(rows, cols, starts, indices, values))
		starts, indices, values = groupBy(cols, colIndex, rowIndex, data)
		before := slices.Clone(values)
		check(vec.SparseFromColumns(rows, cols, starts, indices, values))
		testkit.Near(t, "the caller's data", values, before, 0)
	}
}

func groupBy[T vec.Float, I constraints.Integer](count int, major, minor []I, data []T) (starts, indices []I, values []T) {
	starts = []I{0}
	for group := range count {
		for k := range data {
			if int(major[k]) == group {
				indices, values = append(indices, minor[k]), append(values, data[k])
			}
		}
		starts = append(starts, I(len(values)))
	}
	return starts, indices, values
}

func TestSparseFromAddsRepeatsInDoublePrecision(t *testing.T) {
	m, err := vec.SparseFromTriplets(math.MaxInt, 1, []int{7, 7, 7}, []int{0, 0, 0}, []float32{1 << 24, 1, 1})
	if err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "the sum", m.Data, []float32{1<<24 + 2}, 0)
}

func TestSparseFromRefusals(t *testing.T) {
	two := []float64{1, 2}
	failure := func(_ vec.SparseMatrix[float64], err error) error { return err }
	for want, err := range map[string]error{
		"shape -1 × 2":          failure(vec.SparseFromRows(-1, 2, []int{}, []int{0, 1}, two)),
		"columns":               failure(vec.SparseFromTriplets(2, math.MaxInt, []int{0, 1}, []int{0, 1}, two)),
		"rowIndex has length 1": failure(vec.SparseFromTriplets(2, 2, []int{0}, []int{0, 1}, two)),
		"rowIndex[1] is 2":      failure(vec.SparseFromTriplets(2, 2, []int{1, 2}, []int{0, 1}, two)),
		"colIndex[0] is -1":     failure(vec.SparseFromRows(1, 2, []int32{0, 2}, []int32{-1, 1}, two)),
		"is 4294967296":         failure(vec.SparseFromColumns(2, 1, []uint64{0, 2}, []uint64{0, 1 << 32}, two)),
		"rowStart has 0":        failure(vec.SparseFromRows(0, 2, nil, []int{0, 1}, two)),
		"from 1 to 3":           failure(vec.SparseFromRows(1, 2, []int{1, 3}, []int{0, 1}, two)),
		"colStart[2] is 2":      failure(vec.SparseFromColumns(2, 2, []int{0, 5, 2}, []int{0, 1}, two)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
