package acceptance

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/order"
)

var bothEncodings = []lanes.Encoding{lanes.Hall, lanes.Flow}

// encodingsOf returns the forms that a problem can take.
func encodingsOf(p resall.Problem) []lanes.Encoding {
	if p.Kind == resall.Metered {
		return append(slices.Clip(bothEncodings), lanes.Summed)
	}
	return bothEncodings
}

func TestPoolsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(61, 61))
	restricted, infeasible := 0, 0
	for trial := range fixture.Trials(2000) {
		p := tinyPools(rng, trial)
		o := newPoolOracle(p)
		best := o.optimum()
		if math.IsInf(best, 1) {
			infeasible++
			for _, form := range encodingsOf(p) {
				o.checkInfeasible(t, form)
			}
			continue
		}
		if best > shiftsOptimum(p) {
			restricted++
		}
		s := o.solved(t)
		checkOptimal(t, p, s, best)
		for _, form := range encodingsOf(p) {
			checkOptimal(t, p, o.solved(t, instrument.Encoding(form), withWitness(t, p, s)), best)
			if again := o.solved(t, instrument.Encoding(form), resall.WithWarmStart(s), resall.WithTargetGap(1)); !fixture.AtMostPrice(again.Cost, best) || again.Factor != 0 {
				t.Fatalf("got %#v, and %#v from that\n%+v", s, again, p)
			}
			checkReports(t, p, o.solved(t, instrument.Encoding(form), resall.WithTargetGap(1)))
		}
		if trial%101 == 0 && !testing.Short() && (onPath("cbc") || onPath("glpsol")) {
			lpAgainstPeers(t, p, best)
		}
		// Without a limit on the copies, there may be a cheaper plan but no dearer one.
		for i := range p.Resources {
			p.Resources[i].MaxCopies = 0
		}
		if s := newPoolOracle(p).solved(t, instrument.Encoding(encodingsOf(p)[trial/5%len(encodingsOf(p))])); s.Status != resall.Optimal || !fixture.AtMostPrice(s.Cost, best) {
			t.Fatalf("unlimited copies turn %v into %#v\n%+v", best, s, p)
		}
	}
	if least := fixture.Trials(2000) / 20; restricted < least || infeasible < least {
		t.Errorf("the pools made only %d problems dearer, and %d had no plan", restricted, infeasible)
	}
}

// checkReports checks the placements of a plan, and that the figures of each pool agree with each other.
func checkReports(t *testing.T, p resall.Problem, s resall.Solution) {
	t.Helper()
	placements, err := resall.Assign(t.Context(), p, s)
	inOrder := slices.IsSortedFunc(placements, func(a, b resall.Placement) int { return cmp.Or(a.Job-b.Job, cmp.Compare(a.Start, b.Start)) })
	if err := errors.Join(err, resall.CheckAssignment(p, s, placements)); err != nil || !inOrder {
		t.Fatalf("%v\n%+v\n%+v", err, p, placements)
	}
	// A further pool of all the resources that names no demand changes nothing, and its use is all that is served.
	p.Pools = append(slices.Clip(p.Pools), resall.Pool{Resources: order.Indices(len(p.Resources))})
	u, err := resall.Measure(t.Context(), p, s)
	if err != nil || len(u.Pools) != len(p.Pools) || math.Abs(u.Pools[len(u.Pools)-1].Utilisation-u.Utilisation) > 1e-12 {
		t.Fatalf("%v: %+v\n%+v", err, u, p)
	}
	for _, pool := range u.Pools {
		for i, step := range pool.Steps {
			if step.Start >= step.End || i > 0 && step.Start != pool.Steps[i-1].End ||
				step.Served < 0 || step.Served > step.Demand || step.Used < 0 || step.Used > step.Capacity {
				t.Fatalf("step %d of %+v\n%+v", i, pool, p)
			}
		}
	}
}

