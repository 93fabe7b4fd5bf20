package input

import (
	"iter"
	"strings"
)

// A Window is a place in a Text. A copy reads on from the same place. A string
// cut from Rest keeps the whole window in memory, so clone one that is to last.
type Window struct {
	Rest string // whole lines; the user consumes them from the front

	text    *Text
	partial string // the start of the line after Rest
	end     int64  // the offset after partial
}

// Start returns an empty window before the first line.
func (t *Text) Start() Window { return Window{text: t} }

// Offset returns the number of bytes before Rest.
func (w *Window) Offset() int64 { return w.end - int64(len(w.partial)+len(w.Rest)) }

// AtEnd reports whether nothing follows Rest.
func (w *Window) AtEnd() bool { return w.text == nil || w.end == w.text.Size || w.text.err != nil }

// Extend adds lines to Rest, and reports whether there were any.
func (w *Window) Extend() bool {
	t, had := w.text, len(w.Rest)
	for len(w.Rest) == had && !w.AtEnd() {
		n := min(int64(max(t.window, t.longest+1, had+len(w.partial))), t.Size-w.end)
		var joined strings.Builder
		joined.Grow(had + len(w.partial) + int(n))
		joined.WriteString(w.Rest)
		joined.WriteString(w.partial)
		if t.err = t.copyTo(&joined, w.end, n); t.err != nil {
			return false
		}
		all := joined.String()
		whole := len(all)
		if w.end += n; !w.AtEnd() {
			whole = max(had, strings.LastIndexByte(all, '\n')+1)
		}
		w.Rest, w.partial = all[:whole], all[whole:]
	}
	return len(w.Rest) > had
}

// EachLine yields every line, without its end, and its number from 1.
func (t *Text) EachLine() iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		w := t.Start()
		for number := 1; w.Rest != "" || w.Extend(); number++ {
			var line string
			if line, w.Rest, _ = strings.Cut(w.Rest, "\n"); !yield(number, line) {
				return
			}
		}
	}
}
