package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

const (
	baselineMain = `package main

import "baseline/worker"

func main() { worker.Main() }
`
	baselineModule = `module baseline

go 1.24

require github.com/proxstep/proxstep v0.0.0

replace github.com/proxstep/proxstep => %q
`
)

// buildBaseline returns the path of a worker that is built against another checkout.
func buildBaseline(c cache, checkout string) (string, error) {
	checkout, err := filepath.Abs(checkout)
	if err != nil {
		return "", err
	}
	library, err := digestSource(os.DirFS(checkout))
	if err != nil {
		return "", fmt.Errorf("%s: %w", checkout, err)
	}
	own, err := digestSource(worker.Source)
	if err != nil {
		return "", err
	}
	flags, env := buildSettings()
	binary := c.path(digest(slices.Concat([]string{library, own, runtime.Version()}, flags, env)...) + ".exe")
	if _, err := os.Stat(binary); err == nil {
		return binary, nil
	}

	log.Printf("building %s", checkout)
	dir, err := os.MkdirTemp(string(c), "build")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(dir)
	if err := writeModule(dir, checkout); err != nil {
		return "", err
	}
	cmd := exec.Command("go", slices.Concat([]string{"build", "-mod=mod", "-buildvcs=false", "-o", "built"}, flags)...)
	cmd.Dir, cmd.Env = dir, slices.Concat(os.Environ(), env, []string{"GOWORK=off"})
	if _, err := output(cmd); err != nil {
		return "", err
	}
	return binary, os.Rename(filepath.Join(dir, "built"), binary)
}

func writeModule(dir, checkout string) error {
	sums, err := os.ReadFile(filepath.Join(checkout, "go.sum"))
	if err != nil {
		return err
	}
	files := map[string]string{"main.go": baselineMain, "go.mod": fmt.Sprintf(baselineModule, checkout), "go.sum": string(sums)}
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			return err
		}
	}
	if err := os.CopyFS(filepath.Join(dir, "worker"), worker.Source); err != nil {
		return err
	}
	if exec.Command("go", "-C", checkout, "doc", "./regress", "Poisson").Run() == nil {
		return nil
	}
	return os.RemoveAll(filepath.Join(dir, "worker", worker.NewestFile))
}

// buildSettings returns the choices of this command's own build that bear on speed.
func buildSettings() (flags, env []string) {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			switch {
			case s.Key == "-tags" || s.Key == "-gcflags" || s.Key == "-trimpath" || s.Key == "-race":
				flags = append(flags, s.Key+"="+s.Value)
			case strings.HasPrefix(s.Key, "GO"):
				env = append(env, s.Key+"="+s.Value)
			}
		}
	}
	return flags, env
}

// digestSource covers every file that a build may compile.
func digestSource(root fs.FS) (string, error) {
	var parts [][]byte
	err := fs.WalkDir(root, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && entry.Name() == ".git":
			return fs.SkipDir
		case entry.IsDir() || !slices.Contains([]string{".go", ".s", ".h", ".mod"}, filepath.Ext(path)):
			return nil
		}
		content, err := fs.ReadFile(root, path)
		parts = append(parts, []byte(path), content)
		return err
	})
	return digest(parts...), err
}
