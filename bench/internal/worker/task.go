// Package worker solves and times regression tasks with whichever checkout of the
// library it is built against. So that any checkout will do, it imports only the
// library's public packages, and keeps what a release lacks in [NewestFile].
package worker

import (
	"embed"

	"github.com/proxstep/proxstep/vec"
)

// Source holds this package, to be built against another checkout.
//
//go:embed *.go
var Source embed.FS

// NewestFile is left out for a checkout whose regress has only the squared loss.
const NewestFile = "losses.go"

// A Loss names the loss of a task. It is summed over the rows.
type Loss string

// The losses.
const (
	Squared  Loss = "squared"
	Logistic Loss = "logistic" // of labels −1 and +1
	Poisson  Loss = "poisson"
)

// A Penalty names the penalty of a task.
type Penalty string

// The penalties.
const (
	L1          Penalty = "l1"
	ElasticNet  Penalty = "enet"  // Shape is the ridge weight over λ
	Group       Penalty = "group" // Shape is the size of a group
	NonNegative Penalty = "nonnegative"
	MCP         Penalty = "mcp"  // Shape is Gamma
	SCAD        Penalty = "scad" // Shape is Gamma
)

// A Task is the work that one time covers: a fit for each of Lambdas. With one
// response they form a path, and otherwise each has its own response.
//
// Its answer holds, for each fit in turn, the coefficients and then the intercept.
type Task struct {
	A               Matrix
	Responses       []float64 // one after another
	Offset, Weights []float64 // or nil
	Intercept       bool
	Loss            Loss
	Penalty         Penalty
	Shape           float64
	Lambdas         []float64
}

// IsPath reports whether several fits share one response.
func (t *Task) IsPath() bool { return len(t.Lambdas) > 1 && len(t.Responses) == t.A.Rows }

// Response returns the response of fit k.
func (t *Task) Response(k int) []float64 {
	if t.IsPath() {
		k = 0
	}
	return t.Responses[k*t.A.Rows:][:t.A.Rows]
}

// AnswerLen returns the length of an answer.
func (t *Task) AnswerLen() int { return len(t.Lambdas) * (t.A.Cols + 1) }

// Fit returns the part of an answer that belongs to fit k.
func (t *Task) Fit(answer []float64, k int) (x []float64, intercept *float64) {
	part := answer[k*(t.A.Cols+1):]
	return part[:t.A.Cols], &part[t.A.Cols]
}

// A Matrix is stored by columns, which are compressed unless ColStart is nil.
type Matrix struct {
	Rows, Cols         int
	ColStart, RowIndex []int
	Data               []float64
}

// Column returns the entries of column j, and their rows if it is compressed.
func (a Matrix) Column(j int) (rows []int, values []float64) {
	if a.ColStart == nil {
		return nil, a.Data[j*a.Rows:][:a.Rows]
	}
	return a.RowIndex[a.ColStart[j]:a.ColStart[j+1]], a.Data[a.ColStart[j]:a.ColStart[j+1]]
}

// ByRows returns a copy of a dense matrix in the library's layout.
func (a Matrix) ByRows() vec.Matrix[float64] {
	data := make([]float64, len(a.Data))
	for i := range a.Rows {
		for j := range a.Cols {
			data[i*a.Cols+j] = a.Data[j*a.Rows+i]
		}
	}
	return vec.Matrix[float64]{Rows: a.Rows, Cols: a.Cols, Stride: a.Cols, Data: data}
}

// Sparse returns a compressed matrix as the library's type.
func (a Matrix) Sparse() vec.SparseMatrix[float64] {
	return vec.SparseMatrix[float64]{Rows: a.Rows, Cols: a.Cols, ColStart: a.ColStart, RowIndex: a.RowIndex, Data: a.Data}
}
