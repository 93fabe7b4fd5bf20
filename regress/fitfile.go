package regress

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

const (
	fitFormat = "proxstep-fit"

	// fitVersion rises with any new field or loss, which an older release would take
	// for damage. Every earlier version must still load.
	fitVersion = 1

	// These bound the memory that a file can claim. A value of two bytes can take fifty.
	maxFitBytes, maxFitValues = 64 << 20, 3_000_000
)

// ErrNewerFit reports a file in a later version of the format than this release knows.
var ErrNewerFit = errors.New("regress: the fit was saved by a newer release of proxstep")

// A fitHeader is the part of a file that is the same in every version.
type fitHeader struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
}

// A fitFile holds float64 whatever the type of the fit. A float32 is one exactly, so
// either type opens any file.
type fitFile struct {
	fitHeader
	Loss         string     `json:"loss"`
	Delta        float64    `json:"delta,omitempty"`
	Response     string     `json:"response,omitempty"`
	Labels       []string   `json:"labels,omitempty"`
	Offset       string     `json:"offset,omitempty"`
	Columns      []Column   `json:"columns,omitempty"`
	Intercept    *float64   `json:"intercept"`
	Coefficients numberList `json:"coefficients"`
}

// MarshalJSON returns a valid fit in the format that [ReadFit] loads.
func (f Fit[T]) MarshalJSON() ([]byte, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	file := fitFile{
		fitHeader: fitHeader{fitFormat, fitVersion}, Loss: f.Loss.name(), Delta: f.Loss.delta(),
		Response: f.Response, Labels: f.Labels, Offset: f.Offset, Columns: f.Columns,
		Intercept: &f.Intercept, Coefficients: make(numberList, len(f.Coefficients)),
	}
	floats.Convert(file.Coefficients, f.Coefficients)
	data, err := json.Marshal(file)
	const indentation = 12 // what json.MarshalIndent adds to a value, with two spaces a level
	if err := cmp.Or(err, checkFitSize(data, indentation)); err != nil {
		return nil, invalidFit(err)
	}
	return data, nil
}

func checkFitSize(data []byte, addedToEach int) error {
	if values := 1 + bytes.Count(data, []byte(",")); values > maxFitValues || len(data)+addedToEach*values > maxFitBytes {
		return fmt.Errorf("it is too large: the limits are %d MiB and %d numbers and names", maxFitBytes>>20, maxFitValues)
	}
	return nil
}

// ReadFit loads a fit that this or an earlier release saved as JSON. A fit of the
// same type comes back with the same bits. One of float32 opens exactly as float64,
// and one of float64 is rounded to open as float32.
//
// The error wraps [ErrNewerFit], [ErrInvalidFit] or that of r. A file over 64 MiB,
// or with over 3 million numbers and names, is invalid.
func ReadFit[T vec.Float](r io.Reader) (Fit[T], error) {
	var f Fit[T]
	data, err := io.ReadAll(io.LimitReader(r, maxFitBytes+1))
	if err != nil {
		return f, fmt.Errorf("regress: reading a fit: %w", err)
	}
	err = f.UnmarshalJSON(data)
	return f, err
}

// UnmarshalJSON is [ReadFit] for package encoding/json. After an error f is untouched.
func (f *Fit[T]) UnmarshalJSON(data []byte) error {
	file, err := decodeFitFile(data)
	if errors.Is(err, ErrNewerFit) {
		return err
	} else if err != nil {
		return invalidFit(inFileTerms(err))
	}
	loaded := Fit[T]{
		Coefficients: make([]T, len(file.Coefficients)), Intercept: *file.Intercept,
		Columns: file.Columns, Response: file.Response, Labels: file.Labels, Offset: file.Offset,
	}
	if loaded.Loss, err = file.loss(); err != nil {
		return invalidFit(err)
	}
	floats.Convert(loaded.Coefficients, file.Coefficients)
	if j := slices.IndexFunc(loaded.Coefficients, isNotFinite); j >= 0 {
		return invalidFit(fmt.Errorf("coefficient %d is %g, which overflows float32: load the fit as float64", j, file.Coefficients[j]))
	}
	if err := loaded.Validate(); err != nil {
		return err
	}
	*f = loaded
	return nil
}

func decodeFitFile(data []byte) (*fitFile, error) {
	if err := checkFitSize(data, 0); err != nil {
		return nil, err
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff")) // Windows editors add the mark
	var header fitHeader
	switch err := json.Unmarshal(data, &header); {
	case err != nil:
		return nil, err
	case header.Format != fitFormat:
		return nil, fmt.Errorf(`it lacks "format": %q, so it is not a saved fit`, fitFormat)
	case header.Version > fitVersion:
		return nil, fmt.Errorf("%w: it has version %d, and this release reads up to %d: upgrade proxstep", ErrNewerFit, header.Version, fitVersion)
	case header.Version < 1:
		return nil, errors.New("its version is missing or below 1")
	case !utf8.Valid(data):
		return nil, errors.New("it is not UTF-8")
	}
	file, decoder := new(fitFile), json.NewDecoder(bytes.NewReader(data))
	// There is at most a column for each further object. Growing the slice would take
	// several times its memory.
	if columns := bytes.Count(data, []byte("{")) - 1; columns > 0 && bytes.Contains(data, []byte(`"columns"`)) {
		file.Columns = make([]Column, 0, min(columns, maxFitValues))
	}
	decoder.DisallowUnknownFields() // a misspelt "offset" would change every prediction
	if err := decoder.Decode(file); err != nil {
		return nil, err
	}
	if file.Intercept == nil {
		return nil, errors.New("it has no intercept")
	}
	return file, nil
}

func (file *fitFile) loss() (Loss, error) {
	for _, named := range namedLosses(file.Delta) {
		if named.name != file.Loss {
			continue
		}
		if named.loss.delta() != file.Delta {
			return Loss{}, fmt.Errorf("it has a delta, which the %s loss does not take", file.Loss)
		}
		return named.loss, nil
	}
	return Loss{}, fmt.Errorf("the loss %.80q is unknown", file.Loss)
}

// inFileTerms rewords the errors of encoding/json that speak of Go, or name no place.
func inFileTerms(err error) error {
	if wrong := new(json.UnmarshalTypeError); errors.As(err, &wrong) {
		if wrong.Field == "" {
			return errors.New("it is no JSON object, so it is not a saved fit")
		}
		return fmt.Errorf("unexpected %.80s in %q", wrong.Value, wrong.Field)
	}
	if syntax := new(json.SyntaxError); errors.As(err, &syntax) {
		return fmt.Errorf("it is cut short or is not JSON: at byte %d: %w", syntax.Offset, err)
	}
	return err
}

// A numberList refuses a null, which encoding/json would read as 0.
type numberList []float64

func (l *numberList) UnmarshalJSON(data []byte) error {
	inside, isArray := bytes.CutPrefix(data, []byte("["))
	if !isArray {
		return errors.New("its coefficients are not an array")
	}
	if *l = nil; len(bytes.TrimSpace(inside)) == 1 {
		return nil
	}
	*l = make(numberList, 0, 1+bytes.Count(inside, []byte(",")))
	for text := range bytes.SplitSeq(inside[:len(inside)-1], []byte(",")) {
		text = bytes.TrimSpace(text)
		v, err := strconv.ParseFloat(string(text), 64)
		if err != nil {
			return fmt.Errorf("coefficient %d is %.80s, want a finite number", len(*l), text)
		}
		*l = append(*l, v)
	}
	return nil
}
