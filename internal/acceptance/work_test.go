package acceptance

import (
	"math"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
)

func TestLongColumnsTakeAboutLinearWork(t *testing.T) {
	t.Parallel()
	units := func(n int) int64 {
		sol, spent, err := workOf(t, awkward("spanning", n))
		if err != nil || sol.Status != resall.Optimal {
			t.Fatal(sol, err)
		}
		return spent
	}
	if small, large := units(fixture.Trials(4000)), units(fixture.Trials(40_000)); large > 30*small {
		t.Errorf("ten times the jobs take %d units in place of %d", large, small)
	}
}

func TestCurveWorkDoesNotGrowWithLevels(t *testing.T) {
	t.Parallel()
	effort := func(scale int64) int64 {
		p := leasedCurve(200, 0.95)
		for i := range p.Levels {
			p.Levels[i].Demand *= scale
		}
		sol, spent, err := workOf(t, p, resall.WithTargetGap(0.01))
		if err != nil || sol.Gap() > 0.01 {
			t.Fatal(sol, err)
		}
		checkLean(t, p, sol)
		return spent
	}
	if small, large := effort(1), effort(1_000_000_007); large > small {
		t.Errorf("the work is %d for small levels and %d for billions", small, large)
	}
}

// A limit's tolerance, and the units of a curve, are far finer than anything that a search can tell apart.
func TestTinyProblemsTakeLittleWorkAtAnyPrecision(t *testing.T) {
	t.Parallel()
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
	t.Parallel()
	p := resall.Problem{Kind: resall.Curve, Levels: []resall.Level{{Start: 71_233, End: 1_790_411, Demand: 2753}}, Resources: []resall.Resource{
		{Start: 900_001, End: 1_900_007, Capacity: 3011, Cost: 23.57}, {End: 1_900_007, Capacity: 1999, Cost: 27.13}, {Start: 900_001, End: 1_900_007, Capacity: 4001, Cost: 17.41},
	}}
	var units int64
	s, err := p.SolveBudget(t.Context(), 17.41, instrument.Work(&units))
	if err != nil || units > 20_000_000 || s.Status != resall.Optimal || !slices.Equal(s.Purchases, []resall.Purchase{{Resource: 2, Copies: 1}}) {
		t.Errorf("got %v, %v", s, err)
	}
}

func TestLongSeriesTakeAboutLinearWork(t *testing.T) {
	t.Parallel()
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
