package main

import (
	"reflect"
	"strings"
	"testing"
)

func TestGuessedValuesMeanWhatTheySay(t *testing.T) {
	for guess, proper := range map[string]string{
		"-penalty ElasticNet": "-penalty elastic-net",
		"-penalty log_sum":    "-penalty log-sum",
		"-penalty nnls":       "-penalty non-negative",
		"-precision 32":       "-precision float32",
		"-encoding cp1251":    "-encoding windows-1251",
		"-encoding Latin-1":   "-encoding windows-1252",
		"-encoding utf8":      "-encoding utf-8",
		"-decimal ,":          "-decimal comma",
		"-decimal .":          "-decimal point",
		"-row-names TRUE":     "-row-names yes",
		"-row-names false":    "-row-names no",
		"-scheme BDF(3)":      "-scheme bdf3",
		"-scheme anderson":    "-scheme anderson5",
		"-max-iter 1e6":       "-max-iter 1000000",
	} {
		got, err := parseArgs(strings.Fields(guess))
		want, _ := parseArgs(strings.Fields(proper))
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v, want %+v", guess, got, err, want)
		}
	}
}

func TestWrongGuessesGetAdvice(t *testing.T) {
	for args, want := range map[string]string{
		"--max_iter=5":    "unknown flag -max_iter: use -max-iter",
		"-no-standardise": "-no-standardize",
		"-alpha 1":        "another scale",
		"-target y":       "use -response",
		"-penalty ridge":  "-penalty elastic-net -lambda 0",
		"-max-iter 1.5":   "whole number",
		"-max-iter 1e30":  "whole number",
		"-decimal ;":      "point, comma",
	} {
		if got := proxstep("", args); got.status != exitUsage || strings.Count(got.stderr, "\n") != 1 || !strings.Contains(got.stderr, want) {
			t.Errorf("%s: got %+v, want one line with %q", args, got, want)
		}
	}
}
