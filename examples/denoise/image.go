package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const height, width, noise = 192, 256, 0.1

func cleanImage(folder string) error {
	rng := rand.New(rand.NewPCG(2, 2))
	truth, noisy := make([]float32, height*width), make([]float32, height*width)
	for i := range truth {
		truth[i] = landscape(float64(i%width), float64(i/width))
		noisy[i] = truth[i] + noise*float32(rng.NormFloat64())
	}

	clean, err := denoise(noisy, noise) // a weight near the size of the noise suits most images
	if err != nil {
		return err
	}
	root := float32(math.Sqrt(height * width))
	fmt.Printf("image: error of %.3f before, %.3f after\n", vec.Distance(noisy, truth)/root, vec.Distance(clean, truth)/root)
	if folder == "" {
		return nil
	}
	return errors.Join(save(filepath.Join(folder, "denoise-before.png"), noisy), save(filepath.Join(folder, "denoise-after.png"), clean))
}

// denoise minimises ½‖x − noisy‖² plus weight times the total variation of x.
func denoise(noisy []float32, weight float32) ([]float32, error) {
	identity, err := linop.NewIdentity[float32](len(noisy))
	if err != nil {
		return nil, err
	}
	loss, err := ops.NewOperatorLeastSquares(identity, noisy)
	if err != nil {
		return nil, err
	}
	gradient, err := linop.NewDifference2D[float32](height, width)
	if err != nil {
		return nil, err
	}
	m, err := multistep.NewPrimalDual(loss, nil, &ops.Isotropic[float32]{Lambda: weight}, gradient)
	if err != nil {
		return nil, err
	}
	solver, err := multistep.New(m, multistep.Options{Tol: 1e-3}) // finer than the eye can tell
	if err != nil {
		return nil, err
	}
	x := make([]float32, len(noisy))
	_, err = solver.Solve(context.Background(), x)
	return x, err
}

// landscape returns the brightness of a house on a hill, under the sun.
func landscape(x, y float64) float32 {
	switch {
	case math.Abs(x-80) < 8 && y > 122 && y < 150, math.Abs(math.Abs(x-80)-24) < 7 && y > 108 && y < 122:
		return 0.15 // the door and windows
	case math.Abs(x-80) < 40 && y >= 98 && y < 150:
		return 0.85 // the wall
	case math.Abs(x-80) < 1.3*(y-60) && y < 98:
		return 0.25 // the roof
	case y > 140+12*math.Sin(x/40+2.7):
		return 0.35
	case math.Hypot(x-195, y-48) < 24:
		return 0.95
	}
	return float32(0.5 + y/700)
}

func save(name string, pixels []float32) error {
	picture := image.NewGray(image.Rect(0, 0, width, height))
	for i, v := range pixels {
		picture.Pix[i] = uint8(255*max(0, min(v, 1)) + 0.5)
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(png.Encode(file, picture), file.Close())
}
