package acceptance

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

// theoremFactor returns the factor of the paper's algorithm on a feasible problem, or 0 if no theorem covers it.
func theoremFactor(t *testing.T, p resall.Problem) float64 {
	s, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper))
	if err != nil && !errors.Is(err, resall.ErrUnsupported) {
		t.Fatal(err)
	}
	return s.Factor
}

func TestAutoAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	shapes := []fixture.Shape{
		{Jobs: 6, Resources: 4, Horizon: 6, Capacity: 3},
		{Jobs: 6, Resources: 4, Horizon: 6, Capacity: 3, Limits: true, Required: true},
		{Jobs: 5, Resources: 4, Horizon: 5, Demand: 4, Capacity: 5, Limits: true, Required: true},
	}
	rng := rand.New(rand.NewPCG(1, 1))
	feasible, infeasible := 0, 0
	for trial := range fixture.Trials(12_000) {
		p := fixture.Tiny(rng, jobKinds[trial%4], shapes[trial%3])
		if trial%5 == 0 {
			fixture.SpreadPrices(rng, p)
		}
		best := fixture.Optimum(p)
		if math.IsInf(best, 1) {
			infeasible++
			checkInfeasible(t, p)
			continue
		}
		feasible++
		s := solved(t, p)
		checkOptimal(t, p, s, best)
		if want := theoremFactor(t, p); s.Factor != want || !fixture.Counted(p.Kind) && want != 4 {
			t.Fatalf("Factor is %v, and the theorem's %v\n%+v", s.Factor, want, p)
		}
	}
	if feasible < infeasible || infeasible < feasible/20 {
		t.Errorf("%d feasible and %d infeasible trials are a poor mix", feasible, infeasible)
	}
}

func TestAutoFinishesSmallProblems(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range fixture.Trials(1200) {
		s := fixture.Shape{Jobs: 30, Resources: 14, Horizon: 40, Capacity: 8, Limits: trial%2 == 0, Required: trial%3 == 0}
		switch trial / 4 % 3 {
		case 1:
			s.Demand, s.Capacity = 9, 25
		case 2:
			s.Demand, s.Capacity = 1e9, 3e9
		}
		p := fixture.Tiny(rng, jobKinds[trial%4], s)
		if !s.Limits {
			p.Resources = append(p.Resources, resall.Resource{End: 40, Capacity: 1 + s.Demand, Cost: 30})
		}
		sol, err := resall.Solve(t.Context(), p)
		if errors.Is(err, resall.ErrInfeasible) && s.Limits {
			continue
		}
		if err != nil || sol.Status != resall.Optimal {
			t.Fatalf("trial %d: %v, %v with a gap of %v\n%+v", trial, err, sol.Status, sol.Gap(), p)
		}
		checkLean(t, p, sol)
	}
}

func TestAutoRunsThePaperWhenTheBoundCannotCertify(t *testing.T) {
	t.Parallel()
	const jobs = 400
	p := resall.Problem{Kind: resall.Mountain, K: 2, Resources: []resall.Resource{{End: 2, Capacity: jobs, Cost: 100}}}
	for range jobs {
		p.Jobs = append(p.Jobs, resall.Job{End: 1})
	}
	// A target gap of 1 is met before there is a relaxation, so only the paper's algorithm can have raised the bound.
	if s := solved(t, p, resall.WithTargetGap(1)); s.Factor != 8 || s.LowerBound < 100/8 {
		t.Errorf("the paper's algorithm left %v with a factor of %v", s, s.Factor)
	}

	// A target gap of 1 is met by the first plan, so there is no bound to certify it, and the better of that plan and
	// the paper's has to come back.
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range fixture.Trials(2000) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 7, Resources: 5, Horizon: 6, Capacity: 4})
		best := fixture.Optimum(p)
		if math.IsInf(best, 1) {
			continue
		}
		s := solved(t, p, resall.WithTargetGap(1))
		paper := fixture.CheckedPaper(t, p)
		if s.Factor != paper.Factor || !fixture.AtMostPrice(s.Cost, paper.Cost) || !fixture.AtMostPrice(s.LowerBound, best) {
			t.Fatalf("the optimum is %v and the paper gives %#v, got %#v\n%+v", best, paper, s, p)
		}
	}
}

func TestAutoUsesFreeCapacityFirst(t *testing.T) {
	t.Parallel()
	p := resall.Problem{
		Kind: resall.Partial, K: 1,
		Jobs:      []resall.Job{{End: 4}, {End: 4}, {End: 4}, {Start: 4, End: 8}},
		Resources: []resall.Resource{{End: 8, Capacity: 9, Cost: 1}, {End: 4, Capacity: 1, MaxCopies: 2}, {End: 4, Capacity: 1}},
	}
	s := solved(t, p)
	if s.Cost != 0 || !slices.Equal(s.Served, []int{0, 1, 2}) {
		t.Errorf("got %#v, want the three jobs that free capacity serves", s)
	}
}

