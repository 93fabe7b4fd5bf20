package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// This file is the section "λ in other libraries" of docs/regression.md, as code.
// Each function returns the peer's call for a model, or "" if it has none.

// strengths returns the penalty's weights for a mean loss and, under Standardize,
// columns of unit variance.
func (m *model) strengths(totalWeight float64) (l1, l2 float64) {
	if m.standardize {
		return m.l1 / math.Sqrt(totalWeight), m.l2
	}
	return m.l1 / totalWeight, m.l2 / totalWeight
}

func (m *model) glmnetCall() string {
	l1, l2 := m.strengths(sum(m.weights()))
	if m.task.Loss == worker.Squared {
		l2 *= m.spread(m.task.Responses, m.task.Intercept)
	}
	lambda, more := l1+l2, ""
	if m.factors != nil {
		var total float64
		for _, factor := range m.factors {
			if math.IsInf(factor, 1) {
				factor = 1
			}
			total += factor
		}
		lambda *= total / float64(len(m.factors))
		more = ", penalty.factor = " + rVector(m.factors)
	}
	if m.lower != nil {
		more += ", lower.limits = " + rVector(m.lower) + ", upper.limits = " + rVector(m.upper)
	}
	return fmt.Sprintf("fit_glmnet(task, lambda = %v, alpha = %v, standardize = %s%s)",
		lambda, l1/(l1+l2), strings.ToUpper(fmt.Sprint(m.standardize)), more)
}

func (m *model) scikitCall() string {
	w := sum(m.weights())
	l1, l2 := m.strengths(w)
	var call string
	switch loss := m.task.Loss; {
	case m.isPerEntry():
		return ""
	case loss == worker.Squared && l1 == 0:
		call = fmt.Sprintf("Ridge(alpha=%v)", w*l2)
	case loss == worker.Squared:
		call = fmt.Sprintf("ElasticNet(alpha=%v, l1_ratio=%v, tol=1e-14, max_iter=10**6)", l1+l2, l1/(l1+l2))
	case loss == worker.Logistic && l1 == 0:
		call = fmt.Sprintf("LogisticRegression(C=%v, solver='newton-cholesky', tol=1e-12)", 1/(w*l2))
	case loss == worker.Logistic && m.data == "sonar": // on spam, saga would take hours
		call = fmt.Sprintf("LogisticRegression(C=%v, l1_ratio=%v, penalty='elasticnet', solver='saga', tol=1e-10, max_iter=10**5, random_state=0)",
			1/(w*(l1+l2)), l1/(l1+l2))
	case loss == worker.Poisson && l1 == 0:
		var exposure float64
		for i, weight := range m.weights() {
			if m.task.Offset != nil {
				weight *= math.Exp(m.task.Offset[i])
			}
			exposure += weight
		}
		call = fmt.Sprintf("PoissonRegressor(alpha=%v, solver='newton-cholesky', tol=1e-12)", l2*w/exposure)
	default:
		return ""
	}
	return fmt.Sprintf("fit_scikit(task, %s, %s)", call, pythonBool(m.standardize))
}

func (m *model) liblinearCall() string {
	w := sum(m.weights())
	l1, l2 := m.strengths(w)
	if m.task.Loss != worker.Logistic || m.isPerEntry() || l1 > 0 && l2 > 0 {
		return ""
	}
	solver := 6
	if l1 == 0 {
		solver = 0
	}
	return fmt.Sprintf("fit_liblinear(task, '-s %d -c %v -e 1e-9', %s)", solver, 1/(w*(l1+l2)), pythonBool(m.standardize))
}

func rVector(values []float64) string {
	return "c(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ", ") + ")"
}

func pythonBool(b bool) string {
	if b {
		return "True"
	}
	return "False"
}
