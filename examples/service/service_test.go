package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"
)

type client struct {
	t    *testing.T
	base string
	http.Client
}

// start serves on a free loopback port until the test ends.
func start(t *testing.T, workers int, deadline time.Duration) (*service, *client) {
	t.Helper()
	return startWithFit(t, workers, deadline, "")
}

func startWithFit(t *testing.T, workers int, deadline time.Duration, fitPath string) (*service, *client) {
	t.Helper()
	s, err := newService(workers, deadline, fitPath)
	if err != nil {
		t.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ctx, stop := context.WithCancel(context.Background())
	ended := make(chan error)
	go func() { ended <- s.serve(ctx, listener) }()
	t.Cleanup(func() {
		stop()
		if err := <-ended; err != nil {
			t.Errorf("shutting down: %v", err)
		}
	})
	return s, &client{t, "http://" + listener.Addr().String(), http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
}

func (c *client) call(method, path, body string) (status int, reply string) {
	req, err := http.NewRequest(method, c.base+path, strings.NewReader(body))
	if err != nil {
		return 0, err.Error()
	}
	resp, err := c.Do(req)
	if err != nil {
		return 0, err.Error()
	}
	defer resp.Body.Close()
	text, err := io.ReadAll(resp.Body)
	if err != nil {
		return 0, err.Error()
	}
	return resp.StatusCode, string(text)
}

func (c *client) expectSignal(body string, want map[int]float64) {
	status, reply := c.call(http.MethodPost, "/recover", body)
	var got recovery
	if err := json.Unmarshal([]byte(reply), &got); err != nil || status != http.StatusOK || len(got.Spikes) != len(want) {
		c.t.Errorf("got %d %s, want %v", status, reply, want)
	}
	for _, s := range got.Spikes {
		if v, ok := want[s.Index]; !ok || math.Abs(s.Value-v) > 2*got.Lambda { // the lasso shrinks by about λ
			c.t.Errorf("got %s, want %v", reply, want)
		}
	}
}

func TestRecoversTheExample(t *testing.T) {
	_, c := start(t, 1, time.Minute)
	_, example := c.call(http.MethodGet, "/example", "")
	c.expectSignal(example, map[int]float64{10: 3, 100: -2, 200: 1})
	c.expectSignal("\ufeff"+example, map[int]float64{10: 3, 100: -2, 200: 1})
}

func TestEachOfManyClientsGetsItsOwnSignal(t *testing.T) {
	_, c := start(t, 2, time.Minute)
	_, reply := c.call(http.MethodGet, "/sensor", "")
	var sensor [][]float64
	if err := json.Unmarshal([]byte(reply), &sensor); err != nil {
		t.Fatal(err)
	}
	var clients sync.WaitGroup
	for i := range 16 {
		var measurements []string
		for _, row := range sensor {
			measurements = append(measurements, fmt.Sprint(2*row[i]-row[100+i]))
		}
		clients.Add(1)
		go func() {
			defer clients.Done()
			c.expectSignal(`{"measurements":[`+strings.Join(measurements, ",")+`]}`, map[int]float64{i: 2, 100 + i: -1})
		}()
	}
	clients.Wait()
}

func endingIn(last string) string {
	return `{"measurements":[` + strings.Repeat("0,", measurementCount-1) + last + `]}`
}

func TestBadRequestsAreToldWhy(t *testing.T) {
	_, c := start(t, 1, time.Minute)
	for _, bad := range []struct {
		body   string
		status int
		reason string
	}{
		{"", http.StatusBadRequest, "the body is empty"},
		{"[1,2]", http.StatusBadRequest, "unexpected array in the body"},
		{`{"ratio":"0.1"}`, http.StatusBadRequest, "unexpected string in ratio"},
		{`{"measurements":[1,`, http.StatusBadRequest, "EOF"},
		{`{"lambda":1}`, http.StatusBadRequest, "unknown field"},
		{endingIn("NaN"), http.StatusBadRequest, "invalid character"},
		{endingIn("1e999"), http.StatusBadRequest, "1e999"},
		{endingIn("0") + "}", http.StatusBadRequest, "text after"},
		{strings.Repeat(" ", maxBodyBytes+1), http.StatusRequestEntityTooLarge, "16384 bytes"},
		{`{"measurements":[1,2]}`, http.StatusUnprocessableEntity, "got 2 measurements, want 64"},
		{`{"ratio":0}`, http.StatusUnprocessableEntity, "ratio is 0"},
		{endingIn("null"), http.StatusUnprocessableEntity, "measurements[63]"},
		{endingIn("1e300"), http.StatusUnprocessableEntity, "measurements[63]"},
	} {
		if status, reply := c.call(http.MethodPost, "/recover", bad.body); status != bad.status || !strings.Contains(reply, bad.reason) {
			t.Errorf("%.40q: got %d %s, want %d and %q", bad.body, status, reply, bad.status, bad.reason)
		}
	}
	if status, _ := c.call(http.MethodGet, "/recover", ""); status != http.StatusMethodNotAllowed {
		t.Errorf("GET: got %d", status)
	}
	c.expectSignal(endingIn("0"), nil)
}

func TestDeadlineShedsLoad(t *testing.T) {
	s, c := start(t, 1, time.Nanosecond)
	expectRefusal := func(when string) {
		if status, reply := c.call(http.MethodPost, "/recover", endingIn("1")); status != http.StatusServiceUnavailable {
			t.Errorf("%s: got %d %s", when, status, reply)
		}
	}
	for range 8 { // select picks at random between the idle worker and the deadline
		expectRefusal("with no time to solve")
	}
	if len(s.idle) != 1 {
		t.Fatal("the worker was not returned")
	}
	<-s.idle
	expectRefusal("with every worker busy")
}
