package acceptance

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/solver/tuning"
)

func TestShiftsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(51, 51))
	conflicts := 0
	for trial := range fixture.Trials(4200) {
		p := tinyShifts(rng, shiftKinds[trial%5], 1+trial%7)
		best := shiftsOptimum(p)
		if math.IsInf(best, 1) {
			conflicts += checkShiftsInfeasible(t, p)
			continue
		}
		s := solved(t, p)
		checkOptimal(t, p, s, best)
		if again := solved(t, p, resall.WithWarmStart(s), resall.WithTargetGap(1)); !fixture.AtMostPrice(again.Cost, best) || s.Factor != 0 && (p.Period > 0 || p.Breaks != nil || p.Limits != nil) {
			t.Fatalf("got %#v, and %v from that\n%+v", s, again, p)
		}
		// As if it were large, so that the limits are priced.
		checkOptimal(t, p, solved(t, p, instrument.Tuning(tuning.Tuning{LongRows: 1}), resall.WithEffort(1e-6), resall.WithTargetGap(0)), best)
		first := solved(t, p, resall.WithTargetGap(1))
		placements, err := resall.Assign(t.Context(), p, first)
		if err := errors.Join(err, resall.CheckAssignment(p, first, placements)); err != nil {
			t.Fatalf("%v\n%+v\n%+v", err, p, placements)
		}
		if trial%150 == 0 && !testing.Short() && onPath("cbc") {
			lpAgainstPeers(t, p, best)
		}
		// Without a limit on the copies, there may be a cheaper plan but no dearer one.
		for i := range p.Resources {
			p.Resources[i].MaxCopies = 0
		}
		if s := solved(t, p); s.Status != resall.Optimal || !fixture.AtMostPrice(s.Cost, best) {
			t.Fatalf("unlimited copies turn %v into %#v\n%+v", best, s, p)
		}
	}
	if conflicts == 0 {
		t.Error("no limits were in conflict")
	}
}

// checkShiftsInfeasible checks the explanation, and returns 1 if it is a conflict of limits.
func checkShiftsInfeasible(t *testing.T, p resall.Problem) int {
	t.Helper()
	var e *resall.InfeasibleError
	if _, err := resall.Solve(t.Context(), p); !errors.As(err, &e) || (len(e.Shortfalls) > 0) == (len(e.Limits) > 0) {
		t.Fatalf("got %v for an infeasible problem\n%+v", err, p)
	}
	feasible := func(q resall.Problem) bool { return !math.IsInf(shiftsOptimum(q), 1) }
	only := func(limits []int) resall.Problem {
		q := p
		q.Limits = nil
		for _, i := range limits {
			q.Limits = append(q.Limits, p.Limits[i])
		}
		return q
	}
	if feasible(only(e.Limits)) {
		t.Fatalf("%v, but there is a plan\n%+v", e, p)
	}
	for at := range e.Limits {
		if !feasible(only(slices.Delete(slices.Clone(e.Limits), at, at+1))) {
			t.Fatalf("%v, but limit %d does not matter\n%+v", e, e.Limits[at], p)
		}
	}
	if q := p; e.MaxShare > 0 {
		q.Share = e.MaxShare
		solved(t, q)
		if q.Share += 1e-6; feasible(q) {
			t.Fatalf("%v, but more can\n%+v", e, p)
		}
	} else if q.Kind, q.K = resall.Partial, e.MaxServed+1; p.Jobs != nil && feasible(q) {
		t.Fatalf("%v, but more can\n%+v", e, p)
	}
	return min(len(e.Limits), 1)
}

func TestTurningThePeriodKeepsTheOptimum(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(52, 52))
	for trial := range fixture.Trials(600) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 20, Resources: 10, Horizon: 24, Demand: 3, Capacity: 5, Limits: true})
		p.Resources = append(p.Resources, resall.Resource{End: 24, Capacity: 2, Cost: 25})
		for i, r := range p.Resources[:len(p.Resources)-1] {
			if trial%3 == 0 && r.End-r.Start > 4 {
				p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: r.Start + 2, End: r.Start + 4})
			}
		}
		want := solved(t, p).Cost
		p.Period = 24 + rng.Int64N(2)
		turn := rng.Int64N(2e18) - 1e18
		for i := range p.Jobs {
			by := turn + p.Period*rng.Int64N(3)
			p.Jobs[i].Start, p.Jobs[i].End = p.Jobs[i].Start+by, p.Jobs[i].End+by
		}
		for i := range p.Resources {
			p.Resources[i].Start, p.Resources[i].End = p.Resources[i].Start+turn, p.Resources[i].End+turn
		}
		for i := range p.Breaks {
			p.Breaks[i].Start, p.Breaks[i].End = p.Breaks[i].Start+turn, p.Breaks[i].End+turn
		}
		checkOptimal(t, p, solved(t, p), want)
	}
}

