package plot

import (
	"fmt"
	"math"
)

// A scale maps values to pixels.
type scale struct{ from, to, start, end float64 }

// newScale widens a range that is one value.
func newScale(from, to, start, end float64) scale {
	if from == to {
		margin := max(math.Abs(from)/2, 0.5)
		from, to = from+margin, to-margin
	}
	return scale{from, to, start, end}
}

func (s scale) at(v float64) float64 { return s.start + (v-s.from)/(s.to-s.from)*(s.end-s.start) }

// drawAxes draws a panel's frame and grid, and returns its vertical scale.
func (c *canvas) drawAxes(low, high, top, bottom float64, title string) scale {
	const grid, padding = "#e8e8e8", 8
	y := newScale(high, low, top+padding, bottom-padding)
	for _, v := range roundTicks(y.to, y.from) {
		c.drawLine(left, y.at(v), right, y.at(v), grid)
		fmt.Fprintf(c, `<text x="%d" y="%.1f" text-anchor="end">%.6g</text>`+"\n", left-6, y.at(v)+4, v)
	}
	for _, v := range logTicks(c.x.to, c.x.from) {
		x := c.x.at(math.Log10(v))
		c.drawLine(x, top, x, bottom, grid)
		fmt.Fprintf(c, `<text x="%.1f" y="%.1f" text-anchor="middle">%.3g</text>`+"\n", x, bottom+lineHeight, v)
	}
	fmt.Fprintf(c, `<rect x="%d" y="%g" width="%d" height="%g" fill="none" stroke="#888888"/>`+"\n", left, top, right-left, bottom-top)
	fmt.Fprintf(c, `<text x="%d" y="%g" text-anchor="middle">λ, from a strong penalty to a weak one</text>`+"\n", (left+right)/2, bottom+2*lineHeight+4)
	fmt.Fprintf(c, `<text transform="translate(18 %g) rotate(-90)" text-anchor="middle">%s</text>`+"\n", (top+bottom)/2, title)
	return y
}

// roundTicks returns up to eight multiples of 1, 2 or 5 times a power of ten.
func roundTicks(low, high float64) (ticks []float64) {
	const most = 8
	least := (high - low) / (most - 1)
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= least {
			step *= factor
			break
		}
	}
	for k := range most {
		if v := (math.Ceil(low/step) + float64(k)) * step; v <= high {
			ticks = append(ticks, v)
		}
	}
	return ticks
}

// logTicks returns round values whose logarithms lie from low to high.
func logTicks(low, high float64) (ticks []float64) {
	const mostDecades, fewDecades = 10, 3
	if high-low < 1 {
		return roundTicks(math.Pow(10, low), math.Pow(10, high))
	}
	factors := []float64{1}
	if high-low <= fewDecades {
		factors = []float64{1, 2, 5}
	}
	for power := math.Floor(low); power <= high; power += math.Ceil((high - low) / mostDecades) {
		for _, factor := range factors {
			if at := power + math.Log10(factor); low <= at && at <= high {
				ticks = append(ticks, factor*math.Pow(10, power))
			}
		}
	}
	return ticks
}
