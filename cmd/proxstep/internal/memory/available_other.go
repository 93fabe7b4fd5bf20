//go:build !unix

package memory

// available has no cheap way to ask here.
func available(int) bool { return true }
