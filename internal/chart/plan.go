package chart

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"github.com/resall/resall"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"
)

// A View says what part of a plan to draw, and in which units.
type View struct {
	Title, Unit string
	// From and Until bound the time. With a period they may lie anywhere, and at most one period apart.
	From, Until int64
	Hour        int64         // the length of an hour, or 0 if that is not known
	Scale       float64       // the amount in Unit that the problem counts as 1; 0 means 1
	Steps       []resall.Step // the demand and what is served of it, as [resall.Measure] gives them
	// Offer returns the name under which the capacity of a resource is stacked, or "" to leave it out. If it is nil,
	// the name is the resource's ID.
	Offer func(resource int) string

	whole *View // of which this is a pool
}

func (v View) offer(p resall.Problem, resource int) string {
	if v.Offer != nil {
		return v.Offer(resource)
	}
	return cmp.Or(p.Resources[resource].ID, "capacity")
}

// OfPool returns the view of a pool that has some name: its capacity, and the demand that this serves or leaves.
func (v View) OfPool(p resall.Problem, usage resall.Usage, pool int, name string) View {
	part, members := v, map[int]bool{}
	part.Title = fmt.Sprintf("%s: %.0f%% of the capacity is in use", name, 100*usage.Pools[pool].Utilisation)
	if !slices.ContainsFunc(usage.Pools[pool].Steps, func(s resall.PoolStep) bool { return s.Capacity > 0 }) {
		part.Title = name + ": nothing to buy"
	}
	part.Steps, part.whole = nil, &v
	for _, s := range usage.Pools[pool].Steps {
		s.Demand, s.Served = s.Used+s.Demand-s.Served, s.Used
		part.Steps = append(part.Steps, s.Step)
	}
	for _, resource := range p.Pools[pool].Resources {
		members[resource] = true
	}
	part.Offer = func(resource int) string {
		if !members[resource] {
			return ""
		}
		return v.offer(p, resource)
	}
	return part
}

// fills holds the colours of the offers, from the longest up. The offers that are left over share the last.
var fills = []color.RGBA{
	{R: 0x4f, G: 0x8f, B: 0xcc, A: 0xff},
	{R: 0xb4, G: 0xd6, B: 0xf2, A: 0xff},
	{R: 0x6f, G: 0xbf, B: 0x9f, A: 0xff},
	{R: 0xb5, G: 0xa3, B: 0xdb, A: 0xff},
	{R: 0xcf, G: 0xe6, B: 0xa8, A: 0xff},
	{R: 0xe3, G: 0xb5, B: 0xcf, A: 0xff},
	{R: 0xc4, G: 0xc4, B: 0xc4, A: 0xff},
}

// colours returns the colour of each of some bands. A pool's are as in the whole plan, unless that has run out of them.
func (v View) colours(p resall.Problem, s resall.Solution, names []string) []color.RGBA {
	if v.whole == nil {
		return fills
	}
	all, _ := v.whole.offers(p, s)
	colours := make([]color.RGBA, len(names))
	for i, name := range names {
		at := slices.Index(all, name)
		if at < 0 {
			return fills
		}
		colours[i] = fills[at]
	}
	return colours
}

// Plan draws the capacity of a plan stacked by offer, with what is dropped or paid on demand on top of it, and a line
// for the demand that is served.
func Plan(p resall.Problem, s resall.Solution, v View) *plot.Plot {
	v.Scale = cmp.Or(v.Scale, 1)
	names, layers := v.offers(p, s)
	states, each := v.thinned(v.states(p, s, layers))
	pic := New(v.Title, "", v.Unit)
	band := func(top func(state) float64, fill color.Color) *plotter.Line {
		line := v.outline(states, top)
		line.FillColor = fill
		pic.Add(line)
		return line
	}
	served := "demand"
	if slices.ContainsFunc(states, func(at state) bool { return at.amounts[unserved] > 0 }) {
		label := "not served"
		if p.Kind == resall.Metered {
			label = "paid on demand"
		}
		top := func(at state) float64 { return at.stack(len(names)) + at.amounts[unserved] }
		pic.Legend.Add(label, band(top, Orange))
		served = "demand served"
	}
	colours := v.colours(p, s, names)
	for i, name := range slices.Backward(names) { // Each band is drawn over those that reach higher.
		pic.Legend.Add(shortened(name), band(func(at state) float64 { return at.stack(i + 1) }, colours[i]))
	}
	line := v.outline(states, func(at state) float64 { return at.amounts[demand] - at.amounts[unserved] })
	line.LineStyle = draw.LineStyle{Color: Navy, Width: 1.2}
	pic.Add(line)
	pic.Legend.Add(served, line)
	if each != "" {
		pic.X.Label.Text = "each " + each + " is drawn at its peak"
	}
	if each == "day" || each == "week" { // These hide a cycle of the demand.
		least := v.outline(states, func(at state) float64 { return at.least })
		least.LineStyle = draw.LineStyle{Color: color.Gray{Y: 0x30}, Width: 0.4}
		pic.Add(least)
		pic.Legend.Add("least demand", least)
	}
	pic.X.Min, pic.X.Max = float64(v.From), float64(v.Until)
	pic.Y.Min, pic.Y.Max = 0, 1.04*max(pic.Y.Max, v.Scale)
	pic.Y.Tick.Marker = Numbers(1, v.Scale >= 1)
	legendAside(pic)
	return pic
}

