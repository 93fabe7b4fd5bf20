package main

import (
	"bytes"
	"encoding/binary"
	"regexp"
	"strconv"
	"sync"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

var generateOnce = sync.OnceValues(generate)

func generated(t *testing.T) map[string][]byte {
	files, err := generateOnce()
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// assembly returns that of every package, for one architecture.
func assembly(t *testing.T, arch string) (text []byte) {
	for _, target := range targets {
		text = append(text, generated(t)[target.folder+"/asm_"+arch+".s"]...)
	}
	return text
}

func TestWordsDecodeToTheirComments(t *testing.T) {
	text := assembly(t, "arm64")
	words := regexp.MustCompile(`WORD \$0x(\w{8}) // (.*)`).FindAllSubmatch(text, -1)
	if len(words) == 0 || len(words) != bytes.Count(text, []byte("WORD")) {
		t.Fatalf("%d of %d words have a comment", len(words), bytes.Count(text, []byte("WORD")))
	}
	for _, match := range words {
		word, _ := strconv.ParseUint(string(match[1]), 16, 32)
		instruction, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(word)))
		if err != nil || arm64asm.GNUSyntax(instruction) != string(match[2]) {
			t.Fatalf("%s decodes to %v, error %v", match[0], instruction, err)
		}
	}
}

func TestReservedRegistersAreLeftAlone(t *testing.T) {
	for name, reserved := range map[string]string{"amd64": `\b(BP|SP)\b`, "arm64": `\b(R1[678]|R2[6-9]|R30|RSP|g)\b`} {
		if found := regexp.MustCompile(`(?m)^\t[A-Z].*` + reserved).Find(assembly(t, name)); found != nil {
			t.Errorf("%s: %s", name, found)
		}
	}
}

func TestEveryReturnClearsTheUpperHalves(t *testing.T) {
	text := assembly(t, "amd64")
	if all, clean := bytes.Count(text, []byte("\tRET\n")), bytes.Count(text, []byte("\tVZEROUPPER\n\tRET\n")); all == 0 || clean != all {
		t.Errorf("%d of %d returns follow VZEROUPPER", clean, all)
	}
}