func TestShiftsAreValidated(t *testing.T) {
	t.Parallel()
	shift := []resall.Resource{{ID: "night", Start: 22, End: 30, Capacity: 1}}
	for want, p := range map[string]resall.Problem{
		"Period is -1": {Period: -1},
		`resource 0 ("night"): End is 30: must be at most`: {Period: 7},
		"job 0: End is 25":                              {Period: 24, Jobs: []resall.Job{{End: 25}}},
		"write it as 22 to 30, and set Period":          {Jobs: []resall.Job{{Start: 22, End: 6}}},
		"break 0: Resource is 1":                        {Breaks: []resall.Break{{Resource: 1, Start: 23, End: 24}}},
		"break 0: Start is 2: must lie within [22, 30)": {Period: 24, Breaks: []resall.Break{{Resource: 0, Start: 2, End: 3}}},
		"break 0: End is 31":                            {Breaks: []resall.Break{{Resource: 0, Start: 29, End: 31}}},
		"break 0: End is 25: must be after":             {Breaks: []resall.Break{{Resource: 0, Start: 25, End: 25}}},
		"break 0: Start is 25: it overlaps break 1":     {Breaks: []resall.Break{{Resource: 0, Start: 25, End: 27}, {Resource: 0, Start: 23, End: 26}}},
		`leave nothing of resource 0 ("night")`:         {Breaks: []resall.Break{{Resource: 0, Start: 22, End: 25}, {Resource: 0, Start: 25, End: 30}}},
		`limit 0 ("cap"): Resources[1] is -1`:           {Limits: []resall.Limit{{ID: "cap", Resources: []int{0, -1}}}},
		"Resources[1] is 0: it is named twice":          {Limits: []resall.Limit{{Resources: []int{0, 0}}}},
		"limit 0: len(Weights) is 2":                    {Limits: []resall.Limit{{Resources: []int{0}, Weights: []float64{1, 2}}}},
		"limit 0: Weights[0] is NaN":                    {Limits: []resall.Limit{{Resources: []int{0}, Weights: []float64{math.NaN()}}}},
		"limit 0: Bound is +Inf":                        {Limits: []resall.Limit{{Bound: math.Inf(1)}}},
		"no instant of the period":                      {Kind: resall.Mountain, Period: 9, Jobs: []resall.Job{{End: 4}, {Start: 3, End: 7}, {Start: 6, End: 10}}},
	} {
		if p.Resources = shift; p.Kind == "" {
			p.Kind = resall.Full
		}
		_, err := resall.Solve(t.Context(), p)
		fixture.CheckInputError(t, err, want)
	}
	var apart *resall.MountainError
	if _, err := resall.Solve(t.Context(), resall.Problem{Kind: resall.Mountain, Period: 9, Jobs: []resall.Job{{Start: 8, End: 11}, {Start: 2, End: 8}}}); !errors.As(err, &apart) {
		t.Errorf("got %v for two jobs that share no instant", err)
	}
}

func TestShiftsAreCheckedAndMeasured(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind: resall.Full, Period: 24, Jobs: []resall.Job{{Start: 23, End: 27}},
		Resources: []resall.Resource{{Start: 22, End: 30, Capacity: 1, Cost: 5}, {Start: 1, End: 2, Capacity: 1, Cost: 1}},
		Breaks:    []resall.Break{{Resource: 0, Start: 25, End: 26}}, Limits: []resall.Limit{{Resources: []int{0, 1}, Bound: 2}},
	}
	s := solved(t, p)
	u, err := resall.Measure(t.Context(), p, s)
	want := resall.Usage{Coverage: 1, Utilisation: 0.5, PurchaseUtilisation: []float64{3.0 / 7, 1}, Steps: []resall.Step{
		{Start: 0, End: 3, Demand: 1, Served: 1, Capacity: 1}, {Start: 3, End: 6, Demand: 0, Served: 0, Capacity: 1}, {Start: 6, End: 22, Demand: 0, Served: 0, Capacity: 0}, {Start: 22, End: 23, Demand: 0, Served: 0, Capacity: 1}, {Start: 23, End: 24, Demand: 1, Served: 1, Capacity: 1},
	}}
	if diff := cmp.Diff(want, u); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for _, bought := range [][]resall.Purchase{{{Resource: 0, Copies: 2}}, {{Resource: 0, Copies: 1}, {Resource: 1, Copies: 2}}} {
		s.Purchases = bought
		_, measured := resall.Measure(t.Context(), p, s)
		if checked := resall.Check(p, s); !errors.Is(checked, resall.ErrViolation) || !errors.Is(measured, resall.ErrViolation) {
			t.Errorf("%v: got %v and %v", bought, checked, measured)
		}
	}
}

func TestShiftsAreRead(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(53, 53))
	for trial := range 50 {
		p := tinyShifts(rng, []resall.Kind{resall.Full, resall.Curve, resall.Metered}[trial%3], trial%8)
		text, err := json.Marshal(p)
		back, readErr := resall.ReadProblem(bytes.NewReader(text))
		if diff := cmp.Diff(p, back, cmpopts.EquateEmpty()); err != nil || readErr != nil || diff != "" {
			t.Fatal(err, readErr, diff)
		}
	}
}
