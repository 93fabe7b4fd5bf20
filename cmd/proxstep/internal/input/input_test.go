package input

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf16"
)

func packed(text string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return out.String()
}

func inUTF16(text string) string {
	raw := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = append(raw, byte(unit), byte(unit>>8))
	}
	return string(raw)
}

func linesOf(t *testing.T, text *Text) (lines []string) {
	t.Helper()
	for number, line := range text.EachLine() {
		if lines = append(lines, line); number != len(lines) {
			t.Fatalf("line %d has the number %d", len(lines), number)
		}
	}
	if text.Err() != nil {
		t.Fatal(text.Err())
	}
	return lines
}

func newFile(t *testing.T, content string) *os.File {
	file, err := os.Create(filepath.Join(t.TempDir(), "data"))
	if err == nil {
		t.Cleanup(func() { file.Close() })
		_, err = file.WriteAt([]byte(content), 0)
	}
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// The lines have an odd length in every encoding, so that the ends of blocks fall
// inside characters and line ends. One is longer than a window.
func TestLongTextArrivesWholeEveryTime(t *testing.T) {
	want := append(slices.Repeat([]string{"𝛼,123"}, 140_000), strings.Repeat("7", 3*blockSize), "end")
	plain, windows := strings.Join(want, "\n"), strings.Join(want, "\r\n")
	for name, src := range map[string]io.Reader{
		"file":        newFile(t, plain),
		"stream":      strings.NewReader(windows),
		"UTF-16":      strings.NewReader(inUTF16(windows)),
		"joined gzip": newFile(t, packed(plain[:1001])+packed(plain[1001:])),
		"gzip stream": iotest.HalfReader(strings.NewReader(packed(windows + "\x1a"))),
	} {
		text, err := Open(src, "")
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		for range 2 {
			if got := linesOf(t, text); !slices.Equal(got, want) || text.Lines != len(want) {
				t.Errorf("%s: got %d lines, counted as %d, or they differ", name, len(got), text.Lines)
			}
		}
		text.Close()
	}
}

func TestStreamLeavesNoFileAndNeedsNone(t *testing.T) {
	folder, want := t.TempDir(), []string{strings.Repeat("1234567", pieceSize/3)}
	for _, temp := range []string{folder, filepath.Join(folder, "absent")} {
		t.Setenv("TMPDIR", temp)
		text, err := Open(strings.NewReader(want[0]), "")
		if err != nil || !slices.Equal(linesOf(t, text), want) {
			t.Fatalf("with TMPDIR %s: the text differs, or %v", temp, err)
		}
		text.Close()
	}
	if left, err := os.ReadDir(folder); err != nil || len(left) > 0 {
		t.Errorf("left %v, %v", left, err)
	}
}

func TestLimits(t *testing.T) {
	const limit = 4 * blockSize
	full := strings.Repeat("1\n", limit/2)
	large := newFile(t, full+"1")
	for _, src := range []io.Reader{large, strings.NewReader(full + "1"), strings.NewReader(packed(full + "1")), strings.NewReader(strings.Repeat("1", limit/2+1))} {
		if _, err := open(src, "", limit, limit/2); err == nil || !strings.Contains(err.Error(), "than the limit") {
			t.Errorf("%T past the limit: got %v", src, err)
		}
	}
	if offset, _ := large.Seek(0, io.SeekCurrent); offset != 0 {
		t.Errorf("read %d bytes of a file that is too large", offset)
	}
	for _, src := range []io.Reader{newFile(t, full), strings.NewReader(packed(full))} {
		if text, err := open(src, "", limit, limit/2); err != nil || text.Size != limit {
			t.Errorf("%T at the limit: got %v", src, err)
		}
	}
}

func TestWhatIsNoTextIsNamed(t *testing.T) {
	whole := packed("a,y\n1,2\n")
	for content, cause := range map[string]string{
		"PK\x03\x04":                  "save the table as CSV",
		"BZh91AY&SY":                  "bunzip2",
		"a,y\n1,2\x00\n3,4\n":         "line 2: a zero byte",
		"\xff\xfea":                   "middle of a UTF-16",
		whole[:len(whole)-3]:          "cut short",
		whole[:len(whole)-1] + "\xff": "damaged",
		packed(whole):                 "inside a gzip file",
	} {
		if _, err := Open(strings.NewReader(content), ""); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", content, err, cause)
		}
	}
}

func TestFailedReadIsNotAShortText(t *testing.T) {
	src := io.MultiReader(strings.NewReader("a,y\n1,2\n"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := Open(src, ""); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("got %v", err)
	}
}

func TestFileThatShrinksIsAnError(t *testing.T) {
	file := newFile(t, "a,y\n1,2\n3,4\n")
	text, err := Open(file, "")
	if err := errors.Join(err, file.Truncate(8)); err != nil {
		t.Fatal(err)
	}
	if w := text.Start(); w.Extend() || text.Err() == nil {
		t.Errorf("got %q and the error %v", w.Rest, text.Err())
	}
}

// FuzzInput opens any bytes. The lines must not depend on gzip or on the size of a
// window, and those of plain text must be what package strings finds.
func FuzzInput(f *testing.F) {
	for i, seed := range []string{"a,y\r\n1,2\r\r\n3\r4\n\n", inUTF16("𝛼\r\n1\n"), packed("1 2:3\n"), "\xe9\n\x1a"} {
		f.Add([]byte(seed), uint8(i), uint8(0))
	}
	f.Fuzz(func(t *testing.T, data []byte, window, choice uint8) {
		encodings := append([]string{""}, Encodings()...)
		content, encoding := string(data), encodings[int(choice)%len(encodings)]
		text, err := open(strings.NewReader(content), encoding, pieceSize, pieceSize)
		if err != nil {
			return
		}
		want := linesOf(t, text)
		if encoding == "" && !strings.ContainsFunc(content, func(r rune) bool { return r == 0 || r == 0x1a || r > '~' }) {
			unified := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n").Replace(content)
			if strings.Join(want, "\n") != strings.TrimSuffix(unified, "\n") {
				t.Fatalf("%q has the lines %q", content, want)
			}
		}
		if !strings.HasPrefix(content, "\x1f\x8b") {
			if text, err = Open(strings.NewReader(packed(content)), encoding); err != nil {
				t.Fatal(err)
			}
		}
		if text.window = int(window); !slices.Equal(linesOf(t, text), want) {
			t.Fatalf("%q has the lines %q, and then %q", content, want, linesOf(t, text))
		}
	})
}
