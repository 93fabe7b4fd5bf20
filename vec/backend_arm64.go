//go:build !purego

package vec

// Go's own runtime needs NEON on arm64, so there is nothing to detect. Asking
// cpuid would only lose it on systems where cpuid cannot read the features.
func detectBackends() []backend { return []backend{neon} }
