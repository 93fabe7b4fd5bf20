package input

import (
	"fmt"
	"io"
	"os"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
)

const pieceSize = 1 << 20

// A spool keeps a stream for reading again: in a temporary file once it outgrows
// one piece, and in memory until then or where no such file can be made.
type spool struct {
	pieces [][]byte // all but the last are full
	file   *os.File
	linked bool // the file still has a name
}

func (s *spool) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if s.file != nil {
			if _, err := s.file.Write(rest); err != nil {
				return 0, fmt.Errorf("cannot keep a copy of the stream (%s): give a file, or set TMPDIR to a folder with room", err.Error())
			}
			break
		}
		last := len(s.pieces) - 1
		if last < 0 || len(s.pieces[last]) == pieceSize {
			if err := s.grow(); err != nil {
				return 0, err
			}
			continue
		}
		n := min(len(rest), pieceSize-len(s.pieces[last]))
		s.pieces[last], rest = append(s.pieces[last], rest[:n]...), rest[n:]
	}
	return len(p), nil
}

func (s *spool) grow() error {
	const piecesPerCheck = 32
	if len(s.pieces) == 1 {
		if file, err := os.CreateTemp("", "proxstep-"); err == nil {
			// Where an open file can lose its name, not even a kill leaves it behind.
			s.file, s.linked = file, os.Remove(file.Name()) != nil
			first := s.pieces[0]
			s.pieces = nil
			_, err = s.Write(first)
			return err
		}
	}
	if s.pieces = append(s.pieces, nil); len(s.pieces)%piecesPerCheck == 0 {
		return memory.Check(2 * piecesPerCheck * pieceSize)
	}
	return nil
}

func (s *spool) ReadAt(p []byte, offset int64) (n int, err error) {
	if s.file != nil {
		return s.file.ReadAt(p, offset)
	}
	for n < len(p) {
		at := offset + int64(n)
		piece, within := int(at/pieceSize), int(at%pieceSize)
		if piece >= len(s.pieces) || within >= len(s.pieces[piece]) {
			return n, io.EOF
		}
		n += copy(p[n:], s.pieces[piece][within:])
	}
	return n, nil
}

func (s *spool) close() {
	if s.file == nil {
		return
	}
	if s.file.Close(); s.linked {
		os.Remove(s.file.Name())
	}
}
