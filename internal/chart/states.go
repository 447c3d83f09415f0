package chart

import (
	"cmp"
	"slices"

	"github.com/resall/resall"
)

// These are the places in the amounts of a state. The capacity of each band follows them.
const (
	demand = iota
	unserved
	firstBand
)

// A state is what a picture shows throughout [start, end).
type state struct {
	start, end int64
	amounts    []float64
	least      float64 // the least demand
}

// stack returns the capacity of the lowest bands.
func (s state) stack(bands int) (sum float64) {
	for _, amount := range s.amounts[firstBand : firstBand+bands] {
		sum += amount
	}
	return sum
}

// A change adds to one of the amounts from some time on.
type change struct {
	time   int64
	place  int
	amount float64
}

// changes returns those of the demand and the capacity within the view, in order of time.
func (v View) changes(p resall.Problem, s resall.Solution, layers map[int]int) (all []change) {
	add := func(start, end int64, place int, amount float64) {
		shifts := []int64{0}
		if p.Period > 0 { // An interval starts once in the period from the view's start, and may run over its end.
			shift := v.From + ((start-v.From)%p.Period+p.Period)%p.Period - start
			shifts = []int64{shift, shift - p.Period}
		}
		for _, shift := range shifts {
			if from, to := max(start+shift, v.From), min(end+shift, v.Until); from < to {
				all = append(all, change{from, place, amount}, change{to, place, -amount})
			}
		}
	}
	for _, step := range v.Steps {
		add(step.Start, step.End, demand, float64(step.Demand))
		add(step.Start, step.End, unserved, float64(step.Demand-step.Served))
	}
	capacity := map[int]float64{}
	for _, b := range s.Purchases {
		if layer, drawn := layers[b.Resource]; drawn {
			r := p.Resources[b.Resource]
			capacity[b.Resource] = float64(b.Copies) * float64(r.Capacity)
			add(r.Start, r.End, firstBand+layer, capacity[b.Resource])
		}
	}
	for _, b := range p.Breaks {
		if amount, drawn := capacity[b.Resource]; drawn {
			add(b.Start, b.End, firstBand+layers[b.Resource], -amount)
		}
	}
	slices.SortStableFunc(all, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	return all
}

// states returns the states of a plan from the start of the view to its end, given the band of each resource.
func (v View) states(p resall.Problem, s resall.Solution, layers map[int]int) (states []state) {
	now, amounts := v.From, make([]float64, firstBand+len(fills))
	for _, c := range append(v.changes(p, s, layers), change{time: v.Until}) {
		if c.time > now {
			states = append(states, state{now, c.time, slices.Clone(amounts), amounts[demand]})
			now = c.time
		}
		amounts[c.place] += c.amount
	}
	return states
}

// thinned returns states that are too fine to see as one for each round length of time, which it names. Each is the
// state of the greatest demand there.
func (v View) thinned(states []state) (thin []state, each string) {
	const most = 800                               // about the pixels of a picture's width
	if len(states) <= most || v.Until-v.From < 0 { // The length of the view may overflow.
		return states, ""
	}
	width, each := (v.Until-v.From)/most+1, "step"
	for _, round := range []struct {
		minutes int64
		name    string
	}{{1, "minute"}, {15, "quarter of an hour"}, {60, "hour"}, {24 * 60, "day"}, {7 * 24 * 60, "week"}} {
		if length := v.Hour * round.minutes / 60; length >= width {
			width, each = length, round.name
			break
		}
	}
	for _, at := range states {
		for start := at.start - (at.start-v.From)%width; start < at.end; start += width {
			if len(thin) == 0 || thin[len(thin)-1].start < start {
				thin = append(thin, state{start, min(start+width, v.Until), at.amounts, at.least})
			}
			last := &thin[len(thin)-1]
			last.least = min(last.least, at.least)
			if at.amounts[demand] > last.amounts[demand] {
				last.amounts = at.amounts
			}
		}
	}
	return thin, each
}
