package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/multistep"
)

// A config is a command line that makes sense.
type config struct {
	command string
	file    string // empty for the built-in data
	table   table.Options

	response                   string
	penalty                    penaltyFlags
	noIntercept, noStandardize bool

	schemes   []scheme
	precision string
	tol       float64
	maxIter   int
	timeLimit time.Duration
}

// dropsConstants reports whether a constant column is left out of the fit: an
// intercept does its work, and it has no spread to be standardised by.
func (cfg *config) dropsConstants() bool { return !cfg.noIntercept || !cfg.noStandardize }

type scheme struct {
	name string
	multistep.Scheme
}

func parseArgs(args []string) (*config, error) {
	cfg := &config{
		command:   "compare",
		penalty:   penaltyFlags{name: "lasso", ratio: 0.1, l2: 0.1, theta: 1},
		precision: "float64",
	}
	flags := flag.NewFlagSet("proxstep", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	cfg.defineProblemFlags(flags)
	cfg.defineSolverFlags(flags)
	cfg.defineTableFlags(flags)

	operands, err := parseAnywhere(flags, args)
	if err != nil {
		return nil, err
	}
	if err := cfg.takeOperands(operands); err != nil {
		return nil, err
	}
	var given []string
	flags.Visit(func(f *flag.Flag) { given = append(given, f.Name) })
	if err := cfg.penalty.settle(given); err != nil {
		return nil, err
	}
	switch {
	case cfg.command == "solve" && len(cfg.schemes) > 1:
		return nil, errors.New("solve takes one -scheme; compare takes a list")
	case cfg.command == "compare" && cfg.schemes == nil:
		err = cfg.addSchemes(comparedSchemes)
	}
	return cfg, err
}

// parseAnywhere lets flags follow operands, up to a "--".
func parseAnywhere(flags *flag.FlagSet, args []string) (operands []string, err error) {
	var literal []string
	if i := slices.Index(args, "--"); i >= 0 {
		args, literal = args[:i], args[i+1:]
	}
	for {
		if err := flags.Parse(args); err != nil {
			return nil, explainUnknown(flags, err)
		}
		if flags.NArg() == 0 {
			return append(operands, literal...), nil
		}
		operands, args = append(operands, flags.Arg(0)), flags.Args()[1:]
	}
}

func (cfg *config) takeOperands(operands []string) error {
	if len(operands) == 0 {
		return nil
	}
	command, files := operands[0], operands[1:]
	switch {
	case command == "help":
		return flag.ErrHelp
	case command != "compare" && command != "solve":
		return fmt.Errorf("unknown command %q: want compare [FILE] or solve FILE", command)
	case len(files) > 1:
		return fmt.Errorf("%s takes one FILE, but was given %q", command, files)
	case len(files) == 1 && files[0] == "":
		return errors.New("the name of FILE is empty")
	case len(files) == 1:
		cfg.file = files[0]
	case command == "solve":
		return errors.New("solve needs a FILE, or - for standard input")
	}
	cfg.command = command
	return nil
}

func (cfg *config) defineProblemFlags(flags *flag.FlagSet) {
	flags.Func("response", "", func(text string) error {
		if cfg.response = text; text == "" {
			return errors.New("want a column's name or number")
		}
		return nil
	})
	flags.Func("penalty", "", func(text string) error {
		if squeeze(text) == "ridge" {
			return errors.New("for ridge regression pass -penalty elastic-net -lambda 0 -l2 WEIGHT")
		}
		return oneOf(&cfg.penalty.name, penaltyNames)(text)
	})
	flags.Func("ratio", "", nonNegative(&cfg.penalty.ratio))
	flags.Func("lambda", "", nonNegative(&cfg.penalty.lambda))
	flags.Func("l2", "", nonNegative(&cfg.penalty.l2))
	flags.Func("theta", "", positive(&cfg.penalty.theta))
	flags.BoolVar(&cfg.noIntercept, "no-intercept", false, "")
	flags.BoolVar(&cfg.noStandardize, "no-standardize", false, "")
}

func (cfg *config) defineSolverFlags(flags *flag.FlagSet) {
	flags.Func("scheme", "", cfg.addSchemes)
	flags.Func("precision", "", oneOf(&cfg.precision, []string{"float64", "float32"}))
	flags.Func("tol", "", func(text string) error {
		if err := positive(&cfg.tol)(text); err != nil || cfg.tol >= 1 {
			return errors.New("want a number between 0 and 1, such as 1e-6")
		}
		return nil
	})
	flags.Func("max-iter", "", func(text string) error {
		n, err := strconv.ParseFloat(text, 64) // so that 1e6 will do
		if err != nil || n != math.Trunc(n) || n < 1 || n > math.MaxInt32 {
			return errors.New("want a whole number from 1 to 2e9")
		}
		cfg.maxIter = int(n)
		return nil
	})
	flags.Func("time-limit", "", func(text string) (err error) {
		if cfg.timeLimit, err = time.ParseDuration(text); err != nil || cfg.timeLimit <= 0 {
			return errors.New("want a duration such as 500ms or 30s")
		}
		return nil
	})
}

func (cfg *config) defineTableFlags(flags *flag.FlagSet) {
	opt := &cfg.table
	flags.Func("ignore", "", func(list string) error {
		opt.Ignore = append(opt.Ignore, strings.Split(list, ",")...)
		return nil
	})
	flags.Func("header", "", func(text string) (err error) {
		if text == "none" {
			opt.Header = table.NoHeader
		} else if opt.Header, err = strconv.Atoi(text); err != nil || opt.Header < 1 {
			return errors.New("want a line number, from 1, or none")
		}
		return nil
	})
	flags.Func("row-names", "", func(text string) error {
		answer, err := choose(text, "yes", "no")
		opt.RowNames = map[string]table.Answer{"yes": table.Yes, "no": table.No}[answer]
		return err
	})
	flags.Func("decimal", "", func(text string) error {
		mark, err := choose(text, "point", "comma")
		opt.Decimal = map[string]byte{"point": '.', "comma": ','}[mark]
		return err
	})
	flags.Func("encoding", "", oneOf(&opt.Encoding, table.Encodings()))
}

func (cfg *config) addSchemes(list string) error {
	for name := range strings.SplitSeq(squeeze(list), ",") {
		if name == "anderson" {
			name = "anderson5"
		}
		s := scheme{name: name}
		family := strings.TrimRight(s.name, "0123456789")
		depth, _ := strconv.Atoi(s.name[len(family):])
		switch {
		case s.name == "default":
		case s.name == "momentum":
			s.Scheme = multistep.Momentum()
		case family == "bdf" && 1 <= depth && depth <= 6:
			s.Scheme = multistep.BDF(depth)
		case family == "anderson" && 1 <= depth && depth <= 64:
			s.Scheme = multistep.Anderson(depth)
		default:
			return errors.New("want default, bdf1 to bdf6, momentum, or anderson1 to anderson64")
		}
		cfg.schemes = append(cfg.schemes, s)
	}
	return nil
}

func oneOf(dst *string, choices []string) func(string) error {
	return func(text string) (err error) {
		*dst, err = choose(text, choices...)
		return err
	}
}

func nonNegative(dst *float64) func(string) error {
	return func(text string) (err error) {
		if *dst, err = strconv.ParseFloat(text, 64); err != nil || !(*dst >= 0) || math.IsInf(*dst, 0) {
			return errors.New("want a finite number, 0 or more, such as 0.5")
		}
		return nil
	}
}

func positive(dst *float64) func(string) error {
	return func(text string) error {
		if err := nonNegative(dst)(text); err != nil || *dst == 0 {
			return errors.New("want a finite number above 0, such as 0.5")
		}
		return nil
	}
}
