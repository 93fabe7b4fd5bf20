package regress

import (
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/proxstep/proxstep/internal/floats"
)

// resultFields has the fields of a Result, in their order.
type resultFields[F float64 | extendedFloat] struct {
	Iterations                              int
	Objective, Gap, Intercept, Stationarity F
}

func convertResult[To, From float64 | extendedFloat](r resultFields[From]) resultFields[To] {
	return resultFields[To]{r.Iterations, To(r.Objective), To(r.Gap), To(r.Intercept), To(r.Stationarity)}
}

// MarshalJSON writes the fields under their own names. JSON has no number for one that
// is not finite, as Gap can be, so that becomes the string "+Inf", "-Inf" or "NaN".
//
// A struct that embeds a Result inherits this method, and so would lose its other
// fields: give the Result a field name.
func (r Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(convertResult[extendedFloat](resultFields[float64](r)))
}

// UnmarshalJSON reads what [Result.MarshalJSON] writes.
func (r *Result) UnmarshalJSON(data []byte) error {
	fields := convertResult[extendedFloat](resultFields[float64](*r))
	if err := json.Unmarshal(data, &fields); err != nil {
		return err
	}
	*r = Result(convertResult[float64](fields))
	return nil
}

// An extendedFloat is a JSON number, or a string if it is not finite.
type extendedFloat float64

func (f extendedFloat) MarshalJSON() ([]byte, error) {
	if floats.Finite(f) {
		return json.Marshal(float64(f))
	}
	return json.Marshal(fmt.Sprint(float64(f)))
}

func (f *extendedFloat) UnmarshalJSON(data []byte) error {
	switch text := string(data); text {
	case `"+Inf"`, `"-Inf"`, `"NaN"`:
		v, err := strconv.ParseFloat(text[1:len(text)-1], 64)
		*f = extendedFloat(v)
		return err
	}
	return json.Unmarshal(data, (*float64)(f))
}
