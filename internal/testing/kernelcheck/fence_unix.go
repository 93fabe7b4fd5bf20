//go:build linux || darwin

package kernelcheck

import (
	"syscall"
	"testing"
)

func guardedMemory(t testing.TB) []byte {
	pages, err := syscall.Mmap(-1, 0, 3*fenceBytes, syscall.PROT_NONE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := syscall.Munmap(pages); err != nil {
			t.Error(err)
		}
	})
	middle := pages[fenceBytes : 2*fenceBytes]
	if err := syscall.Mprotect(middle, syscall.PROT_READ|syscall.PROT_WRITE); err != nil {
		t.Fatal(err)
	}
	return middle
}
