package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

func TestWeekNamesEachDayAtNoon(t *testing.T) {
	ticks := Week(24)
	want := plot.ConstantTicks{{Value: 144}, {Value: 156, Label: "Sun"}}
	if len(ticks) != 14 || ticks[1].Label != "Mon" || !slices.Equal(ticks[12:], want) {
		t.Errorf("the ticks are %v", ticks)
	}
}

func TestSaveDrawsThePlotWithinAMargin(t *testing.T) {
	p := New("title", "x", "y")
	p.Add(&plotter.Line{XYs: plotter.XYs{{X: 0, Y: 5}, {X: 9, Y: 5}}, FillColor: Orange})
	p.Y.Min = 0
	folder := filepath.Join(t.TempDir(), "new")
	if err := Save(p, folder, "band.png"); err != nil {
		t.Fatal(err)
	}
	name := filepath.Join(folder, "band.png")
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Fatal(err)
	}
	size := img.Bounds().Size()
	middle, edge := img.At(size.X/2, size.Y/2), img.At(size.X-10, size.Y/2)
	if middle != Orange || edge != color.RGBAModel.Convert(color.White) {
		t.Errorf("the middle is %v, and the edge is %v", middle, edge)
	}
	if Save(p, name, "band.png") == nil {
		t.Error("a file served as a folder")
	}
}
