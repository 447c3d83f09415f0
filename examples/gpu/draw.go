package main

import (
	"context"
	"fmt"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
)

// drawPictures writes capacity.png and frontier.png.
func drawPictures(ctx context.Context, folder string, p resall.Problem, s resall.Solution, usage resall.Usage) error {
	title := fmt.Sprintf("The first week of a plan that serves 95%% of the jobs for $%s", chart.Figure(s.Cost, 0))
	if err := drawWeek(folder, "capacity.png", p, s, chart.View{Title: title, Steps: usage.Steps}); err != nil {
		return err
	}
	shares := []float64{0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 1}
	plans, err := p.Frontier(ctx, shares)
	if err != nil {
		return err
	}
	return chart.Save(chart.Frontier("jobs", shares, plans), folder, "frontier.png")
}

// drawPools writes a picture for each pool, such as capacity-T4.png.
func drawPools(folder string, p resall.Problem, s resall.Solution, usage resall.Usage) error {
	for i, pool := range p.Pools {
		view := chart.View{}.OfPool(p, usage, i, pool.ID)
		if err := drawWeek(folder, "capacity-"+pool.ID+".png", p, s, view); err != nil {
			return err
		}
	}
	return nil
}

// drawWeek draws one week, since the steps of a month are too fine to see.
func drawWeek(folder, name string, p resall.Problem, s resall.Solution, v chart.View) error {
	v.Unit, v.Until, v.Hour = "GPUs", week, hour
	pic := chart.Plan(p, s, v)
	pic.X.Tick.Marker = chart.Week(day)
	return chart.Save(pic, folder, name)
}
