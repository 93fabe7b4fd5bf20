package main

import (
	"bufio"
	_ "embed"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

var (
	//go:embed scikit.py
	scikitDriver string
	//go:embed glmnet.R
	glmnetDriver string
)

// A peer is another library's solver, in a process of its own. Its driver first
// prints its version. It then answers each line
//
//	fit SETUP LAMBDA TOLERANCE SECONDS
//
// by solving again and again for that long, and printing the median time and
// the coefficients. The line "load FILE ROWS COLS" gives it A by rows, then b.
type peer struct {
	name, version string
	// Its set-ups: one call at the one λ, what its manual advises for speed, and
	// what it advises if the columns are few.
	direct, advised, narrow []string

	cmd *exec.Cmd
	in  io.WriteCloser
	out *bufio.Reader
}

func startPeers(dir, python string) ([]*peer, error) {
	scikit := &peer{name: "scikit-learn", direct: []string{"plain"}, advised: []string{"path"}, narrow: []string{"gram", "gram-path"}}
	glmnet := &peer{name: "glmnet", direct: []string{"naive", "covariance"}, advised: []string{"naive-path", "covariance-path"}}
	if err := scikit.start(python, filepath.Join(dir, "scikit.py"), scikitDriver); err != nil {
		return nil, err
	}
	if err := glmnet.start("Rscript", filepath.Join(dir, "glmnet.R"), glmnetDriver); err != nil {
		scikit.stop()
		return nil, err
	}
	return []*peer{scikit, glmnet}, nil
}

func (p *peer) start(interpreter, path, driver string) (err error) {
	if err := os.WriteFile(path, []byte(driver), 0o600); err != nil {
		return err
	}
	p.cmd = exec.Command(interpreter, path)
	p.cmd.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1")
	p.cmd.Stderr = os.Stderr
	if p.in, err = p.cmd.StdinPipe(); err != nil {
		return err
	}
	out, err := p.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	p.out = bufio.NewReader(out)
	if err = p.cmd.Start(); err == nil {
		p.version, err = p.out.ReadString('\n')
	}
	if err != nil {
		return fmt.Errorf("starting %s (-alone leaves it out): %w", p.name, err)
	}
	p.version = strings.TrimSpace(p.version)
	return nil
}

func (p *peer) stop() {
	_ = p.in.Close()
	_ = p.cmd.Wait() // a driver that failed has said why
}

func (p *peer) load(dir string, problem *problem) error {
	data, err := binary.Append(nil, binary.NativeEndian, slices.Concat(problem.a.Data, problem.b))
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, p.name), data, 0o600); err != nil {
		return err
	}
	_, err = fmt.Fprintf(p.in, "load\t%s\t%d\t%d\n", filepath.Join(dir, p.name), problem.a.Rows, problem.a.Cols)
	return err
}

// An attempt is one way to call a peer, and how it went.
type attempt struct {
	setup     string
	tolerance float64
	time      time.Duration
	passed    bool
}

func (p *peer) try(problem *problem, lambda float64, a attempt, span time.Duration) (attempt, error) {
	if _, err := fmt.Fprintf(p.in, "fit\t%s\t%v\t%v\t%v\n", a.setup, lambda, a.tolerance, span.Seconds()); err != nil {
		return a, err
	}
	answer := make([]float64, 1+problem.a.Cols)
	for i := range answer {
		if _, err := fmt.Fscan(p.out, &answer[i]); err != nil {
			return a, fmt.Errorf("reading the answer of %s: %w", p.name, err)
		}
	}
	a.time = time.Duration(answer[0] * float64(time.Second))
	_, a.passed = problem.judge(answer[1:], lambda)
	return a, nil
}

// contenders adds to found the set-ups that might be the fastest, each at the
// loosest tolerance that passes. The search times few runs, which may be slow by
// chance, so it keeps any within twice the best.
func (p *peer) contenders(found []attempt, problem *problem, lambda float64, setups []string, patience time.Duration) ([]attempt, error) {
	for _, setup := range setups {
		limit := patience
		for _, a := range found {
			limit = min(limit, 2*a.time+time.Millisecond)
		}
		a, err := p.loosest(problem, lambda, setup, limit)
		if err != nil {
			return nil, err
		}
		if a.passed && (a.time < limit || limit == patience) {
			found = append(found, a)
		}
	}
	return found, nil
}

// loosest tightens the tolerance by decades until the gap passes, and then sees
// whether 5 or 2 times that would do. It gives up when a miss takes over limit.
func (p *peer) loosest(problem *problem, lambda float64, setup string, limit time.Duration) (a attempt, err error) {
	for exponent := -2; !a.passed; exponent-- {
		if a.time > limit || exponent < -24 {
			return a, nil
		}
		if a, err = p.probe(problem, lambda, attempt{setup: setup, tolerance: math.Pow10(exponent)}, limit); err != nil {
			return a, err
		}
	}
	for _, factor := range []float64{5, 2} {
		looser, err := p.probe(problem, lambda, attempt{setup: setup, tolerance: factor * a.tolerance}, limit)
		if err != nil || looser.passed {
			return looser, err
		}
	}
	return a, nil
}

// longestHiccup bounds what a first call, or a pause of the machine, adds to a time.
const longestHiccup = 100 * time.Millisecond

// probe times an attempt briefly. One that misses the limit by no more than a
// hiccup is timed again, lest chance rule out the peer's best set-up.
func (p *peer) probe(problem *problem, lambda float64, a attempt, limit time.Duration) (attempt, error) {
	first, err := p.try(problem, lambda, a, time.Millisecond)
	if err != nil || first.time < limit || first.time > limit+longestHiccup {
		return first, err
	}
	return p.try(problem, lambda, a, 10*time.Millisecond)
}
