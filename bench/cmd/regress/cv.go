package main

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/proxstep/proxstep/bench/internal/worker"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

//go:embed cv.R
var cvDriver []byte

const (
	// cv.glmnet is timed at its default thresh, and checked at a tight one. A logistic
	// fit to more rows than golub has takes many minutes at the tightest.
	defaultThresh, tightThresh, slowThresh = 1e-7, 1e-14, 1e-9
	fewRows                                = 100
	// Curves agree if they differ by at most this share of the mean loss.
	greatestCurveDifference = 1e-3
	// A quick call is repeated for this long, and its best time kept.
	cvSpan = 500 * time.Millisecond
)

// A cvCase is a lasso to cross-validate, with an intercept and standardised columns.
type cvCase struct {
	name, family string
	data         *dataSet
	a            vec.Matrix[float64]
	options      regress.CVOptions
}

// A cvCurve is one contender's answer.
type cvCurve struct {
	time           time.Duration
	means, stdErrs []float64
	chosen         []float64 // the indices of the best λ and of the one-standard-error λ
	reported       []float64 // cv.glmnet's own means, for which it clamps probabilities
}

// eachCVCase prints a table with a row for each case.
func eachCVCase(out io.Writer, s settings, header []string, row func(*cvCase) ([]string, error)) error {
	printHeader(out, append([]string{"Loss and data"}, header...)...)
	var failures []error
	for _, data := range []string{"spam", "golub", "500x5000"} {
		for _, loss := range []worker.Loss{worker.Squared, worker.Logistic} {
			name := fmt.Sprint(loss, " ", data)
			if !s.cases.MatchString(name) {
				continue
			}
			c, err := s.newCVCase(name, data, loss)
			if err != nil {
				return err
			}
			cells, err := row(c)
			printRow(out, append([]string{name}, cells...)...)
			failures = append(failures, err)
		}
	}
	if len(failures) == 0 {
		return fmt.Errorf("no row matches %q", s.cases)
	}
	return errors.Join(failures...)
}

func (s settings) newCVCase(name, data string, loss worker.Loss) (*cvCase, error) {
	load := s.table
	if _, isReal := exports[data+".csv"]; !isReal {
		load = s.load
	}
	d, err := load(data)
	if err != nil {
		return nil, err
	}
	c := &cvCase{name: name, family: "gaussian", data: d, a: d.a.ByRows()}
	c.options.Model = regress.ModelOptions{Intercept: true, Standardize: true}
	if loss == worker.Logistic {
		c.family, c.options.Solver.Loss = "binomial", regress.Logistic()
		for i, b := range d.b {
			d.b[i] = math.Ceil(min(max(b, 0), 1))
		}
	}
	return c, nil
}

// ours also returns the result, whose folds and λ cv.glmnet is to use.
func (c *cvCase) ours(tol float64, span time.Duration) (curve cvCurve, r *regress.CVResult[float64], err error) {
	options := c.options
	options.Solver.Tol, curve.time = tol, math.MaxInt64
	for begin := time.Now(); r == nil || time.Since(begin) < span; {
		start := time.Now()
		if r, err = regress.CrossValidate(context.Background(), c.a, c.data.b, &ops.L1[float64]{Lambda: 1}, options); err != nil {
			return curve, nil, fmt.Errorf("%s: %w", c.name, err)
		}
		curve.time = min(curve.time, time.Since(start))
	}
	curve.means, curve.stdErrs, curve.chosen = r.Mean, r.StdErr, []float64{float64(r.Best), float64(r.OneStdErr)}
	return curve, r, r.Stopped
}

