package main

import (
	"cmp"
	"image/color"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/series"
)

var pale, dark = color.RGBA{R: 0x8c, G: 0xbe, B: 0xe6, A: 0xff}, color.RGBA{R: 0x0a, G: 0x28, B: 0x5a, A: 0xff}

// draw writes a picture, in the format png, svg or pdf.
func draw(w io.Writer, format string, results []result, frontier bool) error {
	p := plot.New()
	p.Legend.Top = true
	if frontier {
		drawFrontier(p, results)
	} else {
		results[0].drawPlan(p)
	}
	p.Y.Min, p.Y.Max = 0, 1.15*max(p.Y.Max, 1e-9) // which leaves room for the legend
	canvas, err := vgdraw.NewFormattedCanvas(10*vg.Inch, 4*vg.Inch, format)
	if err != nil {
		return err
	}
	const margin = vg.Inch / 8
	p.Draw(vgdraw.Crop(vgdraw.New(canvas), margin, -2*margin, margin, -margin))
	_, err = canvas.WriteTo(w)
	return err
}

func drawFrontier(p *plot.Plot, points []result) {
	cost, bound := &plotter.Line{}, &plotter.Line{}
	for _, r := range slices.SortedFunc(slices.Values(points), func(a, b result) int { return cmp.Compare(a.share, b.share) }) {
		cost.XYs, bound.XYs = append(cost.XYs, plotter.XY{X: 100 * r.share, Y: r.plan.Cost}), append(bound.XYs, plotter.XY{X: 100 * r.share, Y: r.plan.LowerBound})
	}
	cost.Color, cost.Width, bound.Color, bound.Width = dark, 1.5, pale, 3
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text, p.Legend.Left = "The cost of each service level", "percent served", "cost", true
	p.Add(bound, cost)
	p.Legend.Add("cost", cost)
	p.Legend.Add("proven lower bound", bound)
}

func (r result) drawPlan(p *plot.Plot) {
	steps := r.drawnSteps()
	demand, capacity := r.outline(steps, func(s resall.Step) int64 { return s.Demand }), r.outline(steps, func(s resall.Step) int64 { return s.Capacity })
	demand.FillColor, capacity.Color, capacity.Width = pale, dark, 1.2
	p.Title.Text, p.Y.Label.Text = "Demand, and the capacity to buy", printable(r.label)
	if len(steps) == 0 {
		return
	}
	p.Add(demand, capacity)
	p.Legend.Add("demand", demand)
	p.Legend.Add("capacity", capacity)
	if r.axis.notation == numbers {
		p.X.Label.Text = "time"
	}
	p.X.Tick.Marker = plot.TickerFunc(r.timeTicks)
}

// drawnSteps returns the steps of a plan up to the last demand. With a period, they start where the demand does.
func (r result) drawnSteps() []resall.Step {
	steps := r.usage.Steps
	if r.axis.period > 0 {
		steps = nil
		end := r.axis.first/r.axis.tick + r.Period
		for _, s := range r.usage.Steps {
			s.Start, s.End = r.stretch(s.Start, s.End)
			if over := s; s.End > end {
				over.Start, over.End, s.End = end-r.Period, s.End-r.Period, end
				steps = append(steps, over)
			}
			steps = append(steps, s)
		}
		slices.SortFunc(steps, func(a, b resall.Step) int { return cmp.Compare(a.Start, b.Start) })
	}
	for len(steps) > 1 && steps[len(steps)-1].Demand == 0 {
		steps = steps[:len(steps)-1]
	}
	return steps
}

// outline returns an amount as steps. Where they are too fine to see, it takes the greatest.
func (r result) outline(steps []resall.Step, amount func(resall.Step) int64) *plotter.Line {
	const columns = 2000
	line := &plotter.Line{}
	for at := 0; at < len(steps); {
		start, finest := float64(steps[at].Start), (float64(steps[len(steps)-1].End)-float64(steps[0].Start))/columns
		if at > 0 && steps[at-1].End < steps[at].Start {
			line.XYs = append(line.XYs, plotter.XY{X: float64(steps[at-1].End)}, plotter.XY{X: start})
		}
		greatest := amount(steps[at])
		for at++; at < len(steps) && float64(steps[at].End)-start < finest; at++ {
			greatest = max(greatest, amount(steps[at]))
		}
		y := float64(greatest) * r.unit
		line.XYs = append(line.XYs, plotter.XY{X: start, Y: y}, plotter.XY{X: float64(steps[at-1].End), Y: y})
	}
	return line
}

// timeTicks marks some round numbers, or some whole hours, days or months.
func (r result) timeTicks(from, to float64) (ticks []plot.Tick) {
	const most = 8
	a := r.axis
	if a.notation == numbers {
		scale := a.unit / float64(a.tick)
		ticks = plot.DefaultTicks{}.Ticks(from/scale, to/scale)
		for i := range ticks {
			ticks[i].Value *= scale
		}
		return ticks
	}
	first, last := int64(from)*a.tick, int64(to)*a.tick
	grid := series.Aligned(first, tickStep((last-first)/most), a.clocks())
	for step := int64(0); grid.At(step) <= last; step++ {
		label := a.moment(grid.At(step))
		if series.Micros(grid.Step) >= day {
			label = strings.TrimSuffix(label, " 00:00")
		}
		if grid.At(step) >= first {
			ticks = append(ticks, plot.Tick{Value: float64(grid.At(step) / a.tick), Label: strings.Replace(label, " ", "\n", 1)})
		}
	}
	return ticks
}

// tickStep returns a round length of time that is at least so many microseconds.
func tickStep(least int64) resall.Term {
	for text := range strings.FieldsSeq("1s 10s 1m 5m 15m 30m 1h 2h 3h 6h 12h 1d 2d 1w 2w 1mo 2mo 3mo 6mo") {
		if step, _ := cell.Term(text); series.Micros(step) >= least {
			return step
		}
	}
	return resall.Term{Months: 12 * int(least/series.Year+1)}
}
