// Proxstep fits a penalised regression to a table of numbers.
//
//	proxstep compare [FILE]   solve with each scheme, and time it
//	proxstep solve FILE       print the coefficients as CSV
//
// With no arguments it compares the schemes on the diabetes data. Run
// proxstep -h for the flags; docs/command.md is the manual.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
)

const (
	exitFailure     = 1 // a bad file, or a failed write
	exitUsage       = 2
	exitUnconverged = 3
)

var errUnconverged = errors.New("the tolerance was not reached")

func main() {
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer) (status int) {
	con := newConsole(stdout, stderr, isTerminal(stderr))
	defer con.close()

	cfg, err := parseArgs(args)
	switch {
	case errors.Is(err, flag.ErrHelp):
		err = con.print(help)
	case err != nil:
		con.say(fmt.Sprintf("%v (see proxstep -h)", err))
		return exitUsage
	default:
		err = execute(cfg, stdin, con)
	}
	if err == nil {
		return 0
	}
	con.say(err.Error())
	if errors.Is(err, errUnconverged) {
		return exitUnconverged
	}
	return exitFailure
}

func execute(cfg *config, stdin io.Reader, con *console) error {
	data, err := load(cfg, stdin, con)
	if err != nil {
		return err
	}
	if cfg.precision == "float32" {
		return executeIn[float32](cfg, data, con)
	}
	return executeIn[float64](cfg, data, con)
}

func executeIn[T float32 | float64](cfg *config, data *dataset, con *console) error {
	con.begin("preparing")
	if cfg.command == "compare" {
		return compare[T](cfg, data, con)
	}
	return solve[T](cfg, data, con)
}
