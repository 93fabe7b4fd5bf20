//go:build !race

package vec

const raceEnabled = false

func noteRead[T Float]([]T) {}

func noteWrite[T Float]([]T) {}
