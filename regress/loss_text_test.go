package regress_test

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/regress"
)

func TestOptionsKeepTheirLossInJSON(t *testing.T) {
	for text, loss := range map[string]regress.Loss{
		"squared": {}, "logistic": regress.Logistic(), "poisson": regress.Poisson(),
		"huber(1.5)": regress.Huber(1.5), "huber(0.3333333333333333)": regress.Huber(1.0 / 3), "huber": regress.Huber(0),
	} {
		data, err := json.Marshal(regress.Options{Loss: loss})
		if err != nil || !strings.Contains(string(data), `"Loss":"`+text+`"`) {
			t.Errorf("%s is written as %s, with error %v", text, data, err)
		}
		loaded := regress.Options{Loss: regress.Huber(7)}
		if err := json.Unmarshal(data, &loaded); err != nil || loaded.Loss != loss {
			t.Errorf("%s is read as %v, with error %v", data, loaded.Loss, err)
		}
	}
	if got := regress.Huber(math.NaN()).String(); got != "huber(NaN)" {
		t.Errorf("got %s, want huber(NaN)", got)
	}
}

func TestUnknownLossIsRefused(t *testing.T) {
	for _, text := range []string{"", "hinge", "logistic(1)", "huber(", "huber()", "huber(1", "huber(1))", "huber(x)", "huber(1e999)"} {
		loss := regress.Poisson()
		if err := loss.UnmarshalText([]byte(text)); err == nil || loss != regress.Poisson() {
			t.Errorf("%q is read as %v, with error %v", text, loss, err)
		}
	}
}
