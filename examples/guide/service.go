package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"

	"github.com/proxstep/proxstep/regress"
)

func newHandler(path string) (http.HandlerFunc, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	fit, err := regress.ReadFit[float64](file)
	if err != nil {
		return nil, err
	}

	return func(w http.ResponseWriter, r *http.Request) {
		var row []float64
		if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<16)).Decode(&row); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		prediction, err := fit.PredictRow(row, 0)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		fmt.Fprintf(w, "%.0f\n", prediction)
	}, nil
}

func tryService(path string) error {
	handler, err := newHandler(path)
	if err != nil {
		return err
	}
	for _, body := range []string{"[50, 1, 31.5, 98, 190, 115, 41, 5, 5.1, 92]", "[50, 1]"} {
		reply := httptest.NewRecorder()
		handler(reply, httptest.NewRequest(http.MethodPost, "/", strings.NewReader(body)))
		fmt.Printf("status %d: %s", reply.Code, reply.Body)
	}
	return nil
}
