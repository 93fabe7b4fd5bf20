package table

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
)

func read(text string, opt Options) (*Table, error) { return readEncoded(text, "", opt) }

func readEncoded(raw, encoding string, opt Options) (*Table, error) {
	text, err := input.Open(strings.NewReader(raw), encoding)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return Read(text, opt)
}

func names(t *Table) string { return strings.Join(Names(t.Columns), "|") }

func inUTF16(text string, bigEndian bool) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		pair := []byte{byte(unit), byte(unit >> 8)}
		if bigEndian {
			slices.Reverse(pair)
		}
		raw = append(raw, pair...)
	}
	return string(raw)
}

func TestEveryFormGivesTheCleanTable(t *testing.T) {
	const (
		body  = "7,2.5,-3\n4,0.125,6000\n9,8,1\n"
		clean = "a,b,y\n" + body
	)
	want := []float64{7, 2.5, -3, 4, 0.125, 6000, 9, 8, 1}
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	labelled := func(header, first, second, third string) string {
		return header + "\n" + first + ",7,2.5,-3\n" + second + ",4,0.125,6000\n" + third + ",9,8,1\n"
	}
	for _, c := range []struct {
		name, text string
		encoding   string
		opt        Options
		names      string // if not a|b|y
		note       string // part of the notes; empty if there must be none
	}{
		{name: "clean", text: clean},
		{name: "byte-order mark", text: "\ufeff" + clean},
		{name: "UTF-16LE", text: inUTF16("\ufeff𝛼"+clean, false), names: "𝛼a|b|y"},
		{name: "UTF-16BE", text: inUTF16("\ufeff"+clean, true)},
		{name: "UTF-16 unmarked", text: inUTF16(clean, false), note: "utf-16le"},
		{name: "mark against flag", text: "\ufeff" + clean, encoding: "windows-1252", note: "overrules -encoding"},
		{name: "Western code page", text: "\x80\xe9" + clean, encoding: "windows-1252", names: "€éa|b|y"},
		{name: "Cyrillic code page", text: "\xe6" + clean, encoding: "windows-1251", names: "жa|b|y"},
		{name: "code page in the title only", text: "Donn\xe9es\n" + clean, note: "line 1: skipped"},
		{name: "CRLF", text: swap("\n", "\r\n")},
		{name: "CR", text: swap("\n", "\r")},
		{name: "no last line end", text: strings.TrimSpace(clean)},
		{name: "blank lines", text: "\n" + swap("\n", "\n  \n\n")},
		{name: "empty rows", text: clean + ",,\n,,\n", note: "line 5: skipped a row of empty cells: \",,\" (and 1 more)"},
		{name: "tabs", text: swap(",", "\t")},
		{name: "bars", text: swap(",", "|")},
		{name: "aligned", text: swap(",", "   ", "\n", " \n ")},
		{name: "padded", text: swap(",", " , ")},
		{name: "semicolons", text: swap(",", ";")},
		{name: "decimal commas", text: swap(",", ";", ".", ",")},
		{name: "quoted decimal commas", text: swap("2.5", `"2,5"`, "0.125", `"0,125"`)},
		{name: "declared separator", text: "sep=:\n" + swap(",", ":")},
		{name: "thousands", text: swap("6000", `"6,000"`), note: `read "6,000" as 6000`},
		{name: "German thousands", text: swap(",", ";", ".", ",", "6000", "6.000"), note: `read "6.000" as 6000`},
		{name: "French thousands", text: swap(",", ";", ".", ",", "6000", "6\u202f000,0")},
		{name: "typography", text: swap("-", "−", "2.5", "２．５", "6000", "+6.000E3")},
		{name: "quoted names", text: "\"a,\"\"1\"\"\", \"b\nc\" ,y\n" + body, names: `a,"1"|b c|y`},
		{name: "title", text: "Trial 4\n\n" + clean, note: `line 1: skipped text above the table: "Trial 4"`},
		{name: "padded title", text: "Trial,,\n,,\n" + clean, note: "line 1: skipped"},
		{name: "title as wide as the table", text: "Red, green, blue\n\n" + clean, note: "line 1: skipped"},
		{name: "export details", text: "By,Ann\nRows,3\n" + clean, note: "(and 1 more)"},
		{name: "units", text: "a,b,y\n(kg),(m),(s)\n" + body, note: "line 2: skipped text under the header"},
		{name: "units with dashes", text: "a,b,y\n-,kg,-\n" + body, note: "line 2: skipped text under the header"},
		{name: "group names", text: "in,in,out\n" + clean, note: "line 1: skipped"},
		{name: "chosen header", text: "a,b,y\nkg,m,s\n" + body, opt: Options{Header: 1}, note: "line 2: skipped"},
		{name: "code fence", text: "```csv\n" + clean + "```\n", note: "line 6: skipped"},
		{name: "footer", text: clean + "Total,10.625,5998\n\nSource: a survey\n", note: "line 5: skipped text or totals"},
		{name: "joined files", text: swap("9,8", "\ufeffa,b,y\n9,8"), note: "line 4: skipped a repeat"},
		{name: "trailing separator", text: swap("\n", ",\n"), note: "column 4: skipped"},
		{name: "numpy", text: "# " + clean},
		{name: "numpy, with blanks", text: "# " + swap(",", " ")},
		{name: "numbers in labels, with tabs", text: strings.ReplaceAll(labelled("a,b,y", "Merc 230", "Merc 280", "Fiat 128"), ",", "\t"), note: "row names"},
		{name: "numbers in labels, padded", text: strings.ReplaceAll(labelled("car,a,b,y", "Merc 230", "Merc 280", "Fiat 128"), ",", ", "), note: "row names"},
		{name: "tabs and blanks", text: strings.ReplaceAll(swap(",2", "\t2", ",0", "\t0", ",8", "\t8"), ",", " ")},
		{name: "truth value", text: swap("8,1", "8,TRUE"), note: "read true as 1"},
		{name: "pandas with one name", text: labelled(",0,1,y", "0", "1", "2"), names: "0|1|y", note: "row names"},
		{name: "no header", text: body, names: "x1|x2|x3", note: "line 1: read as data"},
		{name: "no header, as told", text: body, opt: Options{Header: NoHeader}, names: "x1|x2|x3"},
		{name: "numeric header", text: "1,2,3\n" + body, opt: Options{Header: 1}, names: "1|2|3"},
		{name: "one unnamed column", text: "a,,y\n" + body, names: "a|x2|y", note: "column 2: has no name"},
		{name: "namesakes", text: "a,a,y\n" + body, names: "a|a|y", note: "an earlier column"},
		{name: "sodium", text: "Na,K,y\n" + body, names: "Na|K|y"},
		{name: "pandas", text: labelled(",a,b,y", "0", "1", "2"), note: "column 1: skipped as row names"},
		{name: "pandas without names", text: labelled(",0,1,2", "0", "1", "2"), names: "0|1|2", note: "row names"},
		{name: "pandas dates", text: labelled(",a,b,y", "2024-01-01", "2024-01-02", "2024-01-03"), note: "row names"},
		{name: "named index", text: labelled("who,a,b,y", "Ann", "Bo", "Cy"), note: "row names"},
		{name: "write.csv of a subset", text: labelled(`"","a","b","y"`, `"3"`, `"8"`, `"5"`), note: "row names"},
		{name: "write.table", text: strings.ReplaceAll(labelled(`"a","b","y"`, `"1"`, `"2"`, `"3"`), ",", " "), note: "row names"},
		{name: "row names, as told", text: labelled(",a,b,y", "3", "8", "5"), opt: Options{RowNames: Yes}},
		{name: "no row names, as told", text: ",b,y\n" + body, opt: Options{RowNames: No}, names: "x1|b|y", note: "has no name"},
		{name: "ignored", text: labelled("Sex,a,b,y", "f", "", "f"), opt: Options{Ignore: []string{"sex"}}},
		{name: "long label", text: labelled(",a,b,y", "\"p\nq\"", "r", "s"), note: "one quoted cell of 2 lines"},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, err := readEncoded(c.text, c.encoding, c.opt)
			if err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(want, got.Values); diff != "" {
				t.Errorf("values (-want +got):\n%s", diff)
			}
			if c.names == "" {
				c.names = "a|b|y"
			}
			if names(got) != c.names {
				t.Errorf("names are %s, want %s", names(got), c.names)
			}
			if notes := strings.Join(got.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
				t.Errorf("notes are %q, want %q", notes, c.note)
			}
		})
	}
}

