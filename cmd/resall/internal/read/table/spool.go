package table

import (
	"bytes"
	"errors"
	"io"
	"os"
)

// spools keeps input that can be read only once, such as a pipe, so that it can be read again.
type spools []*os.File

// add reads r to its end. A short input stays in memory, and a long one goes to a temporary file.
func (s *spools) add(r io.Reader) (*io.SectionReader, error) {
	const mostInMemory = 16 << 20
	start, err := io.ReadAll(io.LimitReader(r, mostInMemory))
	if err != nil || len(start) < mostInMemory {
		return io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), err
	}
	f, err := os.CreateTemp("", "resall")
	if err != nil {
		return nil, errors.New("it is long, and needs a temporary file: " + err.Error())
	}
	*s = append(*s, f)
	_ = os.Remove(f.Name()) // where an open file can be removed, none is left behind however the process ends
	size, err := io.Copy(f, io.MultiReader(bytes.NewReader(start), r))
	return io.NewSectionReader(f, 0, size), err
}

func (s *spools) remove() {
	for _, f := range *s {
		_ = f.Close()
		_ = os.Remove(f.Name())
	}
}
