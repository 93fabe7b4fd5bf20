package table_test

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/readertest"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

var reader = readertest.Reader(table.Read)

// FuzzTableRead gives the reader any bytes under any options. It must return a
// whole table of finite numbers or a printable line that says why not.
func FuzzTableRead(f *testing.F) {
	for i, seed := range []string{
		"a,b,y\n1,2.5,3\n4,5,6\n",
		"\xef\xbb\xbfTitle\r\n\r\n;a;y\r\n0;1,5;1.000\r\n1;2;3\r\nTotal;3,5;1003\r\n",
		"\xff\xfea\x00\t\x00y\x00\n\x001\x00\t\x002\x00",
		"\"a\" \"y\"\n\"p\nq\" 1 2\n# note\n\"r\" 3e1 −4\n",
		"sep=|\n\xe9|y|\n(m)|(s)|\n1|NA|\n",
		",0,1\n0,5,6\n1,7,8\n",
		"a,b,y\np,NA,1\nq,2,yes\np,3,\n",
		"3,2,p,q\n1.5,2,0\n3,4,1\n5,6,0\n",
	} {
		f.Add([]byte(seed), uint16(0))
		f.Add([]byte(seed), uint16(211*i))
	}
	f.Fuzz(func(t *testing.T, data []byte, choices uint16) {
		got, err := reader.Read(string(data), tableOptions(int(choices)))
		readertest.Check(t, got, err)
	})
}

func tableOptions(choices int) table.Options {
	choose := func(n int) int {
		choice := choices % n
		choices /= n
		return choice
	}
	return table.Options{
		Decimal:     []byte{0, '.', ','}[choose(3)],
		Header:      []int{0, table.NoHeader, 1, 2}[choose(4)],
		RowNames:    table.Answer(choose(3)),
		Ignore:      [][]string{nil, {"2"}, {"a"}}[choose(3)],
		Categorical: [][]string{nil, {"1"}}[choose(2)],
		DropGaps:    choose(2) == 1,
		Select:      [][]table.Column{nil, nil, {{Name: "y"}}, {{Name: "a", Levels: []string{"p", "q"}}, {Name: "y"}}}[choose(4)],
	}
}

// FuzzTableRoundTrip writes any numbers in a mix of the ways that tools do. The
// reader must give them back exactly, or ask which decimal mark is meant.
func FuzzTableRoundTrip(f *testing.F) {
	for style := range uint8(64) {
		f.Add([]byte("any bytes will do: eight of them make one number"), 5*style)
	}
	f.Fuzz(func(t *testing.T, data []byte, style uint8) {
		const columns = 3
		var want []float64
		for ; len(data) >= 8; data = data[8:] {
			bits := binary.LittleEndian.Uint64(data)
			v := math.Float64frombits(bits)
			if bits&1 == 0 || math.IsNaN(v) || math.IsInf(v, 0) {
				v = float64(int16(bits>>8)) / 1000 // the kind that looks like thousands
			}
			want = append(want, v)
		}
		if want = want[:len(want)/columns*columns]; len(want) == 0 {
			return
		}
		text, mark := writeTableInStyle(want, columns, style)
		got, err := reader.Read(text, table.Options{})
		if err != nil && strings.Contains(err.Error(), "pass -decimal") {
			got, err = reader.Read(text, table.Options{Decimal: mark})
		}
		if err != nil || !slices.Equal(got.Values, want) {
			t.Fatalf("%q: got %v, %v, want %v", text, got, err, want)
		}
	})
}

func writeTableInStyle(values []float64, columns int, style uint8) (text string, mark byte) {
	separator := []string{",", ";", "\t", " "}[style&3]
	has := func(bit int) bool { return style>>bit&1 == 1 }
	decimalComma, quoted, rowNames, title, windows, exponent := has(2), has(3), has(4), has(5), has(6), has(7)
	mark, format := byte('.'), byte('f')
	if decimalComma {
		mark, quoted = ',', quoted || separator == ","
	}
	if exponent {
		format = 'e'
	}
	rows := [][]string{{`""`}}
	for j := range columns {
		rows[0] = append(rows[0], "name"+strconv.Itoa(j))
	}
	for values := range slices.Chunk(values, columns) {
		row := []string{strconv.Itoa(len(rows))}
		for _, v := range values {
			cell := strings.Replace(strconv.FormatFloat(v, format, -1, 64), ".", string(mark), 1)
			if quoted {
				cell = `"` + cell + `"`
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	var lines []string
	if title {
		lines = []string{"Measurements", ""}
	}
	for _, row := range rows {
		if !rowNames {
			row = row[1:]
		}
		lines = append(lines, strings.Join(row, separator))
	}
	if windows {
		return "\ufeff" + strings.Join(lines, "\r\n"), mark
	}
	return strings.Join(lines, "\n"), mark
}
