package acceptance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/tuning"
)

// roundingOnly switches off every technique, which leaves the first plan and the rounding of the relaxation. A test that
// needs a weak answer uses it, so that it goes on working as the searches get better.
var roundingOnly = instrument.Tuning(tuning.Tuning{Without: ^tuning.Technique(0)})

var jobKinds = []resall.Kind{resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting}

// solved solves a feasible problem, and checks the answer and that it wastes nothing.
func solved(t testing.TB, p resall.Problem, opts ...resall.Option) resall.Solution {
	t.Helper()
	s, err := resall.Solve(context.Background(), p, opts...)
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, fmt.Sprintf("%+v", p))
	}
	checkLean(t, p, s)
	return s
}

// checkLean checks a Solution, and that nothing is wasted: no copy can be removed, and no
// dropped job fits. It works on the caller's own times, at any size.
func checkLean(t testing.TB, p resall.Problem, s resall.Solution) {
	t.Helper()
	if err := resall.Check(p, s); err != nil {
		t.Fatalf("%v\n%.2000s\n%.2000s", err, fmt.Sprintf("%+v", p), fmt.Sprintf("%#v", s))
	}
	if waste := findWaste(t, p, s); waste != "" {
		t.Fatalf("%s\n%.2000s\n%.2000s", waste, fmt.Sprintf("%+v", p), fmt.Sprintf("%#v", s))
	}
}

// findWaste names a copy that can be removed or a dropped job that fits, if there is one.
func findWaste(t testing.TB, p resall.Problem, s resall.Solution) string {
	u, err := resall.Measure(context.Background(), p, s)
	if err != nil {
		t.Fatal(err)
	}
	// shortfall returns the demand-time that is short when an amount more is needed on some stretches.
	shortfall := func(on []interval.Stretch, amount int64, enough float64) (sum float64) {
		for _, s := range on {
			at := sort.Search(len(u.Steps), func(i int) bool { return u.Steps[i].End > s.Start })
			for ; at < len(u.Steps) && u.Steps[at].Start < s.End && sum <= enough; at++ {
				step := u.Steps[at]
				sum += float64(instance.Length(max(step.Start, s.Start), min(step.End, s.End))) * float64(max(amount-(step.Capacity-step.Served), 0))
			}
		}
		return sum
	}
	// A curve may also leave out what remains of its share, less a margin for rounding.
	var spare float64
	for i := 0; i < len(u.Steps) && p.Kind == resall.Curve; i++ {
		step := u.Steps[i]
		spare += float64(instance.Length(step.Start, step.End)) * (float64(step.Served) - (p.Share+1e-11)*float64(step.Demand))
	}
	spare = max(spare, 0)
	breaks := map[int][]resall.Break{}
	for _, b := range p.Breaks {
		breaks[b.Resource] = append(breaks[b.Resource], b)
	}
	for i, b := range s.Purchases {
		r := p.Resources[b.Resource]
		if b.Copies == r.MinCopies || shortfall(stretches(p, r.Start, r.End, breaks[b.Resource]), r.Capacity, spare) > spare {
			continue
		}
		fewer := slices.Clone(s.Purchases)
		if fewer[i].Copies--; keepsLimits(p, fewer) && (p.Limits == nil || b.Copies < 1e6) { // beyond, a limit's tolerance is a copy
			return fmt.Sprintf("a copy of resource %d is wasted", b.Resource)
		}
	}
	for _, j := range s.Dropped {
		if job := p.Jobs[j]; shortfall(stretches(p, job.Start, job.End, nil), max(job.Demand, 1), 0) == 0 {
			return fmt.Sprintf("dropped job %d fits", j)
		}
	}
	return ""
}

// checkOptimal checks that a Solution is proven optimal at the given cost.
func checkOptimal(t testing.TB, p resall.Problem, s resall.Solution, best float64) {
	t.Helper()
	if s.Status != resall.Optimal || s.LowerBound > best*(1+1e-13) || !fixture.AtMostPrice(s.Cost, best) || !fixture.AtMostPrice(best, s.Cost) {
		t.Fatalf("the optimum is %v, got %#v\n%+v", best, s, p)
	}
}

