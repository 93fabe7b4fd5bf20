package testkit

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"testing"
)

// Reference returns a file of the repository's top testdata folder.
func Reference(t testing.TB, name string) []byte {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if content, err := os.ReadFile(filepath.Join(dir, "testdata", name)); err == nil {
			return content
		}
	}
	content, err := os.ReadFile(filepath.Join(dir, "testdata", name))
	if err != nil {
		t.Fatalf("no testdata/%s in or above the working directory", name)
	}
	return content
}

// ReferenceRows returns the rows of a CSV [Reference] file, without its header.
func ReferenceRows(t testing.TB, name string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(Reference(t, name))).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("testdata/%s: %d rows, error %v", name, len(rows), err)
	}
	return rows[1:]
}
