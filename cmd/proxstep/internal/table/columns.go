package table

import (
	"fmt"
	"hash/maphash"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type role int

const (
	kept    role = iota
	skipped      // whatever it holds
	vacant       // has no name, and must hold nothing
)

type column struct {
	Column
	role           role
	startsWithText bool           // its first value is no number
	numeric        bool           // a number has been read in it
	declared       bool           // it holds levels, whatever they look like
	closed         bool           // its kind and its levels were given
	levels         map[string]int // the index of each of Levels

	gaps, firstGap int // in the rows that were dropped, and the line of the first
}

// chooseColumns names the columns and decides which of them hold data.
func (r *reader) chooseColumns() error {
	if r.body.separator == ' ' && r.header.at(0) == "#" && r.header.width() > r.first.width() {
		r.header.cells = r.header.cells[1:] // numpy.savetxt's mark, cut off as a cell of its own
	}
	names := r.headerNames()
	r.columns = make([]column, len(names))
	for i, name := range names {
		r.columns[i].Column = name
		if name.Name == "" && r.first.at(i) == "" {
			r.columns[i].role = vacant
		} else if r.header.cells == nil {
			names[i].Name = defaultName(name)
		}
	}
	if r.Select != nil {
		return r.keepSelected(names)
	}
	for _, key := range r.Categorical {
		i, err := Find(names, key)
		if err != nil {
			return &Error{Cause: "-categorical: " + err.Error()}
		}
		r.columns[i].declared = true
	}
	for _, key := range r.Ignore {
		i, err := Find(names, key)
		if err != nil {
			return &Error{Cause: "-ignore: " + err.Error()}
		}
		r.columns[i].role = skipped
	}
	if err := r.findRowNames(); err != nil {
		return err
	}
	return r.checkNames()
}

func defaultName(c Column) string { return "x" + strconv.Itoa(c.Number) }

// headerNames returns a Column, perhaps unnamed, for each one in the file.
func (r *reader) headerNames() []Column {
	width, shift := len(r.header.cells), 0
	switch {
	case width == 0:
		width = len(r.first.cells)
	case width == r.first.width()-1 && r.RowNames != No:
		width, shift = width+1, 1 // R's write.table has no header cell over the row names
	}
	names := make([]Column, width)
	for i := range names {
		names[i].Number = i + 1
		if i >= shift {
			names[i].Name = strings.Clone(strings.Join(strings.Fields(r.header.at(i-shift)), " "))
		}
	}
	names[0].Name = strings.TrimPrefix(names[0].Name, "# ") // as numpy.savetxt writes it
	return names
}

func (r *reader) checkNames() error {
	seen := map[string]bool{}
	for i := range r.columns {
		c := &r.columns[i]
		switch {
		case c.role == vacant:
			r.noteKind("vacant", fmt.Sprintf("%v: skipped, as it is empty", c.Column))
		case c.role == skipped:
			continue
		case !utf8.ValidString(c.Name):
			return &Error{r.header.line, c.Column, "the name " + unknownEncoding}
		case c.Name == "":
			if c.Name = defaultName(c.Column); r.header.cells != nil {
				r.noteKind("unnamed", fmt.Sprintf("column %d: has no name, so is called %s", c.Number, c.Name))
			}
		case seen[c.Name]:
			r.noteKind("namesake", fmt.Sprintf("%v: has the name of an earlier column", c.Column))
		}
		if c.role == kept {
			seen[c.Name] = true
		}
	}
	if len(seen) == 0 {
		return &Error{Cause: "no column is left to read"}
	}
	return nil
}

// findRowNames skips the first column if it clearly only labels the rows.
func (r *reader) findRowNames() error {
	first := &r.columns[0]
	if r.RowNames == Yes {
		first.role = skipped
	}
	if r.RowNames != Detect || first.role != kept || first.declared || len(r.columns) == 1 {
		return nil
	}
	// pandas writes "Unnamed: 0" over an index that it has read back as data.
	unnamed := r.header.cells != nil && (first.Name == "" || first.Name == "Unnamed: 0")
	labels := r.surveyFirstColumn()
	quotedAlone := r.first.cells[0].quoted && !allQuoted(r.first)
	switch {
	case labels.words || unnamed && (labels.counting || labels.text || quotedAlone):
		first.role = skipped
		r.note(fmt.Sprintf("%v: skipped as row names, starting with %s", first.Column, Excerpt(r.first.at(0))))
	case unnamed && len(r.header.cells) < len(r.columns):
		return &Error{r.first.line, first.Column, "the header is one name short: " +
			"pass -row-names yes if this column labels the rows, or else add the name"}
	case unnamed:
		return &Error{r.header.line, first.Column, "has no name, and could be row labels or data: pass -row-names yes or -row-names no"}
	}
	return nil
}

// A survey says what is true of every cell in a column.
type survey struct {
	rows     int
	counting bool // 0, 1, 2, ... or 1, 2, 3, ...
	text     bool // all different, and none a number
	words    bool // text that starts with a letter, so no price or percentage
}

func (r *reader) surveyFirstColumn() survey {
	start, _ := strconv.Atoi(r.first.at(0))
	s := survey{counting: start == 0 || start == 1, text: true, words: true}
	// Hashes stand for the labels, which could outweigh the table's numbers.
	seen, seed := map[uint64]struct{}{}, maphash.MakeSeed()
	for rec := range r.rows(&notes{}) {
		label := rec.at(0)
		hash := maphash.String(seed, label)
		_, repeated := seen[hash]
		s.counting = s.counting && label == strconv.Itoa(start+s.rows)
		_, isTruth := truthValues[label]
		if s.text = s.text && !repeated && !isNumber(label) && !isTruth && !isMissingMark(label); s.text {
			seen[hash] = struct{}{}
		}
		s.words = s.words && s.text && startsWithLetter(label)
		if s.rows++; !s.counting && !s.text {
			break
		}
	}
	return s
}

func startsWithLetter(text string) bool {
	first, size := utf8.DecodeRuneInString(text)
	return unicode.IsLetter(first) || first == utf8.RuneError && size == 1 // perhaps one in a code page
}