// workOf returns a solve's answer, and the work that it counted.
func workOf(t *testing.T, p resall.Problem, opts ...resall.Option) (s resall.Solution, units int64, err error) {
	s, err = resall.Solve(t.Context(), p, append(opts, instrument.Work(&units))...)
	return s, units, err
}

// withWitness has every bound, reduction and pruned node checked against a valid plan.
func withWitness(t testing.TB, p resall.Problem, known resall.Solution) resall.Option {
	return instrument.Witness(p, known, func(message string) { t.Errorf("%s\n%.3000s", message, fmt.Sprintf("%+v", p)) })
}

// testEffort returns an effort at which every kind of round runs, or less for a short run.
func testEffort() float64 {
	if testing.Short() {
		return 0.02
	}
	return 0.1
}

// awkward returns a partial cover of n jobs in the named shape.
func awkward(name string, n int) resall.Problem {
	p, rng, size := fixture.Workload(resall.Partial, n, n/10, 100), rand.New(rand.NewPCG(1, 1)), int64(n)
	if name == "crowded" {
		return fixture.Workload(resall.Partial, n, n/10, 5000)
	}
	var horizon int64
	for _, r := range p.Resources {
		horizon = max(horizon, r.End)
	}
	for i := range p.Jobs {
		switch j := &p.Jobs[i]; name {
		case "identical":
			j.Start, j.End = 0, horizon/2
		case "nested":
			j.Start, j.End = size-int64(i), size+1+int64(i)
		case "mountain":
			j.Start, j.End = size-rng.Int64N(size), size+1+rng.Int64N(size)
		case "coprime":
			j.Demand = 1_000_000 + rng.Int64N(1_000_000)
		}
	}
	for i := range p.Resources {
		switch r := &p.Resources[i]; name {
		case "spanning":
			r.Start, r.End = 0, horizon
		case "coprime":
			r.Capacity = r.Capacity*1_500_007 + int64(i)
		}
	}
	return p
}

// scarce returns unequal jobs of which not all fit, so that it takes a search to tell how many do.
func scarce(jobs int) resall.Problem {
	p, rng := fixture.Workload(resall.Partial, jobs, 0, 12), rand.New(rand.NewPCG(24, 24))
	for j := range p.Jobs {
		p.Jobs[j].Demand = 1 + rng.Int64N(100)
	}
	p.K, p.Resources = 0, []resall.Resource{{End: math.MaxInt64, Capacity: 100, Cost: 1, MaxCopies: 3}}
	return p
}

var planningShape = fixture.Shape{Jobs: 6, Resources: 4, Horizon: 6, Demand: 2, Capacity: 4, Limits: true, Required: true}

func withK(p resall.Problem, k int) resall.Problem {
	p.K = k
	return p
}

// checkRising checks the points of a frontier for rising ks.
func checkRising(t *testing.T, p resall.Problem, ks []int, points []resall.Solution) {
	t.Helper()
	for i, s := range points {
		if err := resall.Check(withK(p, ks[i]), s); err != nil {
			t.Fatal(err)
		}
		if i > 0 && (s.Cost < points[i-1].Cost || s.LowerBound < points[i-1].LowerBound) {
			t.Fatalf("from k = %d to %d, %v..%v fell to %v..%v", ks[i-1], ks[i], points[i-1].LowerBound, points[i-1].Cost, s.LowerBound, s.Cost)
		}
	}
}

// leasedCurve returns the load of some leased jobs as a demand curve.
func leasedCurve(jobs int, share float64) resall.Problem {
	from := fixture.Leased(rand.New(rand.NewPCG(10, 10)), resall.Full, jobs, 14)
	p := resall.Problem{Kind: resall.Curve, Share: share, Resources: from.Resources}
	for _, j := range from.Jobs {
		p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: 3})
	}
	return p
}

