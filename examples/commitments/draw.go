package main

import (
	"image/color"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// drawLadder writes commitments.png: the usage over the stacked commitments.
func drawLadder(folder string, p resall.Problem, s resall.Solution, usage resall.Usage) error {
	pic := chart.New("Usage over the commitments that cover it", "", "machines")
	// Each band is drawn over those of the shorter terms, which reach higher.
	for i, fill := range []color.Color{chart.Blue, chart.Navy} {
		t := terms[len(terms)-1-i]
		band := chart.Steps(usage.Steps, end.Unix(), func(at resall.Step) (reserved int64) {
			for _, b := range s.Purchases {
				r := p.Resources[b.Resource]
				if r.Start <= at.Start && at.Start < r.End && (i == 0 || r.ID == t.name) {
					reserved += b.Copies
				}
			}
			return reserved
		})
		band.FillColor = fill
		pic.Add(band)
		pic.Legend.Add("reserved for "+t.name, band)
	}
	least, most := weekly(usage.Steps)
	pic.Add(least, most)
	pic.Legend.Add("usage: each week's least and most", most)
	pic.Legend.Left = true
	pic.X.Tick.Marker, pic.Y.Min = plot.TickerFunc(years), 0
	return chart.Save(pic, folder, "commitments.png")
}

// weekly returns the range of the demand in each week, since hours are too fine to see.
func weekly(steps []resall.Step) (least, most *plotter.Line) {
	const week = 7 * 24 * 3600
	least, most = &plotter.Line{}, &plotter.Line{}
	for _, s := range steps {
		at := int((s.Start - begin.Unix()) / week)
		point := plotter.XY{X: float64(s.Start), Y: float64(s.Demand)}
		if s.Start >= end.Unix() {
			break
		}
		if at == len(least.XYs) {
			least.XYs = append(least.XYs, point)
			most.XYs = append(most.XYs, point)
		}
		least.XYs[at].Y = min(least.XYs[at].Y, point.Y)
		most.XYs[at].Y = max(most.XYs[at].Y, point.Y)
	}
	least.Color, least.Width = chart.Orange, 1.5
	most.LineStyle = least.LineStyle
	return least, most
}

// years returns a tick for every six months.
func years(_, _ float64) (ticks []plot.Tick) {
	for t := begin; t.Before(end); t = t.AddDate(0, 6, 0) {
		ticks = append(ticks, plot.Tick{Value: float64(t.Unix()), Label: t.Format("Jan 2006")})
	}
	return ticks
}
