package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// An input is a problem with what it takes to speak of it in the user's terms.
type input struct {
	resall.Problem
	Axis   *timeline.Axis
	unit   float64 // of demand
	label  string  // what the demand counts
	places []int   // of each job among those of the file; nil if they are in its order
}

// toTicks turns the times of the demand, and the period, from microseconds into the library's.
func (in *input) toTicks() {
	tick := in.Axis.Tick
	in.Period = in.Axis.Period / tick
	for i := range in.Jobs {
		in.Jobs[i].Start /= tick
		in.Jobs[i].End /= tick
	}
	for i := range in.Levels {
		in.Levels[i].Start /= tick
		in.Levels[i].End /= tick
	}
}

// meter turns all demand into metered demand at a rate.
func (in *input) meter(rate float64) {
	in.Metered = make([]resall.MeteredLevel, 0, len(in.Jobs)+len(in.Levels))
	for _, j := range in.Jobs {
		in.Metered = append(in.Metered, resall.MeteredLevel{Start: j.Start, End: j.End, Demand: j.Demand, Rate: rate})
	}
	for _, l := range in.Levels {
		in.Metered = append(in.Metered, resall.MeteredLevel{Start: l.Start, End: l.End, Demand: l.Demand, Rate: rate})
	}
	in.Kind, in.Jobs, in.Levels, in.Share = resall.Metered, nil, nil, 0
}

// An infeasibility is the library's error in the user's terms.
type infeasibility struct {
	*resall.InfeasibleError
	in input
}

func (e infeasibility) Error() string {
	const shown = 3
	if len(e.Shortfalls) == 0 {
		return e.InfeasibleError.Error()
	}
	text := "no plan exists: all that is on offer is short"
	for at, s := range e.Shortfalls[:min(shown, len(e.Shortfalls))] {
		start, end := e.in.stretch(s.Start, s.End)
		text += fmt.Sprintf(" by %s%s from %s to %s,", e.in.amount(s.Amount), e.where(at), e.in.Axis.Text(start, false), e.in.Axis.Text(end, false))
	}
	if more := len(e.Shortfalls) - shown; more > 0 {
		text += fmt.Sprintf(" and at %d more times,", more)
	}
	if len(e.in.Jobs) > 0 {
		return text + fmt.Sprintf(" so at most %d of the %d jobs can be served", e.MaxServed, len(e.in.Jobs))
	}
	if e.MaxShare > 0 {
		return text + fmt.Sprintf(" so at most -serve %.2f%% can be covered", math.Floor(e.MaxShare*1e4)/100)
	}
	return strings.TrimSuffix(text, ",")
}

// where names the first few pools of a shortfall, if it has any.
func (e infeasibility) where(shortfall int) string {
	const shown = 5
	if shortfall >= len(e.Pools) || len(e.Pools[shortfall]) == 0 {
		return ""
	}
	var names []string
	for _, pool := range e.Pools[shortfall][:min(shown, len(e.Pools[shortfall]))] {
		names = append(names, e.in.poolName(pool))
	}
	if more := len(e.Pools[shortfall]) - shown; more > 0 {
		names = append(names, fmt.Sprintf("%d more pools", more))
	}
	return " in " + strings.Join(names, " and ")
}

// stretch returns an interval of a result, which with a period lies within it, in the times of the demand.
func (in input) stretch(start, end int64) (int64, int64) {
	return in.Axis.Unfolded(start), in.Axis.Unfolded(start) + end - start
}

// amount writes a demand or a capacity in the user's unit.
func (in input) amount(n int64) string {
	if in.unit == 1 {
		return strconv.FormatInt(n, 10)
	}
	return strconv.FormatFloat(float64(n)*in.unit, 'g', 12, 64)
}
