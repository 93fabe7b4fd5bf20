module github.com/proxstep/proxstep

go 1.24

require (
	github.com/google/go-cmp v0.7.0
	github.com/klauspost/cpuid/v2 v2.3.0
	golang.org/x/exp v0.0.0-20230817173708-d852ddb80c63
	golang.org/x/sys v0.30.0
)
