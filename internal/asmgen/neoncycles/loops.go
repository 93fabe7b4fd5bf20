package main

import (
	"debug/elf"
	"debug/gosym"
	"fmt"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/arch/arm64/arm64asm"
)

// A loop is an innermost loop, in the syntax that llvm-mca reads.
type loop struct {
	instructions []string
	elements     int // that one turn takes from each slice
}

type loopSet struct {
	names  []string
	byName map[string]loop // with "32" or "64" after the name
}

var (
	functionLine = regexp.MustCompile(`^TEXT ·(\w+)NEONF(\d+)`)
	caseLine     = regexp.MustCompile(`^\t// (\w+) = (\d+)$`)
	pieceLine    = regexp.MustCompile(`^\t// (\d+) (at a time|more)$`)
	relative     = regexp.MustCompile(`\.\+0x\w+$`)
)

// shown holds, for kernels with a loop for each value of a parameter, the value
// whose loop is listed. Each form of the step is.
var shown = map[string]string{"depth": "3", "rows": "6", "band": "3", "count": "2"}

var stepForms = map[string]string{"0": ", threshold near 0", "1": ", soft", "2": ", clamped", "3": ", log-sum", "4": ", taken"}

// mainLoops returns the first unrolled loop of each kernel.
func mainLoops(root string) (loopSet, error) {
	set := loopSet{byName: map[string]loop{}}
	code, err := disassemble(root)
	if err != nil {
		return set, err
	}
	for _, folder := range []string{"vec", "internal/tiles"} {
		source, err := os.ReadFile(filepath.Join(root, folder, "asm_arm64.s"))
		if err != nil {
			return set, err
		}
		set.add(string(source), func(line int) []string { return code[position{path.Base(folder), line}] })
	}
	return set, nil
}

// add follows the comments and labels that asmgen writes.
func (set *loopSet) add(source string, code func(line int) []string) {
	var kernel, bits, form, label string
	var current loop
	hidden := false
	for i, line := range strings.Split(source, "\n") {
		current.instructions = append(current.instructions, code(i+1)...)
		if m := functionLine.FindStringSubmatch(line); m != nil {
			kernel, bits, form, hidden = m[1], m[2], "", false
		} else if m := caseLine.FindStringSubmatch(line); m != nil && m[1] == "form" {
			form = stepForms[m[2]]
		} else if m != nil {
			hidden = shown[m[1]] != m[2]
		} else if m := pieceLine.FindStringSubmatch(line); m != nil {
			current.elements, _ = strconv.Atoi(m[1])
		} else if strings.HasPrefix(line, "loop") {
			label, current.instructions = strings.TrimSuffix(line, ":"), nil
		} else if _, seen := set.byName[kernel+form+bits]; line == "\tBGE "+label && !hidden && !seen {
			set.byName[kernel+form+bits] = current
			if bits == "64" {
				set.names = append(set.names, kernel+form)
			}
		}
	}
}

// A position is a line in the assembly of a package.
type position struct {
	folder string
	line   int
}

// disassemble returns the machine instructions behind each line of the source.
// Go's assembler expands some lines into several.
func disassemble(root string) (map[position][]string, error) {
	folder, err := os.MkdirTemp("", "neoncycles")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	binary := filepath.Join(folder, "vec.test")
	build := exec.Command("go", "test", "-C", root, "-c", "-o", binary, "./vec")
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	if output, err := build.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %s", err, output)
	}

	file, err := elf.Open(binary)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	start := file.Section(".text").Addr
	text, err := file.Section(".text").Data()
	if err != nil {
		return nil, err
	}
	lines, err := file.Section(".gopclntab").Data()
	if err != nil {
		return nil, err
	}
	table, err := gosym.NewTable(nil, gosym.NewLineTable(lines, start))
	if err != nil {
		return nil, err
	}
	code := map[position][]string{}
	for _, function := range table.Funcs {
		for pc := function.Entry; strings.Contains(function.Name, "NEONF") && pc < function.End; pc += 4 {
			source, line, _ := table.PCToLine(pc)
			if instruction, err := arm64asm.Decode(text[pc-start:]); err == nil && strings.HasSuffix(source, "asm_arm64.s") {
				at := position{path.Base(path.Dir(source)), line}
				code[at] = append(code[at], relative.ReplaceAllString(arm64asm.GNUSyntax(instruction), "."))
			}
		}
	}
	return code, nil
}