// stretches returns the times from start to end that are outside some breaks, within the period.
func stretches(p resall.Problem, start, end int64, breaks []resall.Break) (all []interval.Stretch) {
	breaks = slices.SortedFunc(slices.Values(breaks), func(a, b resall.Break) int { return cmp.Compare(a.Start, b.Start) })
	for _, b := range append(breaks, resall.Break{Start: end}) {
		if start < b.Start {
			all = interval.AppendFolded(all, interval.Stretch{Start: start, End: b.Start}, p.Period)
		}
		start = b.End
	}
	return all
}

// keepsLimits reports whether some purchases keep the limits of a problem.
func keepsLimits(p resall.Problem, purchases []resall.Purchase) bool {
	if len(p.Limits) == 0 {
		return true
	}
	bare := resall.Problem{Kind: resall.Full, Resources: p.Resources, Limits: p.Limits}
	_, err := resall.Evaluate(bare, purchases, nil)
	return err == nil
}

// weightIn returns the weight of the i-th resource of a limit.
func weightIn(l resall.Limit, i int) float64 {
	if len(l.Weights) == 0 {
		return 1
	}
	return l.Weights[i]
}

// mostJobs returns the most jobs of a tiny problem that a budget serves, or -1 if it
// does not serve the required ones.
func mostJobs(p resall.Problem, budget float64) int {
	p.Kind = resall.Partial
	p.K = len(p.Jobs)
	for p.K >= 0 && fixture.Optimum(p) > budget {
		p.K--
	}
	return p.K
}

func checkInfeasible(t *testing.T, p resall.Problem) {
	t.Helper()
	_, err := resall.Solve(t.Context(), p)
	var e *resall.InfeasibleError
	if !errors.Is(err, resall.ErrInfeasible) || !errors.As(err, &e) || len(e.Shortfalls) == 0 {
		t.Fatalf("got %v for an infeasible problem\n%+v", err, p)
	}
	most := mostJobs(p, resall.MaxPrice)
	if most < 0 || p.Kind == resall.Full {
		p.Jobs = slices.Clone(p.Jobs)
		for j := range p.Jobs {
			p.Jobs[j].Required = false
		}
		most = mostJobs(p, resall.MaxPrice)
	}
	if e.MaxServed != most || !e.Exact {
		t.Fatalf("%d jobs can be served, got %+v\n%+v", most, *e, p)
	}
}

var lpForms = []resall.LPOptions{{}, {Dense: true}}

func lpText(t *testing.T, p resall.Problem, opts resall.LPOptions) (text string, unit float64) {
	t.Helper()
	var b strings.Builder
	unit, err := resall.WriteLP(&b, p, opts)
	if err != nil {
		t.Fatal(err)
	}
	return b.String(), unit
}

// lpSolvers return the optimum of the program in a file, or +Inf if it has none.
var lpSolvers = map[string]func(t *testing.T, model string) float64{"cbc": cbcOptimum, "glpsol": glpkOptimum}

// lpAgainstPeers checks that each solver on PATH finds the given optimum, or +Inf for no
// plan, in both forms.
func lpAgainstPeers(t *testing.T, p resall.Problem, want float64) {
	t.Helper()
	tried := false
	for name, solve := range lpSolvers {
		if _, err := exec.LookPath(name); err != nil {
			continue
		}
		tried = true
		for _, opts := range lpForms {
			text, unit := lpText(t, p, opts)
			model := filepath.Join(t.TempDir(), "model.lp")
			if err := os.WriteFile(model, []byte(text), 0o600); err != nil {
				t.Fatal(err)
			}
			if got := unit * solve(t, model); got != want && !(math.Abs(got/want-1) < 1e-8) {
				t.Errorf("%s finds %v, want %v\n%+v\n%s", name, got, want, p, text)
			}
		}
	}
	if !tried {
		t.Skip("neither cbc nor glpsol is on PATH")
	}
}

