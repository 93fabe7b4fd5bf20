// Command ratings completes a table in which each viewer has rated only some films.
package main

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

var (
	films   = []string{"war", "spy", "heist", "romance", "musical", "comedy"}
	viewers = []string{"Ana", "Ben", "Chloe", "Dev", "Eli", "Fay"}
	stars   = [][]float64{ // 0 for not rated
		{5, 4, 0, 1, 0, 2},
		{0, 5, 5, 0, 1, 2},
		{1, 0, 2, 5, 4, 0},
		{2, 1, 0, 0, 5, 4},
		{4, 0, 4, 2, 2, 0},
		{0, 2, 1, 4, 0, 5},
	}
)

func main() {
	// The ridge pulls predictions towards 0, so let 0 stand for a middling rating.
	const middle, rank, ridge = 3, 2, 0.5
	var (
		rows, cols []int
		ratings    []float64
	)
	for i, row := range stars {
		for j, rating := range row {
			if rating != 0 {
				rows, cols, ratings = append(rows, i), append(cols, j), append(ratings, rating-middle)
			}
		}
	}
	observed, err := vec.SparseFromTriplets(len(viewers), len(films), rows, cols, ratings)
	if err != nil {
		log.Fatal(err)
	}

	m, err := multistep.NewSparseFactorization(observed, rank, ridge)
	if err != nil {
		log.Fatal(err)
	}
	solver, err := multistep.New(m, multistep.Options{})
	if err != nil {
		log.Fatal(err)
	}
	rng, x := rand.New(rand.NewPCG(1, 1)), make([]float64, m.Dim())
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	if _, err := solver.Solve(context.Background(), x); err != nil {
		log.Fatal(err)
	}

	tastes, traits := m.Factors(x)
	fmt.Printf("%-6s", "viewer")
	for _, film := range films {
		fmt.Printf("%8s", film)
	}
	for i, viewer := range viewers {
		fmt.Printf("\n%-6s", viewer)
		for j, rating := range stars[i] {
			cell := fmt.Sprint(rating)
			if rating == 0 {
				cell = fmt.Sprintf("(%.1f)", middle+vec.Dot(tastes.Row(i), traits.Row(j)))
			}
			fmt.Printf("%8s", cell)
		}
	}
	fmt.Println()
}
