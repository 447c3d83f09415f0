package main

import (
	"cmp"
	"fmt"
	"image/color"
	"iter"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// drawNodes writes cluster.png. Each node is a band as high as its cores, in which its pods are stacked over time.
func drawNodes(folder string, p plan) error {
	const gap = 6 // cores between two bands
	const title = "%d pods on their nodes, for $%.2f. A band is as high as its node has cores."
	pic := chart.New(fmt.Sprintf(title, len(p.Jobs), p.Cost), "", "")
	var names, hours plot.ConstantTicks
	base := 0.0
	byShape := func(a, b resall.Machine) int { return a.Type - b.Type }
	for _, node := range slices.SortedStableFunc(slices.Values(p.Machines), byShape) {
		top := base + float64(shapes[node.Type].cores)
		corners := plotter.XYs{{X: 0, Y: base}, {X: day, Y: base}, {X: day, Y: top}, {X: 0, Y: top}}
		band := fill(color.Gray{Y: 0xee}, corners)
		band.Width = 0
		pic.Add(band)
		for j, outline := range outlines(p.Jobs, node.Jobs, base) {
			pic.Add(fill([]color.Color{chart.Blue, chart.Orange}[min(p.Dimensions[1].Jobs[j], 1)], outline))
			from, to := float64(p.Jobs[j].Start), float64(p.Jobs[j].End)
			pic.Add(busy(plotter.XYs{{X: from, Y: base - 1}, {X: to, Y: base - 1}}))
		}
		names, base = append(names, plot.Tick{Value: (base + top) / 2, Label: shapes[node.Type].name}), top+gap
	}
	for h := 0; h <= 24; h += 3 {
		hours = append(hours, plot.Tick{Value: float64(h * hour), Label: fmt.Sprintf("%02d:00", h)})
	}
	pic.X.Tick.Marker, pic.Y.Tick.Marker, pic.Y.Tick.Label.Font.Size = hours, names, 7
	pic.Legend.Add("with GPUs", fill(chart.Orange, nil))
	pic.Legend.Add("without", fill(chart.Blue, nil))
	pic.Legend.Add("node busy", busy(nil))
	pic.Legend.XOffs = pic.Legend.Rectangle(draw.Canvas{}).Size().X + 8
	return chart.Save(pic, folder, "cluster.png")
}

// fill returns a filled outline with a thin edge.
func fill(c color.Color, outline plotter.XYs) *plotter.Polygon {
	edge := draw.LineStyle{Color: chart.Navy, Width: 0.4}
	return &plotter.Polygon{XYs: []plotter.XYs{outline}, Color: c, LineStyle: edge}
}

// busy returns the line under a node while it is busy, and so has to be paid for.
func busy(line plotter.XYs) *plotter.Line {
	return &plotter.Line{XYs: line, LineStyle: draw.LineStyle{Color: chart.Navy, Width: 1.8}}
}

// outlines yields each pod of a node with its outline, when they are stacked from a base with the earliest lowest.
func outlines(jobs []resall.Job, pods []int, base float64) iter.Seq2[int, plotter.XYs] {
	var times []int64
	for _, j := range pods {
		times = append(times, jobs[j].Start, jobs[j].End)
	}
	times = slices.Compact(slices.Sorted(slices.Values(times)))
	heights := slices.Repeat([]float64{base}, len(times)) // of the stack so far, from each time to the next
	earliest := func(a, b int) int { return cmp.Compare(jobs[a].Start, jobs[b].Start) }
	return func(yield func(int, plotter.XYs) bool) {
		for _, j := range slices.SortedStableFunc(slices.Values(pods), earliest) {
			var lower, upper plotter.XYs
			for at := slices.Index(times, jobs[j].Start); times[at] < jobs[j].End; at++ {
				from, to, below := float64(times[at]), float64(times[at+1]), heights[at]
				heights[at] += float64(jobs[j].Demand)
				lower = append(lower, plotter.XY{X: from, Y: below}, plotter.XY{X: to, Y: below})
				upper = append(upper, plotter.XY{X: from, Y: heights[at]}, plotter.XY{X: to, Y: heights[at]})
			}
			slices.Reverse(upper)
			if !yield(j, append(lower, upper...)) {
				return
			}
		}
	}
}
