package acceptance

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver/tuning"
)

// tinyLevels draws a tiny problem with service levels. Some also have pools, limits, breaks or a period.
func tinyLevels(rng *rand.Rand, trial int) resall.Problem {
	kinds := []resall.Kind{resall.Partial, resall.Partial, resall.PrizeCollecting}
	p := tinyLongShifts(rng, kinds[trial%3], trial)
	if trial%3 == 0 {
		p.K = 0
	}
	if trial%5 == 0 {
		p = fixture.WithRandomPools(rng, p, 1+rng.IntN(3), 0.7, 0.3)
	}
	return fixture.WithRandomLevels(rng, p, 1+rng.IntN(3))
}

// meets reports whether a set of jobs meets some service levels.
func meets(levels []resall.ServiceLevel, served uint) bool {
	for _, l := range levels {
		var all, got float64
		for i, j := range l.Jobs {
			weight := 1.0
			if len(l.Weights) > 0 {
				weight = l.Weights[i]
			}
			all, got = all+weight, got+weight*float64(served>>j&1)
		}
		if got < l.Share*all*(1-1e-12) {
			return false
		}
	}
	return true
}

func TestServiceLevelsAgainstExhaustiveSearch(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(71, 71))
	dearer, blamed := 0, 0
	for trial := range fixture.Trials(3000) {
		p := tinyLevels(rng, trial)
		o, without := newPoolOracle(p), newPoolOracle(p)
		without.ServiceLevels = nil
		best, loose := o.optimum(), without.optimum()
		if math.IsInf(best, 1) {
			blamed += checkBlame(t, o, math.IsInf(loose, 1))
			continue
		}
		if best > loose {
			dearer++
		}
		s := o.solved(t)
		checkOptimal(t, p, s, best)
		checkOptimal(t, p, o.solved(t, withWitness(t, p, s), instrument.Encoding(bothEncodings[trial/5%2])), best)
		if cut := o.solved(t, withWitness(t, p, s), instrument.Encoding(lanes.Generated)); !fixture.AtMostPrice(best, cut.Cost) {
			t.Fatalf("cutting planes find %v, below the optimum of %v\n%+v", cut, best, p)
		}
		if again := o.solved(t, resall.WithWarmStart(s), resall.WithTargetGap(1)); !fixture.AtMostPrice(again.Cost, best) || again.Factor != 0 {
			t.Fatalf("got %#v, and %#v from that\n%+v", s, again, p)
		}
		if trial%151 == 0 && !testing.Short() && (onPath("cbc") || onPath("glpsol")) {
			lpAgainstPeers(t, p, best)
		}
	}
	if least := fixture.Trials(3000) / 30; dearer < least || blamed < least {
		t.Errorf("the levels made only %d problems dearer, and left %d without a plan", dearer, blamed)
	}
}

// checkBlame checks that the error of a problem without a plan names service levels and limits that leave none, and
// that each of them matters. It returns 1 if it names a level.
func checkBlame(t *testing.T, o poolOracle, anyway bool) int {
	t.Helper()
	var e *resall.InfeasibleError
	if _, err := resall.Solve(t.Context(), o.Problem); !errors.As(err, &e) || !anyway && len(e.ServiceLevels) == 0 {
		t.Fatalf("got %v for a problem without a plan\n%+v", err, o.Problem)
	}
	named := o
	named.ServiceLevels, named.Limits = nil, nil
	for at, i := range e.ServiceLevels {
		named.ServiceLevels = append(named.ServiceLevels, o.ServiceLevels[i])
		if id := o.ServiceLevels[i].ID; e.ServiceLevelIDs[at] != id || !strings.Contains(e.Error(), id) {
			t.Fatalf("%v does not name %s", e, id)
		}
	}
	for _, i := range e.Limits {
		named.Limits = append(named.Limits, o.Limits[i])
	}
	if !math.IsInf(named.optimum(), 1) {
		t.Fatalf("%v, but there is a plan\n%+v", e, o.Problem)
	}
	for i := range named.ServiceLevels {
		fewer := named
		fewer.ServiceLevels = slices.Delete(slices.Clone(named.ServiceLevels), i, i+1)
		if math.IsInf(fewer.optimum(), 1) {
			t.Fatalf("%v, but %s does not matter\n%+v", e, e.ServiceLevelIDs[i], o.Problem)
		}
	}
	return min(len(e.ServiceLevels), 1)
}