// inBitsAndNanoseconds draws a small problem whose amounts are in the billions and whose
// times are in the trillions, round or not.
func inBitsAndNanoseconds(rng *rand.Rand, kind resall.Kind, round bool) resall.Problem {
	const giga, horizon = 1_000_000_000, 8
	large := func(n, unit int64) int64 {
		if round {
			return n * unit
		}
		return n*unit + rng.Int64N(unit/2)
	}
	p := fixture.Tiny(rng, kind, fixture.Shape{Jobs: 7, Resources: 4, Horizon: horizon, Demand: 9, Capacity: 5, Limits: true})
	p.Resources = append(p.Resources, resall.Resource{End: horizon, Capacity: 2, Cost: 31})
	var times [horizon + 1]int64
	for i := range times {
		times[i] = 1_790_000_000*giga + large(int64(i), 3600*giga)
	}
	for i := range p.Resources {
		r := &p.Resources[i]
		r.Start, r.End, r.Capacity = times[r.Start], times[r.End], large(r.Capacity, giga)
	}
	for i := range p.Jobs {
		j := &p.Jobs[i]
		j.Start, j.End, j.Demand = times[j.Start], times[j.End], large(max(j.Demand, 1), giga)
		if kind == resall.Curve {
			p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: j.Demand})
		}
	}
	if kind == resall.Curve {
		p.Jobs, p.Share = nil, 0.83
	}
	return p
}

// billBySlots returns the bill for use beside a capacity on each slot, or +Inf if firm demand is short.
func billBySlots(p resall.Problem, capacity []int64) (bill float64) {
	dearestFirst := slices.SortedFunc(slices.Values(p.Metered), func(a, b resall.MeteredLevel) int { return cmp.Compare(b.Rate, a.Rate) })
	for slot, left := range capacity {
		t := int64(slot)
		for _, l := range p.Levels {
			if l.Start <= t && t < l.End {
				left -= l.Demand
			}
		}
		if left < 0 {
			return math.Inf(1)
		}
		for _, l := range dearestFirst {
			if l.Start <= t && t < l.End {
				bill, left = bill+l.Rate*float64(max(l.Demand-left, 0)), max(left-l.Demand, 0)
			}
		}
	}
	return bill
}

func onPath(program string) bool {
	_, err := exec.LookPath(program)
	return err == nil
}

// searched returns problems that the first exact search does not finish, so that
// every kind of round runs on them.
func searched() []resall.Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	return []resall.Problem{fixture.Leased(rng, resall.Partial, 500, 14), fixture.Workload(resall.PrizeCollecting, 500, 200, 10)}
}

// tinyLongShifts draws a problem of tinyShifts in which most resources are long, so that most problems have a plan.
func tinyLongShifts(rng *rand.Rand, kind resall.Kind, trial int) resall.Problem {
	mix := 0
	if trial%2 == 0 {
		mix = trial / 2 % 8
	}
	p := tinyShifts(rng, kind, mix)
	for i := range p.Resources {
		if r := &p.Resources[i]; p.Breaks == nil && rng.IntN(2) == 0 {
			r.Start, r.End = 0, shiftSlots
		}
	}
	return p
}

// tinyPools draws a problem of tinyLongShifts, with pools.
func tinyPools(rng *rand.Rand, trial int) resall.Problem {
	p := tinyLongShifts(rng, shiftKinds[trial%5], trial)
	if trial%7 == 0 {
		p.Resources[0].Cost, p.Resources[0].Capacity = p.Resources[1].Cost, p.Resources[1].Capacity
	}
	return fixture.WithRandomPools(rng, p, 1+rng.IntN(4), 0.55, 0.35)
}

// A slotDemand is a job or a level of a tiny problem.
type slotDemand struct {
	on      []int64 // its demand on each slot
	accepts uint    // a bit for each resource
	rate    float64 // +Inf if it is not metered
}

// A poolOracle judges the plans of a tiny problem by Hall's condition on every set of demands. It knows nothing of flows.
type poolOracle struct {
	resall.Problem
	demands []slotDemand
	offers  [][]int64 // the capacity of one copy of each resource, on each slot
}

