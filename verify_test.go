package resall

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/resall/resall/internal/work"
)

// workOf returns a solve's answer with default settings, and the work that it counted.
func workOf(t *testing.T, p Problem, opts ...Option) (Solution, int64, error) {
	m := work.NewMeter(t.Context())
	s, err := newSettings(opts)
	if err != nil {
		t.Fatal(err)
	}
	sol, err := solve(m, p, s)
	return sol, m.Work(), err
}

func TestAWrongPlanOrBoundIsWithheld(t *testing.T) {
	p := Problem{Kind: Full, Jobs: []Job{{End: 4, Demand: 3}}, Resources: []Resource{{End: 4, Capacity: 1, Cost: 2}, {End: 4, Capacity: 1, Cost: 3}},
		Limits: []Limit{{Resources: []int{0}, Bound: 2}}}
	s, _ := newSettings(nil)
	q, err := prepare(work.NewMeter(t.Context()), p, s)
	if err != nil {
		t.Fatal(err)
	}
	answer := func(bound float64, copies ...int64) (Solution, error) {
		return q.checker.verified(q.in.solution(outcome{plan: plan{copies: copies, served: []bool{true}}, bound: bound}))
	}
	if s, err := answer(7*(1+1e-12), 2, 1); err != nil || s.Status != Optimal || s.LowerBound != 7 {
		t.Errorf("a right answer gives %v, %v", s, err)
	}
	for name, c := range map[string]struct {
		bound  float64
		copies []int64
	}{"a broken limit": {0, []int64{3, 0}}, "too little capacity": {0, []int64{2, 0}}, "a false bound": {7.001, []int64{2, 1}}, "a false refutation": {math.Inf(1), []int64{2, 1}}} {
		if s, err := answer(c.bound, c.copies...); !errors.Is(err, ErrViolation) || !reflect.DeepEqual(s, Solution{}) {
			t.Errorf("%s gives %v, %v", name, s, err)
		}
	}
}

func TestEqualResourcesKeepTheirOwnLimits(t *testing.T) {
	for _, c := range []struct {
		cost float64
		p    Problem
	}{
		{14, Problem{Resources: []Resource{{End: 9, Capacity: 1}, {End: 9, Capacity: 1}, {End: 9, Capacity: 1, Cost: 7}},
			Limits: []Limit{{Resources: []int{0}, Bound: 1}, {Resources: []int{1}, Bound: 3}}}},
		{24, Problem{Resources: []Resource{{End: 9, Capacity: 1, Cost: 4}, {Start: 1, End: 8, Capacity: 1, Cost: 4}}, Limits: []Limit{{Resources: []int{0}, Bound: 1}}}},
		{28, Problem{Resources: []Resource{{End: 9, Capacity: 1, Cost: 4}, {End: 9, Capacity: 1, Cost: 5}}, Limits: []Limit{{Resources: []int{0}, Weights: []float64{4}, Bound: 11}}}},
	} {
		c.p.Kind, c.p.Jobs = Full, []Job{{Start: 2, End: 6, Demand: 6}}
		checkOptimal(t, c.p, solved(t, c.p), c.cost)
	}
}

func TestLimitsHoldAtAnyRatioOfWeightToBound(t *testing.T) {
	for _, weight := range []float64{1e-150, 1e-20, 1.0 / 3, 1, 3e9, 5e16, 1e200} {
		for _, ratio := range []float64{1, 1e-9, 1e-15, 1e-17, 1e-40} {
			p := Problem{Kind: Full, Resources: []Resource{{End: 5, Capacity: 1, Cost: 3}, {End: 5, Capacity: 1, Cost: 4}}}
			for _, resources := range [][]int{{0}, {0, 1}} {
				p.Limits = []Limit{{Resources: resources, Weights: []float64{weight, weight / math.Pi}[:len(resources)], Bound: weight * ratio, AtLeast: true}}
				checkOptimal(t, p, solved(t, p), 3)
			}
		}
	}
}

