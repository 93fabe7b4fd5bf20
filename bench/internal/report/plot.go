package report

import (
	"errors"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"

	"github.com/proxstep/proxstep/bench/internal/suite"
)

// PlotStep draws each contender's time for one element of the fused step.
func (r *Results) PlotStep(path string) error {
	p := plot.New()
	p.Title.Text = "BDF3 step with a soft threshold, float64, " + r.config["cpu"]
	p.X.Label.Text, p.Y.Label.Text = "length", "ns for each element (lower is better)"
	p.X.Scale, p.Y.Scale = plot.LogScale{}, plot.LogScale{}
	p.Legend.Top, p.Legend.XOffs = true, -vg.Inch/8
	p.Add(plotter.NewGrid())

	var lengths, times plot.ConstantTicks
	for i, contender := range slices.Concat(r.backends(), goPeers, []string{suite.Limit}) {
		var points plotter.XYs
		for _, key := range r.races {
			n, _ := strconv.ParseFloat(key.size, 64)
			if t := r.best(key, contender); key.name == "FusedStep" && key.typ == "float64" && t > 0 {
				points = append(points, plotter.XY{X: n, Y: t / n})
				if i == 0 && int(n)&(int(n)-1) == 0 { // other lengths would crowd the axis
					lengths = append(lengths, plot.Tick{Value: n, Label: key.size})
				}
			}
		}
		if len(points) < 2 {
			return errors.New("the plot needs FusedStep in float64 at two sizes or more")
		}
		line, marks, err := plotter.NewLinePoints(points)
		if err != nil {
			return err
		}
		line.Color, marks.Color, marks.Shape, line.Width = plotutil.DarkColors[i%len(plotutil.DarkColors)], plotutil.DarkColors[i%len(plotutil.DarkColors)], plotutil.Shape(i), 1.5
		if contender == suite.Limit {
			line.Color, marks.Color, line.Dashes = color.Black, color.Black, plotutil.Dashes(1)
		}
		p.Add(line, marks)
		p.Legend.Add(contender, line, marks)
	}
	for _, t := range []float64{0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50} {
		times = append(times, plot.Tick{Value: t, Label: strconv.FormatFloat(t, 'g', -1, 64)})
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = lengths, times
	p.X.Max *= 12 // room for the legend
	return p.Save(8*vg.Inch, 4.5*vg.Inch, path)
}
