package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func read(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// blocks returns the guide's fenced blocks in one language.
func blocks(t *testing.T, language string) (found []string) {
	t.Helper()
	fence := regexp.MustCompile("(?s)```" + language + "\n(.*?)```")
	for _, match := range fence.FindAllStringSubmatch(read(t, "../../docs/guide.md"), -1) {
		found = append(found, match[1])
	}
	return found
}

func TestGuideShowsThisCode(t *testing.T) {
	var files []string
	for _, name := range []string{"model.go", "service.go", "mast.go"} {
		_, afterImports, _ := strings.Cut(read(t, name), "\n)\n\n")
		files = append(files, afterImports)
	}
	if diff := cmp.Diff(strings.Join(files, "\n"), strings.Join(blocks(t, "go"), "\n")); diff != "" {
		t.Errorf("the listings differ (-code +guide):\n%s", diff)
	}
}

func TestGuideShowsThisOutput(t *testing.T) {
	shown := strings.Join(blocks(t, "text"), "")
	output, err := os.Create(filepath.Join(t.TempDir(), "output"))
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()

	t.Chdir("../..")
	stdout := os.Stdout
	os.Stdout = output
	err = run(t.Context())
	os.Stdout = stdout
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(read(t, output.Name()), shown); diff != "" {
		t.Errorf("the output differs (-printed +guide):\n%s", diff)
	}
}
