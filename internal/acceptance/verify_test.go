package acceptance

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
)

// workOf returns a solve's answer, and the work that it counted.
func workOf(t *testing.T, p resall.Problem, opts ...resall.Option) (s resall.Solution, units int64, err error) {
	s, err = resall.Solve(t.Context(), p, append(opts, instrument.Work(&units))...)
	return s, units, err
}

// withWitness has every bound, reduction and pruned node checked against a valid plan.
func withWitness(t testing.TB, p resall.Problem, known resall.Solution) resall.Option {
	return instrument.Witness(p, known, func(message string) { t.Errorf("%s\n%.3000s", message, fmt.Sprintf("%+v", p)) })
}

func TestEqualResourcesKeepTheirOwnLimits(t *testing.T) {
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

// A limit's tolerance, and the units of a curve, are far finer than anything that a search can tell apart.
func TestTinyProblemsTakeLittleWorkAtAnyPrecision(t *testing.T) {
	const terabyte, most = 1_000_000_000_000, 3_000_000
	bytes := resall.Problem{Kind: resall.Metered, Limits: []resall.Limit{{Resources: []int{1, 2}, Bound: 2}}, Resources: []resall.Resource{
		{Start: 1, End: 2, Capacity: terabyte, Cost: 1.31}, {End: 3, Capacity: terabyte, Cost: 3.77}, {Start: 2, End: 4, Capacity: 2 * terabyte, Cost: 4.29},
	}}
	tight := resall.Problem{Kind: resall.Curve, Resources: []resall.Resource{{End: 5, Capacity: 31, Cost: math.Pi}, {End: 4, Capacity: 29, Cost: math.E}},
		Limits: []resall.Limit{{Resources: []int{0, 1}, Weights: []float64{math.Sqrt2, 0.1}, Bound: math.Sqrt2, AtLeast: true}}}
	thirds := tight
	thirds.Limits = []resall.Limit{{Resources: []int{0, 1}, Weights: []float64{2.0 / 3, 1.0 / 3}, Bound: 2.0 / 3, AtLeast: true}}
	for _, err := range []error{
		bytes.AddMeteredSeries(0, 1, []int64{1_310_442_730_207, 2_026_708_530_733, 1_912_291_790_971, 2_091_847_287_743}, 2e-12),
		tight.AddSeries(0, 1, []int64{11, 29, 17, 23, 11}), thirds.AddSeries(0, 1, []int64{11, 29, 17, 23, 11}),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	for _, p := range []resall.Problem{bytes, tight, thirds} {
		if s, units, err := workOf(t, p); err != nil || s.Status != resall.Optimal || units > most {
			t.Errorf("got %v, %v for %d units of work\n%+v", s, err, units, p)
		}
	}
}

func TestBudgetOnACurveInSeconds(t *testing.T) {
	p := resall.Problem{Kind: resall.Curve, Levels: []resall.Level{{Start: 71_233, End: 1_790_411, Demand: 2753}}, Resources: []resall.Resource{
		{Start: 900_001, End: 1_900_007, Capacity: 3011, Cost: 23.57}, {End: 1_900_007, Capacity: 1999, Cost: 27.13}, {Start: 900_001, End: 1_900_007, Capacity: 4001, Cost: 17.41},
	}}
	var units int64
	s, err := p.SolveBudget(t.Context(), 17.41, instrument.Work(&units))
	if err != nil || units > 20_000_000 || s.Status != resall.Optimal || !slices.Equal(s.Purchases, []resall.Purchase{{Resource: 2, Copies: 1}}) {
		t.Errorf("got %v, %v", s, err)
	}
}

func TestADeadlineDoesNotHideAProofThatThereIsNoPlan(t *testing.T) {
	const days = 6
	p := resall.Problem{Kind: resall.Curve, Share: 1, Levels: []resall.Level{{End: days, Demand: 5}}}
	for day := range days {
		p.Limits = append(p.Limits, resall.Limit{Resources: []int{2 * day, 2*day + 1}, Bound: float64(8 - day)})
		p.Resources = append(p.Resources, resall.Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 2}, resall.Resource{Start: int64(day), End: int64(day) + 1, Capacity: 1, Cost: 3})
	}
	proven, hurried := false, 0
	fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
		_, err := resall.Solve(ctx, p, resall.WithWorkers(1))
		var e *resall.InfeasibleError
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
	series := func(slots int64) (p resall.Problem) {
		p.Kind = resall.Metered
		for slot := range slots {
			p.Metered = append(p.Metered, resall.MeteredLevel{Start: slot, End: slot + 1, Demand: 15 + slot%24/2 + slot*slot%7, Rate: 30})
		}
		for length, rate := range []float64{20, 17, 14} {
			if _, err := p.AddOffer(resall.Offer{Until: slots, Every: 24, Length: 24 << (2 * length), Capacity: 1, Cost: rate * float64(int(24)<<(2*length))}); err != nil {
				t.Fatal(err)
			}
		}
		return p
	}
	var units [2]int64
	for i, slots := range []int{fixture.Trials(10_000), fixture.Trials(100_000)} {
		s, counted, err := workOf(t, series(int64(slots)))
		if err != nil || s.Status != resall.Optimal {
			t.Fatal(s, err)
		}
		units[i] = counted
	}
	if units[1] > 20*units[0] {
		t.Errorf("ten times the slots take %d units in place of %d", units[1], units[0])
	}
}