// A limit's tolerance, and the units of a curve, are far finer than anything that a search can tell apart.
func TestTinyProblemsTakeLittleWorkAtAnyPrecision(t *testing.T) {
	const terabyte, most = 1_000_000_000_000, 3_000_000
	bytes := Problem{Kind: Metered, Limits: []Limit{{Resources: []int{1, 2}, Bound: 2}}, Resources: []Resource{
		{Start: 1, End: 2, Capacity: terabyte, Cost: 1.31}, {End: 3, Capacity: terabyte, Cost: 3.77}, {Start: 2, End: 4, Capacity: 2 * terabyte, Cost: 4.29},
	}}
	tight := Problem{Kind: Curve, Resources: []Resource{{End: 5, Capacity: 31, Cost: math.Pi}, {End: 4, Capacity: 29, Cost: math.E}},
		Limits: []Limit{{Resources: []int{0, 1}, Weights: []float64{math.Sqrt2, 0.1}, Bound: math.Sqrt2, AtLeast: true}}}
	thirds := tight
	thirds.Limits = []Limit{{Resources: []int{0, 1}, Weights: []float64{2.0 / 3, 1.0 / 3}, Bound: 2.0 / 3, AtLeast: true}}
	for _, err := range []error{
		bytes.AddMeteredSeries(0, 1, []int64{1_310_442_730_207, 2_026_708_530_733, 1_912_291_790_971, 2_091_847_287_743}, 2e-12),
		tight.AddSeries(0, 1, []int64{11, 29, 17, 23, 11}), thirds.AddSeries(0, 1, []int64{11, 29, 17, 23, 11}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, p := range []Problem{bytes, tight, thirds} {
		if s, units, err := workOf(t, p); err != nil || s.Status != Optimal || units > most {
			t.Errorf("got %v, %v for %d units of work\n%+v", s, err, units, p)
		}
	}
}

func TestBudgetOnACurveInSeconds(t *testing.T) {
	p := Problem{Kind: Curve, Levels: []Level{{Start: 71_233, End: 1_790_411, Demand: 2753}}, Resources: []Resource{
		{Start: 900_001, End: 1_900_007, Capacity: 3011, Cost: 23.57}, {End: 1_900_007, Capacity: 1999, Cost: 27.13}, {Start: 900_001, End: 1_900_007, Capacity: 4001, Cost: 17.41},
	}}
	m := work.NewMeter(t.Context()).Within(20_000_000)
	settings, _ := newSettings(nil)
	s, err := solveBudget(m, p, 17.41, settings)
	if err != nil || s.Status != Optimal || !slices.Equal(s.Purchases, []Purchase{{2, 1}}) {
		t.Errorf("got %v, %v", s, err)
	}
}

func TestADeadlineDoesNotHideAProofThatThereIsNoPlan(t *testing.T) {
	const days = 6
	p := Problem{Kind: Curve, Share: 1, Levels: []Level{{End: days, Demand: 5}}}
	for day := range days {
		p.Limits = append(p.Limits, Limit{Resources: []int{2 * day, 2*day + 1}, Bound: float64(8 - day)})
		p.Resources = append(p.Resources, Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 2}, Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 3})
	}
	proven, hurried := false, 0
	atEachLook(func(ctx context.Context, ended func() bool) {
		_, err := Solve(ctx, p, WithWorkers(1))
		var e *InfeasibleError
		switch {
		case !errors.As(err, &e) && (proven || !errors.Is(err, context.Canceled)):
			t.Fatalf("got %v, and less time gave a proof: %v", err, proven)
		case e != nil && !slices.Contains(e.Limits, 4) && !slices.Contains(e.Limits, 5):
			t.Fatalf("the limits %v leave a plan", e.Limits)
		case e != nil && ended():
			hurried++
		}
		proven = e != nil
	})
	if hurried == 0 {
		t.Error("no deadline fell within the explanation")
	}
}

func TestLongSeriesTakeAboutLinearWork(t *testing.T) {
	series := func(slots int64) (p Problem) {
		p.Kind = Metered
		for slot := range slots {
			p.Metered = append(p.Metered, MeteredLevel{slot, slot + 1, 15 + slot%24/2 + slot*slot%7, 30})
		}
		for length, rate := range []float64{20, 17, 14} {
			if _, err := p.AddOffer(Offer{Until: slots, Every: 24, Length: 24 << (2 * length), Capacity: 1, Cost: rate * float64(int(24)<<(2*length))}); err != nil {
				t.Fatal(err)
			}
		}
		return p
	}
	var units [2]int64
	for i, slots := range []int{trials(10_000), trials(100_000)} {
		s, counted, err := workOf(t, series(int64(slots)))
		if err != nil || s.Status != Optimal {
			t.Fatal(s, err)
		}
		units[i] = counted
	}
	if units[1] > 20*units[0] {
		t.Errorf("ten times the slots take %d units in place of %d", units[1], units[0])
	}
}
