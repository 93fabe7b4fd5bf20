package table

import (
	"strings"
	"unicode"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
)

// separators are tried in this order. A space stands for any run of blanks.
const separators = "\t;,| "

// newScanner takes the separator from Excel's "sep=" line, or else picks the
// one that leaves the most digits inside well-formed numbers.
func newScanner(text *input.Text) scanner {
	start := scanner{Window: text.Start(), line: 1}
	start.Extend()
	first, rest, _ := strings.Cut(start.Rest, "\n")
	if declared, ok := strings.CutPrefix(strings.Trim(first, `"`), "sep="); ok && len(declared) == 1 {
		start.Rest, start.line = rest, 2
		return start.with(declared[0])
	}
	best, most := start.with(','), 0
	for _, separator := range []byte(separators) {
		if digits := start.with(separator).digitsInNumbers(); digits > most {
			best, most = start.with(separator), digits
		}
	}
	// Digits say nothing about a table of text, and blanks find them inside labels.
	if most == 0 || best.separator == ' ' && !best.isRectangular() {
		for _, separator := range []byte(separators) {
			if s := start.with(separator); (separator != ' ' || strings.HasPrefix(first, `"`)) && s.isRectangular() {
				return s
			}
		}
	}
	return best
}

func (s scanner) with(separator byte) scanner {
	s.separator = separator
	return s
}

// isRectangular reports whether the first records have one length, of two or more.
func (s scanner) isRectangular() bool {
	length := 0
	for rec := range s.sample() {
		if rec.width() < 2 && length == 0 || length > 0 && len(rec.cells) != length {
			return false
		}
		length = len(rec.cells)
	}
	return length > 0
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
