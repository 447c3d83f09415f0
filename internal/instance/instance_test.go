package instance_test

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/instrument"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

var shape = fixture.Shape{Jobs: 6, Resources: 4, Horizon: 8, Demand: 3, Capacity: 4, Limits: true, Required: true}

func compressed(t *testing.T, p resall.Problem) *instance.Instance {
	t.Helper()
	in, err := instrument.Compressed(p)
	if err != nil {
		t.Fatalf("%v\n%+v", err, p)
	}
	return in
}

// fitsInTime reports whether a set of jobs fits on some copies at every instant. It knows nothing of rows.
func fitsInTime(p resall.Problem, copies []int64, served []bool) bool {
	spare := make([]int64, shape.Horizon)
	add := func(start, end, amount int64) {
		for t := start; t < end; t++ {
			spare[t%int64(len(spare))] += amount
		}
	}
	for i, r := range p.Resources {
		add(r.Start, r.End, copies[i]*r.Capacity)
	}
	for _, b := range p.Breaks {
		add(b.Start, b.End, -copies[b.Resource]*p.Resources[b.Resource].Capacity)
	}
	for j, job := range p.Jobs {
		if served[j] {
			add(job.Start, job.End, -max(job.Demand, 1))
		} else if job.Required {
			return false
		}
	}
	return slices.Min(spare) >= 0
}

// subset returns the first n bits of a set as a list.
func subset(set, n int) []bool {
	members := make([]bool, n)
	for i := range members {
		members[i] = set>>i&1 == 1
	}
	return members
}

// drawPurchase returns a few copies of each resource, and what they supply on the rows.
func drawPurchase(rng *rand.Rand, in *instance.Instance) (copies, supply []int64) {
	profile := interval.NewProfile(len(in.Load))
	for i, r := range in.Resources {
		copies = append(copies, rng.Int64N(4))
		instance.AddColumn(profile, in.ResourceColumn(i), copies[i]*r.Capacity)
	}
	return copies, profile.Levels()
}

// makeCyclic gives a problem a period, moves some jobs and resources across its end, and gives some resources a break.
func makeCyclic(rng *rand.Rand, p *resall.Problem) {
	p.Period = int64(shape.Horizon)
	for j := range p.Jobs {
		shift := rng.Int64N(p.Period)
		p.Jobs[j].Start += shift
		p.Jobs[j].End += shift
	}
	for i := range p.Resources {
		r, shift := &p.Resources[i], rng.Int64N(p.Period)
		r.Start, r.End = r.Start+shift, r.End+shift
		if r.End-r.Start > 2 && rng.IntN(2) == 0 {
			p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: r.Start + 1, End: r.Start + 2})
		}
	}
}

func TestAPlanHoldsOnTheRowsExactlyWhenItHoldsAlways(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 1500 {
		p := fixture.Tiny(rng, resall.Partial, shape)
		if trial%2 == 0 {
			makeCyclic(rng, &p)
		}
		in := compressed(t, p)
		copies, supply := drawPurchase(rng, in)
		for set := range 1 << len(p.Jobs) {
			served := subset(set, len(p.Jobs))
			if got := in.Serves(served, supply); got != fitsInTime(p, copies, served) {
				t.Fatalf("Serves is %v for %v on %v\n%+v", got, served, copies, p)
			}
		}
	}
}

func TestEvictionKeepsJobsThatFitAndTheMostWhereItSaysSo(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 2000 {
		own := shape
		own.Demand = int64(trial % 4)
		p := fixture.Tiny(rng, resall.Partial, own)
		if trial%3 == 0 {
			makeCyclic(rng, &p)
		}
		in := compressed(t, p)
		copies, supply := drawPurchase(rng, in)
		most := -1
		for set := range 1 << len(p.Jobs) {
			if fitsInTime(p, copies, subset(set, len(p.Jobs))) {
				most = max(most, bits.OnesCount(uint(set)))
			}
		}
		served, ok := in.Evict(work.NewMeter(t.Context()), supply)
		if ok != (most >= 0) || ok && !fitsInTime(p, copies, served) {
			t.Fatalf("got %v, %v on %v, where %d jobs fit\n%+v", served, ok, copies, most, p)
		}
		if ok && in.EvictionIsExact(supply) && instance.CountServed(served) != most {
			t.Fatalf("got %v on %v, where %d jobs fit\n%+v", served, copies, most, p)
		}
	}
}

