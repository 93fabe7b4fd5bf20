package regress_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// bitForBit makes cmp.Diff tell −0 from 0, and take a NaN as equal to itself.
var bitForBit = cmp.Options{
	cmp.Transformer("bits64", math.Float64bits), cmp.Transformer("bits32", math.Float32bits), cmpopts.EquateComparable(regress.Loss{}),
}

func versionOneFit[T vec.Float]() regress.Fit[T] {
	return regress.Fit[T]{
		Coefficients: []T{0.03125, -0.5, 0.1, 0, -1.25, 2.5e-7}, Intercept: -0.30000000000000004,
		Loss: regress.Logistic(), Response: "outcome", Labels: []string{"stayed", "left"}, Offset: "prior",
		Columns: []regress.Column{
			{Name: "age"}, {Name: "région", Levels: []string{"north", "south"}, Baseline: "centre"},
			{Name: "plan", Levels: []string{"free", "paid"}}, {Name: "income"},
		},
	}
}

func checkLoadsAs[T vec.Float](t *testing.T, file []byte, want regress.Fit[T]) {
	t.Helper()
	got, err := regress.ReadFit[T](bytes.NewReader(file))
	if diff := cmp.Diff(want, got, bitForBit); err != nil || diff != "" {
		t.Fatalf("error %v, difference %s", err, diff)
	}
}

func TestVersionOneFitOpens(t *testing.T) {
	file := testkit.Reference(t, "fit-v1.json")
	checkLoadsAs(t, file, versionOneFit[float64]())
	checkLoadsAs(t, file, versionOneFit[float32]())
	checkLoadsAs(t, append([]byte("\ufeff"), bytes.ReplaceAll(file, []byte("\n"), []byte("\r\n"))...), versionOneFit[float64]())

	var want bytes.Buffer
	got, err := json.Marshal(versionOneFit[float64]())
	if err := errors.Join(err, json.Compact(&want, file)); err != nil || string(got) != want.String() {
		t.Errorf("saved %s with the error %v, want %s", got, err, &want)
	}
}

func TestFitKeepsItsBits(t *testing.T) {
	testFitKeepsItsBits[float32](t)
	testFitKeepsItsBits[float64](t)
}

func testFitKeepsItsBits[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	x := []T{T(math.Copysign(0, -1)), floats.Largest[T](), floats.SmallestNormal[T]() * floats.Epsilon[T]()}
	for range 100 {
		x = append(x, T(rng.NormFloat64()*math.Pow(10, float64(rng.IntN(70)-35))))
	}
	for _, loss := range []regress.Loss{{}, regress.Logistic(), regress.Poisson(), regress.Huber(1.0 / 3)} {
		fit := regress.Fit[T]{Coefficients: x, Intercept: rng.NormFloat64(), Loss: loss, Response: "<\"a\",\x00\u2028>"}
		file, err := json.MarshalIndent(&fit, "", "\t")
		if err != nil {
			t.Fatal(err)
		}
		checkLoadsAs(t, file, fit)
		checkLoadsAs(t, file, regress.Fit[float64]{Coefficients: testkit.Convert[float64](x), Intercept: fit.Intercept, Loss: loss, Response: fit.Response})
	}
}

func TestDamagedFitIsRefused(t *testing.T) {
	file := string(testkit.Reference(t, "fit-v1.json"))
	refuse := func(text, want string) {
		t.Helper()
		fit := versionOneFit[float32]()
		if err := fit.UnmarshalJSON([]byte(text)); !errors.Is(err, regress.ErrInvalidFit) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want an invalid fit with %q", err, want)
		} else if !cmp.Equal(fit, versionOneFit[float32](), bitForBit) {
			t.Errorf("the fit changed, after %v", err)
		}
	}
	for length := 0; length < len(file)-1; length += 7 {
		refuse(file[:length], "cut short")
	}
	refuse(file+file, "not JSON")
	refuse("null", "not a saved fit")
	refuse("[1]", "not a saved fit")
	refuse("["+strings.Repeat("0,", 3_000_000)+"0]", "too large")
	for _, c := range []struct{ from, to, want string }{
		{"proxstep-fit", "other", "not a saved fit"},
		{`"version": 1,`, "", "version is missing"},
		{`"version": 1`, `"version": "1"`, `string in "version"`},
		{"logistic", "probit", `"probit" is unknown`},
		{"logistic", "poisson", "not logistic"},
		{"logistic", "huber", "delta of Huber is 0"},
		{`"loss"`, `"delta": 1, "loss"`, "has a delta"},
		{`"offset"`, `"ofset"`, `"ofset"`},
		{`"stayed", `, "", "1 labels"},
		{"stayed", "left", `label "left" appears twice`},
		{"income", "age", `column "age" appears twice`},
		{"centre", "south", `level "south" appears twice`},
		{"paid", "free", `level "free" appears twice`},
		{`{"name": "age"}`, "null", "no name"},
		{`"age"`, `"age", "baseline": "a"`, "no levels"},
		{"age", "\xff", "UTF-8"},
		{"0.03125, ", "", "need 6 coefficients, but it has 5"},
		{"[0.03125, -0.5, 0.1, 0, -1.25, 2.5e-7]", "[ ]", "no coefficients"},
		{"[0.03125, -0.5, 0.1, 0, -1.25, 2.5e-7]", "null", "not an array"},
		{"-0.5", "null", "coefficient 1 is null"},
		{"-0.5", `"NaN"`, `coefficient 1 is "NaN"`},
		{"-0.5", "NaN", "not JSON"},
		{"-0.5", "1e999", "coefficient 1 is 1e999"},
		{"-0.5", "1e39", "load the fit as float64"},
		{"-0.30000000000000004", "null", "no intercept"},
		{"-0.30000000000000004", "1e39", "intercept is 1e+39"},
	} {
		refuse(strings.Replace(file, c.from, c.to, 1), c.want)
	}
}

