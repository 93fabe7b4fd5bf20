package main

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// checkOutputs finds, before any long work, a file that cannot or must not be written.
func (cfg *config) checkOutputs() error {
	if cfg.save != "" && filepath.Clean(cfg.save) == filepath.Clean(cfg.plot) {
		return fmt.Errorf("-save and -plot both name %s", cfg.save)
	}
	for _, path := range []string{cfg.save, cfg.plot} {
		if path == "" {
			continue
		}
		for _, data := range []string{cfg.file, cfg.response.file, cfg.weights.file, cfg.offset.file} {
			if sameFile(path, data) {
				return fmt.Errorf("cannot write %s: it is the data", path)
			}
		}
		d, err := newDraft(path)
		if err != nil {
			return cannotWrite(path, err)
		}
		d.discard()
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}

func cannotWrite(path string, err error) error {
	return fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
}

// replaceFile leaves at path either all of content or what was there before.
func replaceFile(path string, content []byte) error {
	d, err := newDraft(path)
	if err == nil {
		defer d.discard()
		err = d.commit(content)
	}
	if err != nil {
		return cannotWrite(path, err)
	}
	return nil
}

// A draft is a new file beside its target, which it is to replace in one step.
type draft struct {
	target string
	file   *os.File // nil if the target is a device or a pipe, which has nothing to lose
}

func newDraft(path string) (*draft, error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
	case err != nil:
		return nil, err
	case old.IsDir():
		return nil, errors.New("it is a folder")
	case !old.Mode().IsRegular():
		return &draft{target: path}, nil
	case old.Mode().Perm()&0o222 == 0:
		return nil, errors.New("it is read-only")
	}
	d := &draft{target: path}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		d.target = target
	}
	// os.CreateTemp would make a file that only its owner can read.
	name := filepath.Join(filepath.Dir(d.target), ".proxstep-"+rand.Text())
	if d.file, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return nil, err
	}
	if old != nil {
		_ = d.file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return d, nil
}

func (d *draft) commit(content []byte) error {
	if d.file == nil {
		return os.WriteFile(d.target, content, 0o666)
	}
	if _, err := d.file.Write(content); err != nil {
		return err
	}
	if err := d.file.Sync(); err != nil {
		return err
	}
	if err := d.file.Close(); err != nil {
		return err
	}
	return os.Rename(d.file.Name(), d.target)
}

// discard does nothing after a commit that succeeded.
func (d *draft) discard() {
	if d.file != nil {
		d.file.Close()
		os.Remove(d.file.Name())
	}
}