func TestSplitKeepsWhoAcceptsWhat(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	some := func(n int) []int { return rng.Perm(n)[:rng.IntN(min(n, 3)+1)] }
	for range 2000 {
		resources, demands := 1+rng.IntN(6), 1+rng.IntN(6)
		pools := make([]instance.Pool, 1+rng.IntN(5))
		want, named := make([]uint, demands), make([]bool, demands) // Each demand has a bit for each resource.
		for i := range pools {
			pools[i] = instance.Pool{Resources: some(resources), Demands: some(demands)}
			for _, j := range pools[i].Demands {
				named[j] = true
				for _, r := range pools[i].Resources {
					want[j] |= 1 << r
				}
			}
		}
		for j := range want {
			if !named[j] {
				want[j] = 1<<resources - 1
			}
		}
		components, ok := instance.Split(work.NewMeter(t.Context()), pools, resources, demands, math.MaxInt)
		got, placed := make([]uint, demands), 0
		for _, c := range components {
			placed += len(c.Demands)
			for _, d := range c.Demands {
				for _, r := range c.Resources {
					if slices.Contains(c.Accepts[d.Node], r.Node) && slices.Contains(c.Users[r.Node], d.Node) {
						got[d.Index] |= 1 << r.Index
					}
				}
				for _, other := range c.Demands {
					if (d.Node == other.Node) != (want[d.Index] == want[other.Index]) {
						t.Fatalf("the classes of %+v are wrong for %v", c, pools)
					}
				}
			}
		}
		if !ok || placed != demands || !slices.Equal(got, want) {
			t.Fatalf("got %b, want %b for %v", got, want, pools)
		}
	}
}

func TestTiersAddUpToTheBillForUse(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 300 {
		p := fixture.MidPools(rng, resall.Metered)
		if trial%2 == 0 {
			p.Pools = nil
		}
		var bill float64
		var demandTime int64
		for _, l := range p.Metered {
			bill += l.Rate * float64(l.Demand*(l.End-l.Start))
			demandTime += l.Demand * (l.End - l.Start)
		}
		in := compressed(t, p)
		var nothing instance.Plan
		for _, tier := range in.Curve.Tiers {
			nothing.Uncovered = append(nothing.Uncovered, tier.Demand)
		}
		for _, step := range in.Curve.Uncovered(nothing.Uncovered) {
			demandTime -= step.Amount * (step.End - step.Start)
		}
		if _, got := in.Price(nothing); got != bill || demandTime != 0 || in.Curve.Firm() != nil {
			t.Fatalf("the bill is %v, not %v, and %d of demand-time is in no tier\n%+v", got, bill, demandTime, p)
		}
	}
}

func TestADecimalShareLeavesAWholeWeight(t *testing.T) {
	for percent := range 101 {
		c := instance.Curve{Pieces: []interval.Step{{End: 60, Amount: 20}, {Start: 60, End: 180, Amount: 40}}}
		c.Weigh(work.NewMeter(t.Context()), float64(percent)/100)
		if c.Total != 100 || c.MayLeave != float64(100-percent) {
			t.Errorf("%d%% leaves %v of %v", percent, c.MayLeave, c.Total)
		}
	}
}

// The weights are whole numbers of steps, so the oracle can judge a limit in integers.
func TestALinkHoldsExactlyWhenItsLimitDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for trial := range 3000 {
		step := []float64{1, 0.1, 1.0 / 3, 0.007, 1e9}[trial%5]
		weights := []int64{1 + rng.Int64N(6), rng.Int64N(9) - 4, rng.Int64N(4)}
		bound, atLeast := 1+rng.Int64N(12), trial%2 == 0
		in := instance.Instance{Resources: make([]instance.Offer, len(weights))}
		terms := in.SetLimits(work.NewMeter(t.Context()), []instance.Limit{{
			Resources: []int{0, 1, 2}, Bound: float64(bound) * step, AtLeast: atLeast,
			Weight: func(i int) float64 { return float64(weights[i]) * step },
		}})
		var exact int64
		var linked float64
		for i, weight := range weights {
			copies := rng.Int64N(4)
			exact += copies * weight
			for _, term := range terms[i] {
				linked += float64(copies) * term.Coefficient
			}
		}
		if want := exact == bound || (exact > bound) == atLeast; (linked <= in.Links[0]) != want {
			t.Fatalf("%d against %d steps of %v became %v against %v", exact, bound, step, linked, in.Links[0])
		}
	}
}

func TestMatchPrefersTheCloserLikeness(t *testing.T) {
	earlier := []instance.Identity{
		{Start: 1, End: 5, Amount: 1}, // Only its start has changed, and it must leave its twin to the next.
		{Start: 2, End: 5, Amount: 1},
		{ID: "unique", End: 7, Amount: 1},
		{ID: "common", End: 8, Amount: 1},
	}
	present := []instance.Identity{
		{ID: "common", End: 9, Amount: 1},
		{ID: "common", End: 10, Amount: 1},
		{ID: "unique", End: 11, Amount: 2},
		{Start: 2, End: 5, Amount: 1},
		{Start: 3, End: 5, Amount: 1},
	}
	itself := func(i instance.Identity) instance.Identity { return i }
	got := instance.Match(work.NewMeter(t.Context()), earlier, present, itself)
	if want := []int{4, 3, 2, -1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
