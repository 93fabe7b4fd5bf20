package storage

import (
	"slices"

	"github.com/proxstep/proxstep/internal/race"
	"github.com/proxstep/proxstep/internal/tiles"
	"github.com/proxstep/proxstep/vec"
)

// The vectors are widened, weighted and laid side by side in panels, which then
// serve as both factors of the product.
const (
	panelDepth  = 128 // terms of each vector
	panelWidth  = 96  // vectors: whole bands, and whole tiles on every back end
	widestPanel = 120

	widestVector = 8
)

// ones stands in for missing roots.
var ones = slices.Repeat([]float64{1}, panelDepth)

// A Gram describes the products of n vectors with one another.
type Gram struct {
	// Dst is n × n. Its rows from Known on receive their entries up to the diagonal.
	// Up to five more to the right of each receive theirs too.
	Dst   vec.Matrix[float64]
	Known int
	// Add says to add to Dst, and not to set it.
	Add bool
	// Roots, unless nil, multiply the entries of every vector.
	Roots []float64
	// Scratch is as long as [GramScratch] says.
	Scratch []float64
	// Spend, unless nil, is told the multiplications of each piece of the work, and
	// says whether to go on. A piece has at most 92,160.
	Spend func(work int) bool
}

// GramScratch returns the length of the scratch for up to n vectors of up to that length.
func GramScratch(n, length int) int {
	width := panelStride(n)
	// Packing writes whole squares, and a band points into even an empty panel.
	depth := min(panelDepth, (min(length, panelDepth)+widestVector)&^(widestVector-1))
	return (n+width-1)/width*width*depth + widestVector
}

// panelStride returns the width of the panels. A few vectors share one that just fits them.
func panelStride(n int) int {
	if n > widestPanel {
		return panelWidth
	}
	return (max(1, n) + widestVector - 1) &^ (widestVector - 1)
}

// GramOfRows takes the listed rows of a as the vectors, or with a nil list all
// rows. It reports whether Spend let it finish.
func GramOfRows[S Float](g *Gram, a vec.Matrix[S], list []int) bool {
	checkGram(g, &a, list, a.Rows, a.Cols)
	return g.sum(a.Cols, func(panel []float64, first, count, top, depth int, roots []float64) {
		var rows [widestVector]int
		for done := 0; done < count; done += len(rows) {
			for i := range rows {
				// The last row is repeated to make up the number.
				if rows[i] = first + min(done+i, count-1); list != nil {
					rows[i] = list[rows[i]]
				}
			}
			packListed(panel[done:], panelStride(g.Dst.Rows), a.Data[top:], a.Stride, rows[:], depth, roots)
		}
	})
}

// GramOfColumns is [GramOfRows] for the columns of a.
func GramOfColumns[S Float](g *Gram, a vec.Matrix[S], list []int) bool {
	checkGram(g, &a, list, a.Cols, a.Rows)
	return g.sum(a.Rows, func(panel []float64, first, count, top, depth int, roots []float64) {
		if list == nil {
			packRows(panel, panelStride(g.Dst.Rows), a.Data[top*a.Stride+first:], a.Stride, depth, count, roots)
			return
		}
		packPicked(panel, panelStride(g.Dst.Rows), a.Data[top*a.Stride:], a.Stride, list[first:][:count], roots[:depth])
	})
}

// packPicked takes two rows at a time, which share the reading and checking of each
// index. An odd last row is taken twice.
func packPicked[S Float](dst []float64, dstStride int, a []S, stride int, list []int, roots []float64) {
	width := slices.Max(list) + 1
	for k := 0; k < len(roots); k += 2 {
		next := min(k+1, len(roots)-1)
		p, q, u, v := a[k*stride:][:width], a[next*stride:][:width], roots[k], roots[next]
		toP, toQ := dst[k*dstStride:][:len(list)], dst[next*dstStride:][:len(list)]
		for i, j := range list {
			toP[i], toQ[i] = u*float64(p[j]), v*float64(q[j])
		}
	}
}

func checkGram[S Float](g *Gram, a *vec.Matrix[S], list []int, vectors, length int) {
	requireShape(a, a.Rows, a.Cols)
	if requireBelow(list, vectors); list != nil {
		vectors = len(list)
	}
	requireShape(&g.Dst, vectors, vectors)
	if uint(g.Known) > uint(vectors) || len(g.Scratch) < GramScratch(vectors, length) || g.Roots != nil && len(g.Roots) != length {
		panic(badLength)
	}
	race.ReadRows(a.Data, a.Rows, a.Cols, a.Stride)
	race.Read(g.Roots)
	race.Write(g.Scratch[:GramScratch(vectors, length)])
	for i := g.Known; race.Enabled && i < vectors; i++ {
		race.Write(g.Dst.Row(i)[:min(i+tiles.BandRows, vectors)])
	}
}

// sum takes the terms a panel's depth at a time. pack fills a panel with count
// vectors from first on, from their entry top on.
func (g *Gram) sum(length int, pack func(panel []float64, first, count, top, depth int, roots []float64)) bool {
	n, width, panels := g.Dst.Rows, panelStride(g.Dst.Rows), tiles.Aligned[float64](g.Scratch)
	for top := 0; g.Known < n && (top == 0 || top < length); top += panelDepth {
		depth, roots := min(panelDepth, length-top), ones
		if g.Roots != nil {
			roots = g.Roots[top:]
		}
		for first := 0; first < n && depth > 0; first += width {
			count := min(width, n-first)
			if pack(panels[first*depth:], first, count, top, depth, roots); !g.spend(count * depth) {
				return false
			}
		}
		if !g.multiply(panels, depth, g.Add || top > 0) {
			return false
		}
	}
	return true
}

// multiply keeps each panel in cache while the bands at and below it pass by.
func (g *Gram) multiply(panels []float64, depth int, add bool) bool {
	dst, width := &g.Dst, panelStride(g.Dst.Rows)
	for left := 0; left < dst.Cols; left += width {
		panel := tiles.Matrix[float64]{Rows: depth, Data: panels[left*depth:], Stride: width}
		for i, rows := max(left, g.Known), 0; i < dst.Rows; i += rows {
			within := i % width
			rows = min(tiles.BandRows, dst.Rows-i, width-within)
			band := panels[(i-within)*depth+within:]
			panel.Cols = min(width, i+rows-left)
			tiles.MultiplyBand(dst.Data[i*dst.Stride+left:], dst.Stride, rows, band, &panel, add)
			if !g.spend(rows * panel.Cols * depth) {
				return false
			}
		}
	}
	return true
}

func (g *Gram) spend(work int) bool { return g.Spend == nil || g.Spend(work) }

func packRowsGo[S Float](dst []float64, dstStride int, a []S, stride, rows, cols int, factors []float64) {
	for i, factor := range factors[:rows] {
		for j, v := range a[i*stride:][:cols] {
			dst[i*dstStride+j] = factor * float64(v)
		}
	}
}

func packListedGo[S Float](dst []float64, dstStride int, a []S, stride int, list []int, cols int, factors []float64) {
	for k, i := range list[:widestVector] {
		for j, v := range a[i*stride:][:cols] {
			dst[j*dstStride+k] = factors[j] * float64(v)
		}
	}
}
