package table

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// describe writes a table back, with a blank between rows.
func describe(t *Table) string {
	text := names(t)
	t.Each(func(_, j int, v float64) {
		if text += []string{" ", "|"}[min(j, 1)]; t.Columns[j].Levels == nil {
			text += fmt.Sprint(v)
		} else {
			text += "'" + t.Columns[j].Levels[int(v)]
		}
	})
	return text
}

var planAndAge = []Column{{Name: "plan", Levels: []string{"café", "paid"}}, {Name: "age"}}

func TestTextGapsAndSelections(t *testing.T) {
	for _, c := range []struct {
		text       string
		opt        Options
		want, note string
	}{
		{text: "sex,y\nm,1\nf,3\nm,5\n", want: "sex|y 'm|1 'f|3 'm|5"},
		{text: "size;sold\nbig one;no\nsmall;yes\nsmall;no\n", want: "size|sold 'big one|'no 'small|'yes 'small|'no"},
		{text: "age,y\n18-64,1\n65+,3\n65+,2\n", want: "age|y '18-64|1 '65+|3 '65+|2"},
		{text: "a,pool,y\n1,None,1\n5,big,3\n2,big,2\n", want: "a|pool|y 1|'None|1 5|'big|3 2|'big|2", note: `read "None" as a category`},
		{text: "a,y\nZürich,1\nZu\u0308rich,3\nZürich,2\n", want: "a|y 'Zürich|1 'Zu\u0308rich|3 'Zürich|2", note: "as two categories"},
		{text: "a,y\nyes,1\nYes.,3\nyes,2\n", want: "a|y 'yes|1 'Yes.|3 'yes|2", note: "as two categories"},
		{text: "a,y\nA+,1\nA-,3\nA+,2\n", want: "a|y 'A+|1 'A-|3 'A+|2"},
		{text: "zip,y\n02,1\n10,3\n", opt: Options{Categorical: []string{"zip"}}, want: "zip|y '02|1 '10|3"},
		{text: "a,b,y\n1,None,2\n3,4,5\n6,,7\n8\n", opt: Options{DropGaps: true}, want: "a|b|y 3|4|5", note: `left out 3 of 4 rows for missing values: column 2 ("b") has most, 3, from line 2 on`},
		{text: "a,b,y\n1,NA,2\n", opt: Options{DropGaps: true, Ignore: []string{"b"}}, want: "a|y 1|2"},
		{text: "a,b,y\n1,gone,NA\n3,p,5\n6,p,7\n", opt: Options{DropGaps: true}, want: "a|b|y 3|'p|5 6|'p|7", note: "left out 1"},
		{text: "y,Age,remark,plan\n,30,,paid\nNA,41,x,café\n", opt: Options{Select: planAndAge}, want: "age|plan 30|'paid 41|'café"},
		{text: "2,2,low,high\n1.5,7,0\n3,4,1\n", want: "x1|x2|x3 1.5|7|0 3|4|1", note: "line 1: skipped, as it only counts the rows and columns"},
		{text: "2,2,\na,b,y\n1,7,0\n3,4,1\n", want: "a|b|y 1|7|0 3|4|1", note: "only counts"},
		{text: "9,2\n1,7,0\n3,4,1\n", want: "x1|x2|x3 1|7|0 3|4|1", note: "but the table has 2 rows"},
		{text: "2,2\n1,7\n3,4\n", want: "x1|x2 2|2 1|7 3|4", note: "line 1: read as data"},
	} {
		got, err := read(c.text, c.opt)
		if err != nil {
			t.Errorf("%q: %v", c.text, err)
			continue
		}
		if notes := strings.Join(got.Notes, "\n"); describe(got) != c.want || !strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%q: got %s and the notes %q", c.text, describe(got), notes)
		}
		for _, column := range got.Columns {
			if !slices.IsSorted(column.Levels) {
				t.Errorf("%q: the levels %q depend on the order of the rows", c.text, column.Levels)
			}
		}
	}
}

func TestDoubtfulTextIsNeverACategory(t *testing.T) {
	column := func(cells ...string) string {
		text := "a,b,y\n"
		for i, cell := range cells {
			text += fmt.Sprintf("%d,%s,%d\n", i*i, cell, i%3)
		}
		return text
	}
	var codes []string
	for i := range 3 * (maxLevels + 1) {
		codes = append(codes, fmt.Sprint("k", i/3))
	}
	for _, c := range []struct {
		text string
		opt  Options
		want string
	}{
		{text: column("1", "oops", "3"), want: `line 3, column 2 ("b"): "oops" is not a finite number`},
		{text: column("oops", "1", "3"), want: `line 2, column 2 ("b"): "oops" is not a finite number`},
		{text: column("0", "3+", "1", "3+"), want: `line 3, column 2 ("b"): "3+" is not a finite number: correct it, or leave the column out with -ignore 2, or pass -categorical 2`},
		{text: column("p", "q", "7", "p"), want: `line 4, column 2 ("b"): "7" is a number in a column of text`},
		{text: column("Ann", "Bo", "Cy"), want: `column 2 ("b"): looks like an identifier`},
		{text: column("p", "q", "r", "s", "t", "u", "u"), want: "6 different values in 7 rows"},
		{text: column(codes...), want: "more than 1000 different values"},
		{text: column("2024-01-05", "2024-01-05"), want: "holds dates"},
		{text: column("5 kg", "5 kg", "300 g"), want: "numbers with a unit"},
		{text: column("p", "", "p"), want: `line 3, column 2 ("b"): the value is missing: fill it in, or pass -missing drop`},
		{text: column("None", "2"), want: `"None" marks a missing value`},
		{text: column("NA", "NA"), opt: Options{DropGaps: true}, want: "every row has a missing value"},
		{text: "plan,years\npaid,3\n", opt: Options{Select: planAndAge}, want: `needs the column "age"`},
		{text: "plan,age,age\npaid,3,4\n", opt: Options{Select: planAndAge}, want: `more than one column is called "age"`},
		{text: "plan,age\npaid,3\ngold,4\n", opt: Options{Select: planAndAge}, want: `line 3, column 1 ("plan"): "gold" is not a category that the fit knows`},
		{text: "plan,age\ncafe\u0301,3\n", opt: Options{Select: planAndAge}, want: `"cafe\u0301" is not a category that the fit knows, though "caf\u00e9" is`},
		{text: "plan,age\npaid,3\npaid,old\n", opt: Options{Select: planAndAge}, want: `"old" is not a finite number`},
	} {
		if _, err := read(c.text, c.opt); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestQuotedCellsCrossWindows(t *testing.T) {
	const rows = 4000
	level := strings.Repeat("line\n", 20) + "end"
	got, err := read("a,b,y\n"+strings.Repeat(`1,"`+level+"\",2\n", rows), Options{})
	if err != nil || got.Rows != rows || !slices.Equal(got.Columns[1].Levels, []string{level}) || got.Lines[rows-1] != 2+21*(rows-1) {
		t.Errorf("the table differs, or %v", err)
	}
}
