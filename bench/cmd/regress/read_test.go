package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"
)

func folderWith(t *testing.T, files map[string]string) settings {
	s := settings{data: t.TempDir()}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(s.data, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return s
}

func TestHoldersBecomeTheOffset(t *testing.T) {
	d, err := folderWith(t, map[string]string{"insurance.csv": "a,empty,holders,y\n1,0,1,7\n3,0,8,9\n"}).load("insurance")
	if err != nil {
		t.Fatal(err)
	}
	unit := 1 / math.Sqrt(2)
	if !slices.Equal(d.a.Data, []float64{-unit, unit, 0, 0}) || !slices.Equal(d.b, []float64{7, 9}) || !slices.Equal(d.offset, []float64{0, math.Log(8)}) {
		t.Errorf("got %+v", d)
	}
}

func TestMatrixMarket(t *testing.T) {
	a, err := parseMatrixMarket("%%MatrixMarket\n2 2 3\n2 1 .5\n1 1 4\n2 2 -1\n")
	if err != nil {
		t.Fatal(err)
	}
	if got := product(a, []float64{1, 10}); !slices.Equal(got, []float64{4, -9.5}) || !slices.Equal(a.RowIndex, []int{0, 1, 1}) {
		t.Errorf("got %+v", a)
	}
	for _, bad := range []string{"", "2 2 1\n", "2 2 1\n3 1 1\n", "2 2 1\n1 0 1\n"} {
		if _, err := parseMatrixMarket(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}