func TestNewerFitIsRefused(t *testing.T) {
	_, err := regress.ReadFit[float64](strings.NewReader(`{"coefficients": {"7": 1}, "link": "probit", "format": "proxstep-fit", "version": 2}`))
	if !errors.Is(err, regress.ErrNewerFit) || errors.Is(err, regress.ErrInvalidFit) || !strings.Contains(err.Error(), "version 2") {
		t.Errorf("got the error %v", err)
	}
}

// endlessFile gives zeros for ever.
type endlessFile struct{}

func (endlessFile) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}

func TestReadFitStopsReading(t *testing.T) {
	if _, err := regress.ReadFit[float64](iotest.ErrReader(io.ErrClosedPipe)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got the error %v, want that of the reader", err)
	}
	if testing.Short() {
		return
	}
	if _, err := regress.ReadFit[float64](endlessFile{}); !errors.Is(err, regress.ErrInvalidFit) || !strings.Contains(err.Error(), "too large") {
		t.Errorf("got the error %v for an endless file", err)
	}
}

func TestInvalidFitIsNotSaved(t *testing.T) {
	for want, spoil := range map[string]func(*regress.Fit[float64]){
		"coefficient 2 is NaN": func(f *regress.Fit[float64]) { f.Coefficients[2] = math.NaN() },
		"intercept is +Inf":    func(f *regress.Fit[float64]) { f.Intercept = math.Inf(1) },
		`level "\xe9" is not`:  func(f *regress.Fit[float64]) { f.Columns[1].Levels[0] = "\xe9" },
		`response, "\xe9"`:     func(f *regress.Fit[float64]) { f.Response = "\xe9" },
		"too large":            func(f *regress.Fit[float64]) { f.Response = strings.Repeat(",", 3_000_000) },
	} {
		fit := versionOneFit[float64]()
		spoil(&fit)
		if _, err := json.Marshal(fit); !errors.Is(err, regress.ErrInvalidFit) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want an invalid fit with %q", err, want)
		}
	}
}

func TestResultAsJSON(t *testing.T) {
	for want, result := range map[string]regress.Result{
		`{"Iterations":3,"Objective":1e+21,"Gap":1e-9,"Intercept":-0,"Stationarity":0.1}`:        {Iterations: 3, Objective: 1e21, Gap: 1e-9, Intercept: math.Copysign(0, -1), Stationarity: 0.1},
		`{"Iterations":0,"Objective":"NaN","Gap":"+Inf","Intercept":"-Inf","Stationarity":1000}`: {Objective: math.NaN(), Gap: math.Inf(1), Intercept: math.Inf(-1), Stationarity: 1000},
	} {
		got, err := json.Marshal(result)
		var back regress.Result
		if err := errors.Join(err, json.Unmarshal(got, &back)); err != nil || string(got) != want || !cmp.Equal(back, result, bitForBit) {
			t.Errorf("%+v became %s and then %+v, with the error %v", result, got, back, err)
		}
	}
	kept := regress.Result{Objective: 1, Gap: 2}
	if err := json.Unmarshal([]byte(`{"gap": null, "intercept": 3}`), &kept); err != nil || kept != (regress.Result{Objective: 1, Gap: 2, Intercept: 3}) {
		t.Errorf("a partial object gave %+v and the error %v", kept, err)
	}
	if json.Unmarshal([]byte(`{"Gap": "wide"}`), &kept) == nil {
		t.Error("a word passed for a number")
	}
}