// The checker must agree with the oracle on any purchases, and not only on those that a solver makes.
func TestCheckOfPoolsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(62, 62))
	verdicts := map[bool]int{}
	for trial := range fixture.Trials(10_000) {
		p := tinyPools(rng, trial)
		o, served := newPoolOracle(p), uint(0)
		var s resall.Solution
		copies := make([]int64, len(p.Resources))
		for i, r := range p.Resources {
			if copies[i] = max(rng.Int64N(3), r.MinCopies); copies[i] > 0 {
				s.Purchases, s.ResourceCost = append(s.Purchases, resall.Purchase{Resource: i, Copies: copies[i]}), s.ResourceCost+float64(copies[i])*r.Cost
			}
		}
		for j := range p.Jobs {
			if p.Kind != resall.Full && rng.IntN(3) == 0 {
				s.Dropped = append(s.Dropped, j)
			} else {
				s.Served, served = append(s.Served, j), served|1<<j
			}
		}
		for slot := 0; slot < shiftSlots && fixture.Levelled(p.Kind); slot++ {
			if short := o.short(copies, o.from(0), slot); short > 0 {
				s.Uncovered = append(s.Uncovered, resall.Level{Start: int64(slot), End: int64(slot) + 1, Demand: short})
			}
		}
		cost := o.cost(copies, served)
		valid := !math.IsInf(cost, 1)
		if s.Cost = s.ResourceCost; valid {
			s.Cost, s.PenaltyCost = cost, cost-s.ResourceCost
		}
		verdicts[valid]++
		var v *resall.ViolationError
		if err := resall.Check(p, s); valid != (err == nil) || !valid && (!errors.As(err, &v) || v.Field == "PenaltyCost") {
			t.Fatalf("the plan costs %v, and the checker says %v\n%#v\n%+v", cost, err, s, p)
		}
		if valid {
			checkReports(t, p, s)
		}
		if valid && len(s.Uncovered) > 0 {
			s.Uncovered = s.Uncovered[1:]
			if err := resall.Check(p, s); !errors.As(err, &v) || v.Field != "Purchases" {
				t.Fatalf("got %v with too little left out\n%#v\n%+v", err, s, p)
			}
		}
	}
	if min(verdicts[false], verdicts[true]) < fixture.Trials(10_000)/5 {
		t.Errorf("the verdicts are lopsided: %v", verdicts)
	}
}

func TestFrontiersAndBudgetsWithPools(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(63, 63))
	shares := []float64{0, 0.25, 0.5, 0.75, 1}
	for trial := range fixture.Trials(800) {
		p, form := tinyPools(rng, trial), instrument.Encoding(bothEncodings[trial/10%2])
		if p.Kind == resall.Metered || p.Kind == resall.Full {
			continue
		}
		var optima []float64
		for _, share := range shares {
			if best := newPoolOracle(p.AtShare(share)).optimum(); !math.IsInf(best, 1) {
				optima = append(optima, best)
			}
		}
		plans, err := p.Frontier(t.Context(), shares[:len(optima)], form, resall.WithTargetGap(0))
		if err != nil {
			t.Fatalf("%v\n%+v", err, p)
		}
		for i, s := range plans {
			checkOptimal(t, p.AtShare(shares[i]), s, optima[i])
		}
		if len(optima) == 0 {
			continue
		}
		at := rng.IntN(len(optima))
		s, err := p.SolveBudget(t.Context(), optima[at], form)
		if err := cmp.Or(err, resall.Check(p.AtShare(shares[at]), s)); err != nil || s.Cost > optima[at] || s.Status != resall.Optimal {
			t.Fatalf("a budget of %v gives %#v: %v\n%+v", optima[at], s, err, p)
		}
	}
}

var allKinds = []resall.Kind{resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting, resall.Curve, resall.Metered}

func TestTheFormsOfPoolsAgree(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(64, 64))
	for trial := range fixture.Trials(60) {
		p := fixture.MidPools(rng, allKinds[trial%6])
		hall, hallErr := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Hall), resall.WithTargetGap(0))
		flow, flowErr := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Flow), resall.WithTargetGap(0), withWitness(t, p, hall))
		if err := errors.Join(hallErr, flowErr); err != nil {
			t.Fatalf("%v\n%+v", err, p)
		}
		checkOptimal(t, p, flow, hall.Cost)
		checkReports(t, p, flow)
	}
}

