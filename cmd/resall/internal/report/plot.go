package report

import (
	"cmp"
	"image/color"
	"io"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"
)

var (
	pale = color.RGBA{R: 0x8c, G: 0xbe, B: 0xe6, A: 0xff} // for areas, and for the lower bound
	dark = color.RGBA{R: 0x0a, G: 0x28, B: 0x5a, A: 0xff} // for the lines of capacity and cost
)

// draw writes a picture, in the format png, svg or pdf. Below a plan comes a panel for each of its first few pools.
func draw(w io.Writer, format string, results []result, frontier bool) error {
	const mostPools = 20
	panels := []*plot.Plot{plot.New()}
	if frontier {
		drawFrontier(panels[0], results)
	} else {
		results[0].drawPlan(panels[0])
		for pool := range min(len(results[0].usage.Pools), mostPools) {
			panels = append(panels, results[0].poolPanel(pool, panels[0]))
		}
	}
	const (
		height = 4 * vg.Inch // of one panel
		margin = vg.Inch / 8 // around each panel, and twice on the right, where the last label overhangs
	)
	canvas, err := vgdraw.NewFormattedCanvas(10*vg.Inch, vg.Length(len(panels))*height, format)
	if err != nil {
		return err
	}
	for i, p := range panels {
		p.Legend.Top = true
		p.Y.Min, p.Y.Max = 0, 1.15*max(p.Y.Max, 1e-9) // which leaves room for the legend
		below, above := vg.Length(len(panels)-1-i)*height, vg.Length(i)*height
		p.Draw(vgdraw.Crop(vgdraw.New(canvas), margin, -2*margin, below+margin, -above-margin))
	}
	_, err = canvas.WriteTo(w)
	return err
}

// poolPanel returns the picture of a pool, over the same time as that of the whole plan.
func (r result) poolPanel(pool int, whole *plot.Plot) *plot.Plot {
	var steps []resall.Step
	for _, s := range r.usage.Pools[pool].Steps {
		steps = append(steps, resall.Step{Start: s.Start, End: s.End, Served: s.Used, Capacity: s.Capacity})
	}
	steps = r.drawnSteps(steps)
	p := plot.New()
	p.Title.Text = Printable(r.PoolName(pool)) + ": the capacity to buy, and its use"
	p.Y.Label.Text = whole.Y.Label.Text
	p.X.Label.Text = whole.X.Label.Text
	if len(steps) == 0 {
		p.Title.Text = Printable(r.PoolName(pool)) + ": nothing to buy"
	} else {
		r.drawSteps(p, steps, "in use", func(s resall.Step) int64 { return s.Served })
	}
	p.X.Min, p.X.Max = whole.X.Min, whole.X.Max
	p.X.Tick.Marker = whole.X.Tick.Marker
	return p
}

// drawSteps draws an amount as an area, and the capacity as a line.
func (r result) drawSteps(p *plot.Plot, steps []resall.Step, label string, amount func(resall.Step) int64) {
	area, capacity := r.outline(steps, amount), r.outline(steps, func(s resall.Step) int64 { return s.Capacity })
	area.FillColor = pale
	capacity.Color, capacity.Width = dark, 1.2
	p.Add(area, capacity)
	p.Legend.Add(label, area)
	p.Legend.Add("capacity", capacity)
}

func drawFrontier(p *plot.Plot, points []result) {
	cost, bound := &plotter.Line{}, &plotter.Line{}
	byShare := func(a, b result) int { return cmp.Compare(a.Asked, b.Asked) }
	for _, r := range slices.SortedFunc(slices.Values(points), byShare) {
		cost.XYs = append(cost.XYs, plotter.XY{X: 100 * r.Asked, Y: r.Plan.Cost})
		bound.XYs = append(bound.XYs, plotter.XY{X: 100 * r.Asked, Y: r.Plan.LowerBound})
	}
	cost.Color, cost.Width = dark, 1.5
	bound.Color, bound.Width = pale, 3
	p.Title.Text = "The cost of each service level"
	p.X.Label.Text, p.Y.Label.Text = "percent served", "cost"
	p.Legend.Left = true
	p.Add(bound, cost)
	p.Legend.Add("cost", cost)
	p.Legend.Add("proven lower bound", bound)
}

