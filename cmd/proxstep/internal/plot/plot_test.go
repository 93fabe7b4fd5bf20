package plot

import (
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
)

type picture struct {
	Texts []string `xml:"text"`
	Lines []struct {
		Name   string `xml:"title"`
		Points string `xml:"points,attr"`
	} `xml:"polyline"`
	Dots []struct {
		Y float64 `xml:"cy,attr"`
	} `xml:"circle"`
}

func parse(t *testing.T, f Figure) (p picture) {
	t.Helper()
	svg := f.SVG()
	if err := xml.Unmarshal(svg, &p); err != nil || strings.Contains(string(svg), "NaN") || strings.Contains(string(svg), "Inf") {
		t.Fatalf("%v in %s", err, svg)
	}
	return p
}

func TestPathAndCurveAreToScale(t *testing.T) {
	p := parse(t, Figure{
		Lambdas: []float64{100, 10, 1}, Traces: []Trace{{"a", []float64{0, 1, 4}}},
		Mean: []float64{5, 1, 3}, StdErr: []float64{1, 1, 1}, Folds: 4, Marks: []Mark{{"best", 10}},
	})
	// λ is on a logarithmic axis, and the values fill the frame but for 8 pixels.
	if want := "84.0,376.0 382.0,300.0 680.0,72.0"; len(p.Lines) != 1 || p.Lines[0].Points != want {
		t.Errorf("the path is %v, want %s", p.Lines, want)
	}
	if len(p.Dots) != 3 || p.Dots[0].Y >= p.Dots[1].Y || p.Dots[2].Y != (p.Dots[0].Y+p.Dots[1].Y)/2 || !slices.Contains(p.Texts, "best 10") {
		t.Errorf("the curve is %v, with the texts %q", p.Dots, p.Texts)
	}
}

func TestNamesStayText(t *testing.T) {
	for name, want := range map[string]string{
		`<script>"&</text>`:            `<script>"&</text>`,
		"a\x00\u202e\uffff":            `a\x00\u202e\uffff`,
		strings.Repeat("a", 50) + "_7": strings.Repeat("a", 15) + "…" + strings.Repeat("a", 13) + "_7",
	} {
		p := parse(t, Figure{Title: name, Lambdas: []float64{2, 1}, Traces: []Trace{{name, []float64{0, 1}}}})
		if !slices.Contains(p.Texts, want) {
			t.Errorf("%q: the texts are %q", name, p.Texts)
		}
	}
}

func TestAwkwardFiguresSayWhatTheyLeaveOut(t *testing.T) {
	var many []Trace
	for k := range mostTraces + 1 {
		many = append(many, Trace{fmt.Sprint("x", k), []float64{0, float64(k)}})
	}
	inf := math.Inf(1)
	for caption, f := range map[string]Figure{
		"every coefficient is 0":           {Lambdas: []float64{0}},
		"in grey: 288 of 289 smaller ones": {Lambdas: []float64{1e200, 1e-200}, Traces: many},
		"1 more lie above the frame":       {Lambdas: []float64{2, 1}, Mean: []float64{1, inf}, StdErr: []float64{0, inf}},
	} {
		if p := parse(t, f); !slices.Contains(p.Texts, caption) {
			t.Errorf("the texts %q lack %q", p.Texts, caption)
		}
	}
}
