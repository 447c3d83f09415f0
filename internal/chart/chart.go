// Package chart draws the pictures of the command and of the examples. The library does not import it.
// A program starts a plot with [New], adds lines that it makes with [Steps], and writes the file with [Save].
package chart

import (
	"bytes"
	"image/color"
	"os"
	"path/filepath"

	"github.com/resall/resall"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// These are the colours of the pictures. Navy is for what a plan buys or costs.
var (
	Blue   = color.RGBA{R: 0x8c, G: 0xbe, B: 0xe6, A: 0xff}
	Orange = color.RGBA{R: 0xf5, G: 0xa0, B: 0x46, A: 0xff}
	Navy   = color.RGBA{R: 0x0a, G: 0x28, B: 0x5a, A: 0xff}
)

// New returns an empty plot with a title and labelled axes.
func New(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = title, 8
	p.X.Label.Text, p.Y.Label.Text = x, y
	p.Legend.Top, p.Legend.Padding = true, 4
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle,
		&p.X.Label.TextStyle, &p.X.Tick.Label,
		&p.Y.Label.TextStyle, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	return p
}

// Steps returns an amount of each step before a time, as a line that is neither drawn nor filled yet.
func Steps(steps []resall.Step, until int64, amount func(resall.Step) int64) *plotter.Line {
	line := &plotter.Line{}
	for _, s := range steps {
		if y := float64(amount(s)); s.Start < until {
			from, to := float64(s.Start), float64(min(s.End, until))
			line.XYs = append(line.XYs, plotter.XY{X: from, Y: y}, plotter.XY{X: to, Y: y})
		}
	}
	return line
}

// Week returns the ticks of a week that starts on Monday at 0.
func Week(day float64) (ticks plot.ConstantTicks) {
	for i, name := range []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"} {
		midnight, noon := float64(i)*day, (float64(i)+0.5)*day
		ticks = append(ticks, plot.Tick{Value: midnight}, plot.Tick{Value: noon, Label: name})
	}
	return ticks
}

// Save writes a PNG file with a margin, which [plot.Plot.Save] does not leave. It makes the folder if need be.
func Save(p *plot.Plot, folder, name string) error {
	const margin = 10
	canvas := vgimg.PngCanvas{Canvas: vgimg.New(9*vg.Inch, 3.4*vg.Inch)}
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var png bytes.Buffer
	if _, err := canvas.WriteTo(&png); err != nil {
		return err
	}
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(folder, name), png.Bytes(), 0o644)
}