func newPoolOracle(p resall.Problem) poolOracle {
	o := poolOracle{Problem: p}
	add := func(i int, start, end, demand int64, rate float64, list func(resall.Pool) []int) {
		d, named := slotDemand{on: make([]int64, shiftSlots), rate: rate}, false
		onSlots(d.on, start, end, demand)
		for _, pool := range p.Pools {
			if slices.Contains(list(pool), i) {
				named = true
				for _, r := range pool.Resources {
					d.accepts |= 1 << r
				}
			}
		}
		if !named {
			d.accepts = math.MaxUint
		}
		o.demands = append(o.demands, d)
	}
	for i, j := range p.Jobs {
		add(i, j.Start, j.End, max(j.Demand, 1), math.Inf(1), func(pool resall.Pool) []int { return pool.Jobs })
	}
	for i, l := range p.Levels {
		add(i, l.Start, l.End, l.Demand, math.Inf(1), func(pool resall.Pool) []int { return pool.Levels })
	}
	for i, l := range p.Metered {
		add(i, l.Start, l.End, l.Demand, l.Rate, func(pool resall.Pool) []int { return pool.Metered })
	}
	for _, r := range p.Resources {
		o.offers = append(o.offers, make([]int64, shiftSlots))
		onSlots(o.offers[len(o.offers)-1], r.Start, r.End, r.Capacity)
	}
	for _, b := range p.Breaks {
		onSlots(o.offers[b.Resource], b.Start, b.End, -p.Resources[b.Resource].Capacity)
	}
	return o
}

// short returns how much of a set of demands cannot be served on a slot: the greatest excess of any subset over what it accepts.
func (o poolOracle) short(copies []int64, set uint, slot int) (most int64) {
	for subset := set; subset > 0; subset = (subset - 1) & set {
		var excess int64
		var accepted uint
		for i, d := range o.demands {
			if subset>>i&1 == 1 {
				excess, accepted = excess+d.on[slot], accepted|d.accepts
			}
		}
		for r, n := range copies {
			excess -= int64(accepted>>r&1) * n * o.offers[r][slot]
		}
		most = max(most, excess)
	}
	return most
}

// shortTime returns short, added up over the slots.
func (o poolOracle) shortTime(copies []int64, set uint) (sum int64) {
	for slot := range shiftSlots {
		sum += o.short(copies, set, slot)
	}
	return sum
}

// from returns the demands of at least a rate.
func (o poolOracle) from(rate float64) (set uint) {
	for i, d := range o.demands {
		if d.rate >= rate {
			set |= 1 << i
		}
	}
	return set
}

// cost returns the cost of some copies with a set of jobs served, or +Inf if that is no plan.
func (o poolOracle) cost(copies []int64, served uint) float64 {
	bare := resall.Problem{Kind: resall.Full, Resources: o.Resources, Limits: o.Limits}
	cost := costOfCopies(bare, copies)
	switch o.Kind {
	case resall.Curve:
		if total := o.shortTime(nil, o.from(0)); float64(o.shortTime(copies, o.from(0))) > (1-o.Share+1e-12)*float64(total) {
			return math.Inf(1)
		}
		return cost
	case resall.Metered:
		// What is short of all the demand from each rate up pays the step to that rate.
		below := 0.0
		for _, d := range slices.SortedFunc(slices.Values(o.demands), func(a, b slotDemand) int { return cmp.Compare(a.rate, b.rate) }) {
			if short := o.shortTime(copies, o.from(d.rate)); short > 0 && d.rate > below {
				cost += (d.rate - below) * float64(short)
			}
			below = d.rate
		}
		return cost
	}
	for i, j := range o.Jobs {
		switch {
		case served>>i&1 == 1:
		case j.Required || o.Kind == resall.Full:
			return math.Inf(1)
		case o.Kind == resall.PrizeCollecting:
			cost += j.Penalty
		}
	}
	if math.IsInf(cost, 1) || bits.OnesCount(served) < o.K || !meets(o.ServiceLevels, served) || o.shortTime(copies, served) > 0 {
		return math.Inf(1)
	}
	return cost
}

