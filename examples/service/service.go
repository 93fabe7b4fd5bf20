package main

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

const (
	measurementCount = 64
	signalLength     = 256
)

// A service may be shared by goroutines.
type service struct {
	sensor   vec.Matrix[float64]
	fit      regress.Fit[float64]
	deadline time.Duration

	// A channel and not a sync.Pool: it bounds the work in progress, and the
	// garbage collector never empties it.
	idle chan *worker
}

// A worker holds all that a solve writes to. It serves one request at a time.
type worker struct {
	solver  *regress.Solver[float64]
	penalty ops.L1[float64]
	signal  []float64
}

func newService(workers int, deadline time.Duration, fitPath string) (*service, error) {
	fit, err := loadFit(fitPath)
	if err != nil {
		return nil, err
	}
	s := &service{sensor: newSensor(), fit: fit, deadline: deadline, idle: make(chan *worker, workers)}
	model, err := regress.NewModel(s.sensor, regress.ModelOptions{})
	if err != nil {
		return nil, err
	}
	for range workers {
		solver, err := model.NewSolver(regress.Options{})
		if err != nil {
			return nil, err
		}
		s.idle <- &worker{solver: solver, signal: make([]float64, signalLength)}
	}
	return s, nil
}

// newSensor stands in for a real instrument: each measurement adds up the
// signal with random signs, which are the same on every run.
func newSensor() vec.Matrix[float64] {
	rng := rand.New(rand.NewPCG(1, 2))
	data := make([]float64, measurementCount*signalLength)
	for i := range data {
		data[i] = float64(2*rng.IntN(2)-1) / math.Sqrt(measurementCount)
	}
	return vec.Matrix[float64]{Rows: measurementCount, Cols: signalLength, Stride: signalLength, Data: data}
}

// A recovery lists the entries of a signal that are not zero.
type recovery struct {
	Spikes []spike `json:"spikes"`
	Lambda float64 `json:"lambda"`
	Gap    float64 `json:"gap"`
}

type spike struct {
	Index int     `json:"index"`
	Value float64 `json:"value"`
}

// recoverSignal solves a lasso with λ = ratio·λmax. Waiting for a worker counts
// against the deadline, so an overloaded service sheds requests.
func (s *service) recoverSignal(ctx context.Context, measurements []float64, ratio float64) (recovery, error) {
	ctx, cancel := context.WithTimeout(ctx, s.deadline)
	defer cancel()
	select {
	case w := <-s.idle:
		defer func() { s.idle <- w }() // even a failed solve leaves it as good as new
		return w.solve(ctx, measurements, ratio)
	case <-ctx.Done():
		return recovery{}, ctx.Err()
	}
}

func (w *worker) solve(ctx context.Context, measurements []float64, ratio float64) (recovery, error) {
	lambdaMax, err := w.solver.LambdaMax(measurements)
	if err != nil {
		return recovery{}, err
	}
	w.penalty.Lambda = ratio * lambdaMax
	clear(w.signal) // a warm start would let one client's request affect another's answer
	result, err := w.solver.Solve(ctx, w.signal, measurements, &w.penalty)
	if err != nil {
		return recovery{}, err
	}
	r := recovery{Spikes: []spike{}, Lambda: w.penalty.Lambda, Gap: result.Gap}
	for i, v := range w.signal {
		if v != 0 {
			r.Spikes = append(r.Spikes, spike{i, v})
		}
	}
	return r, nil
}
