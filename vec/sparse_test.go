package vec_test

import (
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// sparseExample is [[1, 0, 2], [0, 0, 3]].
func sparseExample() vec.SparseMatrix[float64] {
	return vec.SparseMatrix[float64]{Rows: 2, Cols: 3, ColStart: []int{0, 1, 1, 3}, RowIndex: []int{0, 0, 1}, Data: []float64{1, 2, 3}}
}

func TestSparseProducts(t *testing.T) {
	a, short, long := sparseExample(), []float64{9, 9}, []float64{1, 10, 100}
	vec.SparseMatVec(short, a, long)
	testkit.Near(t, "A·x", short, []float64{201, 300}, 0)
	vec.SparseMatTransVec(long, a, short)
	testkit.Near(t, "Aᵀ·x", long, []float64{201, 0, 1302}, 0)
	testkit.NoAllocs(t, "sparse products", func() {
		vec.SparseMatVec(short, a, long)
		vec.SparseMatTransVec(long, a, short)
	})
}

func TestSparseValidate(t *testing.T) {
	if err := sparseExample().Validate(); err != nil {
		t.Fatal(err)
	}
	for complaint, spoil := range map[string]func(m *vec.SparseMatrix[float64]){
		"negative":                 func(m *vec.SparseMatrix[float64]) { m.Rows = -1 },
		"0 offsets":                func(m *vec.SparseMatrix[float64]) { m.ColStart = nil },
		"Data has length 2":        func(m *vec.SparseMatrix[float64]) { m.Data = m.Data[:2] },
		"from 0":                   func(m *vec.SparseMatrix[float64]) { m.ColStart[0] = -1 },
		"out of order at column 0": func(m *vec.SparseMatrix[float64]) { m.ColStart[1] = 4 },
		"out of order at column 1": func(m *vec.SparseMatrix[float64]) { m.ColStart[2] = 0 },
		"RowIndex 2 in column 2":   func(m *vec.SparseMatrix[float64]) { m.RowIndex[2] = 2 },
		"RowIndex 0 in column 2":   func(m *vec.SparseMatrix[float64]) { m.RowIndex[2] = 0 },
		"RowIndex -1 in column 0":  func(m *vec.SparseMatrix[float64]) { m.RowIndex[0] = -1 },
	} {
		m := sparseExample()
		spoil(&m)
		if err := m.Validate(); err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("got error %v, want one with %q", err, complaint)
		}
	}
}