// optimum returns the least cost, or +Inf if there is no plan.
func (o poolOracle) optimum() float64 { return o.below(math.Inf(1)) }

// below lowers the best cost by trying every number of copies of the resources after those given, with every set of jobs.
func (o poolOracle) below(best float64, copies ...int64) float64 {
	if len(copies) == len(o.Resources) {
		spent := 0.0
		for r, n := range copies {
			spent += float64(n) * o.Resources[r].Cost
		}
		for served := uint(0); served < 1<<len(o.Jobs) && spent < best; served++ {
			best = min(best, o.cost(copies, served))
		}
		return best
	}
	for r, n := o.Resources[len(copies)], int64(0); n <= r.MaxCopies; n++ {
		if n >= r.MinCopies {
			best = o.below(best, append(copies, n)...)
		}
	}
	return best
}

// solved returns the Solution of the oracle's problem, and checks that it is a plan at its stated cost and wastes nothing.
func (o poolOracle) solved(t *testing.T, opts ...resall.Option) resall.Solution {
	t.Helper()
	s, err := resall.Solve(t.Context(), o.Problem, opts...)
	if err != nil {
		t.Fatalf("%v\n%+v", err, o.Problem)
	}
	copies, served := make([]int64, len(o.Resources)), uint(0)
	for _, b := range s.Purchases {
		copies[b.Resource] = b.Copies
	}
	for _, j := range s.Served {
		served |= 1 << j
	}
	if cost := o.cost(copies, served); !fixture.AtMostPrice(cost, s.Cost) || !fixture.AtMostPrice(s.Cost, cost) {
		t.Fatalf("the plan costs %v: %#v\n%+v", cost, s, o.Problem)
	}
	for _, b := range s.Purchases {
		fewer := slices.Clone(copies)
		fewer[b.Resource]--
		if b.Copies > o.Resources[b.Resource].MinCopies && o.cost(fewer, served) <= s.Cost {
			t.Fatalf("a copy of resource %d is wasted: %#v\n%+v", b.Resource, s, o.Problem)
		}
	}
	for _, j := range s.Dropped {
		if o.shortTime(copies, served|1<<j) == 0 {
			t.Fatalf("dropped job %d fits: %#v\n%+v", j, s, o.Problem)
		}
	}
	return s
}

// checkInfeasible checks what the error says about a problem without a plan.
func (o poolOracle) checkInfeasible(t *testing.T, form lanes.Encoding) {
	t.Helper()
	var e *resall.InfeasibleError
	_, err := resall.Solve(t.Context(), o.Problem, instrument.Encoding(form))
	if !errors.As(err, &e) || (len(e.Shortfalls) > 0) == (len(e.Limits) > 0) || len(e.Pools) != len(e.Shortfalls) {
		t.Fatalf("got %v for an infeasible problem\n%+v", err, o.Problem)
	}
	var everything []int64
	for _, r := range o.Resources {
		everything = append(everything, r.MaxCopies)
	}
	var required uint
	for i, j := range o.Jobs {
		if j.Required && o.Kind != resall.Full {
			required |= 1 << i
		}
	}
	counted, stated := o.from(math.Inf(1)), make([]int64, shiftSlots)
	if o.shortTime(everything, required) > 0 {
		counted = required
	}
	for _, s := range e.Shortfalls {
		onSlots(stated, s.Start, s.End, s.Amount)
	}
	for slot := 0; slot < shiftSlots && len(e.Shortfalls) > 0; slot++ {
		if want := o.short(everything, counted, slot); stated[slot] != want {
			t.Fatalf("%v, but slot %d is short by %d\n%+v", e, slot, want, o.Problem)
		}
	}
	more := o
	if e.MaxShare > 0 {
		more.Share = e.MaxShare
		more.solved(t, instrument.Encoding(form))
		more.Share += 1e-6
	} else if o.Jobs != nil {
		more.Kind, more.K = resall.Partial, e.MaxServed+1
	}
	if !math.IsInf(more.optimum(), 1) {
		t.Fatalf("%v, but more can\n%+v", e, o.Problem)
	}
}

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
	best, left := math.Inf(1), make([]int64, len(capacity))
	for set := range uint(1) << len(p.Jobs) {
		if bits.OnesCount(set) < p.K {
			continue
		}
		copy(left, capacity)
		penalty, allowed := 0.0, true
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

// shiftsOptimum returns the least cost of a tiny problem whose copies are all limited, or +Inf.
func shiftsOptimum(p resall.Problem) float64 {
	best, copies := math.Inf(1), make([]int64, len(p.Resources))
	// try tries every number of copies of the resources from the i-th on, until the purchase alone costs too much.
	var try func(i int, spent float64)
	try = func(i int, spent float64) {
		if spent >= best {
			return
		}
		if i == len(copies) {
			best = min(best, costOfCopies(p, copies))
			return
		}
		r := p.Resources[i]
		for copies[i] = r.MinCopies; copies[i] <= r.MaxCopies; copies[i]++ {
			try(i+1, spent+float64(copies[i])*r.Cost)
		}
	}
	try(0, 0)
	return best
}

var shiftKinds = []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting, resall.Curve, resall.Metered}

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

