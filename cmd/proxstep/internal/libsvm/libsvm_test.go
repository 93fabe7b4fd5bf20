package libsvm

import (
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/readertest"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

var file = readertest.Reader(Read)

func TestColumnsAreNamedByIndexAsWritten(t *testing.T) {
	wanted := []table.Column{{Name: "0"}, {Name: "7"}}
	for _, c := range []struct {
		text  string
		opt   table.Options
		names string
		cells []float64
		note  string
	}{
		{text: "+1 1:0.5 10:2\n-1 2:3\n", names: "1 2 10 label", cells: []float64{0.5, 0, 2, 1, 0, 3, 0, -1}},
		{text: "# made by hand\n\n2 7:1\t0:4 # 9:9\r\n0\n", names: "0 7 label", cells: []float64{4, 1, 2, 0, 0, 0}},
		{text: "3 qid:5 2147483647:1e-2 1:0\n", names: "1 2147483647 label", cells: []float64{0, 0.01, 3}, note: "skipped qid"},
		{text: "1 1:2 3:4\n", opt: table.Options{Ignore: []string{"3"}}, names: "1 label", cells: []float64{2, 1}},
		{text: "1 1:nan\n2 1:5\nNA 1:6\n", opt: table.Options{DropGaps: true}, names: "1 label", cells: []float64{5, 2}, note: "left out 2 of 3"},
		{text: "7:2 3:1\n? 7:4\n", opt: table.Options{Select: wanted}, names: "7", cells: []float64{2, 4}, note: `does not have: "3"`},
	} {
		got, err := file.Read(c.text, c.opt)
		if err != nil {
			t.Fatalf("%q: %v", c.text, err)
		}
		names, notes := strings.Join(table.Names(got.Columns), " "), strings.Join(got.Notes, "\n")
		if !got.IsSparse() || names != c.names || !slices.Equal(readertest.Cells(got), c.cells) || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: got the columns %s, the cells %v and the notes %q", c.text, names, readertest.Cells(got), notes)
		}
	}
}

func TestFaultsNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":         "empty",
		"1 1:1\n0 1:1 1:2\n":  "line 2: the index 1 stands twice",
		"1 1000000000000:1\n": `line 1: the index "1000000000000" is not a whole number from 0 to the limit`,
		"1 -1:1\n":            `the index "-1"`,
		"1 2:1,5\n":           `column "2": "1,5" is not a finite number`,
		"1 2:1e999\n":         "not a finite number",
		"1 2:\n":              "not a finite number",
		"1 1:1\n\n0 4:NaN\n":  `line 3, column "4": the value is missing: fill it in, or pass -missing drop`,
		"1 1:1\n2:1\n":        "line 2: the row has no label",
		"1,2 1:1\n":           "is not one label",
		"1 1:1 5\n":           `"5" is not index:value`,
	} {
		if _, err := file.Read(text, table.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
	if _, err := file.Read("1 1:1\n", table.Options{Select: []table.Column{{Name: "age"}}}); err == nil || !strings.Contains(err.Error(), `needs the column "age"`) {
		t.Errorf("for a fit to a table: got %v", err)
	}
}

func TestDetect(t *testing.T) {
	for text, want := range map[string]bool{
		"1 1:2\n": true, "# note\n0\n0\n1 qid:3 5:1\n": true, "3:1 4:2\n": true,
		"a,y\n1,2\n": false, "1\n2\n": false, "time a y\n12:30 1 2\n12:45 3 4\n": false, "Run 1:2\na y\n1 2\n3 4\n": false,
	} {
		if readertest.Detects(Detect, text) != want {
			t.Errorf("%q: want %v", text, want)
		}
	}
}

// FuzzLibsvm gives the reader any bytes, to fit or to predict.
func FuzzLibsvm(f *testing.F) {
	for choice := range uint8(6) {
		f.Add([]byte("+1 qid:2 1:0.5 10:2e3 # note\n-1 0:nan 2:-1\n\n0\n"), choice)
	}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		opt := []table.Options{{}, {Ignore: []string{"1"}}, {Select: []table.Column{{Name: "0"}, {Name: "10"}}}}[choice%3]
		opt.DropGaps = choice%2 == 1
		readertest.Detects(Detect, string(data))
		got, err := file.Read(string(data), opt)
		readertest.Check(t, got, err)
	})
}
