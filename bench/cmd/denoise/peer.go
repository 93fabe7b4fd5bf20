package main

import (
	_ "embed"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

//go:embed peer.py
var peerScript string

// A peer is a Python process that runs peer.py.
type peer struct {
	process  *exec.Cmd
	requests io.WriteCloser
	replies  io.Reader
	pixels   int
}

func startPeer(python string, size int) (*peer, error) {
	process := exec.Command(python, "-c", peerScript, fmt.Sprint(size), fmt.Sprint(noise), fmt.Sprint(weight))
	process.Stderr = os.Stderr
	requests, errIn := process.StdinPipe()
	replies, errOut := process.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	return &peer{process, requests, replies, size * size}, process.Start()
}

func (p *peer) stop() error { return errors.Join(p.requests.Close(), p.process.Wait()) }

func (p *peer) readImage() ([]float64, error) {
	image := make([]float64, p.pixels)
	if err := binary.Read(p.replies, binary.NativeEndian, image); err != nil {
		return nil, fmt.Errorf("no image from Python, which needs scikit-image: %w", err)
	}
	return image, nil
}

func (p *peer) denoise(kind string, steps int) (image []float64, elapsed time.Duration, err error) {
	if _, err := fmt.Fprintln(p.requests, kind, steps); err != nil {
		return nil, 0, err
	}
	if err := binary.Read(p.replies, binary.NativeEndian, &elapsed); err != nil {
		return nil, 0, err
	}
	image, err = p.readImage()
	return image, elapsed, err
}

// stepsToReach returns a number of steps that is just too few, by 10% at most, which favours
// the peer. It is known that from steps are too few.
func (p *peer) stepsToReach(problem *problem, accuracy float64, from int) (int, error) {
	const growth, most = 3, 1 << 16
	tooFew, enough := from, 0
	for enough == 0 || 10*(enough-tooFew) > max(enough, 10) {
		steps := (tooFew + enough) / 2
		if enough == 0 {
			steps = growth * tooFew
		}
		if steps > most {
			return 0, fmt.Errorf("scikit-image does not reach %g", accuracy)
		}
		image, _, err := p.denoise("float64", steps)
		if err != nil {
			return 0, err
		}
		if problem.excess(image) <= accuracy {
			enough = steps
		} else {
			tooFew = steps
		}
	}
	return tooFew, nil
}
