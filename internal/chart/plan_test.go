package chart

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/resall/resall"
)

// A night shift runs over the end of the period and has a break, and the view starts within it.
func TestCapacityIsStackedLongestFirstAroundThePeriod(t *testing.T) {
	p := resall.Problem{
		Period:    24,
		Resources: []resall.Resource{{ID: "short", Start: 2, End: 4, Capacity: 1}, {ID: "night", Start: 22, End: 30, Capacity: 2}},
		Breaks:    []resall.Break{{Resource: 1, Start: 26, End: 27}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}, {Resource: 1, Copies: 3}}}
	v := View{From: 48, Until: 72, Steps: []resall.Step{{Start: 2, End: 3, Demand: 5, Served: 1}}}
	names, layers := v.offers(p, s)
	var got []string
	for _, at := range v.states(p, s, layers) {
		got = append(got, fmt.Sprint(at.start, at.amounts[:firstBand+2]))
	}
	want := []string{"48 [0 0 6 0]", "50 [5 4 0 1]", "51 [0 0 6 1]", "52 [0 0 6 0]", "54 [0 0 0 0]", "70 [0 0 6 0]"}
	if !slices.Equal(names, []string{"night", "short"}) || !slices.Equal(got, want) {
		t.Errorf("got %q and %q", names, got)
	}
}

func TestAnOfferKeepsItsColourInAPool(t *testing.T) {
	p := resall.Problem{
		Resources: []resall.Resource{{ID: "long", End: 9, Capacity: 1}, {ID: "short", End: 2, Capacity: 1}},
		Pools:     []resall.Pool{{Resources: []int{1}}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}, {Resource: 1, Copies: 1}}}
	part := View{Until: 9}.OfPool(p, resall.Usage{Pools: make([]resall.PoolUsage, 1)}, 0, "pool")
	if names, _ := part.offers(p, s); !slices.Equal(part.colours(p, s, names), fills[1:2]) {
		t.Errorf("%q have the colours %v", names, part.colours(p, s, names))
	}
}

func TestFineStepsKeepEachPeakAndTrough(t *testing.T) {
	v := View{Until: 24 * 100, Hour: 1}
	for hour := range v.Until {
		v.Steps = append(v.Steps, resall.Step{Start: hour, End: hour + 1, Demand: hour/24 + hour%24})
	}
	states, each := v.thinned(v.states(resall.Problem{}, resall.Solution{}, nil))
	if last := states[len(states)-1]; each != "day" || len(states) != 100 || last.amounts[demand] != 122 || last.least != 99 {
		t.Errorf("got %d states of a %s, the last %v", len(states), each, last)
	}
}

func TestNumbersAreRound(t *testing.T) {
	for _, c := range []struct {
		most  float64
		whole bool
		want  string
	}{{2.1, true, "0 1 2"}, {2.1, false, "0.0 0.5 1.0 1.5 2.0"}, {9000, true, "0 2,000 4,000 6,000 8,000"}} {
		var labels []string
		for _, tick := range Numbers(1, c.whole).Ticks(0, c.most) {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("up to %v: got %s", c.most, got)
		}
	}
}
