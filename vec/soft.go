package vec

// SoftThreshold moves each x[i] towards 0 by threshold, which must not be
// negative, and stops at 0:
//
//	dst[i] = x[i] − max(−threshold, min(x[i], threshold))
func SoftThreshold[T Float](dst, x []T, threshold T) { soft(dst, x, threshold) }

func softGo[T Float](dst, x []T, threshold T) {
	for i := range dst {
		dst[i] = softOne(x[i], threshold)
	}
}

// SoftThresholdEach is [SoftThreshold] with the threshold scale·thresholds[i]
// for entry i.
func SoftThresholdEach[T Float](dst, x []T, scale T, thresholds []T) {
	softEach(dst, x, scale, thresholds)
}

func softEachGo[T Float](dst, x []T, factor T, thresholds []T) {
	for i := range dst {
		dst[i] = softOne(x[i], T(factor*thresholds[i])) // the conversion forbids fusing
	}
}

func softOne[T Float](v, threshold T) T { return v - max(min(v, threshold), -threshold) }

// positiveSoft is softOne for a threshold that is not NaN. It branches, since min
// and max take many instructions on most architectures.
func positiveSoft[T Float](v, threshold, negated T) T {
	switch {
	case v > threshold:
		return v - threshold
	case v < negated:
		return v + threshold
	}
	return v - v // keeps a NaN
}
