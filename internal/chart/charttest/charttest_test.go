package charttest

import (
	"image/color"
	"os"
	"path/filepath"
	"testing"

	"gonum.org/v1/plot/plotter"

	"github.com/resall/resall/internal/chart"
)

func TestOnlyAPictureWithAPlanPasses(t *testing.T) {
	folder := t.TempDir()
	for name, fill := range map[string]color.Color{"plan.png": chart.Navy, "demand.png": chart.Blue} {
		p := chart.New("title", "x", "y")
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: 0, Y: 0}, {X: 1, Y: 1}}, FillColor: fill})
		if err := chart.Save(p, folder, name); err != nil {
			t.Fatal(err)
		}
	}
	if err := os.WriteFile(filepath.Join(folder, "text.png"), []byte("navy"), 0o644); err != nil {
		t.Fatal(err)
	}
	Drawn(t, folder, "plan.png")
	for _, name := range []string{"demand.png", "text.png", "missing.png"} {
		if showsPlan(filepath.Join(folder, name)) == nil {
			t.Errorf("%s passes", name)
		}
	}
}