const reportHorizon = 8

// drawReportPlan draws a tiny problem of any kind and a plan for it, without a
// solver. The plan may waste capacity, and may not be valid.
func drawReportPlan(rng *rand.Rand) (resall.Problem, resall.Solution) {
	kind := []resall.Kind{resall.Full, resall.Partial, resall.Mountain, resall.PrizeCollecting, resall.Curve}[rng.IntN(5)]
	p := fixture.Tiny(rng, kind, fixture.Shape{Jobs: 8, Resources: 7, Horizon: reportHorizon, Demand: 6, Capacity: 4, Limits: rng.IntN(4) == 0})
	var s resall.Solution
	var load [reportHorizon]int64
	for i, j := range p.Jobs {
		dropped := kind != resall.Full && kind != resall.Curve && rng.IntN(4) == 0
		switch {
		case kind == resall.Curve:
			p.Levels = append(p.Levels, resall.Level{Start: j.Start, End: j.End, Demand: j.Demand})
		case dropped:
			s.Dropped = append(s.Dropped, i)
			continue
		default:
			s.Served, j.Demand = append(s.Served, i), max(j.Demand, 1)
		}
		for t := j.Start; t < j.End; t++ {
			load[t] += j.Demand
		}
	}
	p.K = min(p.K, len(s.Served))
	if kind == resall.Curve {
		p.Jobs, p.Share = nil, float64(rng.IntN(5))/4
		for t := range int64(reportHorizon) {
			if left := rng.Int64N(load[t] + 2); left > 0 && rng.IntN(4) == 0 {
				s.Uncovered, load[t] = append(s.Uncovered, resall.Level{Start: t, End: t + 1, Demand: left}), load[t]-left
			}
		}
	}
	// Later resources top up what the earlier ones leave, so that many plans are tight.
	for i, r := range p.Resources {
		copies := arith.CeilDiv(max(slices.Max(load[r.Start:r.End]), 0), r.Capacity)
		if rng.IntN(2) == 0 {
			copies = rng.Int64N(copies + 2)
		}
		copies = max(copies, r.MinCopies)
		if copies > 0 {
			s.Purchases = append(s.Purchases, resall.Purchase{Resource: i, Copies: copies})
		}
		for t := r.Start; t < r.End; t++ {
			load[t] -= copies * r.Capacity
		}
	}
	return p, fixture.WithTrueCosts(p, s)
}

// nestedRates returns n levels at different rates, each within the one before.
func nestedRates(n int64) resall.Problem {
	p := resall.Problem{Kind: resall.Metered, Resources: []resall.Resource{{End: 2 * n, Capacity: 1, Cost: 1}}}
	for i := range n {
		p.Metered = append(p.Metered, resall.MeteredLevel{Start: i, End: 2*n - i, Demand: 1, Rate: float64(1 + i)})
	}
	return p
}