func (c *cvCase) glmnet(like *regress.CVResult[float64], thresh float64, span time.Duration) (curve cvCurve, err error) {
	session, err := newSession()
	if err != nil {
		return curve, err
	}
	defer session.close()
	var folds, lambdas, seconds []float64
	for _, fold := range like.FoldOf {
		folds = append(folds, float64(fold))
	}
	for _, lambda := range like.Lambdas {
		lambdas = append(lambdas, lambda/math.Sqrt(float64(c.a.Rows)))
	}
	script, file := filepath.Join(session.dir, "cv.R"), filepath.Join(session.dir, "arrays")
	if err := errors.Join(os.WriteFile(script, cvDriver, 0o600), os.WriteFile(file, worker.EncodeArrays(c.data.a.Data, c.data.b, folds, lambdas), 0o600)); err != nil {
		return curve, err
	}
	cmd := exec.Command("Rscript", script, file, file, c.family, fmt.Sprint(thresh), fmt.Sprint(span.Seconds()))
	cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	if _, err := output(cmd); err != nil {
		return curve, fmt.Errorf("%s: cv.glmnet: %w", c.name, err)
	}
	if err := worker.ReadArrays(file, &seconds, &curve.means, &curve.stdErrs, &curve.reported, &curve.chosen); err != nil {
		return curve, err
	}
	if len(curve.means) != len(lambdas) || len(curve.reported) != len(lambdas) {
		return curve, fmt.Errorf("%s: cv.glmnet solved %d of %d λ", c.name, len(curve.reported), len(lambdas))
	}
	curve.time = time.Duration(seconds[0] * float64(time.Second))
	return curve, nil
}

// curveDifference returns the largest difference of x and y, as a share of the mean loss.
func curveDifference(x, y, means []float64) (largest float64) {
	for i, mean := range means {
		largest = max(largest, math.Abs(x[i]-y[i])/mean)
	}
	return largest
}

// raceCV times both at their defaults, and ours also at the loosest Tol that leaves its
// curve as accurate as cv.glmnet's.
func raceCV(out io.Writer, s settings) error {
	header := []string{"cv.glmnet, ms", "Its error", "Ours, ms", "Ratio", "Tol for that error", "Ours at that Tol, ms", "Ratio"}
	return eachCVCase(out, s, header, func(c *cvCase) ([]string, error) {
		ours, r, err := c.ours(0, cvSpan)
		if err != nil {
			return nil, err
		}
		theirs, err := c.glmnet(r, defaultThresh, cvSpan)
		if err != nil {
			return nil, err
		}
		errorOf := func(curve cvCurve) float64 { return curveDifference(curve.means, ours.means, ours.means) }
		times := func(curve cvCurve) []string {
			return []string{milliseconds(curve.time), figure(float64(theirs.time) / float64(curve.time))}
		}
		cells := append([]string{milliseconds(theirs.time), fmt.Sprintf("%.0e", errorOf(theirs))}, times(ours)...)
		for _, tol := range []float64{1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8} {
			loose, _, err := c.ours(tol, cvSpan/4)
			if err != nil {
				return cells, err
			}
			if len(loose.means) == len(ours.means) && errorOf(loose) <= errorOf(theirs) {
				return append(append(cells, fmt.Sprintf("%.0e", tol)), times(loose)...), nil
			}
		}
		return append(append(cells, "0"), times(ours)...), nil
	})
}

// agreeCV checks our curve at the default Tol against cv.glmnet's at a tight thresh.
func agreeCV(out io.Writer, s settings) error {
	header := []string{"Means", "Standard errors", "Means, as cv.glmnet clamps them", "Our choices", "Its choices"}
	return eachCVCase(out, s, header, func(c *cvCase) ([]string, error) {
		ours, r, err := c.ours(0, 0)
		if err != nil {
			return nil, err
		}
		thresh := tightThresh
		if c.options.Solver.Loss == regress.Logistic() && c.a.Rows > fewRows {
			thresh = slowThresh
		}
		theirs, err := c.glmnet(r, thresh, 0)
		if err != nil {
			return nil, err
		}
		means, stdErrs := curveDifference(ours.means, theirs.means, ours.means), curveDifference(ours.stdErrs, theirs.stdErrs, ours.means)
		if !(max(means, stdErrs) <= greatestCurveDifference) {
			err = fmt.Errorf("%s: cv.glmnet differs by %.1e", c.name, max(means, stdErrs))
		}
		return []string{
			fmt.Sprintf("%.0e", means), fmt.Sprintf("%.0e", stdErrs), fmt.Sprintf("%.0e", curveDifference(ours.means, theirs.reported, ours.means)),
			fmt.Sprint(ours.chosen), fmt.Sprint(theirs.chosen),
		}, err
	})
}
