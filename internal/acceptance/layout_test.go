package acceptance

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"math/bits"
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

// The tiny problems of this file live on so many slots, and buy at most so many copies.
const shiftSlots, shiftCopies = 6, 4

// tinyShifts draws a problem of any kind, with the period, the breaks and the limits that the bits of mix ask for.
func tinyShifts(rng *rand.Rand, kind resall.Kind, mix int) resall.Problem {
	p := resall.Problem{Kind: kind}
	if mix&1 != 0 {
		p.Period = shiftSlots
	}
	draw := func(least int64) (start, end int64) {
		length := least + rng.Int64N(shiftSlots-least+1)
		if start = rng.Int64N(shiftSlots - length + 1); p.Period > 0 {
			start = rng.Int64N(4*shiftSlots) - 2*shiftSlots
		}
		return start, start + length
	}
	for range 1 + rng.IntN(4) {
		start, end := draw(1)
		switch demand := 1 + rng.Int64N(2); {
		case kind == resall.Curve || kind == resall.Metered && rng.IntN(5) == 0:
			p.Levels = append(p.Levels, resall.Level{Start: start, End: end, Demand: demand})
		case kind == resall.Metered:
			p.Metered = append(p.Metered, resall.MeteredLevel{Start: start, End: end, Demand: demand, Rate: float64(rng.IntN(8)) / 2})
		default:
			p.Jobs = append(p.Jobs, resall.Job{Start: start, End: end, Demand: demand, Penalty: float64(1 + rng.IntN(12)), Required: rng.IntN(8) == 0})
		}
	}
	for i := range 2 + rng.IntN(3) {
		r := resall.Resource{Capacity: 1 + rng.Int64N(3), Cost: float64(rng.IntN(10)), MaxCopies: shiftCopies - rng.Int64N(2), MinCopies: int64(rng.IntN(10) / 9)}
		r.Start, r.End = draw(3)
		p.Resources = append(p.Resources, r)
		for t, left := r.Start, r.End-r.Start; t < r.End && mix&2 != 0; t++ {
			if left > 1 && rng.IntN(5) == 0 {
				p.Breaks, left = append(p.Breaks, resall.Break{Resource: i, Start: t, End: t + 1}), left-1
			}
		}
	}
	rng.Shuffle(len(p.Breaks), func(i, j int) { p.Breaks[i], p.Breaks[j] = p.Breaks[j], p.Breaks[i] })
	for range mix / 4 * (1 + rng.IntN(3)) {
		l := resall.Limit{Resources: rng.Perm(len(p.Resources))[:1+rng.IntN(len(p.Resources))], AtLeast: rng.IntN(3) == 0, Bound: float64(rng.IntN(6))}
		if unit := []float64{0, 1, 0.1, 1.0 / 3}[rng.IntN(4)]; unit > 0 {
			for range l.Resources {
				l.Weights = append(l.Weights, unit*float64(rng.IntN(6)-2))
			}
			l.Bound = unit * (l.Bound - 1)
		}
		p.Limits = append(p.Limits, l)
	}
	switch kind {
	case resall.Partial:
		p.K = rng.IntN(len(p.Jobs) + 1)
	case resall.Curve:
		p.Share = []float64{0.25, 0.5, 0.75, 1}[rng.IntN(4)]
	}
	return p
}

// onSlots adds an amount on each slot of an interval.
func onSlots(slots []int64, start, end, amount int64) {
	for t := start; t < end; t++ {
		slots[(t+10*shiftSlots)%shiftSlots] += amount
	}
}

// leftOut returns the least that must be paid, or weighed, for what a capacity leaves out, or +Inf.
func leftOut(p resall.Problem, capacity []int64) (penalty float64) {
	switch p.Kind {
	case resall.Metered:
		line := resall.Problem{}
		for slot := range int64(shiftSlots) {
			for _, l := range p.Metered {
				demand := make([]int64, shiftSlots)
				onSlots(demand, l.Start, l.End, l.Demand)
				line.Metered = append(line.Metered, resall.MeteredLevel{Start: slot, End: slot + 1, Demand: demand[slot], Rate: l.Rate})
			}
		}
		for _, l := range p.Levels {
			onSlots(capacity, l.Start, l.End, -l.Demand)
		}
		return billBySlots(line, capacity)
	case resall.Curve:
		var spare float64
		for _, l := range p.Levels {
			onSlots(capacity, l.Start, l.End, -l.Demand)
			spare += (1 - p.Share + 1e-12) * float64(l.Demand*(l.End-l.Start))
		}
		for _, c := range capacity {
			if spare += float64(min(c, 0)); spare < 0 {
				return math.Inf(1)
			}
		}
		return 0
	}
	best := math.Inf(1)
	for set := range uint(1) << len(p.Jobs) {
		left, penalty, allowed := slices.Clone(capacity), 0.0, bits.OnesCount(set) >= p.K
		for i, j := range p.Jobs {
			switch {
			case set>>i&1 == 1:
				onSlots(left, j.Start, j.End, -j.Demand)
			case j.Required || p.Kind == resall.Full:
				allowed = false
			case p.Kind == resall.PrizeCollecting:
				penalty += j.Penalty
			}
		}
		if allowed && slices.Min(left) >= 0 {
			best = min(best, penalty)
		}
	}
	return best
}

// costOfCopies returns the cost of the best plan with some copies, or +Inf.
func costOfCopies(p resall.Problem, copies []int64) (cost float64) {
	for _, l := range p.Limits {
		excess := -l.Bound
		for at, r := range l.Resources {
			excess += weightIn(l, at) * float64(copies[r])
		}
		if l.AtLeast && excess < -1e-9 || !l.AtLeast && excess > 1e-9 {
			return math.Inf(1)
		}
	}
	capacity := make([]int64, shiftSlots)
	for i, r := range p.Resources {
		onSlots(capacity, r.Start, r.End, copies[i]*r.Capacity)
		cost += float64(copies[i]) * r.Cost
	}
	for _, b := range p.Breaks {
		onSlots(capacity, b.Start, b.End, -copies[b.Resource]*p.Resources[b.Resource].Capacity)
	}
	return cost + leftOut(p, capacity)
}

// shiftsOptimum tries every number of copies of the resources after those given.
func shiftsOptimum(p resall.Problem, copies ...int64) float64 {
	if len(copies) == len(p.Resources) {
		return costOfCopies(p, copies)
	}
	best, r := math.Inf(1), p.Resources[len(copies)]
	for n := r.MinCopies; n <= r.MaxCopies; n++ {
		best = min(best, shiftsOptimum(p, append(copies, n)...))
	}
	return best
}

var shiftKinds = []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting, resall.Curve, resall.Metered}

func TestShiftsAgainstExhaustiveSearch(t *testing.T) {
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

func TestLimitsAtTheEdges(t *testing.T) {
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

func TestShiftsAreValidated(t *testing.T) {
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

// withShiftRules gives leases a period, a break in each daily one, and a cap on the weekly ones.
func withShiftRules(p resall.Problem) resall.Problem {
	const day = 24 * 60
	weekly := resall.Limit{Bound: 1}
	for i, r := range p.Resources {
		if p.Period = max(p.Period, r.Start+1); r.End-r.Start == day {
			p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: r.Start + day/2, End: r.Start + day/2 + 60})
		} else if r.End-r.Start > day {
			weekly.Resources = append(weekly.Resources, i)
		}
	}
	p.Limits = []resall.Limit{weekly}
	return p
}
