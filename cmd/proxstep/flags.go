package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/multistep"
)

// A config is a command line that makes sense.
type config struct {
	command string
	file    string // empty for the built-in data
	fitFile string // that predict reads

	format, encoding string
	table            table.Options

	response, weights, offset  rowValues
	loss                       string
	delta                      float64
	penalty                    penaltyFlags
	groups                     []string // each a list of columns
	lower, upper               []bound
	noIntercept, noStandardize bool

	cv         cvFlags
	save, plot string

	schemes   []scheme
	precision string
	tol       float64
	maxIter   int
	timeLimit time.Duration
}

// rowValues says where to find a value for each row: at most one field is set.
type rowValues struct{ column, file string }

// dropsConstants reports whether a constant column is left out of the fit: an
// intercept does its work, and it has no spread to be standardised by.
func (cfg *config) dropsConstants() bool { return !cfg.noIntercept || !cfg.noStandardize }

type scheme struct {
	name  string
	depth int // of BDF or Anderson
	multistep.Scheme
}

func parseArgs(args []string) (*config, error) {
	cfg := &config{
		command:   "compare",
		loss:      "squared",
		penalty:   penaltyFlags{name: "lasso", ratio: 0.1, l2: 0.1, theta: 1},
		precision: "float64",
	}
	flags := cfg.defineFlags()
	operands, err := parseAnywhere(flags, args)
	if err != nil {
		return nil, err
	}
	var given []string
	flags.Visit(func(f *flag.Flag) { given = append(given, f.Name) })
	if slices.Contains(given, "version") {
		return nil, errVersion
	}
	if err := cfg.takeOperands(operands); err != nil {
		return nil, err
	}
	if err := cfg.settle(given); err != nil {
		return nil, err
	}
	if cfg.command == "compare" && cfg.schemes == nil {
		err = cfg.addSchemes(comparedSchemes)
	}
	return cfg, err
}

func (cfg *config) defineFlags() *flag.FlagSet {
	flags := flag.NewFlagSet("proxstep", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	cfg.defineProblemFlags(flags)
	cfg.defineModelFlags(flags)
	cfg.defineCVFlags(flags)
	cfg.defineSolverFlags(flags)
	cfg.defineTableFlags(flags)
	flags.Func("save", "", fileName(&cfg.save))
	flags.Func("plot", "", func(text string) error {
		if cfg.plot = text; !strings.EqualFold(filepath.Ext(text), ".svg") {
			return errors.New("want the name of a file that ends in .svg")
		}
		return nil
	})
	flags.Bool("version", false, "")
	return flags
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
	case command == "version":
		return errVersion
	case command == "predict" && (len(files) != 2 || slices.Contains(files, "")):
		return errors.New("predict takes a saved fit and a FILE, as in: predict fit.json new.csv")
	case command == "predict" && files[0] == "-" && files[1] == "-":
		return errors.New("the fit and FILE cannot both be standard input")
	case command == "predict":
		cfg.fitFile, cfg.file = files[0], files[1]
	case command != "compare" && command != "solve":
		return fmt.Errorf("unknown command %q: want compare [FILE], solve FILE or predict FIT FILE", command)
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
	flags.Func("response", "", columnName(&cfg.response.column))
	flags.Func("penalty", "", oneOf(&cfg.penalty.name, penaltyNames))
	flags.Func("ratio", "", nonNegative(&cfg.penalty.ratio))
	flags.Func("lambda", "", nonNegative(&cfg.penalty.lambda))
	flags.Func("l2", "", nonNegative(&cfg.penalty.l2))
	flags.Func("theta", "", positive(&cfg.penalty.theta))
	flags.BoolVar(&cfg.noIntercept, "no-intercept", false, "")
	flags.BoolVar(&cfg.noStandardize, "no-standardize", false, "")
}

// defineModelFlags defines what only regress can solve, and no -scheme.
func (cfg *config) defineModelFlags(flags *flag.FlagSet) {
	flags.Func("loss", "", oneOf(&cfg.loss, []string{"squared", "logistic", "poisson", "huber"}))
	flags.Func("delta", "", positive(&cfg.delta))
	flags.Func("weights", "", columnName(&cfg.weights.column))
	flags.Func("weights-file", "", fileName(&cfg.weights.file))
	flags.Func("offset", "", columnName(&cfg.offset.column))
	flags.Func("offset-file", "", fileName(&cfg.offset.file))
	flags.Func("groups", "", func(text string) error {
		cfg.groups = append(cfg.groups, strings.Split(text, ";")...)
		return nil
	})
	flags.Func("lower", "", bounds(&cfg.lower))
	flags.Func("upper", "", bounds(&cfg.upper))
}

func (cfg *config) defineCVFlags(flags *flag.FlagSet) {
	flags.Func("cv", "", wholeNumber(&cfg.cv.folds, 2))
	flags.Func("folds", "", columnName(&cfg.cv.column))
	flags.Func("seed", "", func(text string) (err error) {
		if cfg.cv.seed, err = strconv.ParseUint(text, 10, 64); err != nil {
			return errors.New("want a whole number, 0 or more")
		}
		return nil
	})
	flags.Func("choose", "", oneOf(&cfg.cv.rule, []string{"best", "1se"}))
	flags.Func("workers", "", wholeNumber(&cfg.cv.workers, 1))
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
	flags.Func("max-iter", "", wholeNumber(&cfg.maxIter, 1))
	flags.Func("time-limit", "", func(text string) (err error) {
		if cfg.timeLimit, err = time.ParseDuration(text); err != nil || cfg.timeLimit <= 0 {
			return errors.New("want a duration such as 500ms or 30s")
		}
		return nil
	})
}

func (cfg *config) defineTableFlags(flags *flag.FlagSet) {
	opt := &cfg.table
	flags.Func("ignore", "", columnList(&opt.Ignore))
	flags.Func("categorical", "", columnList(&opt.Categorical))
	flags.Func("missing", "", func(text string) error {
		action, err := choose(text, "refuse", "drop")
		opt.DropGaps = action == "drop"
		return err
	})
	flags.Func("format", "", oneOf(&cfg.format, []string{"table", "libsvm", "matrix-market"}))
	flags.Func("response-file", "", fileName(&cfg.response.file))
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
	flags.Func("encoding", "", oneOf(&cfg.encoding, input.Encodings()))
}

func (cfg *config) addSchemes(list string) error {
	for name := range strings.SplitSeq(squeeze(list), ",") {
		if name == "anderson" {
			name = "anderson5"
		}
		family := strings.TrimRight(name, "0123456789")
		depth, _ := strconv.Atoi(name[len(family):])
		s := scheme{name: name, depth: depth}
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