func TestFaultsNameLineColumnAndCause(t *testing.T) {
	for _, c := range []struct {
		name, text   string
		opt          Options
		line, column int
		cause        string
	}{
		{name: "empty", text: " \n", cause: "empty"},
		{name: "header only", text: "a,y\n", cause: "no rows"},
		{name: "code page", text: "a,\xe9\n1,2\n", line: 1, column: 2, cause: "-encoding"},
		{name: "point or thousands", text: "a;y\n1;1.234\n", line: 2, column: 2, cause: "1.234 or 1234: pass -decimal"},
		{name: "comma or thousands", text: "a,y\n1,\"1,234\"\n", line: 2, column: 2, cause: "1234 or 1.234: pass -decimal"},
		{name: "both marks", text: "a;y\n1,5;2\n3;2.5\n", line: 3, column: 2, cause: `as in "1,5" on line 2`},
		{name: "numeric header", text: "2001,2002,2003\n5,1,7\n", line: 1, column: 1, cause: "-header none or -header 1"},
		{name: "two years", text: "land,2019,2020\nA,1,2\nB,4,7\n", line: 1, column: 1, cause: "-header none or -header 1"},
		{name: "years over a series", text: ",2019,2020,2021\nA,1,2,3\nB,4,7,1\n", line: 1, column: 1, cause: "-header none or -header 1"},
		{name: "number for a title", text: "2024\na,b,y\n1,2,3\n4,7,1\n", line: 2, column: 2, cause: "-header"},
		{name: "wavelengths", text: "900,902,905,906,910,911,0\n5,1,7,2,8,3,1\n", line: 1, column: 1, cause: "-header 1"},
		{name: "quoted numeric header", text: "\"7\",\"2\"\n5,1\n", line: 1, column: 1, cause: "-header 1"},
		{name: "mostly numeric header", text: "900,902,y\n5,1,7\n", line: 1, column: 3, cause: "-header"},
		{name: "two headers", text: "a,y\nkg,m\n1,2\n", line: 2, column: 1, cause: "-header 1 or -header 2"},
		{name: "header past the end", text: "a,y\n1,2\n", opt: Options{Header: 9}, line: 9, cause: "-header"},
		{name: "header denied", text: "a,y\n1,2\n", opt: Options{Header: NoHeader}, line: 1, column: 1, cause: "not a finite number"},
		{name: "unnamed first column", text: ",a,y\n3,1,2\n8,4,4\n", line: 1, column: 1, cause: "-row-names"},
		{name: "short header", text: "a,y\n3,1,2\n8,4,4\n", line: 2, column: 1, cause: "one name short"},
		{name: "remarks", text: "a,y,note\n1,2,fine\n3,4,\n", line: 3, column: 3, cause: "-ignore 3"},
		{name: "accountant's negative", text: "a,y\n1,2\n3,(4.5)\n", line: 3, column: 2, cause: "minus in front"},
		{name: "prices", text: "p,a,y\n$1,1,2\n$2,3,4\n", line: 2, column: 1, cause: "without the symbol"},
		{name: "no number at all", text: "a,y\n1%,2%\n", line: 2, column: 1, cause: "without the symbol"},
		{name: "empty cell", text: "a,y\r\n\r\n1,2\r\n3,\r\n", line: 4, column: 2, cause: "missing"},
		{name: "empty response", text: "a,b,y\n1,2,\n3,4,\n", line: 2, column: 3, cause: "missing"},
		{name: "first row all missing", text: "a,y\nNA,NA\n1,2\n", line: 2, column: 1, cause: "missing"},
		{name: "first row damaged", text: "a,b,y\nx,z,3\n1,2,3\n", line: 2, cause: "neither a header nor"},
		{name: "damaged, no header", text: "1,oops\n3,4\n5,7\n", line: 1, column: 2, cause: "oops"},
		{name: "gap, no header", text: "1,5,\n3,4,9\n", line: 1, column: 3, cause: "missing"},
		{name: "spreadsheet error", text: "a,y\n1,2\n#N/A,3\n", line: 3, column: 1, cause: "missing"},
		{name: "text amid rows", text: "a,y\n1,2\noops\n3,4\n", line: 3, column: 1, cause: "oops"},
		{name: "short row", text: "a,b,y\n1,2,3\n4,5", line: 3, column: 3, cause: "ends after 2 of 3"},
		{name: "long row", text: "a,y\n1,2\n3,4,5\n", line: 3, column: 3, cause: "has 3 cells"},
		{name: "open quote", text: "a,y\n1,2\n3,\"4\n5,6\n", line: 3, column: 2, cause: "not a finite number"},
		{name: "after a long name", text: "\"a\nb\",y\n1,2\n3,Inf\n", line: 4, column: 2, cause: "not a finite number"},
		{name: "overflow", text: "a,y\n1,1e999\n", line: 2, column: 2, cause: "too large"},
		{name: "unknown column", text: "a,y\n1,2\n", opt: Options{Ignore: []string{"z"}}, cause: `no column "z"`},
		{name: "namesakes", text: "a,a,y\n1,2,3\n", opt: Options{Ignore: []string{"a"}}, cause: "both called"},
		{name: "all ignored", text: "a,y\n1,2\n", opt: Options{Ignore: []string{"1", "2"}}, cause: "no column is left"},
		{name: "too wide", text: "sep=,\n1,2" + strings.Repeat(",", MaxColumns), line: 2, cause: "limit"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := read(c.text, c.opt)
			var fault *Error
			if !errors.As(err, &fault) || fault.Line != c.line || fault.Column.Number != c.column || !strings.Contains(fault.Cause, c.cause) {
				t.Errorf("got %v, want line %d, column %d and %q", err, c.line, c.column, c.cause)
			}
		})
	}
}

