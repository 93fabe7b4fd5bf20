//go:build purego || noasm || !(amd64 || arm64)

package backend

func detect() []ID { return nil }