func TestTheSummedFormAgreesWithTheOthers(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(70, 70))
	for trial := range fixture.Trials(150) {
		p := fixture.MidPools(rng, resall.Metered)
		for i := 0; i < len(p.Metered) && trial%2 == 0 && trial%3 == 0; i += 2 { // Some demand is firm, in the pools of a metered level.
			p.Levels = append(p.Levels, resall.Level{Start: p.Metered[i].Start, End: p.Metered[i].End, Demand: 2})
			for at := range p.Pools {
				if pool := &p.Pools[at]; slices.Contains(pool.Metered, i) {
					pool.Levels = append(pool.Levels, i/2)
				}
			}
		}
		want, err := resall.Solve(t.Context(), p, resall.WithTargetGap(0))
		if err != nil {
			t.Fatal(err)
		}
		// Amounts or times in a finer unit give the drops a coarse grain, which may leave a little of the gap.
		amount, tick := []int64{1, 4e5, 1}[trial%3], []int64{1, 1, 1e9}[trial%3]
		for i := range p.Metered {
			l := &p.Metered[i]
			l.Start, l.End, l.Demand, l.Rate = l.Start*tick, l.End*tick, l.Demand*amount, l.Rate/float64(amount*tick)
		}
		for i := range p.Resources {
			r := &p.Resources[i]
			r.Start, r.End, r.Capacity = r.Start*tick, r.End*tick, r.Capacity*amount
		}
		p.Metered = append(p.Metered, resall.MeteredLevel{Start: 0, End: 1, Demand: 1, Rate: 0}) // It costs nothing, but no common divisor undoes the finer units.
		got, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Summed))
		if err != nil || !fixture.AtMostPrice(got.LowerBound, want.Cost) || got.Gap() > 2e-3 || trial%3 == 0 && got.Status != resall.Optimal {
			t.Fatalf("the optimum is %v, got %v: %v\n%+v", want.Cost, got, err, p)
		}
	}
}

func TestOnePoolOfEverythingChangesNothing(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(65, 65))
	for trial := range fixture.Trials(300) {
		p := fixture.MidPools(rng, allKinds[trial%6])
		p.Pools = nil
		pooled := fixture.WithRandomPools(rng, p, 1, 1, 1)
		want := solved(t, p, resall.WithEffort(0.01))
		want.Factor = 0
		got := solved(t, pooled, resall.WithEffort(0.01))
		usage, usageErr := resall.Measure(t.Context(), p, want)
		pooledUsage, pooledErr := resall.Measure(t.Context(), pooled, got)
		placed, placedErr := resall.Assign(t.Context(), p, want)
		pooledPlaced, pooledPlacedErr := resall.Assign(t.Context(), pooled, got)
		usage.Pools = []resall.PoolUsage{{Steps: []resall.PoolStep{}, Coverage: usage.Coverage, Utilisation: usage.Utilisation}}
		for _, step := range usage.Steps {
			usage.Pools[0].Steps = append(usage.Pools[0].Steps, resall.PoolStep{Step: step, Used: step.Served})
		}
		diff := gocmp.Diff(want, got) + gocmp.Diff(usage, pooledUsage, cmpopts.EquateApprox(0, 1e-12)) + gocmp.Diff(placed, pooledPlaced)
		if err := errors.Join(usageErr, pooledErr, placedErr, pooledPlacedErr); err != nil || diff != "" {
			t.Fatalf("%v\n%s\n%+v", err, diff, pooled)
		}
	}
}

