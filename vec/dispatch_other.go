package vec

func clamp[T Float](dst, x []T, lower, upper T) {
	requireElementwise(dst, x)
	clampGo(dst, x, lower, upper)
}

func clampEach[T Float](dst, x, lower, upper []T) {
	requireElementwise(dst, x)
	requireElementwise(dst, lower)
	requireElementwise(dst, upper)
	clampEachGo(dst, x, lower, upper)
}

func axpy[T Float](dst []T, alpha T, x, y []T) {
	requireElementwise(dst, x)
	requireElementwise(dst, y)
	axpyGo(dst, alpha, x, y)
}

func scale[T Float](dst []T, alpha T, x []T) {
	requireElementwise(dst, x)
	scaleGo(dst, alpha, x)
}

func shift[T Float](dst, x []T, offset T) {
	requireElementwise(dst, x)
	shiftGo(dst, x, offset)
}

func mul[T Float](dst, x, y []T) {
	requireElementwise(dst, x)
	requireElementwise(dst, y)
	mulGo(dst, x, y)
}

func gradientRows[T Float](grad, a []T, stride, rows, cols int, x, b, residuals []T) (total T) {
	return gradientRowsGo(grad, a, stride, rows, cols, x, b, residuals)
}

func logistic[T Float](slope, z, labels []T) (total T) {
	requireElementwise(slope, z)
	requireElementwise(slope, labels)
	return logisticGo(slope, z, labels)
}

func logSum[T Float](dst, x []T, params *shrinkParams[T]) {
	requireElementwise(dst, x)
	logSumGo(dst, x, params)
}

func combineRows[T Float](dst []T, dstStride, rows, cols int, a []T, rowStep, colStep int, b []T, bStride, depth int) {
	combineRowsGo(dst, dstStride, rows, cols, a, rowStep, colStep, b, bStride, depth)
}

func dotRowsBand[T Float](dst []T, dstStride int, a []T, stride, rows, cols int, x []T, xStride int) {
	dotRowsBandGo(dst, dstStride, a, stride, rows, cols, x, xStride)
}

func dotRows[T Float](dst, a []T, stride, rows, cols int, x []T) {
	dotRowsGo(dst, a, stride, rows, cols, x)
}

func addRows[T Float](dst, a []T, stride, rows, cols int, x []T) {
	addRowsGo(dst, a, stride, rows, cols, x)
}

func mix[T Float](dst, weights []T, xs [][]T, count, start, end int) {
	mixGo(dst, weights, xs, count, start, end)
}

func mixDifferences[T Float](dst, last, weights []T, xs [][]T, count, start, end int) {
	mixDifferencesGo(dst, last, weights, xs, count, start, end)
}

func piecewise[T Float](dst, x []T, pieces []Piece[T], count int) {
	requireElementwise(dst, x)
	piecewiseGo(dst, x, pieces, count)
}

func hardThreshold[T Float](dst, x []T, threshold T) {
	requireElementwise(dst, x)
	hardThresholdGo(dst, x, threshold)
}

func dot[T Float](x, y []T) (total T) {
	requireLength(y, len(x))
	return dotGo(x, y)
}

func sum[T Float](x []T) (total T) {
	return sumGo(x)
}

func norm1[T Float](x []T) (total T) {
	return norm1Go(x)
}

func normInf[T Float](x []T) (top T) {
	return normInfGo(x)
}

func squares[T Float](x []T) T {
	return squaresGo(x)
}

func scaledSquares[T Float](factor T, x []T) (total T) {
	return scaledSquaresGo(factor, x)
}

func squaredGaps[T Float](x, y []T) T {
	requireLength(y, len(x))
	return squaredGapsGo(x, y)
}

func scaledSquaredGaps[T Float](factor T, x, y []T) (total T) {
	requireLength(y, len(x))
	return scaledSquaredGapsGo(factor, x, y)
}

func clampedSoft[T Float](dst, x []T, params *shrinkParams[T]) {
	requireElementwise(dst, x)
	clampedSoftGo(dst, x, params)
}

func peak[T Float](x []T) T {
	return peakGo(x)
}

func excess[T Float](x []T, high, low T) (total, count T) {
	return excessGo(x, high, low)
}

func magnitudeExcess[T Float](x []T, high, low T) (total, count T) {
	return magnitudeExcessGo(x, high, low)
}

func keepExcess[T Float](dst, x []T, high, low T) {
	requireElementwise(dst, x)
	keepExcessGo(dst, x, high, low)
}

func keepMagnitudeExcess[T Float](dst, x []T, high, low T) {
	requireElementwise(dst, x)
	keepMagnitudeExcessGo(dst, x, high, low)
}

func soft[T Float](dst, x []T, threshold T) {
	requireElementwise(dst, x)
	softGo(dst, x, threshold)
}

func softEach[T Float](dst, x []T, factor T, thresholds []T) {
	requireElementwise(dst, x)
	requireElementwise(dst, thresholds)
	softEachGo(dst, x, factor, thresholds)
}

func stepTaken[T Float](next, mixed []T, history [][]T, weights []T, depth, start, end int) (residual2, norm2, uphill T) {
	return stepTakenGo(next, mixed, history, weights, depth, start, end)
}

func stepSoft[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, end int) (residual2, norm2, uphill T) {
	return stepSoftGo(next, mixed, gradient, size, params, history, weights, depth, start, end)
}

func stepClamped[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, end int) (residual2, norm2, uphill T) {
	return stepClampedGo(next, mixed, gradient, size, params, history, weights, depth, start, end)
}

func stepLogSum[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, end int) (residual2, norm2, uphill T) {
	return stepLogSumGo(next, mixed, gradient, size, params, history, weights, depth, start, end)
}
