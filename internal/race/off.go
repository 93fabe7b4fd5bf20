//go:build !race

package race

// Enabled says whether the detector is built in.
const Enabled = false

// Read notes that x is read.
func Read[E number]([]E) {}

// Write notes that x is written.
func Write[E number]([]E) {}
