package regress_test

import (
	"bytes"
	"encoding/gob"
	"errors"
	"testing"

	"github.com/proxstep/proxstep/regress"
)

func TestOptionsSurviveGob(t *testing.T) {
	for _, want := range []regress.Options{{Tol: 1e-6}, {MaxIter: 5, Loss: regress.Huber(1.5)}} {
		var stream bytes.Buffer
		var got regress.Options
		if err := errors.Join(gob.NewEncoder(&stream).Encode(want), gob.NewDecoder(&stream).Decode(&got)); err != nil || got != want {
			t.Errorf("got %+v and the error %v, want %+v", got, err, want)
		}
	}
}