// sideBySide returns one problem with a pool for each of some problems of one kind.
func sideBySide(problems []resall.Problem) resall.Problem {
	all := resall.Problem{Kind: problems[0].Kind, Share: problems[0].Share, Period: problems[0].Period}
	from := func(first, n int) (indices []int) {
		for i := range n {
			indices = append(indices, first+i)
		}
		return indices
	}
	for _, p := range problems {
		first := len(all.Resources)
		all.Pools = append(all.Pools, resall.Pool{
			Resources: from(first, len(p.Resources)), Jobs: from(len(all.Jobs), len(p.Jobs)),
			Levels: from(len(all.Levels), len(p.Levels)), Metered: from(len(all.Metered), len(p.Metered)),
		})
		all.Resources, all.Jobs = append(all.Resources, p.Resources...), append(all.Jobs, p.Jobs...)
		all.Levels, all.Metered = append(all.Levels, p.Levels...), append(all.Metered, p.Metered...)
		for _, b := range p.Breaks {
			all.Breaks = append(all.Breaks, resall.Break{Resource: first + b.Resource, Start: b.Start, End: b.End})
		}
		for _, l := range p.Limits {
			l.Resources = slices.Clone(l.Resources)
			for at := range l.Resources {
				l.Resources[at] += first
			}
			all.Limits = append(all.Limits, l)
		}
	}
	return all
}

func TestPoolsThatShareNothingAreSolvedAsApart(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(71, 71))
	for trial := range 16 {
		var problems []resall.Problem
		var cost float64
		var units int64
		for len(problems) < 40 {
			p := tinyShifts(rng, []resall.Kind{resall.Full, resall.PrizeCollecting, resall.Curve, resall.Metered}[trial%4], trial/2)
			if p.Kind == resall.Curve {
				p.Share = 1
			}
			if s, work, err := workOf(t, p); err == nil {
				problems, cost, units = append(problems, p), cost+s.Cost, units+work
			}
		}
		var last resall.Progress
		all := sideBySide(problems)
		s, together, err := workOf(t, all, resall.WithProgress(func(now resall.Progress) { last = now }))
		if err != nil || together > 3*units || !fixture.AtMostPrice(last.Cost, cost) || !fixture.AtMostPrice(cost, last.LowerBound) {
			t.Fatalf("%v: the work is %d, against %d apart, and the last progress %+v, against %v", err, together, units, last, cost)
		}
		checkOptimal(t, all, s, cost)
	}
}

// underOnePlan returns so many families of metered usage, each with reservations of its own, under one savings plan.
func underOnePlan(families int, hours int64) resall.Problem {
	rng := rand.New(rand.NewPCG(66, 66))
	p := resall.Problem{Kind: resall.Metered, Resources: []resall.Resource{{ID: "plan", End: hours, Capacity: 1, Cost: 0.75 * float64(hours)}}}
	for range families {
		pool, mean := resall.Pool{Resources: []int{0, len(p.Resources)}}, 5+rng.Int64N(30)
		p.Resources = append(p.Resources, resall.Resource{End: hours, Capacity: 1, Cost: 0.6 * float64(hours)})
		for hour := range hours {
			pool.Metered, p.Metered = append(pool.Metered, len(p.Metered)), append(p.Metered, resall.MeteredLevel{Start: hour, End: hour + 1, Demand: mean + rng.Int64N(mean), Rate: 1})
		}
		p.Pools = append(p.Pools, pool)
	}
	return p
}

func TestManyFamiliesUnderOnePlan(t *testing.T) {
	t.Parallel()
	p := underOnePlan(50, 12)
	if text, _ := lpText(t, p, resall.LPOptions{}); strings.Count(text, "\n r") > 2*len(p.Metered) {
		t.Fatal("it has too many rows")
	}
	s, err := resall.Solve(t.Context(), p)
	if err != nil || s.Status != resall.Optimal || s.Purchases[0].Resource != 0 {
		t.Fatalf("got %v: %v", s, err)
	}
	// Over a longer time the rows are summed, and eight times the hours take under eight times the work.
	_, week, weekErr := workOf(t, underOnePlan(12, 168))
	long, weeks, weeksErr := workOf(t, underOnePlan(12, 8*168))
	if err := errors.Join(weekErr, weeksErr); err != nil || long.Status != resall.Optimal || weeks > 8*week {
		t.Errorf("got %v for the work %d, and %d for one week: %v", long, weeks, week, err)
	}
	if !testing.Short() && onPath("cbc") {
		lpAgainstPeers(t, p, s.Cost)
	}
}

