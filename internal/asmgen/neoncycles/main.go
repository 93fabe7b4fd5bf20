// Neoncycles estimates the speed of the NEON kernels with llvm-mca, and prints
// a Markdown table. Its argument is the root of the repository.
package main

import (
	"flag"
	"fmt"
	"log"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

var mca = flag.String("mca", "llvm-mca-19", "the llvm-mca `program`")

var cores = []string{"neoverse-n1", "neoverse-v2"}

func main() {
	log.SetFlags(0)
	flag.Parse()
	if flag.NArg() != 1 {
		log.Fatal("usage: neoncycles [-mca PROGRAM] ROOT")
	}
	loops, err := mainLoops(flag.Arg(0))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("| Loop | N1 float64 | N1 float32 | V2 float64 | V2 float32 |\n| --- | ---: | ---: | ---: | ---: |")
	for _, name := range loops.names {
		row := "| " + name
		for _, core := range cores {
			for _, bits := range []string{"64", "32"} {
				cycles, floor, err := estimate(loops.byName[name+bits], core)
				if err != nil {
					log.Fatalf("%s: %v", name, err)
				}
				row += fmt.Sprintf(" | %.2f (%.2f)", cycles, floor)
			}
		}
		fmt.Println(row + " |")
	}
}

var summary = regexp.MustCompile(`(?s)Total Cycles:\s+(\d+).*Resource pressure per iteration:\n[^\n]*\n([^\n]*)`)

// estimate returns the cycles that l takes for each element, and those for which
// it keeps the busiest unit at work. llvm-mca's "Block RThroughput" would be less,
// since it forgets that a division blocks a unit which other instructions need.
func estimate(l loop, core string) (cycles, floor float64, err error) {
	const turns = 200
	command := exec.Command(*mca, "-mtriple=aarch64", "-mcpu="+core, fmt.Sprint("-iterations=", turns), "-instruction-info=0")
	command.Stdin = strings.NewReader(strings.Join(l.instructions, "\n"))
	output, err := command.CombinedOutput()
	figures := summary.FindSubmatch(output)
	if err != nil || figures == nil {
		return 0, 0, fmt.Errorf("%s: %w: %s", *mca, err, output)
	}
	cycles, _ = strconv.ParseFloat(string(figures[1]), 64)
	for _, unit := range strings.Fields(string(figures[2])) {
		busy, _ := strconv.ParseFloat(unit, 64) // an idle unit has a dash
		floor = max(floor, busy)
	}
	return cycles / turns / float64(l.elements), floor / float64(l.elements), nil
}