func TestAutoSolvesTextbookProblems(t *testing.T) {
	t.Parallel()
	curve := func(demands ...int64) (jobs []resall.Job) {
		for t, d := range demands {
			jobs = append(jobs, resall.Job{Start: int64(t), End: int64(t) + 1, Demand: d})
		}
		return jobs
	}
	// Both are from Hillier and Lieberman, Introduction to Operations Research.
	airline := resall.Problem{Kind: resall.Full, Jobs: curve(48, 79, 65, 87, 64, 73, 82, 43, 52, 15), Resources: []resall.Resource{
		{Start: 0, End: 4, Capacity: 1, Cost: 170}, {Start: 1, End: 5, Capacity: 1, Cost: 160}, {Start: 3, End: 7, Capacity: 1, Cost: 175},
		{Start: 5, End: 9, Capacity: 1, Cost: 180}, {Start: 8, End: 10, Capacity: 1, Cost: 195},
	}}
	checkOptimal(t, airline, solved(t, airline), 30_610)
	warehouse := resall.Problem{Kind: resall.Full, Jobs: curve(30_000, 20_000, 40_000, 10_000, 50_000)}
	for months, price := range []float64{65, 100, 135, 160, 190} {
		for start := range int64(5 - months) {
			warehouse.Resources = append(warehouse.Resources, resall.Resource{Start: start, End: start + int64(months) + 1, Capacity: 1, Cost: price})
		}
	}
	checkOptimal(t, warehouse, solved(t, warehouse), 7_650_000)
}

func TestAutoAtTheExtremes(t *testing.T) {
	t.Parallel()
	const nano, giga = 1_790_000_000_000_000_000, 1_000_000_000
	always := resall.Resource{Start: math.MinInt64, End: math.MaxInt64, Capacity: 1, Cost: 3}
	var nested []resall.Resource
	var steps []resall.Job
	for i := range int64(40) {
		nested = append(nested, resall.Resource{End: i + 1, Capacity: math.MaxInt64 - i})
		steps = append(steps, resall.Job{Start: i, End: i + 1})
	}
	for name, c := range map[string]struct {
		p    resall.Problem
		cost float64
	}{
		"nothing":      {resall.Problem{Kind: resall.Full}, 0},
		"no jobs":      {resall.Problem{Kind: resall.Mountain, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: 5, MinCopies: 2}}}, 10},
		"no resources": {resall.Problem{Kind: resall.PrizeCollecting, Jobs: []resall.Job{{End: 1, Penalty: 2}, {End: 9, Penalty: 3}}}, 5},
		"k of 0":       {resall.Problem{Kind: resall.Partial, Jobs: []resall.Job{{End: 1}}}, 0},
		"all of time":  {resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{Start: math.MinInt64, End: math.MaxInt64}, {Start: -5, End: -4}}, Resources: []resall.Resource{always}}, 6},
		"nanoseconds and bits": {resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{Start: nano, End: nano + giga, Demand: 25*giga + 1}}, Resources: []resall.Resource{
			{Start: nano, End: nano + giga, Capacity: 10 * giga, Cost: 7}, {Start: nano - 1, End: nano + giga, Capacity: giga, Cost: 1},
		}}, 20},
		"tiny beside huge": {resall.Problem{Kind: resall.PrizeCollecting, Jobs: []resall.Job{{End: 2, Penalty: 1e12}, {End: 2, Penalty: 1e-12}}, Resources: []resall.Resource{
			{End: 2, Capacity: 2, Cost: 1e12}, {End: 2, Capacity: 1, Cost: 2e-12},
		}}, 3e-12},
		"the greatest demand": {resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 1, Demand: resall.MaxAmount}}, Resources: []resall.Resource{always}}, 3e18},
		"the greatest price":  {resall.Problem{Kind: resall.Partial, K: 1, Jobs: []resall.Job{{End: 1, Demand: 1e9}, {End: 1, Demand: 2e9}}, Resources: []resall.Resource{{End: 1, Capacity: 1, Cost: resall.MaxPrice}}}, 1e209},
		"the least price":     {resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 1, Demand: 5}}, Resources: []resall.Resource{{End: 1, Capacity: 3, Cost: 5e-324}}}, 1e-323},
		"supply past 64 bits": {resall.Problem{Kind: resall.Full, Jobs: append(steps, resall.Job{End: 40, Demand: resall.MaxAmount - 40}), Resources: nested}, 0},
	} {
		t.Run(name, func(t *testing.T) { checkOptimal(t, c.p, solved(t, c.p), c.cost) })
	}
}

// Each change leaves the optimum as it was, scales it, or cannot raise it.
func TestAutoUnderTransformations(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range fixture.Trials(400) {
		p := fixture.Tiny(rng, jobKinds[trial%4], fixture.Shape{Jobs: 25, Resources: 12, Horizon: 30, Demand: 3, Capacity: 6, Limits: true, Required: true})
		p.Resources = append(p.Resources, resall.Resource{End: 30, Capacity: 2, Cost: 25})
		best := solved(t, p).Cost
		copied := func() resall.Problem {
			q := p
			q.Jobs, q.Resources = slices.Clone(p.Jobs), slices.Clone(p.Resources)
			return q
		}

		q := copied()
		shift, stretch, units, scale := rng.Int64N(1e18)-5e17, 1+rng.Int64N(1e12), 1+rng.Int64N(1e9), math.Pow10(rng.IntN(25)-12)
		for i, j := range q.Jobs {
			q.Jobs[i] = resall.Job{Start: shift + stretch*j.Start, End: shift + stretch*j.End, Demand: units * max(j.Demand, 1), Penalty: scale * j.Penalty, Required: j.Required}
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
		q.Resources = append(q.Resources, resall.Resource{Start: rng.Int64N(15), End: 15 + rng.Int64N(15), Capacity: 1 + rng.Int64N(6), Cost: float64(rng.IntN(15))})
		if s := solved(t, q); s.Status != resall.Optimal || !fixture.AtMostPrice(s.Cost, best) {
			t.Fatalf("one more resource turned %v into %#v\n%+v", best, s, q)
		}
	}
}
