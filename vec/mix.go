package vec

import "github.com/proxstep/proxstep/internal/race"

// Mix sets dst[i] = Σⱼ weights[j]·xs[j][i], in one pass. dst may be one of xs.
func Mix[T Float](dst, weights []T, xs [][]T) {
	checkMix(dst, weights, xs)
	for start, n := 0, 0; start < len(dst); start += n {
		n = chunkOf[T](len(dst)-start, len(xs)+1)
		mix(dst, weights, xs, len(xs), start, n)
	}
}

func mixGo[T Float](dst, weights []T, xs [][]T, count, start, n int) {
	for i := start; i < start+n; i++ {
		var total T
		for j, x := range xs[:count] {
			total += weights[j] * x[i]
		}
		dst[i] = total
	}
}

// MixAffine is [Mix] for one or more weights that add up to 1. With last the
// last of xs, it sets
//
//	dst[i] = last[i] + Σⱼ weights[j]·(xs[j][i] − last[i])
//
// and never reads the last weight. Rounded weights do not quite add up to 1, so
// an iteration on Mix drifts from its fixed point; one on MixAffine stays put.
func MixAffine[T Float](dst, weights []T, xs [][]T) {
	checkMix(dst, weights, xs)
	if len(xs) == 0 {
		panic(badCount)
	}
	mixAround(dst, xs[len(xs)-1], weights, xs[:len(xs)-1])
}

func mixAround[T Float](dst, last, weights []T, earlier [][]T) {
	for start, n := 0, 0; start < len(dst); start += n {
		n = chunkOf[T](len(dst)-start, len(earlier)+2)
		mixDifferences(dst, last, weights, earlier, len(earlier), start, n)
	}
}

// mixDifferencesGo has loops of their own for the usual counts, which spare it an
// inner loop. Their conversions forbid fusing where that loop would not.
func mixDifferencesGo[T Float](dst, last, weights []T, xs [][]T, count, start, n int) {
	dst, last = dst[start:][:n], last[start:][:n]
	switch count {
	case 1:
		w, x := weights[0], xs[0][start:][:n]
		for i, v := range last {
			dst[i] = v + T(w*(x[i]-v))
		}
	case 2:
		w0, w1, x0, x1 := weights[0], weights[1], xs[0][start:][:n], xs[1][start:][:n]
		for i, v := range last {
			dst[i] = v + (T(w0*(x0[i]-v)) + w1*(x1[i]-v))
		}
	default:
		for i, v := range last {
			var correction T
			for j, x := range xs[:count] {
				correction += weights[j] * (x[start+i] - v)
			}
			dst[i] = v + correction
		}
	}
}

func checkMix[T Float](dst, weights []T, xs [][]T) {
	if len(weights) != len(xs) {
		panic(badCount)
	}
	requireApart(dst, weights)
	for _, x := range xs {
		requireElementwise(dst, x)
		race.Read(x)
	}
	race.Read(weights)
	race.Write(dst)
}
