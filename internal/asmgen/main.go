// Asmgen writes the assembly of package vec, and the Go functions that call it,
// into the folder given as its argument.
package main

import (
	"log"
	"os"
	"path/filepath"

	"github.com/proxstep/proxstep/internal/asmgen/kernels"
	"github.com/proxstep/proxstep/internal/asmgen/neon"
	"github.com/proxstep/proxstep/internal/asmgen/simd"
	"github.com/proxstep/proxstep/internal/asmgen/x86"
)

var elementTypes = []simd.Type{simd.Float32, simd.Float64}

// An assemblyFile collects the functions of one architecture.
type assemblyFile interface {
	Machines() []simd.Machine
	Text() ([]byte, error)
}

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: asmgen FOLDER")
	}
	files, err := generate()
	if err != nil {
		log.Fatal(err)
	}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(os.Args[1], name), text, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// generate returns the generated files by name.
func generate() (files map[string][]byte, err error) {
	files = map[string][]byte{}
	for arch, file := range map[string]assemblyFile{"amd64": x86.NewFile(), "arm64": neon.NewFile()} {
		if files["asm_"+arch+".s"], err = assemble(file); err != nil {
			return nil, err
		}
		if files["dispatch_"+arch+".go"], err = dispatchFile("!purego", file.Machines()); err != nil {
			return nil, err
		}
	}
	files["dispatch_other.go"], err = dispatchFile("purego || !(amd64 || arm64)", nil)
	return files, err
}

func assemble(file assemblyFile) ([]byte, error) {
	for _, kernel := range kernels.All {
		for _, machine := range file.Machines() {
			for _, t := range elementTypes {
				if err := simd.Generate(machine, kernel, t); err != nil {
					return nil, err
				}
			}
		}
	}
	return file.Text()
}