func TestPoolsStopAtAnyLook(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(67, 67))
	for trial := range 13 {
		p := fixture.MidPools(rng, allKinds[trial%6])
		if trial == 3 {
			p = sideBySide([]resall.Problem{p, p, p})
		}
		if trial >= 11 {
			p = underOnePlan(8, 20)
		}
		s, err := resall.Solve(t.Context(), p, resall.WithTargetGap(1))
		if err != nil {
			t.Fatal(err)
		}
		fixture.AtEachLook(func(ctx context.Context, ended func() bool) {
			_, solveErr := resall.Solve(ctx, p, instrument.Encoding(encodingsOf(p)[trial/6]), resall.WithTargetGap(0.3), resall.WithEffort(0.001), resall.WithWorkers(1))
			_, measureErr := resall.Measure(ctx, p, s)
			_, assignErr := resall.Assign(ctx, p, s)
			for _, err := range []error{solveErr, measureErr, assignErr} {
				if err != nil && (!ended() || !errors.Is(err, context.Canceled)) {
					t.Fatalf("%v\n%+v", err, p)
				}
			}
		})
	}
}

// twoModels returns a job that takes either of two GPU models, and a later one that needs the first.
func twoModels() resall.Problem {
	return resall.Problem{
		Kind:      resall.Full,
		Jobs:      []resall.Job{{ID: "either", End: 10}, {ID: "picky", Start: 4, End: 8}},
		Resources: []resall.Resource{{End: 10, Capacity: 1, Cost: 10, MaxCopies: 1}, {Start: 4, End: 8, Capacity: 1, Cost: 2, MaxCopies: 1}},
		Pools:     []resall.Pool{{ID: "V100", Resources: []int{0}, Jobs: []int{0, 1}}, {ID: "T4", Resources: []int{1}, Jobs: []int{0}}},
	}
}

func TestAFlexibleJobMakesRoom(t *testing.T) {
	t.Parallel()
	p := twoModels()
	s := solved(t, p)
	got, err := resall.Assign(t.Context(), p, s)
	want := []resall.Placement{{Job: 0, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 0, End: 4}, {Job: 0, Resource: 1, FirstCopy: 0, Copies: 1, Amount: 1, Start: 4, End: 8}, {Job: 0, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 8, End: 10}, {Job: 1, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 4, End: 8}}
	if diff := gocmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	err = resall.CheckAssignment(p, s, []resall.Placement{{Job: 0, Resource: 0, FirstCopy: 0, Copies: 1, Amount: 1, Start: 0, End: 10}, {Job: 1, Resource: 1, FirstCopy: 0, Copies: 1, Amount: 1, Start: 4, End: 8}})
	if !errors.Is(err, resall.ErrViolation) || !strings.Contains(err.Error(), `resource 1 is in none of the pools of job 1 ("picky")`) {
		t.Errorf("got %v for a job on a model that it does not accept", err)
	}
}

