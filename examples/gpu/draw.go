package main

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"os"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/resall/resall"
)

var (
	blue   = color.RGBA{R: 0x8c, G: 0xbe, B: 0xe6, A: 0xff}
	orange = color.RGBA{R: 0xf5, G: 0xa0, B: 0x46, A: 0xff}
	navy   = color.RGBA{R: 0x0a, G: 0x28, B: 0x5a, A: 0xff}
)

// drawPictures writes capacity.png and frontier.png.
func drawPictures(ctx context.Context, folder string, p resall.Problem, usage resall.Usage) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	if err := save(capacityPlot(usage), filepath.Join(folder, "capacity.png")); err != nil {
		return err
	}
	percents := []int{80, 85, 90, 93, 95, 97, 98, 99, 100}
	ks := make([]int, len(percents))
	for i, percent := range percents {
		ks[i] = atLeast(percent, p.Jobs)
	}
	plans, err := resall.Frontier(ctx, p.Jobs, p.Resources, ks)
	if err != nil {
		return err
	}
	return save(frontierPlot(percents, plans), filepath.Join(folder, "frontier.png"))
}

// capacityPlot shows one week, since the steps of a month are too fine to see.
func capacityPlot(usage resall.Usage) *plot.Plot {
	steps := func(amount func(resall.Step) int64) *plotter.Line {
		line := &plotter.Line{}
		for _, s := range usage.Steps {
			if y := float64(amount(s)); s.Start < week {
				line.XYs = append(line.XYs, plotter.XY{X: float64(s.Start) / day, Y: y}, plotter.XY{X: float64(min(s.End, week)) / day, Y: y})
			}
		}
		return line
	}
	demand := steps(func(s resall.Step) int64 { return s.Demand })
	served := steps(func(s resall.Step) int64 { return s.Served })
	capacity := steps(func(s resall.Step) int64 { return s.Capacity })
	demand.FillColor, served.FillColor = orange, blue
	capacity.LineStyle = draw.LineStyle{Color: navy, Width: 1.2}

	p := newPlot("Demand and the capacity bought to serve 95% of the jobs: the first week", "", "GPUs")
	p.Add(demand, served, capacity)
	p.Legend.Add("capacity bought", capacity)
	p.Legend.Add("demand served", served)
	p.Legend.Add("demand dropped", demand)
	var days plot.ConstantTicks
	for i, name := range []string{"Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"} {
		days = append(days, plot.Tick{Value: float64(i)}, plot.Tick{Value: float64(i) + 0.5, Label: name})
	}
	p.X.Tick.Marker, p.Y.Min = days, 0
	return p
}

func frontierPlot(percents []int, plans []resall.Solution) *plot.Plot {
	cost := &plotter.Line{LineStyle: draw.LineStyle{Color: navy, Width: 1.5}}
	bound := &plotter.Line{LineStyle: draw.LineStyle{Color: orange, Width: 1.5, Dashes: []vg.Length{5, 3}}}
	var ticks plot.ConstantTicks
	for i, s := range plans {
		x := float64(percents[i])
		cost.XYs = append(cost.XYs, plotter.XY{X: x, Y: s.Cost / 1000})
		bound.XYs = append(bound.XYs, plotter.XY{X: x, Y: s.LowerBound / 1000})
		ticks = append(ticks, plot.Tick{Value: x, Label: fmt.Sprint(percents[i], "%")})
	}
	dots := &plotter.Scatter{XYs: cost.XYs, GlyphStyle: draw.GlyphStyle{Color: navy, Radius: 3, Shape: draw.CircleGlyph{}}}

	p := newPlot("The cost of each service level", "jobs served", "thousands of dollars")
	p.Add(plotter.NewGrid(), cost, bound, dots)
	p.Legend.Add("cost of the plan", cost, dots)
	p.Legend.Add("proven lower bound", bound)
	p.Legend.Top, p.Legend.XOffs, p.Legend.YOffs = false, -12, 4
	p.X.Tick.Marker, p.Y.Min, p.Y.Max = ticks, 0, 1.05*p.Y.Max
	return p
}

func everyTwenty(_, most float64) (ticks []plot.Tick) {
	for y := 0.0; y <= most; y += 20 {
		ticks = append(ticks, plot.Tick{Value: y, Label: fmt.Sprint(y)})
	}
	return ticks
}

// save writes a PNG file with a margin, which [plot.Plot.Save] does not leave.
func save(p *plot.Plot, path string) error {
	const margin = 10
	canvas := vgimg.PngCanvas{Canvas: vgimg.New(9*vg.Inch, 4*vg.Inch)}
	p.Draw(draw.Crop(draw.New(canvas), margin, -margin, margin, -margin))
	var png bytes.Buffer
	if _, err := canvas.WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(path, png.Bytes(), 0o644)
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding, p.Legend.Top, p.Legend.Padding = 8, true, 4
	p.Y.Tick.Marker = plot.TickerFunc(everyTwenty)
	for _, style := range []*draw.TextStyle{
		&p.Title.TextStyle, &p.Legend.TextStyle, &p.X.Label.TextStyle, &p.Y.Label.TextStyle, &p.X.Tick.Label, &p.Y.Tick.Label,
	} {
		style.Font.Variant = "Sans"
	}
	return p
}
