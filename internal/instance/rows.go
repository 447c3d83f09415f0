package instance

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// PlaceRows sets the load and every span, given the sorted events of the jobs and then the resources.
func (in *Instance) PlaceRows(m *work.Meter, events *interval.Events) {
	n := len(in.Jobs)
	var load int64
	risen := false // The lack of capacity has risen since it last fell.
	for now := range events.Instants(m) {
		rises, falls := false, false
		for e := range now.Len() {
			if i, sign := now.Event(e); (i < n) == (sign > 0) {
				rises = true
			} else {
				falls = true
			}
		}
		if falls && risen && load > 0 {
			in.Load = append(in.Load, load)
		}
		risen = rises || risen && !falls
		row := len(in.Load)
		for e := range now.Len() {
			switch i, sign := now.Event(e); {
			case i < n && sign > 0:
				in.Jobs[i].Lo = row
				load += in.Jobs[i].Demand
			case i < n:
				in.Jobs[i].Hi = row
				load -= in.Jobs[i].Demand
			case sign > 0:
				in.Resources[i-n].Lo = row
			default:
				in.Resources[i-n].Hi = row
			}
		}
	}
}

// Stretches says how some elements were cut into the stretches on which they are active. It holds the first stretch of
// each, and then the number of stretches. It is nil if every element is its own only stretch.
type Stretches []int

// Of returns the stretches of element i.
func (s Stretches) Of(i int) (first, end int) {
	if s == nil {
		return i, i + 1
	}
	return s[i], s[i+1]
}

// elements returns the number of elements that were cut into a number of stretches.
func (s Stretches) elements(stretches int) int {
	if s == nil {
		return stretches
	}
	return len(s) - 1
}

// Join turns an instance whose jobs and resources are stretches into the extended instance of the whole elements, under
// some limits. If time repeats, the circle of rows is cut where that parts the fewest elements, so one that nothing
// crosses becomes a line. The instance is of no use if m stops.
func (in *Instance) Join(m *work.Meter, jobs, resources Stretches, repeats bool, limits []Limit) {
	if in.Curve != nil { // Its pieces are cut already.
		jobs = nil
	}
	line, rows := *in, len(in.Load)
	in.Jobs = make([]Job, jobs.elements(len(line.Jobs)))
	in.Resources = make([]Offer, resources.elements(len(line.Resources)))
	in.K = min(in.K, len(in.Jobs))
	in.Extend()

	var spans, turned []interval.Span
	// partsOf returns the rows of each stretch of the i-th of the jobs and then the resources.
	partsOf := func(i int) []interval.Span {
		stretches, span := jobs, func(at int) interval.Span { return line.Jobs[at].Span }
		if i >= len(in.Jobs) {
			i -= len(in.Jobs)
			stretches, span = resources, func(at int) interval.Span { return line.Resources[at].Span }
		}
		spans = spans[:0]
		for at, end := stretches.Of(i); at < end; at++ {
			if span(at).Len() > 0 {
				spans = append(spans, span(at))
			}
		}
		return spans
	}
	cutter := interval.NewCutter(rows)
	for i := 0; i < len(in.Jobs)+len(in.Resources) && repeats && m.Spend(16); i++ {
		cutter.Add(partsOf(i))
	}
	cut := cutter.Best()
	in.Load = slices.Concat(in.Load[cut:], in.Load[:cut])
	shaped := func(i int, terms []cover.Term) (interval.Span, *cover.Shape) {
		var col cover.Column
		turned = interval.Turned(turned[:0], partsOf(i), cut, rows)
		col.SetShape(turned, terms)
		return col.Span, col.Shape
	}
	for j := 0; j < len(in.Jobs) && m.Spend(16); j++ {
		first, _ := jobs.Of(j)
		in.Jobs[j] = line.Jobs[first]
		in.Jobs[j].Span, in.JobShapes[j] = shaped(j, nil)
	}
	terms := in.SetLimits(m, limits)
	for i := 0; i < len(in.Resources) && m.Spend(32); i++ {
		first, _ := resources.Of(i)
		in.Resources[i] = line.Resources[first]
		in.Resources[i].Span, in.ResourceShapes[i] = shaped(len(in.Jobs)+i, terms[i])
	}
}
