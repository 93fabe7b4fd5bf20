package regress

import (
	"context"
	"fmt"
	"sync"

	"github.com/proxstep/proxstep/ops"
)

// foldTol is the relative gap at which a fold's lasso stops, under any loss but the
// squared error. That gap falls in step with the error in x, and not with its square
// as others do, so this leaves the curve as accurate as defaultTol leaves theirs.
const foldTol = 1e-5

// A foldCurve is the held-out loss of one fold at each λ that it could solve.
type foldCurve struct {
	losses  []float64
	stopped error // why there are no more
	err     error
}

// A foldQueue hands out the folds in order, and no more after one has failed. So the
// first to fail is the same for any number of workers.
type foldQueue struct {
	mutex      sync.Mutex
	next, done int
	failed     bool
}

func (q *foldQueue) take(folds int) (fold int, ok bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.next++
	return q.next - 1, q.next <= folds && !q.failed
}

func (q *foldQueue) finish(err error, report func(done int)) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	if q.failed = q.failed || err != nil; !q.failed {
		q.done++
		report(1 + q.done)
	}
}

// fitFolds follows the path on all rows in each fold.
func (v *validation[T]) fitFolds(ctx context.Context, whole *lambdaPath[T]) ([]foldCurve, error) {
	curves := make([]foldCurve, len(v.folds))
	var queue foldQueue
	work := func(penalty ops.Operator[T]) {
		for k, ok := queue.take(len(curves)); ok; k, ok = queue.take(len(curves)) {
			curves[k] = v.fitFold(ctx, &v.folds[k], penalty, whole.lambdas)
			queue.finish(curves[k].err, v.report)
		}
	}
	var others sync.WaitGroup
	for range min(v.Workers, len(curves)) - 1 {
		if penalty, ok := forAnotherGoroutine(v.penalty, whole.cols); ok {
			others.Add(1)
			go func() {
				defer others.Done()
				work(penalty)
			}()
		}
	}
	work(v.penalty)
	others.Wait()
	for _, c := range curves {
		if c.err != nil {
			return nil, c.err
		}
	}
	return curves, nil
}

func (v *validation[T]) fitFold(ctx context.Context, fold *rowSet, penalty ops.Operator[T], lambdas []T) foldCurve {
	if err := interrupted(ctx); err != nil {
		return foldCurve{err: err}
	}
	opt := v.Model
	opt.Weights = v.trainingWeights(fold)
	_, solver, err := v.newSolver(opt)
	if err != nil {
		return foldCurve{err: fold.explain(err)}
	}
	if v.Solver.Loss.family != nil {
		solver.state.lassoTol = foldTol
	}
	path, err := solvePath(ctx, solver, v.b, penalty, lambdas)
	if err != nil {
		return foldCurve{err: fold.explain(err)}
	}
	losses, err := v.meanLosses(ctx, fold, path)
	return foldCurve{losses, fold.explain(path.stopped), fold.explain(err)}
}

func (s *rowSet) explain(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w, with fold %d held out", err, s.fold)
}

// trainingWeights gives the fold no weight, and the other rows the total of all. That
// keeps the balance of the loss and any penalty, and the norms that Standardize uses.
func (v *validation[T]) trainingWeights(fold *rowSet) []float64 {
	weights := make([]float64, len(v.b))
	for _, i := range v.all.rows {
		weights[i] = v.weight(i)
	}
	for _, i := range fold.rows {
		weights[i] = 0
	}
	var total float64 // a difference would be lost beside one heavy row
	for _, w := range weights {
		total += w
	}
	for i, w := range weights {
		weights[i] = w / total * v.all.weight
	}
	return weights
}
