package resall

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

var jobKinds = []Kind{Full, Partial, Mountain, PrizeCollecting}

// solved solves a feasible problem, and checks the answer and that it wastes nothing.
func solved(t testing.TB, p Problem, opts ...Option) Solution {
	t.Helper()
	s, err := Solve(context.Background(), p, opts...)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, fmt.Sprintf("%+v", p))
	}
	checkLean(t, p, s)
	return s
}

// checkLean checks a Solution, and that nothing is wasted: no copy can be removed, and no
// dropped job fits. It works on the caller's own times, at any size.
func checkLean(t testing.TB, p Problem, s Solution) {
	t.Helper()
	if err := Check(p, s); err != nil {
		t.Fatalf("%v\n%.2000s\n%.2000s", err, fmt.Sprintf("%+v", p), fmt.Sprintf("%#v", s))
	}
	if waste := findWaste(t, p, s); waste != "" {
		t.Fatalf("%s\n%.2000s\n%.2000s", waste, fmt.Sprintf("%+v", p), fmt.Sprintf("%#v", s))
	}
}

// findWaste names a copy that can be removed or a dropped job that fits, if there is one.
func findWaste(t testing.TB, p Problem, s Solution) string {
	u, err := Measure(context.Background(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	// shortfall returns the demand-time that is short when an amount more is needed on some stretches.
	shortfall := func(on []interval.Stretch, amount int64, enough float64) (sum float64) {
		for _, s := range on {
			at := sort.Search(len(u.Steps), func(i int) bool { return u.Steps[i].End > s.Start })
			for ; at < len(u.Steps) && u.Steps[at].Start < s.End && sum <= enough; at++ {
				step := u.Steps[at]
				sum += float64(length(max(step.Start, s.Start), min(step.End, s.End))) * float64(max(amount-(step.Capacity-step.Served), 0))
			}
		}
		return sum
	}
	// A curve may also leave out what remains of its share, less a margin for rounding.
	var spare float64
	for i := 0; i < len(u.Steps) && p.Kind == Curve; i++ {
		step := u.Steps[i]
		spare += float64(length(step.Start, step.End)) * (float64(step.Served) - (p.Share+1e-11)*float64(step.Demand))
	}
	spare = max(spare, 0)
	breaks := p.breaksOf(s.Purchases)
	for i, b := range s.Purchases {
		r := p.Resources[b.Resource]
		if b.Copies == r.MinCopies || shortfall(p.stretches(r.Start, r.End, breaks[b.Resource]), r.Capacity, spare) > spare {
			continue
		}
		fewer := slices.Clone(s.Purchases)
		if fewer[i].Copies--; checkLimits(p, Solution{Purchases: fewer}) == nil && (p.Limits == nil || b.Copies < 1e6) { // beyond, a limit's tolerance is a copy
			return fmt.Sprintf("a copy of resource %d is wasted", b.Resource)
		}
	}
	for _, j := range s.Dropped {
		if job := p.Jobs[j]; shortfall(p.stretches(job.Start, job.End, nil), job.demand(), 0) == 0 {
			return fmt.Sprintf("dropped job %d fits", j)
		}
	}
	return ""
}

// checkOptimal checks that a Solution is proven optimal at the given cost.
func checkOptimal(t testing.TB, p Problem, s Solution, best float64) {
	t.Helper()
	if s.Status != Optimal || s.LowerBound > best*(1+1e-13) || !atMostPrice(s.Cost, best) || !atMostPrice(best, s.Cost) {
		t.Fatalf("the optimum is %v, got %#v\n%+v", best, s, p)
	}
}

// mostJobs returns the most jobs of a tiny problem that a budget serves, or -1 if it
// does not serve the required ones.
func mostJobs(p Problem, budget float64) int {
	p.Kind = Partial
	p.K = len(p.Jobs)
	for p.K >= 0 && optimum(p) > budget {
		p.K--
	}
	return p.K
}

func TestAutoAgainstExhaustiveSearch(t *testing.T) {
	shapes := []shape{
		{jobs: 6, resources: 4, horizon: 6, capacity: 3},
		{jobs: 6, resources: 4, horizon: 6, capacity: 3, limits: true, required: true},
		{jobs: 5, resources: 4, horizon: 5, demand: 4, capacity: 5, limits: true, required: true},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	feasible, infeasible := 0, 0
	for trial := range trials(12_000) {
		p := tinyProblem(rng, jobKinds[trial%4], shapes[trial%3])
		if trial%5 == 0 {
			spreadPrices(rng, p)
		}
		best := optimum(p)
		if math.IsInf(best, 1) {
			infeasible++
			checkInfeasible(t, p)
			continue
		}
		feasible++
		s := solved(t, p)
		checkOptimal(t, p, s, best)
		if want := paperFactor(work.NewMeter(t.Context()), compressed(t, p)); s.Factor != want || !p.Kind.counted() && want != 4 {
			t.Fatalf("Factor is %v, and the theorem's %v\n%+v", s.Factor, want, p)
		}
	}
	if feasible < infeasible || infeasible < feasible/20 {
		t.Errorf("%d feasible and %d infeasible trials are a poor mix", feasible, infeasible)
	}
}

func checkInfeasible(t *testing.T, p Problem) {
	t.Helper()
	_, err := Solve(t.Context(), p)
	var e *InfeasibleError
	if !errors.Is(err, ErrInfeasible) || !errors.As(err, &e) || len(e.Shortfalls) == 0 {
		t.Fatalf("got %v for an infeasible problem\n%+v", err, p)
	}
	most := mostJobs(p, MaxPrice)
	if most < 0 || p.Kind == Full {
		p.Jobs = slices.Clone(p.Jobs)
		for j := range p.Jobs {
			p.Jobs[j].Required = false
		}
		most = mostJobs(p, MaxPrice)
	}
	if e.MaxServed != most || !e.Exact {
		t.Fatalf("%d jobs can be served, got %+v\n%+v", most, *e, p)
	}
}

func TestAutoFinishesSmallProblems(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range trials(1200) {
		s := shape{jobs: 30, resources: 14, horizon: 40, capacity: 8, limits: trial%2 == 0, required: trial%3 == 0}
		switch trial / 4 % 3 {
		case 1:
			s.demand, s.capacity = 9, 25
		case 2:
			s.demand, s.capacity = 1e9, 3e9
		}
		p := tinyProblem(rng, jobKinds[trial%4], s)
		if !s.limits {
			p.Resources = append(p.Resources, Resource{End: 40, Capacity: 1 + s.demand, Cost: 30})
		}
		sol, err := Solve(t.Context(), p)
		if errors.Is(err, ErrInfeasible) && s.limits {
			continue
		}
		if err != nil || sol.Status != Optimal {
			t.Fatalf("trial %d: %v, %v with a gap of %v\n%+v", trial, err, sol.Status, sol.Gap(), p)
		}
		checkLean(t, p, sol)
	}
}

func TestAutoRunsThePaperWhenTheBoundCannotCertify(t *testing.T) {
	const jobs = 400
	p := Problem{Kind: Mountain, K: 2, Resources: []Resource{{End: 2, Capacity: jobs, Cost: 100}}}
	for range jobs {
		p.Jobs = append(p.Jobs, Job{End: 1})
	}
	m, in := work.NewMeter(t.Context()), compressed(t, p)
	s, _ := newSettings(nil)
	se := newSeries(in, slices.Repeat([]bool{true}, jobs), s)
	sv, err := se.begin(m, jobs-2)
	if err != nil {
		t.Fatal(err)
	}
	if sv.Cost() <= mountainFactor*sv.Bound() {
		t.Fatalf("the bound %v certifies the cost %v already", sv.Bound(), sv.Cost())
	}
	if !se.runPaper(m, sv, in) || sv.Bound() < 100/mountainFactor {
		t.Errorf("the paper's algorithm left the cost at %v and the bound at %v", sv.Cost(), sv.Bound())
	}

	// A target gap of 1 is met by the first plan, so there is no bound to certify it.
	rng := rand.New(rand.NewPCG(3, 3))
	improved := 0
	for trial := range trials(2000) {
		p := tinyProblem(rng, jobKinds[trial%4], shape{jobs: 7, resources: 5, horizon: 6, capacity: 4})
		best := optimum(p)
		if math.IsInf(best, 1) {
			continue
		}
		var first float64
		s := solved(t, p, WithTargetGap(1), WithProgress(func(now Progress) { first = max(first, now.Cost) }))
		paper := checkedPaper(t, p)
		if s.Factor != paper.Factor || !atMostPrice(s.Cost, paper.Cost) || !atMostPrice(s.LowerBound, best) {
			t.Fatalf("the optimum is %v and the paper gives %#v, got %#v\n%+v", best, paper, s, p)
		}
		if s.Cost < first {
			improved++
		}
	}
	if improved == 0 {
		t.Error("the paper's plan was never the better one")
	}
}

func TestAutoUsesFreeCapacityFirst(t *testing.T) {
	p := Problem{
		Kind: Partial, K: 1,
		Jobs:      []Job{{End: 4}, {End: 4}, {End: 4}, {Start: 4, End: 8}},
		Resources: []Resource{{End: 8, Capacity: 9, Cost: 1}, {End: 4, Capacity: 1, MaxCopies: 2}, {End: 4, Capacity: 1}},
	}
	s := solved(t, p)
	if s.Cost != 0 || !cmp.Equal(s.Served, []int{0, 1, 2}) {
		t.Errorf("got %#v, want the three jobs that free capacity serves", s)
	}
}

func TestAutoSolvesTextbookProblems(t *testing.T) {
	curve := func(demands ...int64) (jobs []Job) {
		for t, d := range demands {
			jobs = append(jobs, Job{Start: int64(t), End: int64(t) + 1, Demand: d})
		}
		return jobs
	}
	// Both are from Hillier and Lieberman, Introduction to Operations Research.
	airline := Problem{Kind: Full, Jobs: curve(48, 79, 65, 87, 64, 73, 82, 43, 52, 15), Resources: []Resource{
		{Start: 0, End: 4, Capacity: 1, Cost: 170}, {Start: 1, End: 5, Capacity: 1, Cost: 160}, {Start: 3, End: 7, Capacity: 1, Cost: 175},
		{Start: 5, End: 9, Capacity: 1, Cost: 180}, {Start: 8, End: 10, Capacity: 1, Cost: 195},
	}}
	checkOptimal(t, airline, solved(t, airline), 30_610)
	warehouse := Problem{Kind: Full, Jobs: curve(30_000, 20_000, 40_000, 10_000, 50_000)}
	for months, price := range []float64{65, 100, 135, 160, 190} {
		for start := range int64(5 - months) {
			warehouse.Resources = append(warehouse.Resources, Resource{Start: start, End: start + int64(months) + 1, Capacity: 1, Cost: price})
		}
	}
	checkOptimal(t, warehouse, solved(t, warehouse), 7_650_000)
}

func TestAutoAtTheExtremes(t *testing.T) {
	const nano, giga = 1_790_000_000_000_000_000, 1_000_000_000
	always := Resource{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1, Cost: 3}
	var nested []Resource
	var steps []Job
	for i := range int64(40) {
		nested = append(nested, Resource{End: i + 1, Capacity: math.MaxInt64 - i})
		steps = append(steps, Job{Start: i, End: i + 1})
	}
	for name, c := range map[string]struct {
		p    Problem
		cost float64
	}{
		"nothing":      {Problem{Kind: Full}, 0},
		"no jobs":      {Problem{Kind: Mountain, Resources: []Resource{{End: 1, Capacity: 1, Cost: 5, MinCopies: 2}}}, 10},
		"no resources": {Problem{Kind: PrizeCollecting, Jobs: []Job{{End: 1, Penalty: 2}, {End: 9, Penalty: 3}}}, 5},
		"k of 0":       {Problem{Kind: Partial, Jobs: []Job{{End: 1}}}, 0},
		"all of time":  {Problem{Kind: Full, Jobs: []Job{{Start: math.MinInt64, End: math.MaxInt64}, {Start: -5, End: -4}}, Resources: []Resource{always}}, 6},
		"nanoseconds and bits": {Problem{Kind: Full, Jobs: []Job{{Start: nano, End: nano + giga, Demand: 25*giga + 1}}, Resources: []Resource{
			{Start: nano, End: nano + giga, Capacity: 10 * giga, Cost: 7}, {Start: nano - 1, End: nano + giga, Capacity: giga, Cost: 1},
		}}, 20},
		"tiny beside huge": {Problem{Kind: PrizeCollecting, Jobs: []Job{{End: 2, Penalty: 1e12}, {End: 2, Penalty: 1e-12}}, Resources: []Resource{
			{End: 2, Capacity: 2, Cost: 1e12}, {End: 2, Capacity: 1, Cost: 2e-12},
		}}, 3e-12},
		"the greatest demand": {Problem{Kind: Full, Jobs: []Job{{End: 1, Demand: MaxAmount}}, Resources: []Resource{always}}, 3e18},
		"the greatest price":  {Problem{Kind: Partial, K: 1, Jobs: []Job{{End: 1, Demand: 1e9}, {End: 1, Demand: 2e9}}, Resources: []Resource{{End: 1, Capacity: 1, Cost: MaxPrice}}}, 1e209},
		"the least price":     {Problem{Kind: Full, Jobs: []Job{{End: 1, Demand: 5}}, Resources: []Resource{{End: 1, Capacity: 3, Cost: 5e-324}}}, 1e-323},
		"supply past 64 bits": {Problem{Kind: Full, Jobs: append(steps, Job{End: 40, Demand: MaxAmount - 40}), Resources: nested}, 0},
	} {
		t.Run(name, func(t *testing.T) { checkOptimal(t, c.p, solved(t, c.p), c.cost) })
	}
}

// Each change leaves the optimum as it was, scales it, or cannot raise it.
func TestAutoUnderTransformations(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range trials(400) {
		p := tinyProblem(rng, jobKinds[trial%4], shape{jobs: 25, resources: 12, horizon: 30, demand: 3, capacity: 6, limits: true, required: true})
		p.Resources = append(p.Resources, Resource{End: 30, Capacity: 2, Cost: 25})
		best := solved(t, p).Cost
		copied := func() Problem {
			q := p
			q.Jobs, q.Resources = slices.Clone(p.Jobs), slices.Clone(p.Resources)
			return q
		}

		q := copied()
		shift, stretch, units, scale := rng.Int64N(1e18)-5e17, 1+rng.Int64N(1e12), 1+rng.Int64N(1e9), math.Pow10(rng.IntN(25)-12)
		for i, j := range q.Jobs {
			q.Jobs[i] = Job{Start: shift + stretch*j.Start, End: shift + stretch*j.End, Demand: units * j.demand(), Penalty: scale * j.Penalty, Required: j.Required}
		}
		for i := range q.Resources {
			r := &q.Resources[i]
			r.Start, r.End, r.Capacity, r.Cost = shift+stretch*r.Start, shift+stretch*r.End, units*r.Capacity, scale*r.Cost
		}
		checkOptimal(t, q, solved(t, q), scale*best)

		q = copied()
		rng.Shuffle(len(q.Jobs), func(i, j int) { q.Jobs[i], q.Jobs[j] = q.Jobs[j], q.Jobs[i] })
		rng.Shuffle(len(q.Resources), func(i, j int) { q.Resources[i], q.Resources[j] = q.Resources[j], q.Resources[i] })
		checkOptimal(t, q, solved(t, q), best)

		q = copied()
		q.Resources = append(q.Resources, Resource{Start: rng.Int64N(15), End: 15 + rng.Int64N(15), Capacity: 1 + rng.Int64N(6), Cost: float64(rng.IntN(15))})
		if s := solved(t, q); s.Status != Optimal || !atMostPrice(s.Cost, best) {
			t.Fatalf("one more resource turned %v into %#v\n%+v", best, s, q)
		}
	}
}
