// Package report turns the output of the measure command into tables and a plot.
package report

import (
	"bufio"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A race is identified as in the benchmark's name.
type race struct{ name, typ, size string }

// Results are the samples of one run.
type Results struct {
	config  map[string]string // the "key: value" lines
	races   []race            // in order
	samples map[race]map[string][]float64
}

var sampleLine = regexp.MustCompile(`^Benchmark(\S+)/type=(\w+)/size=(\S+)/impl=(\S+)\s+\d+\s+(\S+) ns/op`)

// Parse reads results in benchstat's format.
func Parse(text io.Reader) (*Results, error) {
	r := &Results{config: map[string]string{}, samples: map[race]map[string][]float64{}}
	lines := bufio.NewScanner(text)
	for lines.Scan() {
		fields := sampleLine.FindStringSubmatch(lines.Text())
		if fields == nil {
			if key, value, ok := strings.Cut(lines.Text(), ": "); ok {
				r.config[key] = value
			}
			continue
		}
		nanoseconds, err := strconv.ParseFloat(fields[5], 64)
		if err != nil {
			return nil, err
		}
		key := race{fields[1], fields[2], fields[3]}
		if r.samples[key] == nil {
			r.samples[key], r.races = map[string][]float64{}, append(r.races, key)
		}
		r.samples[key][fields[4]] = append(r.samples[key][fields[4]], nanoseconds)
	}
	if lines.Err() == nil && len(r.races) == 0 {
		return nil, errors.New("no benchmark results in the input")
	}
	return r, lines.Err()
}

func (r *Results) backends() []string { return strings.Fields(r.config["backends"]) }

// best returns the contender's least time, since noise only ever adds to one, or
// 0 if it did not run.
func (r *Results) best(key race, contender string) float64 {
	if samples := r.samples[key][contender]; len(samples) > 0 {
		return slices.Min(samples)
	}
	return 0
}

// ours returns the time of the best back end that the machine has.
func (r *Results) ours(key race) float64 {
	for _, backend := range r.backends() {
		return r.best(key, backend)
	}
	return 0
}

// fastest returns the least time among the contenders, or 0 if none ran.
func (r *Results) fastest(key race, contenders ...string) (least float64) {
	for _, c := range contenders {
		if t := r.best(key, c); t > 0 && (least == 0 || t < least) {
			least = t
		}
	}
	return least
}
