package linalg

import (
	"math"
	"math/bits"

	"github.com/proxstep/proxstep/internal/deadline"
)

// A Graph is the pattern of a symmetric matrix, with a bit for each entry. At a few
// thousand rows that makes the exact minimum degree ordering both short and quick.
type Graph struct {
	size, words int
	bits        []uint64
	alive       []uint64 // the nodes that have not been eliminated
	degree      []int32
}

// Reserve takes the memory for a graph of the given size, and reports whether there
// was enough. The graph has no edges.
func (g *Graph) Reserve(arena *Arena, size int) bool {
	g.size, g.words = size, (size+63)/64
	if size/64*size > arena.Free() {
		return false
	}
	g.bits, g.alive, g.degree = Take[uint64](arena, size*g.words), Take[uint64](arena, g.words), Take[int32](arena, size)
	if arena.Free() < 0 {
		return false
	}
	for i := range size {
		clear(g.row(i))
	}
	return true
}

func (g *Graph) row(i int) []uint64 { return g.bits[i*g.words:][:g.words] }

// Connect records the entries (i, j) and (j, i), which are off the diagonal.
func (g *Graph) Connect(i, j int) {
	g.bits[i*g.words+j>>6] |= 1 << (j & 63)
	g.bits[j*g.words+i>>6] |= 1 << (i & 63)
}

// denseShare is the share of the remaining nodes that each must touch before vector
// kernels on all of them beat scalar code on the entries that are not 0.
const denseShare = 0.2

// order fills order with the nodes, least degree first, and adds the fill to the graph.
// It returns how many came before the rest grew dense. Each of those is left with the
// length of its column of L as its degree.
func (g *Graph) order(order []int32, budget *deadline.Budget) (sparse int) {
	clear(g.alive)
	for i := range g.size {
		g.alive[i>>6] |= 1 << (i & 63)
		g.degree[i] = 0
		for _, word := range g.row(i) {
			g.degree[i] += int32(bits.OnesCount64(word))
		}
		order[i] = int32(i)
	}
	// Each sweep takes every node that is at the least degree seen by the one before.
	for least := int32(0); sparse < g.size && budget.Spend(g.size*deadline.GatherWork); {
		if least > shortRow/2 && float64(least) > denseShare*float64(g.size-sparse) {
			break
		}
		next := int32(math.MaxInt32)
		for at := sparse; at < g.size; at++ {
			v := order[at]
			if g.degree[v] > least {
				next = min(next, g.degree[v])
				continue
			}
			next = min(next, g.eliminate(int(v)))
			order[at], order[sparse] = order[sparse], v
			sparse++
			budget.Spend(int(least) * g.words * deadline.GatherWork)
		}
		least = next
	}
	return sparse
}

// eliminate joins the neighbours of v to each other, and returns their least degree.
func (g *Graph) eliminate(v int) (least int32) {
	least = math.MaxInt32
	g.alive[v>>6] &^= 1 << (v & 63)
	pivot := g.row(v)
	alive := g.alive[:len(pivot)]
	for w, word := range pivot {
		for word &= alive[w]; word != 0; word &= word - 1 {
			u := w<<6 + bits.TrailingZeros64(word)
			row, degree := g.row(u)[:len(pivot)], g.degree[u]-1
			row[w] |= word & -word // u is no new neighbour of itself
			for k, others := range pivot {
				if fill := others & alive[k] &^ row[k]; fill != 0 {
					row[k] |= fill
					degree += int32(bits.OnesCount64(fill))
				}
			}
			g.degree[u], least = degree, min(least, degree)
		}
	}
	return least
}
