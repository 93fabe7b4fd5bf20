package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/suite"
)

var goPeers = []string{peers.PlainGo, peers.Gonum, peers.Vek, peers.Simd}

// Markdown returns every table for which there are results, under headings
// of the depth that they have in docs/results.md.
func (r *Results) Markdown() string {
	var w strings.Builder
	for _, key := range []string{"cpu", "goos", "goarch", "go", "backends", "openblas"} {
		if r.config[key] != "" {
			fmt.Fprintf(&w, "- %s: %s\n", key, r.config[key])
		}
	}
	r.writeSideBySide(&w, "FusedStep", "The BDF3 step with a soft threshold, in float64")
	r.writeSideBySide(&w, "Gradient", "The least-squares gradient, in float64")
	r.writeSideBySide(&w, "Iteration", "A whole BDF3 iteration of a lasso, in float64")

	speed := func(key race) bool { return !strings.HasPrefix(key.name, "Pause") }
	r.writeGrid(&w, "Our time", speed, func(key race) string { return duration(r.ours(key)) })
	r.writeGrid(&w, "Speed over the fastest Go peer", speed, func(key race) string { return ratio(r.fastest(key, goPeers...), r.ours(key)) })
	r.writeGrid(&w, "Speed over OpenBLAS", speed, func(key race) string { return ratio(r.best(key, peers.OpenBLAS), r.ours(key)) })
	r.writeGrid(&w, "Speed as a share of the limit's", speed, func(key race) string { return ratio(r.best(key, suite.Limit), r.ours(key)) })
	r.writeGrid(&w, "Time beyond the gradient", speed, func(key race) string {
		if baseline := r.best(key, suite.Baseline); baseline > 0 {
			return duration(r.ours(key) - baseline)
		}
		return ""
	})
	r.writeGrid(&w, "Speed of float32 over float64", func(key race) bool { return speed(key) && key.typ == "float32" }, func(key race) string {
		return ratio(r.ours(race{key.name, "float64", key.size}), r.ours(key))
	})
	r.writeGrid(&w, "Median stop-the-world pause during a kernel", func(key race) bool { return !speed(key) }, func(key race) string {
		return duration(r.ours(key))
	})
	return w.String()
}

// writeSideBySide writes the times of all contenders in the named race.
func (r *Results) writeSideBySide(w *strings.Builder, name, title string) {
	keys := slices.DeleteFunc(slices.Clone(r.races), func(key race) bool { return key.name != name || key.typ != "float64" })
	if len(keys) == 0 {
		return
	}
	contenders := slices.DeleteFunc(slices.Concat(goPeers, []string{peers.OpenBLAS}, r.backends(), []string{suite.Limit}),
		func(c string) bool { return r.best(keys[0], c) == 0 })
	fmt.Fprintf(w, "\n#### %s\n", title)
	writeHeader(w, "size", contenders)
	for _, key := range keys {
		cells := make([]string, len(contenders))
		for i, c := range contenders {
			cells[i] = duration(r.best(key, c))
		}
		writeRow(w, key.size, cells)
	}
}

// writeGrid writes a row for each kernel and a column for each size, with the
// types side by side. Kernels that share their sizes share a table.
func (r *Results) writeGrid(w *strings.Builder, title string, include func(race) bool, cell func(race) string) {
	var names, types []string
	sizes := map[string][]string{}
	for _, key := range r.races {
		if include(key) && cell(key) != "" {
			names, types = appendNew(names, key.name), appendNew(types, key.typ)
			sizes[key.name] = appendNew(sizes[key.name], key.size)
		}
	}
	if len(names) == 0 {
		return
	}
	fmt.Fprintf(w, "\n#### %s\n", title)
	for len(names) > 0 {
		columns := sizes[names[0]]
		writeHeader(w, strings.Join(types, " / "), columns)
		names = slices.DeleteFunc(names, func(name string) bool {
			if !slices.Equal(sizes[name], columns) {
				return false
			}
			cells := make([]string, len(columns))
			for i, size := range columns {
				var parts []string
				for _, typ := range types {
					parts = append(parts, cmp.Or(cell(race{name, typ, size}), "–"))
				}
				cells[i] = strings.Join(parts, " / ")
			}
			writeRow(w, name, cells)
			return true
		})
	}
}

func appendNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func writeHeader(w *strings.Builder, corner string, columns []string) {
	w.WriteString("\n")
	writeRow(w, corner, columns)
	writeRow(w, "---", slices.Repeat([]string{"---:"}, len(columns)))
}

func writeRow(w *strings.Builder, label string, cells []string) {
	fmt.Fprintf(w, "| %s | %s |\n", label, strings.Join(cells, " | "))
}

func ratio(a, b float64) string {
	if a == 0 || b == 0 {
		return ""
	}
	return threeDigits(a / b)
}

func duration(nanoseconds float64) string {
	switch {
	case nanoseconds == 0:
		return ""
	case nanoseconds < 999.5:
		return threeDigits(nanoseconds) + " ns"
	case nanoseconds < 999.5e3:
		return threeDigits(nanoseconds/1e3) + " µs"
	}
	return threeDigits(nanoseconds/1e6) + " ms"
}

func threeDigits(v float64) string {
	switch {
	case v < 9.995:
		return fmt.Sprintf("%.2f", v)
	case v < 99.95:
		return fmt.Sprintf("%.1f", v)
	}
	return fmt.Sprintf("%.0f", v)
}
