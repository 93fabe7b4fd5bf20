package ring_test

import (
	"fmt"

	"github.com/proxstep/proxstep/ring"
)

// The Fibonacci numbers are a two-step recurrence.
func Example() {
	history := ring.New[float64](2, 1)
	history.Fill([]float64{1})
	for range 5 {
		history.Next()[0] = history.At(0)[0] + history.At(1)[0]
		history.Advance()
	}
	fmt.Println(history.At(1), history.At(0))
	// Output: [8] [13]
}
