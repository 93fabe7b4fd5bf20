//go:build purego || noasm || !(amd64 || arm64)

package vec

func detectBackends() []backend { return nil }
