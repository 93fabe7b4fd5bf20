package table

import (
	"iter"
	"slices"
	"strings"
	"unicode"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
)

// A quotation mark that is not closed within this many bytes is ordinary text.
const longestQuote = 4 << 20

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
	input.Window
	line      int
	separator byte
	openQuote bool // a quoted cell may close beyond the window
}

// records yields each record with the scanner that stands before it. The cells
// are overwritten by the next record.
func (s scanner) records() iter.Seq2[record, scanner] {
	return func(yield func(record, scanner) bool) {
		var cells []cell
		for s := s; s.Rest != "" || s.Extend(); {
			before := s
			cells = cells[:0]
			for more := true; more; {
				var c cell
				c, more = s.nextCell()
				if cells = append(cells, c); more && len(cells) > MaxColumns {
					_, s.Rest, _ = strings.Cut(s.Rest, "\n")
					s.line, more = s.line+1, false
				}
			}
			if s.openQuote {
				s = before
				s.Extend()
				continue
			}
			text := strings.TrimSuffix(before.Rest[:len(before.Rest)-len(s.Rest)], "\n")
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
			if count >= most || count >= fewest && before.Offset()-s.Offset() > enoughBytes || rec.line-s.line > input.SearchedLines {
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
		c.text, s.Rest = s.Rest[:n], s.Rest[n:]
	}
	c.text = strings.TrimFunc(c.text, isBlank)
	if s.separator == ' ' {
		s.skipPadding()
	}
	switch {
	case s.Rest == "":
		return c, false
	case s.Rest[0] == '\n':
		s.Rest = s.Rest[1:]
		s.line++
		return c, false
	case s.separator != ' ':
		s.Rest = s.Rest[1:]
	}
	return c, true
}

// quotedText consumes a cell that is wholly in quotes. Any other quotation
// mark is ordinary text, and so can never pass for part of a number.
func (s *scanner) quotedText() (text string, ok bool) {
	inside, ok := strings.CutPrefix(s.Rest, `"`)
	if !ok {
		return "", false
	}
	end := 0
	for {
		n := strings.IndexByte(inside[end:], '"')
		if n < 0 {
			s.openQuote = len(inside) < longestQuote && !s.AtEnd()
			return "", false
		}
		if end += n; !strings.HasPrefix(inside[end:], `""`) {
			break
		}
		end += 2
	}
	text = inside[:end]
	after := *s
	after.Rest, after.line = inside[end+1:], s.line+strings.Count(text, "\n")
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
	if i == len(s.Rest) {
		return true
	}
	b := s.Rest[i]
	return b == s.separator || b == '\n' || b == '\t' && s.separator == ' '
}

func (s *scanner) skipPadding() {
	for s.Rest != "" && (s.Rest[0] == ' ' || s.Rest[0] == '\t' && s.separator != '\t') {
		s.Rest = s.Rest[1:]
	}
}

// isBlank includes the invisible characters that copying and joining files leave.
func isBlank(r rune) bool {
	return unicode.IsSpace(r) || r >= '\u200b' && unicode.Is(unicode.Cf, r)
}