// offers returns the names of the bands, the longest offer first, and the band of each resource that is drawn.
func (v View) offers(p resall.Problem, s resall.Solution) (names []string, layers map[int]int) {
	length := func(b resall.Purchase) int64 { return p.Resources[b.Resource].End - p.Resources[b.Resource].Start }
	longestFirst := func(a, b resall.Purchase) int { return cmp.Compare(length(b), length(a)) }
	layers, ranks := map[int]int{}, map[string]int{}
	for _, b := range slices.SortedStableFunc(slices.Values(s.Purchases), longestFirst) {
		r, offer := p.Resources[b.Resource], v.offer(p, b.Resource)
		if offer == "" || p.Period == 0 && (r.End <= v.From || r.Start >= v.Until) {
			continue
		}
		if _, known := ranks[offer]; !known {
			ranks[offer] = len(names)
			names = append(names, offer)
		}
		layers[b.Resource] = min(ranks[offer], len(fills)-1)
	}
	if last := len(fills) - 1; len(names) > len(fills) {
		names = append(names[:last], fmt.Sprintf("%d other offers", len(names)-last))
	}
	return names, layers
}

// outline returns an amount of some states as a line that is neither drawn nor filled yet.
func (v View) outline(states []state, amount func(state) float64) *plotter.Line {
	line := &plotter.Line{}
	for _, at := range states {
		y := amount(at) * v.Scale
		line.XYs = append(line.XYs, plotter.XY{X: float64(at.start), Y: y}, plotter.XY{X: float64(at.end), Y: y})
	}
	return line
}

// shortened returns a name that leaves the plot most of the picture.
func shortened(name string) string {
	const most = 28
	if letters := []rune(name); len(letters) > most {
		return string(letters[:most-1]) + "…"
	}
	return name
}

// Frontier draws the cost and the lower bound of the plan for each of some shares of what is served.
func Frontier(served string, shares []float64, plans []resall.Solution) *plot.Plot {
	cost := &plotter.Line{LineStyle: draw.LineStyle{Color: Navy, Width: 1.5}}
	bound := &plotter.Line{LineStyle: draw.LineStyle{Color: Orange, Width: 3}}
	for i, s := range plans {
		cost.XYs = append(cost.XYs, plotter.XY{X: 100 * shares[i], Y: s.Cost})
		bound.XYs = append(bound.XYs, plotter.XY{X: 100 * shares[i], Y: s.LowerBound})
	}
	for _, points := range []plotter.XYs{cost.XYs, bound.XYs} {
		slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	}
	dot := draw.GlyphStyle{Color: Navy, Radius: 3, Shape: draw.CircleGlyph{}}
	dots := &plotter.Scatter{XYs: cost.XYs, GlyphStyle: dot}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 0xdd}, color.Gray{Y: 0xdd}

	p := New("The cost of each service level", "percent of the "+served+" served", "cost")
	p.Add(grid, bound, cost, dots)
	p.Legend.Add("cost of the plan", cost, dots)
	p.Legend.Add("proven lower bound", bound)
	p.X.Tick.Marker, p.Y.Tick.Marker = Numbers(1, false), Numbers(1, false)
	p.Y.Min, p.Y.Max = 0, 1.05*cmp.Or(p.Y.Max, 1)
	legendAside(p)
	return p
}
