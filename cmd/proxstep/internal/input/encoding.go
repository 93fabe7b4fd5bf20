package input

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Encodings lists the encodings that Open knows.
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
	{"\x1f\x8b", "this is a gzip file inside a gzip file: pipe it through gunzip"},
	{"BZh91AY&SY", "this is a bzip2 file, not text: pipe it through bunzip2"},
	{"\xfd7zXZ\x00", "this is an xz file, not text: pipe it through unxz"},
	{"\x28\xb5\x2f\xfd", "this is a zstd file, not text: pipe it through unzstd"},
	{"\xff\xfe\x00\x00", "this is UTF-32: save the table as UTF-8"},
	{"\x00\x00\xfe\xff", "this is UTF-32: save the table as UTF-8"},
}

// A conversion appends src to dst as UTF-8, but for a character that the next
// block may complete, and returns how much of src it used.
type conversion func(dst, src []byte, last bool) (text []byte, used int)

// A decoder reads UTF-8 with "\n" for every line end.
type decoder struct {
	src     *bufio.Reader
	convert conversion
	buffer  []byte
	ready   []byte // the part of buffer that is still to be read
	returns int    // carriage returns whose meaning depends on the next byte
	ended   bool
}

func newDecoder(raw io.Reader, given string) (*decoder, []string, error) {
	d := &decoder{src: bufio.NewReaderSize(raw, blockSize)}
	start, err := d.src.Peek(4096)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, nil, err
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return nil, nil, errors.New(format.cause)
		}
	}
	encoding, markLength, notes := findEncoding(string(start), given)
	switch {
	case encoding == "utf-8":
		d.convert = func(dst, src []byte, _ bool) ([]byte, int) { return append(dst, src...), len(src) }
	case encoding == "utf-16le":
		d.convert = fromUTF16(binary.LittleEndian)
	case encoding == "utf-16be":
		d.convert = fromUTF16(binary.BigEndian)
	case codePages[encoding] != "":
		d.convert = fromCodePage([]rune(codePages[encoding]))
	default:
		return nil, nil, fmt.Errorf("unknown encoding %q", encoding)
	}
	_, err = d.src.Discard(markLength)
	return d, notes, err
}

func (d *decoder) Read(p []byte) (int, error) {
	for len(d.ready) == 0 {
		if d.ended {
			return 0, io.EOF
		}
		if err := d.decodeBlock(); err != nil {
			return 0, err
		}
	}
	n := copy(p, d.ready)
	d.ready = d.ready[n:]
	return n, nil
}

func (d *decoder) decodeBlock() error {
	block, err := d.src.Peek(blockSize)
	if d.ended = errors.Is(err, io.EOF); err != nil && !d.ended {
		return err
	}
	var used int
	if d.buffer, used = d.convert(append(d.buffer[:0], "\r\r"[:d.returns]...), block, d.ended); d.ended && used < len(block) {
		return errors.New("the file ends in the middle of a UTF-16 character")
	}
	text := d.buffer
	for d.returns = 0; !d.ended && d.returns < 2 && bytes.HasSuffix(text, []byte{'\r'}); d.returns++ {
		text = text[:len(text)-1]
	}
	d.ready = unifyLineEnds(text)
	_, err = d.src.Discard(used)
	return err
}

// unifyLineEnds turns "\r\r\n", "\r\n" and "\r" into "\n", in place.
func unifyLineEnds(text []byte) []byte {
	out := text[:0]
	for {
		line, rest, found := bytes.Cut(text, []byte{'\r'})
		if out = append(out, line...); !found {
			return out
		}
		out = append(out, '\n')
		if text, found = bytes.CutPrefix(rest, []byte("\r\n")); !found {
			text = bytes.TrimPrefix(rest, []byte{'\n'})
		}
	}
}

func findEncoding(start, given string) (encoding string, markLength int, notes []string) {
	for _, bom := range byteOrderMarks {
		if strings.HasPrefix(start, bom.mark) {
			if given != "" && given != bom.encoding {
				notes = []string{fmt.Sprintf("read as %s, not %s: the file's byte-order mark overrules -encoding", bom.encoding, given)}
			}
			return bom.encoding, len(bom.mark), notes
		}
	}
	if given != "" {
		return given, 0, nil
	}
	// In UTF-16, digits and separators have a zero in every other byte.
	var zeros [2]int
	for i := range len(start) {
		if start[i] == 0 {
			zeros[i%2]++
		}
	}
	for side, encoding := range []string{"utf-16be", "utf-16le"} {
		if zeros[side] > len(start)/8 && zeros[side] > 8*zeros[1-side] {
			return encoding, 0, []string{"read as " + encoding + ", going by its zero bytes"}
		}
	}
	return "utf-8", 0, nil
}

func fromUTF16(order binary.ByteOrder) conversion {
	return func(dst, src []byte, last bool) ([]byte, int) {
		i := 0
		for ; i+2 <= len(src); i += 2 {
			c := rune(order.Uint16(src[i:]))
			if utf16.IsSurrogate(c) && i+4 <= len(src) {
				if c = utf16.DecodeRune(c, rune(order.Uint16(src[i+2:]))); c != utf8.RuneError {
					i += 2
				}
			} else if utf16.IsSurrogate(c) && !last {
				break
			}
			dst = utf8.AppendRune(dst, c)
		}
		return dst, i
	}
}

func fromCodePage(upperHalf []rune) conversion {
	return func(dst, src []byte, _ bool) ([]byte, int) {
		for _, b := range src {
			if b < utf8.RuneSelf {
				dst = append(dst, b)
			} else {
				dst = utf8.AppendRune(dst, upperHalf[b-utf8.RuneSelf])
			}
		}
		return dst, len(src)
	}
}
