package main

import (
	"testing"
	"testing/fstest"
)

func TestDigestFollowsTheSource(t *testing.T) {
	files, seen := fstest.MapFS{}, map[string]bool{}
	for _, step := range []struct {
		name, content string
		matters       bool
	}{
		{"go.mod", "module a", true},
		{"vec/a.go", "package vec", true},
		{"vec/a.go", "package vec // changed", true},
		{"vec/a.s", "RET", true},
		{"README.md", "words", false},
	} {
		files[step.name] = &fstest.MapFile{Data: []byte(step.content)}
		key, err := digestSource(files)
		if err != nil || seen[key] == step.matters {
			t.Errorf("after writing %s: error %v, same digest %t", step.name, err, seen[key])
		}
		seen[key] = true
	}
}
