package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// LogisticLoss returns Σ log(1 + exp(−labels[i]·z[i])), and sets slope[i] to the
// derivative in z[i]. Each term is accurate to a few units in the last place at
// any margin labels[i]·z[i]. Past a margin of 87 in float32 or 708 in float64,
// where they would turn subnormal, the term and its slope are 0.
func LogisticLoss[T Float](slope, z, labels []T) T { return logistic(slope, z, labels) }

func logisticGo[T Float](dst, z, labels []T) (total T) {
	for i, label := range labels {
		margin := float64(T(label * z[i]))
		decay := math.Exp(-math.Abs(margin))
		if math.Abs(margin) >= float64(floats.Choose[T](87, 708)) {
			decay = 0
		}
		total += T(max(-margin, 0) + math.Log1p(decay))
		miss := 1 / (1 + decay)
		if margin >= 0 {
			miss *= decay
		}
		dst[i] = -label * T(miss)
	}
	return total
}
