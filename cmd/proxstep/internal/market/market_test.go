package market

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/readertest"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

var file = readertest.Reader(Read)

const banner = "%%MatrixMarket matrix "

// forms gives the cells, row by row, of what follows the banner's first words.
var forms = map[string][]float64{
	"coordinate real general\n% note\n\n2 3 3\n2 3 -1.5\n1 1 2\n1 1 1e1\n": {12, 0, 0, 0, 0, -1.5},
	"Coordinate Pattern General\r\n2 2 2\r\n1 2\r\n2 1":                    {0, 1, 1, 0},
	"coordinate integer symmetric\n2 2 2\n1 1 4\n2 1 7\n":                  {4, 7, 7, 0},
	"coordinate real skew-symmetric\n2 2 1\n2 1 7\n":                       {0, -7, 7, 0},
	"coordinate real general\n1 2 0\n":                                     {0, 0},
	"array real general\n2 3\n1\n2\n3\n4\n5\n6\n":                          {1, 3, 5, 2, 4, 6},
	"array real symmetric\n2 2\n1\n2\n3\n":                                 {1, 2, 2, 3},
	"array real skew-symmetric\n3 3\n1\n2\n3\n":                            {0, -1, -2, 1, 0, -3, 2, 3, 0},
}

func TestEveryForm(t *testing.T) {
	for text, want := range forms {
		got, err := file.Read(banner+text, table.Options{})
		if err != nil || !readertest.Detects(Detect, banner+text) {
			t.Fatalf("%q: not detected, or %v", text, err)
		}
		if !got.IsSparse() || got.Columns[1].Name != "2" || !slices.Equal(readertest.Cells(got), want) {
			t.Errorf("%q: got %v in %v, want %v", text, readertest.Cells(got), got.Columns, want)
		}
	}
}

func TestFaultsNameLineAndCause(t *testing.T) {
	const general = "coordinate real general\n"
	for text, want := range map[string]string{
		"coordinate real\n":                                "line 1: want a banner",
		"coordinate complex general\n":                     `the banner says "complex"`,
		general:                                            "ends before",
		general + "2 2\n":                                  "line 2: want the numbers of rows",
		general + "1000000000000 2 1\n1 1 1\n":             `the number of rows is "1000000000000"`,
		general + "2 1000000000000 1\n1 1 1\n":             `the number of columns is "1000000000000"`,
		general + "2 2 1000000000000\n1 1 1\n":             `the number of entries is "1000000000000"`,
		general + "2 2 2\n1 1 1\n":                         "it has 1 of its 2 entries",
		general + "2 2 1\n1 1 1\n2 2 1\n":                  "line 4: more entries than the 1",
		general + "2 2 1\n0 1 1\n":                         `line 3: the row index is "0"`,
		general + "2 2 1\n1 3 1\n":                         `the column index is "3"`,
		general + "2 2 1\n1 1\n":                           `want "row column value"`,
		general + "2 2 1\n1 1 inf\n":                       "not a finite number",
		general + "2 2 1\n2 1 nan\n":                       `row 2, column "1": the value is missing`,
		"coordinate real symmetric\n2 3 0\n":               "cannot be 2 × 3",
		"coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n": "entries in both",
	} {
		if _, err := file.Read(banner+text, table.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestTooFewColumnsForAFit(t *testing.T) {
	_, err := file.Read(banner+"array real general\n1 1\n5\n", table.Options{Select: []table.Column{{Name: "1"}, {Name: "2"}}})
	if err == nil || !strings.Contains(err.Error(), `needs the column "2"`) {
		t.Errorf("got %v", err)
	}
}

// FuzzMarket gives the reader any bytes, to fit or to predict.
func FuzzMarket(f *testing.F) {
	for text := range forms {
		f.Add([]byte(banner+text), uint8(len(text)))
	}
	slowSize := regexp.MustCompile(`\b0*[1-9]\d{4,7}\b`) // within the limits, and so allocated
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		if slowSize.Match(data) {
			return
		}
		opt := []table.Options{{}, {Ignore: []string{"1"}}, {Select: []table.Column{{Name: "2"}}}}[choice%3]
		opt.DropGaps = choice%2 == 1
		readertest.Detects(Detect, string(data))
		got, err := file.Read(string(data), opt)
		readertest.Check(t, got, err)
	})
}
