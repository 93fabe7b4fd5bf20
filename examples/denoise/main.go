// Command denoise recovers a step signal from noise. The prox of total variation
// is the whole answer, so it needs no solver.
package main

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/ops"
)

func main() {
	rng := rand.New(rand.NewPCG(1, 1))
	var signal []float64
	for _, level := range []float64{0, 3, 1, 4} {
		for range 100 {
			signal = append(signal, level+0.3*rng.NormFloat64())
		}
	}

	variation, err := ops.NewTotalVariation(len(signal), 4.0)
	if err != nil {
		log.Fatal(err)
	}
	variation.Prox(signal, signal, 1)

	for i := 1; i < len(signal); i++ {
		if jump := signal[i] - signal[i-1]; math.Abs(jump) > 0.5 {
			fmt.Printf("sample %d: jump of %+.0f\n", i, jump)
		}
	}
}