func (r result) drawPlan(p *plot.Plot) {
	steps := r.drawnSteps(r.usage.Steps)
	for len(steps) > 1 && steps[len(steps)-1].Demand == 0 {
		steps = steps[:len(steps)-1]
	}
	p.Title.Text, p.Y.Label.Text = "Demand, and the capacity to buy", Printable(r.Label)
	if len(steps) == 0 {
		return
	}
	r.drawSteps(p, steps, "demand", func(s resall.Step) int64 { return s.Demand })
	if r.Axis.Notation == timeline.Numbers {
		p.X.Label.Text = "time"
	}
	p.X.Tick.Marker = plot.TickerFunc(r.timeTicks)
}

// drawnSteps returns some steps of a plan as they are drawn. With a period, they start where the demand does.
func (r result) drawnSteps(measured []resall.Step) []resall.Step {
	steps := measured
	if r.Axis.Period > 0 {
		steps = nil
		end := r.Axis.First/r.Axis.Tick + r.Period
		for _, s := range measured {
			s.Start, s.End = r.Stretch(s.Start, s.End)
			if s.End > end { // The part beyond the end of the period is drawn at its start.
				over := s
				over.Start, over.End = end-r.Period, s.End-r.Period
				s.End = end
				steps = append(steps, over)
			}
			steps = append(steps, s)
		}
		slices.SortFunc(steps, func(a, b resall.Step) int { return cmp.Compare(a.Start, b.Start) })
	}
	return steps
}

// outline returns an amount as steps. Where they are too fine to see, it takes the greatest.
func (r result) outline(steps []resall.Step, amount func(resall.Step) int64) *plotter.Line {
	const columns = 2000
	line := &plotter.Line{}
	for at := 0; at < len(steps); {
		start := float64(steps[at].Start)
		finest := (float64(steps[len(steps)-1].End) - float64(steps[0].Start)) / columns
		if at > 0 && steps[at-1].End < steps[at].Start {
			line.XYs = append(line.XYs, plotter.XY{X: float64(steps[at-1].End)}, plotter.XY{X: start})
		}
		greatest := amount(steps[at])
		for at++; at < len(steps) && float64(steps[at].End)-start < finest; at++ {
			greatest = max(greatest, amount(steps[at]))
		}
		y := float64(greatest) * r.Unit
		line.XYs = append(line.XYs, plotter.XY{X: start, Y: y}, plotter.XY{X: float64(steps[at-1].End), Y: y})
	}
	return line
}

// timeTicks marks some round numbers, or some whole hours, days or months.
func (r result) timeTicks(from, to float64) (ticks []plot.Tick) {
	const most = 8
	a := r.Axis
	if a.Notation == timeline.Numbers {
		scale := a.Unit / float64(a.Tick)
		ticks = plot.DefaultTicks{}.Ticks(from/scale, to/scale)
		for i := range ticks {
			ticks[i].Value *= scale
		}
		return ticks
	}
	first, last := int64(from)*a.Tick, int64(to)*a.Tick
	grid := series.Aligned(first, tickStep((last-first)/most), a.Clocks())
	for step := int64(0); grid.At(step) <= last; step++ {
		label := a.Moment(grid.At(step))
		if series.Micros(grid.Step) >= series.Day {
			label = strings.TrimSuffix(label, " 00:00")
		}
		if grid.At(step) >= first {
			twoLines := strings.Replace(label, " ", "\n", 1)
			ticks = append(ticks, plot.Tick{Value: float64(grid.At(step) / a.Tick), Label: twoLines})
		}
	}
	return ticks
}

// tickStep returns a round length of time that is no shorter than least, which is in microseconds.
func tickStep(least int64) resall.Term {
	for text := range strings.FieldsSeq("1s 10s 1m 5m 15m 30m 1h 2h 3h 6h 12h 1d 2d 1w 2w 1mo 2mo 3mo 6mo") {
		if step, _ := cell.Term(text); series.Micros(step) >= least {
			return step
		}
	}
	return resall.Term{Months: 12 * int(least/series.Year+1)}
}