func TestPoolsAreMeasured(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind: resall.Metered, Metered: []resall.MeteredLevel{{Start: 0, End: 4, Demand: 3, Rate: 5}, {Start: 2, End: 4, Demand: 2, Rate: 1}},
		Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 1}, {End: 4, Capacity: 1, Cost: 2}},
		Pools:     []resall.Pool{{Resources: []int{1}, Metered: []int{0}}, {Resources: []int{0, 1}, Metered: []int{1}}, {}},
	}
	s := resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}, {Resource: 1, Copies: 4}}, ResourceCost: 9, Cost: 9}
	u, err := resall.Measure(t.Context(), p, s)
	want := []resall.PoolUsage{
		{Steps: []resall.PoolStep{{Step: resall.Step{Start: 0, End: 2, Demand: 3, Served: 3, Capacity: 4}, Used: 3}, {Step: resall.Step{Start: 2, End: 4, Demand: 3, Served: 3, Capacity: 4}, Used: 4}}, Coverage: 1, Utilisation: 14.0 / 16},
		{Steps: []resall.PoolStep{{Step: resall.Step{Start: 0, End: 2, Demand: 0, Served: 0, Capacity: 5}, Used: 3}, {Step: resall.Step{Start: 2, End: 4, Demand: 2, Served: 2, Capacity: 5}, Used: 5}}, Coverage: 1, Utilisation: 16.0 / 20},
		{Steps: []resall.PoolStep{}, Coverage: 1, Utilisation: 0},
	}
	if diff := gocmp.Diff(want, u.Pools) + gocmp.Diff([]float64{0.5, 14.0 / 16}, u.PurchaseUtilisation); err != nil || diff != "" {
		t.Error(err, diff)
	}
	// A plan may leave out more than it must. That is the cheapest demand, though the dearer is short too.
	s = resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 2}, {Resource: 1, Copies: 2}}, Uncovered: []resall.Level{{Start: 0, End: 2, Demand: 1}, {Start: 2, End: 4, Demand: 2}}, ResourceCost: 6, PenaltyCost: 4*5 + 2*1, Cost: 28}
	if u, err = resall.Measure(t.Context(), p, s); err != nil || u.Pools[0].Coverage != 2.0/3 || u.Pools[1].Coverage != 0.5 {
		t.Errorf("got %+v: %v", u.Pools, err)
	}
}

func TestShortPoolsAreNamed(t *testing.T) {
	t.Parallel()
	p := twoModels()
	p.Jobs = append(p.Jobs, resall.Job{Start: 6, End: 7}, resall.Job{Start: 20, End: 21})
	p.Pools[1].Jobs = []int{0, 2}
	p.Pools = append(p.Pools, resall.Pool{ID: "A100", Resources: []int{2}})
	p.Resources = append(p.Resources, resall.Resource{End: 10, Capacity: 9})
	_, err := resall.Solve(t.Context(), p)
	const want = `resall: no plan exists: capacity is short by 1 on [6, 7) in pool 0 ("V100") and pool 1 ("T4"), by 1 on [20, 21); at most 2 of the jobs can be served`
	var e *resall.InfeasibleError
	if !errors.As(err, &e) || err.Error() != want || !gocmp.Equal(e.Pools, [][]int{{0, 1}, nil}) {
		t.Errorf("got %v, want %s", err, want)
	}
	err = resall.Check(twoModels(), resall.Solution{Purchases: []resall.Purchase{{Resource: 0, Copies: 1}}, Served: []int{0, 1}, Cost: 10, ResourceCost: 10})
	if err == nil || !strings.Contains(err.Error(), `short by 1 on [4, 8) in pool 0 ("V100")`) {
		t.Errorf("the checker says %v", err)
	}
}

func TestPoolsAreValidated(t *testing.T) {
	t.Parallel()
	for want, pool := range map[string]resall.Pool{
		`pool 2 ("new"): Resources[0] is 2: must be the index of one of the 2 resources`: {ID: "new", Resources: []int{2}},
		"pool 2: Resources[2] is 1: it is named twice":                                   {Resources: []int{1, 0, 1}},
		"pool 2: Jobs[1] is -1: must be the index of one of the 2 jobs":                  {Jobs: []int{0, -1}},
		"pool 2: Jobs[1] is 0: it is named twice":                                        {Jobs: []int{0, 0}},
		"pool 2: Levels[0] is 0: must be the index of one of the 0 levels":               {Levels: []int{0}},
		"pool 2: Metered[0] is 0: must be the index of one of the 0 metered levels":      {Metered: []int{0}},
	} {
		p := twoModels()
		p.Pools = append(p.Pools, pool)
		_, err := resall.Solve(t.Context(), p)
		fixture.CheckInputError(t, err, want)
		fixture.CheckInputError(t, resall.Check(p, resall.Solution{}), want)
	}
	everything := twoModels()
	everything.Pools = []resall.Pool{{Resources: []int{0, 1}}}
	for _, p := range []resall.Problem{twoModels(), everything} {
		if _, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper)); !errors.Is(err, resall.ErrUnsupported) || !strings.Contains(err.Error(), "pools") {
			t.Errorf("Paper gives %v", err)
		}
	}
}

