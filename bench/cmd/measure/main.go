// Measure races proxstep's kernels, operators and solvers against their peers
// on this machine, and prints the samples in benchstat's format.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/report"
	"github.com/proxstep/proxstep/bench/internal/suite"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/vec"
)

var (
	only   = flag.String("run", "", "run only the races that match this regular `expression`, such as Dot/type=float64/size=16$")
	rounds = flag.Int("count", 40, "the number of samples of each contender; the largest sizes get an eighth as many")
	slot   = flag.Duration("time", time.Millisecond, "the length of a sample")
	from   = flag.String("from", "", "measure nothing, and take the samples from this `file`")
	tables = flag.Bool("tables", false, "print tables instead of samples")
	docs   = flag.String("docs", "", "draw img/step.png in this `folder`")
)

func main() {
	log.SetFlags(0)
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal("measure: ", err)
	}
}

func run() error {
	if flag.NArg() > 0 || *rounds < 1 || *slot <= 0 {
		return errors.New("it takes flags only, and -count and -time must be positive")
	}
	samples, err := obtainSamples()
	if err != nil {
		return err
	}
	results, err := report.Parse(bytes.NewReader(samples))
	if err != nil {
		return err
	}
	if *tables {
		fmt.Print(results.Markdown())
	}
	if *docs == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Join(*docs, "img"), 0o755); err != nil {
		return err
	}
	return results.PlotStep(filepath.Join(*docs, "img", "step.png"))
}

func obtainSamples() ([]byte, error) {
	if *from != "" {
		return os.ReadFile(*from)
	}
	wanted, err := regexp.Compile(*only)
	if err != nil {
		return nil, err
	}
	var samples bytes.Buffer
	if *tables {
		measure(&samples, wanted)
	} else {
		measure(io.MultiWriter(os.Stdout, &samples), wanted)
	}
	return samples.Bytes(), nil
}

func measure(w io.Writer, wanted *regexp.Regexp) {
	fmt.Fprintf(w, "goos: %s\ngoarch: %s\ngo: %s\n", runtime.GOOS, runtime.GOARCH, runtime.Version())
	fmt.Fprintf(w, "cpu: %s (family %d, model %d)\n", cpuid.CPU.BrandName, cpuid.CPU.Family, cpuid.CPU.Model)
	fmt.Fprintf(w, "backends: %s\n", strings.Join(vec.Backends(), " "))
	if config := peers.OpenBLASConfig(); config != "" {
		fmt.Fprintf(w, "openblas: %s\n", config)
	}
	for _, heat := range suite.Heats(wanted.MatchString) {
		for i, samples := range runHeat(heat) {
			for _, s := range samples {
				fmt.Fprintf(w, "Benchmark%s/impl=%s\t%d\t%.2f ns/op\n", heat[i].ID(), s.Contender, s.Runs, s.Nanoseconds)
			}
		}
	}
}

// runHeat returns the samples of each race.
func runHeat(heat []suite.Race) [][]timing.Sample {
	runtime.GC() // frees the last heat's operands
	races := make([][]timing.Contender, len(heat))
	for i, race := range heat {
		races[i] = race.Prepare()
	}
	runtime.GC() // so that no collection is under way during this one
	switch {
	case heat[0].Pause:
		return [][]timing.Sample{timing.Pauses(races[0])}
	case heat[0].Large: // one run outlasts many slots
		return timing.Heat(races, (*rounds+7)/8, *slot)
	}
	return timing.Heat(races, *rounds, *slot)
}
