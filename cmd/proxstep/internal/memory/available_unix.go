//go:build unix

package memory

import (
	"errors"
	"syscall"
)

// available maps the bytes without touching them, which costs nothing.
func available(bytes int) bool {
	region, err := syscall.Mmap(-1, 0, bytes, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		return !errors.Is(err, syscall.ENOMEM)
	}
	return syscall.Munmap(region) == nil
}