func TestFrontiersAndBudgetsKeepServiceLevels(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(72, 72))
	for trial := range fixture.Trials(500) {
		p := tinyLevels(rng, trial).AtShare(0)
		var shares, costs []float64 // for each number of jobs that can be served
		for k := range len(p.Jobs) + 1 {
			if cost := newPoolOracle(withK(p, k)).optimum(); !math.IsInf(cost, 1) {
				shares, costs = append(shares, float64(k)/float64(max(len(p.Jobs), 1))), append(costs, cost)
			}
		}
		if shares == nil {
			continue
		}
		points, err := p.Frontier(t.Context(), shares)
		if err != nil {
			t.Fatalf("%v\n%+v", err, p)
		}
		for k, s := range points {
			checkOptimal(t, withK(p, k), s, costs[k])
		}
		budget := costs[rng.IntN(len(costs))]
		most := len(slices.DeleteFunc(slices.Clone(costs), func(cost float64) bool { return !fixture.AtMostPrice(cost, budget) })) - 1
		s, err := p.SolveBudget(t.Context(), budget)
		if err != nil || len(s.Served) != most || resall.Check(p, s) != nil {
			t.Fatalf("%v serves %d jobs, and got %v, %v\n%+v", budget, most, s, err, p)
		}
		var e *resall.InfeasibleError
		if _, err := p.SolveBudget(t.Context(), costs[0]*0.99); costs[0] > 0 && (!errors.As(err, &e) || !fixture.AtMostPrice(e.MinCost, costs[0])) {
			t.Fatalf("the levels cost %v, and for less it got %v\n%+v", costs[0], err, p)
		}
	}
}

func TestCheckAndMeasureKnowServiceLevels(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(73, 73))
	verdicts := map[bool]int{}
	for range fixture.Trials(2000) {
		p := resall.Problem{Kind: resall.Partial, Resources: []resall.Resource{{End: 1, Capacity: 6}}}
		p.Jobs = slices.Repeat([]resall.Job{{End: 1}}, 6)
		p = fixture.WithRandomLevels(rng, p, 2)
		set := rng.UintN(1 << 6)
		served := slices.DeleteFunc(order.Indices(6), func(j int) bool { return set>>j&1 == 0 })
		s, err := resall.Evaluate(p, []resall.Purchase{{Copies: 1}}, served)
		verdicts[err == nil]++
		if meets(p.ServiceLevels, set) != (err == nil) || err != nil && !strings.Contains(err.Error(), "of service level") {
			t.Fatalf("jobs %v give %v\n%+v", served, err, p.ServiceLevels)
		}
		if err != nil {
			continue
		}
		u, err := resall.Measure(t.Context(), p, s)
		if err != nil || len(u.ServiceLevels) != 2 {
			t.Fatalf("%v: %+v", err, u)
		}
		for i, got := range u.ServiceLevels {
			at, above := p.ServiceLevels[i], p.ServiceLevels[i]
			at.Share, above.Share = got, got+1e-9
			if !meets([]resall.ServiceLevel{at}, set) || got < 1 && meets([]resall.ServiceLevel{above}, set) {
				t.Fatalf("jobs %v are measured as %v of %+v", served, got, p.ServiceLevels[i])
			}
		}
	}
	if min(verdicts[true], verdicts[false]) < fixture.Trials(2000)/10 {
		t.Errorf("the verdicts are lopsided: %v", verdicts)
	}
}

// Each job has a resource of its own, so the best plan is the cheapest set of jobs that has the share.
func TestServiceLevelsHoldAtAnyWeights(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(74, 74))
	const jobs = 6
	for trial := range fixture.Trials(600) {
		p := resall.Problem{Kind: resall.Partial}
		for j := range int64(jobs) {
			p.Jobs = append(p.Jobs, resall.Job{Start: j, End: j + 1})
			p.Resources = append(p.Resources, resall.Resource{Start: j, End: j + 1, Capacity: 1, Cost: float64(1 + rng.IntN(50))})
		}
		for range 1 + trial%2 {
			l := resall.ServiceLevel{Jobs: order.Indices(jobs)}
			scale, spread := math.Pow10(rng.IntN(400)-250), []int{1, 3, 40}[trial%3]
			var all, some float64
			for range jobs {
				weight := scale * rng.Float64() * math.Pow10(rng.IntN(spread))
				l.Weights, all, some = append(l.Weights, weight), all+weight, some+weight*float64(rng.IntN(2))
			}
			l.Share = []float64{some / all, 1, 1e-30, rng.Float64()}[trial/6%4]
			p.ServiceLevels = append(p.ServiceLevels, l)
		}
		best := math.Inf(1)
		for set := range uint(1) << jobs {
			cost := 0.0
			for rest := set; rest > 0; rest &= rest - 1 {
				cost += p.Resources[bits.TrailingZeros(rest)].Cost
			}
			if meets(p.ServiceLevels, set) {
				best = min(best, cost)
			}
		}
		// The tolerance may let a plan leave out a job of next to no weight.
		if s := solved(t, p); s.Status != resall.Optimal || s.Cost > best {
			t.Fatalf("the optimum is %v, got %v\n%+v", best, s, p)
		}
	}
}

