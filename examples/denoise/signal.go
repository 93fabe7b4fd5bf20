package main

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/ops"
)

// cleanSignal needs no solver: in one dimension the prox is the whole answer.
func cleanSignal() error {
	rng := rand.New(rand.NewPCG(1, 1))
	var signal []float64
	for _, level := range []float64{0, 3, 1, 4} {
		for range 100 {
			signal = append(signal, level+0.3*rng.NormFloat64())
		}
	}

	variation, err := ops.NewTotalVariation(len(signal), 4.0)
	if err != nil {
		return err
	}
	variation.Prox(signal, signal, 1)

	for i := 1; i < len(signal); i++ {
		if jump := signal[i] - signal[i-1]; math.Abs(jump) > 0.5 {
			fmt.Printf("sample %d: jump of %+.0f\n", i, jump)
		}
	}
	return nil
}
