package worker

import "github.com/proxstep/proxstep/regress"

// The rest of the package must build without this file, so it cannot name what is here.
func init() {
	selectLoss = func(j *Job) {
		j.Options.Offset = j.task.Offset
		switch j.task.Loss {
		case Logistic:
			j.solving.Loss = regress.Logistic()
		case Poisson:
			j.solving.Loss = regress.Poisson()
		}
	}
}