func TestIndicatorsAreOnesAndZeros(t *testing.T) {
	got, err := read("a,b,y\nTRUE,False,5\nFALSE,True,7\n", Options{})
	if err != nil || !slices.Equal(got.Values, []float64{1, 0, 5, 0, 1, 7}) || len(got.Notes) != 1 {
		t.Errorf("got %v, %v", got, err)
	}
}

func TestDoubtfulDataIsKeptAndNoted(t *testing.T) {
	for _, c := range []struct{ text, note string }{
		{"a,y\n1,2\n4,7\n2,1\n7,11\n", ""},
		{"a,y\n1,2\n-4,7\n3,-9\n0,0\n", ""},
		{"a,y\n1,2\n4,7\n2,1\n7,10\n", "line 5: read as data, although it is the sum"},
		{",a,y\nP,1,2\nQ,4,7\nR,2,1\nSumme,7,10\n", "line 5: read as data, although it is the sum"},
		{",a,y\nP,1,2\nQ,3,6\nMean,2,4\nSD,1.4,2.8\n", `line 4: read as data, although it is labelled "Mean"`},
		{"id,y\n101,2\n102,7\n103,1\n104,5\n", `column 1 ("id"): read as data, although it counts the rows; pass -ignore 1`},
		{",Unnamed: 0,y\n0,0,2\n1,1,7\n2,2,1\n3,3,5\n", "pass -ignore 2"},
	} {
		got, err := read(c.text, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if notes := strings.Join(got.Notes, "\n"); len(got.Lines) != 4 || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: %d rows and notes %q, want 4 and %q", c.text, len(got.Lines), notes, c.note)
		}
	}
}

func TestDecimalMarkSettlesThousands(t *testing.T) {
	for _, c := range []struct {
		text string
		mark byte
		want float64
	}{
		{"a;y\n1.234;1\n", '.', 1.234},
		{"a;y\n1.234;1\n", ',', 1234},
		{"a;y\n1,234;1\n", '.', 1234},
		{"a;y\n1,234;1\n", ',', 1.234},
		{"a,y\n1.234,1\n", 0, 1.234},
		{"a;y\n1,234;1\n2;0,5\n", 0, 1.234},
		{"a;y\n1.234.567;1\n", 0, 1234567},
	} {
		got, err := read(c.text, Options{Decimal: c.mark})
		if err != nil || got.Values[0] != c.want {
			t.Errorf("%q with mark %q: got %v, %v, want %v", c.text, c.mark, got, err, c.want)
		}
	}
}

func TestWhatIsNotANumber(t *testing.T) {
	for _, text := range []string{"", "-", ".", "e5", "1e", "0x10", "1_000", "inf", "NaN", "1.2.3", "12 34", "1,234.5,6", "1/2", "5 kg", "--1"} {
		if isNumber(text) {
			t.Errorf("%q passes for a number", text)
		}
	}
}
