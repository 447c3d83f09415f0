// Package charttest checks the examples' pictures.
package charttest

import (
	"bytes"
	"fmt"
	"image/png"
	"os"
	"path/filepath"
	"testing"

	"github.com/resall/resall/internal/chart"
)

// Drawn checks that a file is a picture that shows a plan.
func Drawn(t *testing.T, folder, name string) {
	t.Helper()
	if err := showsPlan(filepath.Join(folder, name)); err != nil {
		t.Errorf("%s: %v", name, err)
	}
}

// showsPlan returns an error unless a PNG file has as much navy, which is the colour of a
// plan, as a line across a quarter of its width.
func showsPlan(path string) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return err
	}
	inked := 0
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if img.At(x, y) == chart.Navy {
				inked++
			}
		}
	}
	if inked < img.Bounds().Dx()/4 {
		return fmt.Errorf("it has only %d pixels of the plan", inked)
	}
	return nil
}
