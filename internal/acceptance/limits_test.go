package acceptance

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/resall/resall"
)

func TestEqualResourcesKeepTheirOwnLimits(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		cost float64
		p    resall.Problem
	}{
		{14, resall.Problem{Resources: []resall.Resource{{End: 9, Capacity: 1}, {End: 9, Capacity: 1}, {End: 9, Capacity: 1, Cost: 7}},
			Limits: []resall.Limit{{Resources: []int{0}, Bound: 1}, {Resources: []int{1}, Bound: 3}}}},
		{24, resall.Problem{Resources: []resall.Resource{{End: 9, Capacity: 1, Cost: 4}, {Start: 1, End: 8, Capacity: 1, Cost: 4}}, Limits: []resall.Limit{{Resources: []int{0}, Bound: 1}}}},
		{28, resall.Problem{Resources: []resall.Resource{{End: 9, Capacity: 1, Cost: 4}, {End: 9, Capacity: 1, Cost: 5}}, Limits: []resall.Limit{{Resources: []int{0}, Weights: []float64{4}, Bound: 11}}}},
	} {
		c.p.Kind, c.p.Jobs = resall.Full, []resall.Job{{Start: 2, End: 6, Demand: 6}}
		checkOptimal(t, c.p, solved(t, c.p), c.cost)
	}
}

func TestLimitsHoldAtAnyRatioOfWeightToBound(t *testing.T) {
	t.Parallel()
	for _, weight := range []float64{1e-150, 1e-20, 1.0 / 3, 1, 3e9, 5e16, 1e200} {
		for _, ratio := range []float64{1, 1e-9, 1e-15, 1e-17, 1e-40} {
			p := resall.Problem{Kind: resall.Full, Resources: []resall.Resource{{End: 5, Capacity: 1, Cost: 3}, {End: 5, Capacity: 1, Cost: 4}}}
			for _, resources := range [][]int{{0}, {0, 1}} {
				p.Limits = []resall.Limit{{Resources: resources, Weights: []float64{weight, weight / math.Pi}[:len(resources)], Bound: weight * ratio, AtLeast: true}}
				checkOptimal(t, p, solved(t, p), 3)
			}
		}
	}
}

func TestLimitsAtTheEdges(t *testing.T) {
	t.Parallel()
	day := []resall.Job{{End: 8, Demand: 3}}
	two := []resall.Resource{{End: 8, Capacity: 1, Cost: 0.23}, {End: 8, Capacity: 1, Cost: 1}}
	for name, c := range map[string]struct {
		p    resall.Problem
		cost float64
	}{
		"cents add up":        {resall.Problem{Jobs: day, Resources: two, Limits: []resall.Limit{{Resources: []int{0}, Weights: []float64{0.23}, Bound: 0.69}}}, 0.69},
		"none of a resource":  {resall.Problem{Jobs: day, Resources: two, Limits: []resall.Limit{{Resources: []int{0}}}}, 3},
		"more than is useful": {resall.Problem{Jobs: day, Resources: two, Limits: []resall.Limit{{Resources: []int{0, 1}, Bound: 1e6, AtLeast: true}}}, 230_000},
		"no demand":           {resall.Problem{Resources: two, Limits: []resall.Limit{{Resources: []int{1}, Bound: 2, AtLeast: true}}}, 2},
		"equal numbers": {resall.Problem{Jobs: day, Resources: two, Limits: []resall.Limit{
			{Resources: []int{0, 1}, Weights: []float64{1, -1}}, {Resources: []int{0, 1}, Weights: []float64{1, -1}, AtLeast: true},
		}}, 2.46},
		"a supervisor out of hours": {resall.Problem{Jobs: day, Resources: []resall.Resource{two[0], {Start: 9, End: 10, Capacity: math.MaxInt64, Cost: 0.1}},
			Limits: []resall.Limit{{Resources: []int{0, 1}, Weights: []float64{1, -2}}}}, 0.89},
		"the longest period": {resall.Problem{Period: math.MaxInt64, Jobs: []resall.Job{{Start: -4, End: 4}}, Resources: []resall.Resource{{Start: math.MinInt64, End: -1, Capacity: 1, Cost: 2}}}, 2},
	} {
		c.p.Kind = resall.Full
		t.Run(name, func(t *testing.T) { checkOptimal(t, c.p, solved(t, c.p), c.cost) })
	}
	p := resall.Problem{Kind: resall.Full, Jobs: day, Resources: two, Limits: []resall.Limit{
		{ID: "more", Resources: []int{0, 1}, Weights: []float64{1, -1}, Bound: 1, AtLeast: true}, {Resources: []int{1}, Bound: 9e9}, {ID: "fewer", Resources: []int{0, 1}, Weights: []float64{1, -1}},
	}}
	const want = `resall: no plan exists within limit 0 ("more") and limit 2 ("fewer")`
	if _, err := resall.Solve(t.Context(), p); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
	if _, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper)); !errors.Is(err, resall.ErrUnsupported) {
		t.Errorf("Paper gives %v", err)
	}
}

func TestLimitsConflictAtAnyAmounts(t *testing.T) {
	t.Parallel()
	for _, sizes := range [][3]int64{{5e12 + 1, 2e12 + 3, 3e12 + 7}, {5e12 + 1, 1, 3e12 + 7}, {1e17, 3, 2}} {
		p := resall.Problem{
			Kind: resall.Partial, K: 2,
			Jobs: []resall.Job{{End: 2, Demand: 2e12}, {Start: 1, End: 3, Demand: 2e12}, {End: 3, Demand: 1e12}},
			Resources: []resall.Resource{
				{End: 3, Capacity: sizes[0], Cost: 16}, {End: 3, Capacity: sizes[1], Cost: 4},
				{End: 2, Capacity: sizes[2], Cost: 9}, {Start: 5, End: 6, Capacity: 1, Cost: 4},
			},
			Limits: []resall.Limit{{Resources: []int{0, 1, 2, 3}, Bound: 5.6}, {Resources: []int{0, 1, 2, 3}, Bound: 9, AtLeast: true}},
		}
		var e *resall.InfeasibleError
		if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || !slices.Equal(e.Limits, []int{0, 1}) {
			t.Errorf("capacities of %v: got %v", sizes, err)
		}
	}
}
