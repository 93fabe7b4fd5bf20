//go:build go1.25

package regress_test

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
)

// The fake clock starts in the year 2000, before any real instant.
func TestTimeLimitOnAFakeClock(t *testing.T) {
	for _, loss := range regresstest.LossNames {
		synctest.Test(t, func(t *testing.T) {
			d := randomInstance[float64](1, 20, 30, 1).withLoss(loss)
			slow := &hooked[float64]{Operator: &ops.L1[float64]{Lambda: 1}, hook: func([]float64) { time.Sleep(time.Second) }}
			if _, err := d.solver(regress.Options{TimeLimit: time.Second}).Solve(background, d.zeros(), d.B, slow); !errors.Is(err, multistep.ErrTimeLimit) {
				t.Errorf("%s: error %v, want ErrTimeLimit", loss, err)
			}
		})
	}
}