func TestOneServiceLevelIsK(t *testing.T) {
	t.Parallel()
	counted := fixture.Leased(rand.New(rand.NewPCG(75, 75)), resall.Partial, 600, 7)
	want, wantWork, err := workOf(t, counted, resall.WithEffort(0.1))
	if err != nil {
		t.Fatal(err)
	}
	want.Factor = 0
	all := order.Indices(len(counted.Jobs))
	level, loose := resall.ServiceLevel{Jobs: all, Share: 0.9}, resall.ServiceLevel{Jobs: all[:300], Share: 0.5}
	for name, c := range map[string]struct {
		k      int
		levels []resall.ServiceLevel
	}{
		"alone":                {0, []resall.ServiceLevel{level}},
		"with equal weights":   {0, []resall.ServiceLevel{{Jobs: all, Weights: slices.Repeat([]float64{math.Pi}, len(all)), Share: 0.9}}},
		"above a K":            {counted.K / 2, []resall.ServiceLevel{level}},
		"beside a loose level": {0, []resall.ServiceLevel{loose, level}},
		"a loose level beside": {counted.K, []resall.ServiceLevel{loose}},
	} {
		p := withK(counted, c.k)
		p.ServiceLevels = c.levels
		got, units, err := workOf(t, p, resall.WithEffort(0.1))
		if diff := cmp.Diff(want, got); err != nil || diff != "" || float64(units) > 1.1*float64(wantWork) {
			t.Errorf("%s: %v, and %d units of work against %d\n%s", name, err, units, wantWork, diff)
		}
	}
}

// With few copies on offer, the jobs that fit most easily miss the levels, so even a first plan takes a search.
func TestServiceLevelsWithScarceCopies(t *testing.T) {
	t.Parallel()
	for _, sizes := range []tuning.Tuning{{}, {LongRows: 100}} {
		p := familyProblem("tenants", 2, 500).AtShare(0)
		known := solved(t, p, resall.WithEffort(0.02))
		copies := make([]int64, len(p.Resources))
		for _, b := range known.Purchases {
			copies[b.Resource] = b.Copies
		}
		all := p.Resources
		p.Resources = nil
		for i, r := range all {
			if r.MaxCopies = copies[i]; r.MaxCopies > 0 {
				p.Resources = append(p.Resources, r)
			}
		}
		if s := solved(t, p, resall.WithEffort(0.05), instrument.Tuning(sizes)); !fixture.AtMostPrice(s.LowerBound, known.Cost) {
			t.Errorf("got %v, and a plan costs %v", s, known.Cost)
		}
	}
}

func TestServiceLevelsAreValidated(t *testing.T) {
	t.Parallel()
	p := resall.Problem{Kind: resall.Partial, Jobs: []resall.Job{{End: 1}, {End: 2}}, Resources: []resall.Resource{{End: 2, Capacity: 1}}}
	for want, l := range map[string]resall.ServiceLevel{
		"Jobs[1] is 2: must be the index of one of the 2 jobs": {Jobs: []int{0, 2}},
		"Jobs[0] is -1":                     {Jobs: []int{-1}},
		"Jobs[1] is 1: it is named twice":   {Jobs: []int{1, 1}},
		"len(Weights) is 1":                 {Jobs: []int{0, 1}, Weights: []float64{1}},
		"Weights[0] is -1":                  {Jobs: []int{0}, Weights: []float64{-1}},
		"Weights[0] is NaN":                 {Jobs: []int{0}, Weights: []float64{math.NaN()}},
		"Weights[0] is +Inf":                {Jobs: []int{0}, Weights: []float64{math.Inf(1)}},
		"Share is 95: must be between 0 an": {Jobs: []int{0}, Share: 95},
		"Share is NaN":                      {Share: math.NaN()},
	} {
		l.ID = "prod"
		p.ServiceLevels = []resall.ServiceLevel{{Jobs: []int{1, 0}, Share: 1}, l}
		_, err := resall.Solve(t.Context(), p)
		fixture.CheckInputError(t, err, fmt.Sprintf(`service level 1 ("prod"): %s`, want))
	}
	p.ServiceLevels = p.ServiceLevels[:1]
	if _, err := resall.Solve(t.Context(), p, resall.WithMethod(resall.Paper)); !errors.Is(err, resall.ErrUnsupported) {
		t.Errorf("Paper gives %v", err)
	}
	if text, _ := lpText(t, p, resall.LPOptions{}); !strings.Contains(text, " service0: + 1 z0 <= 0\n") {
		t.Errorf("the program has no row for the level:\n%s", text)
	}
	p.Kind = resall.Full
	fixture.CheckInputError(t, p.Validate(), `len(ServiceLevels) is 1: must be 0 when the kind is "full"`)
}
