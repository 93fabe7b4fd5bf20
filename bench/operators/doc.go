// Package operators benchmarks package ops against plain Go, and on inputs that
// make some methods quadratic.
package operators
