//go:build (amd64 || arm64) && !purego && !noasm

package limit

import "github.com/proxstep/proxstep/vec"

const avx512, avx2, neon = "avx512", "avx2", "neon"

// The limit is the machine's, so it stays on the best back end.
var active = vec.Backends()[0]
