package main

import (
	"bytes"
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"math"
	"os"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// styles gives each scheme one look in every picture. The colours are Okabe and
// Ito's, which colour-blind readers can tell apart.
var styles = []struct {
	name   string
	colour color.RGBA
}{
	{"BDF1", color.RGBA{0, 114, 178, 255}},
	{"BDF2", color.RGBA{86, 180, 233, 255}},
	{"BDF3", color.RGBA{0, 158, 115, 255}},
	{"BDF4", color.RGBA{230, 159, 0, 255}},
	{"BDF5", color.RGBA{213, 94, 0, 255}},
	{"Default", color.RGBA{0, 0, 0, 255}},
	{"TwoStep", color.RGBA{204, 121, 167, 255}},
}

// A panel is one plot of a picture, with a curve for each of the first few styles.
type panel struct {
	*plot.Plot
	curves int
}

func lineStyle(i int) draw.LineStyle { return draw.LineStyle{Color: styles[i].colour, Width: 1.4} }

func newPanel(title, x, y string, curves []plotter.XYs) (panel, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	for i, curve := range curves {
		line, err := plotter.NewLine(curve)
		if err != nil {
			return panel{}, err
		}
		line.LineStyle = lineStyle(i)
		p.Add(line)
	}
	return panel{p, len(curves)}, nil
}

// decades marks a logarithmic axis at each power of ten, and labels one in so many.
type decades int

// Ticks implements [plot.Ticker].
func (d decades) Ticks(low, high float64) (ticks []plot.Tick) {
	for power := int(math.Ceil(math.Log10(low) - 1e-9)); math.Pow10(power) <= high*(1+1e-9); power++ {
		tick := plot.Tick{Value: math.Pow10(power)}
		if power%int(d) == 0 {
			tick.Label = strconv.FormatFloat(tick.Value, 'g', -1, 64)
		}
		ticks = append(ticks, tick)
	}
	return ticks
}

// wholeTicks marks an axis of counts, with no decimals in its labels.
func wholeTicks(low, high float64) []plot.Tick {
	ticks := plot.DefaultTicks{}.Ticks(low, high)
	for i, tick := range ticks {
		if !tick.IsMinor() {
			ticks[i].Label = strconv.FormatFloat(tick.Value, 'f', 0, 64)
		}
	}
	return ticks
}

// savePicture draws the panels in a grid, under one legend.
func savePicture(path string, panels []panel, columns int) error {
	const width, rowHeight, legendHeight, margin vg.Length = 660, 175, 24, 8
	grid := make([][]*plot.Plot, len(panels)/columns)
	for i, p := range panels {
		grid[i/columns] = append(grid[i/columns], p.Plot)
	}
	canvas := vgimg.New(width, rowHeight*vg.Length(len(grid))+legendHeight)
	page := draw.New(canvas)
	tiles := draw.Tiles{Rows: len(grid), Cols: columns, PadTop: legendHeight, PadX: margin, PadY: margin, PadLeft: margin / 2, PadRight: margin, PadBottom: margin / 2}
	for i, row := range plot.Align(grid, tiles, page) {
		for j, tile := range row {
			grid[i][j].Draw(tile)
		}
	}

	const entryWidth vg.Length = 80
	text := panels[0].Legend.TextStyle
	text.YAlign = draw.YCenter
	x, y := (width-entryWidth*vg.Length(panels[0].curves))/2, page.Max.Y-legendHeight/2
	for i, style := range styles[:panels[0].curves] {
		page.StrokeLine2(lineStyle(i), x, y, x+20, y)
		page.FillText(text, vg.Point{X: x + 24, Y: y}, style.name)
		x += entryWidth
	}

	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, paletted(canvas.Image())); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}

// paletted keeps only a few tints of each style's colour, for a much smaller file.
func paletted(picture image.Image) image.Image {
	const tints = 6
	palette := color.Palette{color.White}
	for _, style := range styles {
		for k := range tints {
			tint := func(v uint8) uint8 { return v + uint8(int(255-v)*k/tints) }
			palette = append(palette, color.RGBA{tint(style.colour.R), tint(style.colour.G), tint(style.colour.B), 255})
		}
	}
	small := image.NewPaletted(picture.Bounds(), palette)
	imagedraw.Draw(small, small.Bounds(), picture, picture.Bounds().Min, imagedraw.Src)
	return small
}
