package main

import (
	"fmt"
	"math"
	"strings"
)

// The layout of the chart, in pixels. A decade is a factor of ten.
const (
	chartWidth, chartTop, chartBottom = 760, 62, 30
	labelWidth, rowHeight, decade     = 290, 15, 145
)

// chart draws a bar for each row that has a peer: the best peer's time over ours.
func (c *comparison) chart() []byte {
	var rows strings.Builder
	x := func(ratio float64) float64 { return labelWidth + decade*math.Log10(ratio) }
	y := chartTop
	for _, r := range c.races {
		peer, wholePeer := r.best(false, c.peers...), r.best(true, c.peers...)
		if peer == nil || wholePeer == nil || peer.failed() {
			continue
		}
		ours := r.best(false, c.ours)
		end := x(peer.Time.Seconds() / ours.Time.Seconds())
		whole := x(wholePeer.Time.Seconds() / r.best(true, c.ours).Time.Seconds())
		fmt.Fprintf(&rows, `<text x="10" y="%d">%s</text>`, y+10, r.row)
		fmt.Fprintf(&rows, `<rect x="%.1f" y="%d" width="%.1f" height="11" fill="#4c86c6"/>`, min(end, x(1)), y, math.Abs(end-x(1)))
		fmt.Fprintf(&rows, `<circle cx="%.1f" cy="%.1f" r="3"/>`, whole, float64(y)+5.5)
		fmt.Fprintf(&rows, `<text x="%.1f" y="%d">%s %s</text>`+"\n", max(end, whole, x(1))+7, y+10, ratio(peer, ours), peer.contender.name)
		y += rowHeight
	}
	svg := fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="11">
<rect width="100%%" height="100%%" fill="white"/>
<text x="10" y="22" font-size="15">How many times as fast regress is as the best peer</text>
<text x="10" y="42">Bars: with the model prepared. Dots: with set-up counted on both sides.</text>
`, chartWidth, y+chartBottom)
	for _, ratio := range []float64{1, 10, 100} {
		svg = fmt.Appendf(svg, `<path d="M%.1f %dV%d" stroke="#bbb"/><text x="%.1f" y="%d" text-anchor="middle">%g×</text>`+"\n",
			x(ratio), chartTop-6, y, x(ratio), y+16, ratio)
	}
	return fmt.Appendf(svg, "%s</svg>\n", rows.String())
}
