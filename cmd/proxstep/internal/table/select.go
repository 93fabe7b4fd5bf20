package table

import (
	"fmt"
	"slices"
	"strings"
)

// Match returns, for each name, the index of the column that has it: exactly, or
// else in another letter case. It is -1 if there is none.
func Match(columns []Column, names []string) ([]int, error) {
	const several = -2
	exact, folded := make(map[string]int, len(columns)), make(map[string]int, len(columns))
	put := func(index map[string]int, key string, i int) {
		if _, taken := index[key]; taken {
			i = several
		}
		index[key] = i
	}
	wanted := make(map[string]bool, len(names))
	for _, name := range names {
		wanted[name] = true
	}
	for i, c := range columns {
		if put(exact, c.Name, i); !wanted[c.Name] {
			put(folded, strings.ToLower(c.Name), i)
		}
	}
	places := make([]int, len(names))
	for k, name := range names {
		i, ok := exact[name]
		if !ok {
			key := strings.ToLower(name)
			i, ok = folded[key]
			delete(folded, key) // one column cannot stand for two
		}
		switch places[k] = i; {
		case !ok:
			places[k] = -1
		case i == several:
			return nil, &Error{Cause: fmt.Sprintf("more than one column is called %s: rename the others", Excerpt(name))}
		}
	}
	return places, nil
}

// Names returns the name of each column.
func Names(columns []Column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return names
}

// Missing returns an error that names the wanted columns whose place is -1, if any.
func Missing(columns []Column, wanted []string, places []int) error {
	var missing []string
	for k, i := range places {
		if i < 0 {
			missing = append(missing, wanted[k])
		}
	}
	if missing == nil {
		return nil
	}
	return &MissingError{missing, Names(columns)}
}

// A MissingError lists the columns of Options.Select that a file lacks.
type MissingError struct{ Missing, Present []string }

func (e *MissingError) Error() string {
	noun := "columns"
	if len(e.Missing) == 1 {
		noun = "column"
	}
	return fmt.Sprintf("the fit needs the %s %s, which the file lacks: it has %s", noun, List(e.Missing), List(e.Present))
}

// keepSelected obeys Options.Select.
func (r *reader) keepSelected(names []Column) error {
	names = slices.Clone(names)
	for i := range names {
		if names[i].Name == "" && r.columns[i].role == kept {
			names[i].Name = defaultName(names[i])
		}
		r.columns[i].role = skipped
	}
	wanted := Names(r.Select)
	places, err := Match(names, wanted)
	if err != nil {
		return err
	}
	if err := Missing(names, wanted, places); err != nil {
		if slices.ContainsFunc(names, func(c Column) bool { return strings.ToValidUTF8(c.Name, "") != c.Name }) {
			return &Error{Line: r.header.line, Cause: "a name " + unknownEncoding}
		}
		return err
	}
	for k, i := range places {
		c := &r.columns[i]
		c.role, c.Name, c.Levels, c.closed = kept, wanted[k], r.Select[k].Levels, true
		if c.declared = c.Levels != nil; c.declared {
			c.levels = make(map[string]int, len(c.Levels))
			for index, level := range c.Levels {
				c.levels[level] = index
			}
		}
	}
	return nil
}
