package table

import (
	"fmt"
	"strconv"
	"strings"
)

// notes collects remarks for the user. One that applies in many places is
// made once, with a count, so that none is lost in a flood.
type notes struct {
	list  []note
	index map[string]int // of each kind in list
}

type note struct {
	text string
	more int
}

func (n *notes) note(text string) {
	n.list = append(n.list, note{text: text})
}

// noteKind keeps the text of the first note of its kind, and counts the rest.
func (n *notes) noteKind(kind, text string) {
	if i, seen := n.index[kind]; seen {
		n.list[i].more++
		return
	}
	if n.index == nil {
		n.index = map[string]int{}
	}
	n.index[kind] = len(n.list)
	n.note(text)
}

func (n *notes) noteSkipped(rec record, what string) {
	n.noteKind(what, fmt.Sprintf("line %d: skipped %s: %s", rec.line, what, Excerpt(rec.text)))
}

func (n *notes) lines() []string {
	var lines []string
	for _, note := range n.list {
		if note.more > 0 {
			note.text += fmt.Sprintf(" (and %d more)", note.more)
		}
		lines = append(lines, note.text)
	}
	return lines
}

// Excerpt quotes text from the file, short and safe to show on a terminal.
func Excerpt(text string) string {
	const longest = 40
	count := 0
	for i := range text {
		if count++; count > longest {
			return strconv.Quote(text[:i] + "...")
		}
	}
	return strconv.Quote(text)
}

// List quotes the first few items, and counts the rest.
func List(items []string) string {
	const most = 6
	var quoted []string
	for _, item := range items[:min(len(items), most)] {
		quoted = append(quoted, Excerpt(item))
	}
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(items)-most)
	}
	return strings.Join(quoted, ", ")
}
