// Package fault holds the sentinel errors that packages below multistep must
// be able to return. Users meet them under their names in multistep.
package fault

import "errors"

// ErrNotFinite reports a NaN or an infinity in the input.
var ErrNotFinite = errors.New("NaN or infinity in the input")

// ErrNotConvex is how package ops says that it knows an operator not to be convex.
var ErrNotConvex = errors.New("not convex")
