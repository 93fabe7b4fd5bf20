package main

import (
	"encoding/json"
	"errors"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/proxstep/proxstep/regress"
)

func (c *client) expectPrediction(body string, want prediction, tolerance float64) {
	c.t.Helper()
	status, reply := c.call(http.MethodPost, "/predict", body)
	var got prediction
	if err := json.Unmarshal([]byte(reply), &got); err != nil || status != http.StatusOK || got.Label != want.Label || math.Abs(got.Prediction-want.Prediction) > tolerance {
		c.t.Errorf("%s: got %d %s, want %v", body, status, reply, want)
	}
}

func writeFit(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "fit.json")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// A fit with an intercept passes through the means of its data.
func TestSampleFitPredictsTheMeanPatient(t *testing.T) {
	_, c := start(t, 1, time.Minute)
	c.expectPrediction(`{"sex":1.46833,"bmi":26.3758,"bp":94.647,"s3":49.7885,"s5":4.64141}`, prediction{Prediction: 152.133}, 0.01)
}

const churnFit = `{"format":"proxstep-fit","version":1,"loss":"logistic","labels":["stayed","left"],"offset":"prior",
	"columns":[{"name":"age"},{"name":"unused"},{"name":"plan","levels":["free","paid"],"baseline":"trial"}],
	"intercept":-1,"coefficients":[2,0,0,-3]}`

func TestPredictsByName(t *testing.T) {
	_, c := startWithFit(t, 1, time.Minute, writeFit(t, churnFit))
	c.expectPrediction(`{"plan":"paid","prior":1,"age":1.5,"id":"a7"}`, prediction{0.5, "left"}, 0)
	c.expectPrediction(`{"plan":"trial","prior":0,"age":1}`, prediction{math.E / (1 + math.E), "left"}, 1e-15)
	for _, bad := range []struct {
		body   string
		status int
		reason string
	}{
		{`[1]`, http.StatusBadRequest, "unexpected array"},
		{strings.Repeat(" ", maxRecordBytes+1), http.StatusRequestEntityTooLarge, "over 1048576 bytes"},
		{`{"plan":"free","prior":0}`, http.StatusUnprocessableEntity, `age\" is missing`},
		{`{"plan":"free","age":0}`, http.StatusUnprocessableEntity, `prior\" is missing`},
		{`{"age":null}`, http.StatusUnprocessableEntity, "must be a number"},
		{`{"age":1,"plan":2}`, http.StatusUnprocessableEntity, "must be a string"},
		{`{"age":1,"plan":"gold"}`, http.StatusUnprocessableEntity, `no level \"gold`},
		{`{"age":1e308,"plan":"free","prior":0}`, http.StatusUnprocessableEntity, "overflows"},
	} {
		if status, reply := c.call(http.MethodPost, "/predict", bad.body); status != bad.status || !strings.Contains(reply, bad.reason) {
			t.Errorf("%.40s: got %d %s, want %d and %q", bad.body, status, reply, bad.status, bad.reason)
		}
	}
}

func TestColumnsWithNoNamesGoByIndex(t *testing.T) {
	_, c := startWithFit(t, 1, time.Minute, writeFit(t, `{"format":"proxstep-fit","version":1,"loss":"squared","intercept":1,"coefficients":[2,3]}`))
	c.expectPrediction(`{"1":10,"0":100}`, prediction{Prediction: 231}, 0)
}

func TestDamagedFitStopsTheStart(t *testing.T) {
	path := writeFit(t, churnFit[:100])
	if _, err := newService(1, time.Minute, path); !errors.Is(err, regress.ErrInvalidFit) || !strings.Contains(err.Error(), path) {
		t.Errorf("got the error %v", err)
	}
}
