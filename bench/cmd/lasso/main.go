// Command lasso times package regress beside scikit-learn and glmnet, on one
// thread and at one accuracy, which it checks itself. It prints Markdown tables.
//
// The peers and two of the data sets come from Debian's python3-sklearn,
// r-cran-glmnet, r-cran-pls and r-bioc-multtest.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"runtime"
	"time"

	"github.com/proxstep/proxstep/vec"
)

// settings holds the command's flags.
type settings struct {
	cases          *regexp.Regexp
	rounds         int
	alone          bool
	python         string
	time, patience time.Duration
}

func main() {
	log.SetFlags(0)
	log.SetPrefix("lasso: ")
	s := settings{cases: regexp.MustCompile("")}
	flag.Func("cases", "run only the problems whose name matches this `regexp`", func(pattern string) (err error) {
		s.cases, err = regexp.Compile(pattern)
		return err
	})
	flag.BoolVar(&s.alone, "alone", false, "leave out the peers")
	flag.StringVar(&s.python, "python", "/usr/bin/python3", "the interpreter that has scikit-learn")
	flag.DurationVar(&s.time, "time", 10*time.Millisecond, "how long to repeat each solve for in a round")
	flag.IntVar(&s.rounds, "rounds", 100, "time the solvers in turn this often, and keep the least median of each")
	flag.DurationVar(&s.patience, "patience", time.Second, "give up on a peer once a solve that misses the gap takes this long")
	scaling := flag.Bool("scaling", false, "instead, show how time and memory grow with the rows and the columns")
	if flag.Parse(); s.rounds < 1 || flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}

	runtime.GOMAXPROCS(1) // the garbage collector gets no core of its own
	fmt.Printf("%s, %s/%s, back end %s\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, vec.Backend())
	run := compare
	if *scaling {
		run = scale
	}
	if err := run(os.Stdout, s); err != nil {
		log.Fatal(err)
	}
}
