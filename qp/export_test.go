package qp

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// Methods has a way to steer a solver to each of its methods, and one that leaves it the choice.
func Methods[T vec.Float]() map[string]func(*Solver[T]) {
	const ample = math.MaxInt32 / 2
	return map[string]func(*Solver[T]){
		"either":     func(*Solver[T]) {},
		"active set": func(s *Solver[T]) { s.e.interiorWork = ample },
		"interior":   func(s *Solver[T]) { s.e.interiorWork = 0 },
	}
}
