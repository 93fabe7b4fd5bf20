package vec

func detectBackends() []backend { return nil }
