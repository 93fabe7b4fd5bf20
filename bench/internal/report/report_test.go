package report

import (
	"strings"
	"testing"
)

func TestRatiosComeFromBestSamples(t *testing.T) {
	results, err := Parse(strings.NewReader(`backends: avx2 generic
BenchmarkDot/type=float64/size=16/impl=avx2 1 30 ns/op
BenchmarkDot/type=float64/size=16/impl=avx2 1 900 ns/op
BenchmarkDot/type=float64/size=16/impl=avx2 1 20 ns/op
BenchmarkDot/type=float64/size=16/impl=generic 1 1 ns/op
BenchmarkDot/type=float64/size=16/impl=gonum 1 90 ns/op
BenchmarkDot/type=float64/size=16/impl=vek 1 50 ns/op
BenchmarkDot/type=float64/size=16/impl=limit 1 15 ns/op
`))
	if err != nil {
		t.Fatal(err)
	}
	page := results.Markdown()
	for _, row := range []string{"| Dot | 20.0 ns |", "| Dot | 2.50 |", "| Dot | 0.75 |"} {
		if !strings.Contains(page, row) {
			t.Errorf("no row %q in\n%s", row, page)
		}
	}
	if strings.Contains(page, "OpenBLAS") {
		t.Error("a table for a peer that did not run")
	}
}