func TestPoolsAtLargeAmounts(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(68, 68))
	for trial := range fixture.Trials(400) {
		p := tinyPools(rng, trial)
		best := newPoolOracle(p).optimum()
		if math.IsInf(best, 1) || fixture.Levelled(p.Kind) {
			continue
		}
		unit := []int64{1 << 30, 1e12 + 1, 1e17}[trial%3]
		for i := range p.Jobs {
			p.Jobs[i].Demand *= unit
		}
		for i := range p.Resources {
			p.Resources[i].Capacity *= unit
		}
		if p.Validate() != nil {
			continue
		}
		for _, form := range encodingsOf(p) {
			s, err := resall.Solve(t.Context(), p, instrument.Encoding(form))
			if err != nil {
				t.Fatalf("%v\n%+v", err, p)
			}
			checkOptimal(t, p, s, best)
			checkReports(t, p, s)
		}
	}
	p := underOnePlan(50, 2)
	p.Metered[0].Demand = 1e17
	if s, err := resall.Solve(t.Context(), p, resall.WithEffort(0.01)); err != nil || s.Gap() > 0.01 {
		t.Errorf("got %v: %v", s, err)
	}
	_, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Explicit))
	fixture.CheckInputError(t, err, "count in a larger unit")
}

// Dividing the capacity afresh can make a plan of the search cheaper, and one from an early round more so than the last.
func TestMoreEffortIsNoWorseWithPools(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(73, 73))
	for trial := range fixture.Trials(120) {
		p := fixture.MidPools(rng, []resall.Kind{resall.Curve, resall.Metered, resall.Partial}[trial%3])
		last := math.Inf(1)
		progress := resall.WithProgress(func(now resall.Progress) { last = now.Cost })
		s, err := resall.Solve(t.Context(), p, instrument.Encoding(encodingsOf(p)[trial/3%len(encodingsOf(p))]), progress, resall.WithTargetGap(0.2))
		// Less effort stops at one of the costs that are reported, which only fall.
		if err != nil || !fixture.AtMostPrice(last, s.Cost*(1+1e-9)) {
			t.Fatalf("the search ended at %v, and the plan is %v: %v\n%+v", last, s, err, p)
		}
	}
}

// In both problems the optimum needs all that the summed form allows: committed capacity against the peak of the firm
// demand, and two groups of one size that are each bought up to the peak.
func TestTheSummedFormCutsOffNoPlan(t *testing.T) {
	t.Parallel()
	committed := resall.Problem{
		Kind:      resall.Metered,
		Levels:    []resall.Level{{Start: 0, End: 4, Demand: 4}},
		Metered:   []resall.MeteredLevel{{Start: 0, End: 4, Demand: 1, Rate: 0.1}},
		Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 5, MinCopies: 4}, {End: 4, Capacity: 1, Cost: 5}},
		Pools:     []resall.Pool{{Resources: []int{0}, Levels: []int{0}}},
	}
	inTurn := resall.Problem{
		Kind:      resall.Metered,
		Metered:   []resall.MeteredLevel{{Start: 0, End: 2, Demand: 3, Rate: 9}, {Start: 2, End: 4, Demand: 3, Rate: 9}, {Start: 0, End: 1, Demand: 0, Rate: 9}, {Start: 1, End: 2, Demand: 0, Rate: 9}},
		Resources: []resall.Resource{{End: 4, Capacity: 1, Cost: 1}, {End: 4, Capacity: 1, Cost: 1}},
		Pools:     []resall.Pool{{Resources: []int{0}, Metered: []int{0}}, {Resources: []int{1}, Metered: []int{1}}},
	}
	for want, p := range map[float64]resall.Problem{20.4: committed, 6: inTurn} {
		s, err := resall.Solve(t.Context(), p, instrument.Encoding(lanes.Summed))
		if err != nil || s.LowerBound > want*(1+1e-9) {
			t.Fatalf("got %v: %v", s, err)
		}
		checkOptimal(t, p, s, want)
	}
}
