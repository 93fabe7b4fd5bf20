package main

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/proxstep/proxstep/vec"
)

var errVersion = errors.New("the version was asked for")

// version takes the module's version from the go command, which records the tag
// or the commit that it built.
func version() string {
	var module string
	if info, ok := debug.ReadBuildInfo(); ok {
		module = info.Main.Version
	}
	return fmt.Sprintf("proxstep %s, %s %s/%s, back end %s\n", cmp.Or(module, "(devel)"), runtime.Version(), runtime.GOOS, runtime.GOARCH, vec.Backend())
}
