package table

import (
	"iter"
	"slices"
	"strings"
	"unicode"
)

// separators are tried in this order. A space stands for any run of blanks.
const separators = "\t;,| "

// A record is one line of cells, or several lines if a quoted cell spans them.
type record struct {
	line  int
	text  string
	cells []cell // at most MaxColumns+1
}

type cell struct {
	text   string // unquoted and trimmed
	quoted bool
}

// at returns the text in column i, which is empty past the end of the line.
func (r record) at(i int) string {
	if i < len(r.cells) {
		return r.cells[i].text
	}
	return ""
}

// width counts the cells up to the last one that is not empty.
func (r record) width() int {
	n := len(r.cells)
	for n > 0 && r.cells[n-1].text == "" {
		n--
	}
	return n
}

func (r record) clone() record {
	r.cells = slices.Clone(r.cells)
	return r
}

// A scanner is a place in the text. Unlike encoding/csv it can be copied to
// read on from there again, and it tells which cells were quoted.
type scanner struct {
	rest      string
	line      int
	separator byte
}

// newScanner takes the separator from Excel's "sep=" line, or else picks the
// one that leaves the most digits inside well-formed numbers.
func newScanner(text string) scanner {
	first, rest, _ := strings.Cut(text, "\n")
	if declared, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep="); ok && len(declared) == 1 {
		return scanner{rest, 2, declared[0]}
	}
	best, most := scanner{text, 1, ','}, 0
	for _, separator := range []byte(separators) {
		s := scanner{text, 1, separator}
		if digits := s.digitsInNumbers(); digits > most {
			best, most = s, digits
		}
	}
	return best
}

func (s scanner) digitsInNumbers() int {
	digits := 0
	for rec := range s.sample() {
		if rec.width() < 2 || takeCensus(rec).numbers == 0 {
			continue
		}
		for _, c := range rec.cells {
			if !s.accountsFor(c.text) {
				continue
			}
			for _, r := range c.text {
				if unicode.IsDigit(r) {
					digits++
				}
			}
		}
	}
	return digits
}

// accountsFor reports whether a cell speaks for the separator that cut it out.
// Blanks would otherwise win by finding a number in a label such as "Plot 12".
func (s scanner) accountsFor(text string) bool {
	switch s.separator {
	case '\t':
		return isNumber(text) || startsWithLetter(text)
	case ' ':
		return isNumber(text) && !strings.HasSuffix(text, ",")
	}
	return isNumber(text)
}

// records yields each record with the scanner that stands before it. The cells
// are overwritten by the next record.
func (s scanner) records() iter.Seq2[record, scanner] {
	return func(yield func(record, scanner) bool) {
		var cells []cell
		for s := s; s.rest != ""; {
			before := s
			cells = cells[:0]
			for more := true; more; {
				var c cell
				if c, more = s.nextCell(); len(cells) <= MaxColumns {
					cells = append(cells, c)
				}
			}
			text := strings.TrimSuffix(before.rest[:len(before.rest)-len(s.rest)], "\n")
			if !yield(record{before.line, text, cells}, before) {
				return
			}
		}
	}
}

// sample yields enough of the first records that are not empty to show the
// layout: many short ones, or a few long ones.
func (s scanner) sample() iter.Seq2[record, scanner] {
	const fewest, most, enoughBytes = 8, 1000, 1 << 18
	return func(yield func(record, scanner) bool) {
		count := 0
		for rec, before := range s.records() {
			if count >= most || count >= fewest && len(s.rest)-len(before.rest) > enoughBytes {
				return
			}
			if rec.width() == 0 {
				continue
			}
			if count++; !yield(rec, before) {
				return
			}
		}
	}
}

// nextCell also reports whether the record has more cells.
func (s *scanner) nextCell() (c cell, more bool) {
	s.skipPadding()
	if c.text, c.quoted = s.quotedText(); !c.quoted {
		n := 0
		for !s.endsCell(n) {
			n++
		}
		c.text, s.rest = s.rest[:n], s.rest[n:]
	}
	c.text = strings.TrimFunc(c.text, isBlank)
	if s.separator == ' ' {
		s.skipPadding()
	}
	switch {
	case s.rest == "":
		return c, false
	case s.rest[0] == '\n':
		s.rest = s.rest[1:]
		s.line++
		return c, false
	case s.separator != ' ':
		s.rest = s.rest[1:]
	}
	return c, true
}

// quotedText consumes a cell that is wholly in quotes. Any other quotation
// mark is ordinary text, and so can never pass for part of a number.
func (s *scanner) quotedText() (text string, ok bool) {
	inside, ok := strings.CutPrefix(s.rest, `"`)
	if !ok {
		return "", false
	}
	end := 0
	for {
		n := strings.IndexByte(inside[end:], '"')
		if n < 0 {
			return "", false
		}
		if end += n; !strings.HasPrefix(inside[end:], `""`) {
			break
		}
		end += 2
	}
	text = inside[:end]
	after := scanner{inside[end+1:], s.line + strings.Count(text, "\n"), s.separator}
	if s.separator != ' ' {
		after.skipPadding()
	}
	if !after.endsCell(0) {
		return "", false
	}
	*s = after
	return strings.ReplaceAll(text, `""`, `"`), true
}

func (s *scanner) endsCell(i int) bool {
	if i == len(s.rest) {
		return true
	}
	b := s.rest[i]
	return b == s.separator || b == '\n' || b == '\t' && s.separator == ' '
}

func (s *scanner) skipPadding() {
	for s.rest != "" && (s.rest[0] == ' ' || s.rest[0] == '\t' && s.separator != '\t') {
		s.rest = s.rest[1:]
	}
}

// isBlank includes the invisible characters that copying and joining files leave.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r >= '\u200b' && unicode.Is(unicode.Cf, r)
}
