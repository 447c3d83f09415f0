package main

import (
	"context"
	"fmt"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// drawPictures writes capacity.png and frontier.png.
func drawPictures(ctx context.Context, folder string, p resall.Problem, usage resall.Usage) error {
	if err := chart.Save(capacityPlot(usage), folder, "capacity.png"); err != nil {
		return err
	}
	percents := []int{80, 85, 90, 93, 95, 97, 98, 99, 100}
	var shares []float64
	for _, percent := range percents {
		shares = append(shares, float64(percent)/100)
	}
	plans, err := p.Frontier(ctx, shares)
	if err != nil {
		return err
	}
	return chart.Save(frontierPlot(percents, plans), folder, "frontier.png")
}

// capacityPlot shows one week, since the steps of a month are too fine to see.
func capacityPlot(usage resall.Usage) *plot.Plot {
	demand := chart.Steps(usage.Steps, week, func(s resall.Step) int64 { return s.Demand })
	served := chart.Steps(usage.Steps, week, func(s resall.Step) int64 { return s.Served })
	capacity := chart.Steps(usage.Steps, week, func(s resall.Step) int64 { return s.Capacity })
	demand.FillColor, served.FillColor = chart.Orange, chart.Blue
	capacity.LineStyle = draw.LineStyle{Color: chart.Navy, Width: 1.2}

	p := chart.New("Demand and the capacity bought to serve 95% of the jobs: the first week", "", "GPUs")
	p.Add(demand, served, capacity)
	p.Legend.Add("capacity bought", capacity)
	p.Legend.Add("demand served", served)
	p.Legend.Add("demand dropped", demand)
	p.X.Tick.Marker, p.Y.Min = chart.Week(day), 0
	return p
}

// drawPools writes a picture for each pool, such as capacity-T4.png.
func drawPools(folder string, p resall.Problem, usage resall.Usage) error {
	for i, pool := range usage.Pools {
		var steps []resall.Step
		for _, s := range pool.Steps {
			steps = append(steps, resall.Step{Start: s.Start, End: s.End, Served: s.Used, Capacity: s.Capacity})
		}
		used := chart.Steps(steps, week, func(s resall.Step) int64 { return s.Served })
		capacity := chart.Steps(steps, week, func(s resall.Step) int64 { return s.Capacity })
		used.FillColor = chart.Blue
		capacity.LineStyle = draw.LineStyle{Color: chart.Navy, Width: 1.2}

		picture := chart.New(p.Pools[i].ID+": the capacity bought, and its use", "", "GPUs")
		picture.Add(used, capacity)
		picture.Legend.Add("capacity bought", capacity)
		picture.Legend.Add("in use", used)
		picture.X.Tick.Marker, picture.Y.Min = chart.Week(day), 0
		if err := chart.Save(picture, folder, "capacity-"+p.Pools[i].ID+".png"); err != nil {
			return err
		}
	}
	return nil
}

// frontierPlot shows the cost and the lower bound of the plan for each percentage of the jobs.
func frontierPlot(percents []int, plans []resall.Solution) *plot.Plot {
	cost := &plotter.Line{LineStyle: draw.LineStyle{Color: chart.Navy, Width: 1.5}}
	bound := &plotter.Line{LineStyle: draw.LineStyle{Color: chart.Orange, Width: 1.5, Dashes: []vg.Length{5, 3}}}
	var ticks plot.ConstantTicks
	for i, s := range plans {
		x := float64(percents[i])
		cost.XYs = append(cost.XYs, plotter.XY{X: x, Y: s.Cost / 1000})
		bound.XYs = append(bound.XYs, plotter.XY{X: x, Y: s.LowerBound / 1000})
		ticks = append(ticks, plot.Tick{Value: x, Label: fmt.Sprint(percents[i], "%")})
	}
	dot := draw.GlyphStyle{Color: chart.Navy, Radius: 3, Shape: draw.CircleGlyph{}}
	dots := &plotter.Scatter{XYs: cost.XYs, GlyphStyle: dot}

	p := chart.New("The cost of each service level", "jobs served", "thousands of dollars")
	p.Add(plotter.NewGrid(), cost, bound, dots)
	p.Legend.Add("cost of the plan", cost, dots)
	p.Legend.Add("proven lower bound", bound)
	p.Legend.Top = false
	p.Legend.XOffs, p.Legend.YOffs = -12, 4
	p.X.Tick.Marker = ticks
	p.Y.Min, p.Y.Max = 0, 1.05*p.Y.Max
	return p
}
