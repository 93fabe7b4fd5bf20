package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
)

// totalDistance is the loss: the sum of the distances from the top of a mast to each house.
type totalDistance struct{ houses [][2]float64 }

func (f *totalDistance) Dim() int           { return 2 }
func (f *totalDistance) Lipschitz() float64 { return 0 } // unknown

func (f *totalDistance) Gradient(grad, x []float64) (total float64) {
	const height = 0.05
	clear(grad)
	for _, house := range f.houses {
		east, north := x[0]-house[0], x[1]-house[1]
		distance := math.Sqrt(east*east + north*north + height*height)
		total += distance
		grad[0] += east / distance
		grad[1] += north / distance
	}
	return total
}

func newVillage() *totalDistance {
	return &totalDistance{houses: [][2]float64{{1, 5}, {2, 9}, {6, 8}, {7, 4}, {9, 7}}}
}

func newSolver(f ops.Smooth[float64], constraint ops.Operator[float64]) (*multistep.Solver[float64], error) {
	step, err := multistep.NewProxGradient(f, constraint, 0)
	if err != nil {
		return nil, err
	}
	return multistep.New(step, multistep.Options{})
}

func placeFreely(ctx context.Context) error {
	solver, err := newSolver(newVillage(), nil)
	if err != nil {
		return err
	}
	x := []float64{0, 0}
	if _, err := solver.Solve(ctx, x); err != nil {
		return err
	}
	fmt.Printf("anywhere: %.2f\n", x)
	return nil
}

// road is the constraint: the straight line from (0, 0) to (east, north).
type road struct{ east, north float64 }

func (r *road) Prox(dst, x []float64, _ float64) {
	share := (x[0]*r.east + x[1]*r.north) / (r.east*r.east + r.north*r.north)
	share = min(max(share, 0), 1)
	dst[0], dst[1] = share*r.east, share*r.north
}

func (r *road) Value(x []float64) float64 {
	var nearest [2]float64
	r.Prox(nearest[:], x, 0)
	if math.Hypot(x[0]-nearest[0], x[1]-nearest[1]) <= 1e-12*math.Hypot(r.east, r.north) {
		return 0
	}
	return math.Inf(1)
}

func (r *road) Validate(dim int) error {
	if dim != 2 || r.east == 0 && r.north == 0 {
		return errors.New("a road needs two coordinates and a length")
	}
	return nil
}

func placeOnRoad(ctx context.Context) error {
	solver, err := newSolver(newVillage(), &road{east: 10, north: 5})
	if err != nil {
		return err
	}
	x := []float64{0, 0}
	if _, err := solver.Solve(ctx, x); err != nil {
		return err
	}
	fmt.Printf("on the road: %.2f\n", x)
	return nil
}

func placeInTime(ctx context.Context) error {
	village, highway := newVillage(), &road{east: 10, north: 5}
	solver, err := newSolver(village, highway)
	if err != nil {
		return err
	}
	village.houses[0] = [2]float64{3, 1} // the data may change between solves

	x := []float64{0, 9}
	for _, limit := range []time.Duration{0, time.Minute} {
		request, cancel := context.WithTimeout(ctx, limit)
		_, err := solver.Solve(request, x)
		cancel()
		switch {
		case err == nil:
			fmt.Printf("given %v: solved, %.2f\n", limit, x)
		case errors.Is(err, context.DeadlineExceeded):
			fmt.Printf("given %v: out of time, on the road: %t\n", limit, highway.Value(x) == 0)
		default:
			return err
		}
	}
	return nil
}
