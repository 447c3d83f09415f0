package main

import (
	"fmt"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
	"gonum.org/v1/plot"
)

// drawLadder writes commitments.png: the usage over the stacked commitments.
func drawLadder(folder string, p resall.Problem, s resall.Solution, usage resall.Usage) error {
	pic := chart.Plan(p, s, chart.View{
		Title: fmt.Sprintf("The commitments cut the bill by %.0f%%, to $%s",
			100*usage.Saving/usage.OnDemandCost, chart.Figure(s.Cost, 0)),
		Unit: "machines", From: begin.Unix(), Until: end.Unix(), Hour: 3600, Steps: usage.Steps,
		Offer: func(resource int) string { return "reserved for " + p.Resources[resource].ID },
	})
	var ticks plot.ConstantTicks
	for t := begin; t.Before(end); t = t.AddDate(0, 6, 0) {
		ticks = append(ticks, plot.Tick{Value: float64(t.Unix()), Label: t.Format("Jan 2006")})
	}
	pic.X.Tick.Marker = ticks
	return chart.Save(pic, folder, "commitments.png")
}
