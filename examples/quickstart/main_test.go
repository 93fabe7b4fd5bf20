package main

import (
	_ "embed"
	"os"
	"strings"
	"testing"
)

//go:embed main.go
var source string

func TestREADMEShowsThisProgram(t *testing.T) {
	readme, err := os.ReadFile("../../README.md")
	if err != nil {
		t.Fatal(err)
	}
	_, program, _ := strings.Cut(source, "\n")
	if !strings.Contains(string(readme), "```go\n"+program+"```") {
		t.Error("README.md does not hold main.go")
	}
}

// The first two columns are orthonormal, so their coefficients are b moved
// towards 0 by λ. The third meets the residual at 0.15, which is less than λ.
func Example() {
	main()
	// Output: [2.50 -1.50 0.00]
}
