package table

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Encodings lists the values of Options.Encoding.
func Encodings() []string {
	return append([]string{"utf-8", "utf-16le", "utf-16be"}, slices.Sorted(maps.Keys(codePages))...)
}

var byteOrderMarks = []struct{ mark, encoding string }{
	{"\xef\xbb\xbf", "utf-8"},
	{"\xff\xfe", "utf-16le"},
	{"\xfe\xff", "utf-16be"},
}

var otherFormats = []struct{ magic, cause string }{
	{"PK\x03\x04", "this is a workbook or a zip archive, not text: save the table as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook, not text: save the table as CSV"},
	{"\x1f\x8b", "this is a gzip file, not text: pipe it through gunzip"},
	{"\xff\xfe\x00\x00", "this is UTF-32: save the table as UTF-8"},
	{"\x00\x00\xfe\xff", "this is UTF-32: save the table as UTF-8"},
}

const unknownEncoding = "is not UTF-8, and the file does not say what it is: " +
	"name its code page with -encoding (windows-1252 in Western Europe and the Americas)"

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")

// decode returns the text with "\n" for every line end. Bytes that are not
// UTF-8 stay, since they matter only if a name or a number holds them.
func (r *reader) decode(raw string) (string, error) {
	for _, format := range otherFormats {
		if strings.HasPrefix(raw, format.magic) {
			return "", &Error{Cause: format.cause}
		}
	}
	text, encoding := r.findEncoding(raw)
	switch {
	case encoding == "utf-16le" || encoding == "utf-16be":
		if len(text)%2 != 0 {
			return "", &Error{Cause: "the file ends in the middle of a UTF-16 character"}
		}
		text = fromUTF16(text, encoding == "utf-16be")
	case codePages[encoding] != "":
		text = fromCodePage(text, []rune(codePages[encoding]))
	case encoding != "utf-8":
		return "", &Error{Cause: fmt.Sprintf("unknown encoding %q", encoding)}
	}
	if strings.Contains(text, "\r") {
		text = lineEnds.Replace(text)
	}
	if i := strings.IndexByte(text, 0); i >= 0 {
		return "", &Error{Line: 1 + strings.Count(text[:i], "\n"), Cause: "a zero byte: this is not a text file"}
	}
	return strings.TrimSuffix(text, "\x1a"), nil // the end-of-file mark of DOS
}

func (r *reader) findEncoding(raw string) (text, encoding string) {
	for _, bom := range byteOrderMarks {
		if text, ok := strings.CutPrefix(raw, bom.mark); ok {
			if r.Encoding != "" && r.Encoding != bom.encoding {
				r.note(fmt.Sprintf("read as %s, not %s: the file's byte-order mark overrules -encoding", bom.encoding, r.Encoding))
			}
			return text, bom.encoding
		}
	}
	if r.Encoding != "" {
		return raw, r.Encoding
	}
	// In UTF-16, digits and separators have a zero in every other byte.
	start := raw[:min(len(raw), 4096)]
	var zeros [2]int
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	for side, encoding := range []string{"utf-16be", "utf-16le"} {
		if zeros[side] > len(start)/8 && zeros[side] > 8*zeros[1-side] {
			r.note("read as " + encoding + ", going by its zero bytes")
			return raw, encoding
		}
	}
	return raw, "utf-8"
}

func fromUTF16(raw string, bigEndian bool) string {
	unit := func(i int) rune {
		if bigEndian {
			return rune(raw[i])<<8 | rune(raw[i+1])
		}
		return rune(raw[i+1])<<8 | rune(raw[i])
	}
	var text strings.Builder
	text.Grow(len(raw) / 2)
	for i := 0; i < len(raw); i += 2 {
		c := unit(i)
		if utf16.IsSurrogate(c) && i+2 < len(raw) {
			if c = utf16.DecodeRune(c, unit(i+2)); c != utf8.RuneError {
				i += 2
			}
		}
		text.WriteRune(c)
	}
	return text.String()
}

func fromCodePage(raw string, upperHalf []rune) string {
	var text strings.Builder
	text.Grow(len(raw))
	for i := range len(raw) {
		if b := raw[i]; b < utf8.RuneSelf {
			text.WriteByte(b)
		} else {
			text.WriteRune(upperHalf[b-utf8.RuneSelf])
		}
	}
	return text.String()
}
