package regress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// This file chooses the values of λ.

const (
	defaultLambdas = 100

	// The last λ over the first, for columns of one size. These two are glmnet's: with
	// fewer rows than columns, a smaller λ mostly fits noise.
	tallRatio, wideRatio = 1e-4, 1e-2
	// A ridge shrinks by degrees, and takes longer to cross from no fit to a full one.
	ridgeRatio = 1e-8
	// On unit columns, the last ridge weight of an elastic net is at most this times
	// tallRatio or wideRatio. Where b is of ordinary size, that changes little.
	ridgeSlack = 10
	// However much the sizes of the columns differ, neighbours stay within a factor of 1.6.
	leastRatio = 1e-20

	// A fit that leaves this share of the loss is as good as perfect, as in glmnet.
	saturatedLoss = 1e-3
)

var errNoLambda = errors.New("regress: no λ changes the fit, since nothing is penalised or no column explains any of b: " +
	"give the penalty a Lambda of 1, and check that b varies")

func (v *validation[T]) chooseLambdas(ctx context.Context, model *Model[T], solver *Solver[T]) ([]T, error) {
	if v.Lambdas != nil {
		return sortedLambdas[T](v.Lambdas)
	}
	// Without Standardize a small column joins the fit at a smaller λ, in proportion. A
	// wide A has too many for the path to wait for the last.
	sizes := columnSizes(model)
	largest := sizes[len(sizes)-1]
	ratio, small := tallRatio, sizes[0]
	if v.isWide(model.matrix.Cols) {
		ratio, small = wideRatio, sizes[len(sizes)/2]
	}
	first, err := v.leastEmptyLambda(solver)
	if errors.Is(err, errNoMaxFactor) {
		ratio = ridgeRatio * (small / largest) * (small / largest)
		first, err = v.searchFirstLambda(ctx, solver, sizes, model.matrix.Cols)
	} else {
		// The first λ grows with the units of b, but the λ at which the ridge of an
		// elastic net stops shrinking the fit does not.
		ratio *= min(small/largest, ridgeSlack*small/float64(first)*small/ridgeWeight(v.penalty))
	}
	if err != nil {
		return nil, err
	}
	if first == 0 {
		return nil, errNoLambda
	}
	ratio = cmp.Or(v.MinRatio, max(ratio, leastRatio))
	lambdas := make([]T, cmp.Or(v.NumLambdas, defaultLambdas))
	for i := range lambdas {
		lambdas[i] = T(float64(first) * math.Pow(ratio, float64(i)/float64(max(1, len(lambdas)-1))))
	}
	return lambdas, nil
}

func (v *validation[T]) isWide(cols int) bool { return len(v.all.rows) < cols }

func sortedLambdas[T vec.Float](given []float64) ([]T, error) {
	lambdas := make([]T, len(given))
	floats.Convert(lambdas, given)
	if err := checkFinite("Lambdas", lambdas); err != nil {
		return nil, err
	}
	if least := slices.Min(given); least < 0 {
		return nil, fmt.Errorf("regress: Lambdas holds %g, want at least 0", least)
	}
	slices.Sort(lambdas)
	slices.Reverse(lambdas)
	return lambdas, nil
}

// columnSizes returns, in ascending order, the norms that a penalty sees of the columns
// that take part. It is never empty.
func columnSizes[T vec.Float](model *Model[T]) []float64 {
	sizes := make([]float64, model.matrix.Cols)
	for j, ratio := range model.matrix.Ratios {
		sizes[j] = 1 / ratio
	}
	for _, j := range model.matrix.Dead {
		sizes[j] = 0
	}
	slices.Sort(sizes)
	if live := sizes[len(model.matrix.Dead):]; len(live) > 0 {
		return live
	}
	return []float64{1}
}

// leastEmptyLambda returns the least λ at which every penalised coefficient is 0.
func (v *validation[T]) leastEmptyLambda(solver *Solver[T]) (T, error) {
	linear, proportional := linearised(v.penalty)
	lambda, err := solver.MaxFactor(v.b, linear)
	// Where MCP or SCAD bends more than the loss, a coefficient jumps over the kink. The
	// height of the penalty must stop that, and it grows as λ².
	for !proportional && err == nil && lambda > 0 {
		const margin = 1.001 // makes the approach from below end
		var factor T
		if factor, err = solver.MaxFactor(v.b, atLambda(v.penalty, lambda)); factor <= 1 {
			break
		}
		lambda *= margin * floats.Sqrt(factor)
	}
	return lambda, err
}

// searchFirstLambda serves a penalty that no λ takes to its limit, such as a ridge. It
// comes down a decade at a time, and returns the last λ before the fit gets under way.
func (v *validation[T]) searchFirstLambda(ctx context.Context, solver *Solver[T], sizes []float64, cols int) (T, error) {
	const (
		farGain  = 0.1  // the share of the loss whose removal ends the search
		underWay = 0.01 // of the greatest gain seen
	)
	lasso, err := solver.LambdaMax(v.b)
	if err != nil {
		return 0, err
	}
	// How far to look beyond the λ that suit a lasso and a ridge. Correlated columns
	// resist a penalty together.
	reach := 1e4 * float64(cols)
	ridge := sizes[len(sizes)-1] * sizes[len(sizes)-1]
	highest := min(max(float64(lasso), ridge)*reach, float64(floats.Largest[T]()))
	lowest := max(min(cmp.Or(float64(lasso), ridge), sizes[0]*sizes[0])/reach, float64(floats.SmallestNormal[T]()))

	var lambdas []T
	var losses []float64
	var unsolved error
	for lambda := highest; lambda >= lowest && (losses == nil || slices.Min(losses) > (1-farGain)*losses[0]); lambda /= 10 {
		step, err := solvePath(ctx, solver, v.b, v.penalty, []T{T(lambda)})
		if isUnsolvable(err) {
			unsolved = err
			continue
		} else if err != nil {
			return 0, err
		}
		loss, err := v.meanLosses(ctx, &v.all, step)
		if err != nil {
			return 0, err
		}
		lambdas, losses = append(lambdas, T(lambda)), append(losses, loss[0])
	}
	for i := 1; i < len(losses); i++ {
		if losses[0]-losses[i] > underWay*(losses[0]-slices.Min(losses)) {
			return lambdas[i-1], nil
		}
	}
	return 0, unsolved
}

// dropSaturated ends a default path where it has separated the classes, or reproduces b
// from more columns than rows. Beyond, the folds would cost much and show nothing.
func (v *validation[T]) dropSaturated(ctx context.Context, whole *lambdaPath[T]) error {
	if v.Lambdas != nil || v.MinRatio != 0 || v.Solver.Loss != Logistic() && !v.isWide(whole.cols) {
		return nil
	}
	losses, err := v.meanLosses(ctx, &v.all, whole)
	if i := slices.IndexFunc(losses, func(loss float64) bool { return loss < saturatedLoss*losses[0] }); i >= 0 {
		whole.truncate(i + 1)
		whole.stopped = nil
	}
	return err
}
