package fuzz

import (
	"bytes"
	"encoding/json"
	"errors"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// FuzzFit loads any bytes as a fit. They are refused with one of the two errors, or
// else give a fit that predicts, and that saving and loading leave as it is.
func FuzzFit(f *testing.F) {
	f.Add(testkit.Reference(f, "fit-v1.json"))
	f.Add([]byte(`{"format":"proxstep-fit","version":1,"loss":"huber","delta":2,"intercept":-0,"coefficients":[1e300,5e-324]}`))
	f.Add([]byte(`{"format":"proxstep-fit","version":2}`))
	f.Fuzz(func(t *testing.T, file []byte) {
		loadAndSave[float32](t, file)
		loadAndSave[float64](t, file)
	})
}

func loadAndSave[T vec.Float](t *testing.T, file []byte) {
	fit, err := regress.ReadFit[T](bytes.NewReader(file))
	if err != nil {
		if errors.Is(err, regress.ErrInvalidFit) == errors.Is(err, regress.ErrNewerFit) {
			t.Fatalf("the error %q is not of one kind", err)
		}
		return
	}
	if _, err := fit.PredictRow(make([]T, len(fit.Coefficients)), -fit.Intercept); err != nil {
		t.Fatalf("a score of 0: %v", err)
	}
	saved, err := json.Marshal(fit)
	if err != nil {
		t.Fatal(err)
	}
	loaded, err := regress.ReadFit[T](bytes.NewReader(saved))
	if err != nil {
		t.Fatalf("%s: %v", saved, err)
	}
	testkit.Near(t, "coefficients", loaded.Coefficients, fit.Coefficients, 0)
	if again, err := json.Marshal(loaded); err != nil || !bytes.Equal(again, saved) {
		t.Fatalf("%s became %s, with the error %v", saved, again, err)
	}
}
