//go:build linux

// Guest is the first and only process of the machine that .ci/avx512 emulates.
// It runs the test binaries named in /packages with the flags in /flags, prints
// a verdict for the host to read, and stops the machine.
package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/proxstep/proxstep/vec"
)

func main() {
	if os.Getpid() != 1 {
		fmt.Fprintln(os.Stderr, "guest: runs only as the init of an emulated machine; use .ci/avx512")
		os.Exit(2)
	}
	verdict := "passed"
	if err := run(); err != nil {
		fmt.Println(err)
		verdict = "failed"
	}
	fmt.Println("guest:", verdict)

	// The serial port is slow: let it empty before the machine stops.
	const tcsbrk = 0x5409 // with a non-zero argument, this is tcdrain
	_, _, _ = syscall.Syscall(syscall.SYS_IOCTL, os.Stdout.Fd(), tcsbrk, 1)
	_ = syscall.Reboot(syscall.LINUX_REBOOT_CMD_RESTART)
}

func run() error {
	if backend := vec.Backend(); backend != "avx512" {
		return fmt.Errorf("the emulated CPU runs the back end %s, not avx512", backend)
	}
	fmt.Println("back end:", vec.Backend())
	if err := errors.Join(
		syscall.Mount("dev", "/dev", "devtmpfs", 0, ""),
		syscall.Mount("proc", "/proc", "proc", 0, ""),
	); err != nil {
		return fmt.Errorf("mount: %w", err)
	}
	packages, err := readList("/packages")
	if err != nil {
		return err
	}
	flags, err := readList("/flags")
	if err != nil {
		return err
	}

	failures := 0
	for _, path := range packages {
		test := exec.Command("./package.test", flags...)
		test.Dir = filepath.Join("/src", path)
		test.Stdout, test.Stderr = os.Stdout, os.Stdout
		if err := test.Run(); err != nil {
			fmt.Printf("FAIL\t%s\t%v\n", path, err)
			failures++
			continue
		}
		fmt.Printf("ok  \t%s\t(emulated)\n", path)
	}
	if failures > 0 {
		return fmt.Errorf("%d of %d packages failed", failures, len(packages))
	}
	return nil
}

// readList returns the NUL-separated entries of a file.
func readList(name string) ([]string, error) {
	data, err := os.ReadFile(name)
	return strings.FieldsFunc(string(data), func(r rune) bool { return r == 0 }), err
}
