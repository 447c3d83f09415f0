package resall

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// priceSlack is the relative rounding that these tests allow in a sum of prices.
const priceSlack = 1e-9

func atMostPrice(a, b float64) bool { return a <= b*(1+priceSlack) }

// checkedPaper solves a feasible problem by the paper's method and checks the answer.
func checkedPaper(t testing.TB, p Problem, opts ...Option) Solution {
	t.Helper()
	s, err := Solve(context.Background(), p, append(opts, WithMethod(Paper))...)
	if err == nil {
		err = Check(p, s)
	}
	if err != nil {
		t.Fatalf("%v\n%.2000s", err, fmt.Sprintf("%+v", p))
	}
	return s
}

// paperAgainstOptimum compares the paper's answer to a tiny problem with
// exhaustive search, and reports whether there is a plan.
func paperAgainstOptimum(t *testing.T, p Problem) (Solution, bool) {
	t.Helper()
	best := optimum(p)
	if math.IsInf(best, 1) {
		return Solution{}, false
	}
	s := checkedPaper(t, p)
	if !atMostPrice(s.LowerBound, best) || !atMostPrice(best, s.Cost) || !atMostPrice(s.Cost, s.Factor*s.LowerBound) {
		t.Fatalf("optimum %v, got %+v\n%+v", best, s, p)
	}
	if f := paperFactor(work.NewMeter(context.Background()), compressed(t, p)); f != s.Factor || f == 0 {
		t.Fatalf("paperFactor is %v and Factor %v\n%+v", f, s.Factor, p)
	}
	return s, true
}

func TestResAllAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 6000 {
		p := tinyProblem(rng, Full, shape{jobs: 5, resources: 5, horizon: 6, demand: 3, capacity: 5, limits: true})
		if round%2 == 1 {
			spreadPrices(rng, p)
		}
		s, ok := paperAgainstOptimum(t, p)
		if ok && s.Factor != 4 {
			t.Fatalf("Factor is %v", s.Factor)
		}
	}
}

// plainLocalRatio follows the definition, with arrays in place of the trees.
func plainLocalRatio(need []int64, offers []offer) (copies []int64, bound float64) {
	left, copies, unpaid := slices.Clone(need), make([]int64, len(offers)), make([]float64, len(offers))
	buy := func(i int, n int64) {
		copies[i] += n
		for t := offers[i].Lo; t < offers[i].Hi; t++ {
			left[t] -= n * offers[i].capacity
		}
	}
	for i, r := range offers {
		unpaid[i] = r.cost
	}
	var sorted []int
	for lack := slices.Max(left); lack > 0; lack = slices.Max(left) {
		row, epsilon, taken := slices.Index(left, lack), math.Inf(1), -1
		rates := make([]float64, len(offers))
		for i, r := range offers {
			if r.Lo <= row && row < r.Hi && copies[i] < r.maxCopies {
				rates[i] = float64(min(r.capacity, lack))
				if unpaid[i]/rates[i] < epsilon {
					epsilon, taken = unpaid[i]/rates[i], i
				}
			}
		}
		for i, rate := range rates {
			unpaid[i] -= epsilon * rate
		}
		bound += epsilon * float64(lack)
		for range min(offers[taken].maxCopies, lack) {
			buy(taken, 1)
			sorted = append(sorted, taken)
		}
	}
	for _, i := range slices.Backward(sorted) {
		buy(i, -1)
		if slices.Max(left) > 0 {
			buy(i, 1)
		}
	}
	return copies, bound
}

func TestLocalRatioFollowsItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		rows := 1 + rng.IntN(60)
		offers := []offer{{Span: interval.Span{Lo: 0, Hi: rows}, capacity: 1, cost: 1e13, maxCopies: arith.Unlimited}}
		for range rng.IntN(400) {
			a, b := rng.IntN(rows), rng.IntN(rows)
			r := offer{Span: interval.Span{Lo: min(a, b), Hi: max(a, b) + 1}, capacity: 1 + rng.Int64N(20), cost: 1 + rng.Float64(), maxCopies: 1 + rng.Int64N(2)}
			if round%2 == 1 {
				r.cost *= math.Pow10(rng.IntN(25) - 12)
			}
			offers = append(offers, r)
		}
		m := work.NewMeter(context.Background())
		lr := newLocalRatio(m, offers, rows)
		for range 2 {
			need := make([]int64, rows)
			for t := range need {
				need[t] = rng.Int64N(200)
			}
			want, bound := plainLocalRatio(need, offers)
			c, found := lr.cover(m, need)
			got := make([]int64, len(offers))
			for _, b := range c.purchases {
				got[b.Resource] = b.Copies
			}
			if !found || !slices.Equal(got, want) || math.Abs(c.bound-bound) > priceSlack*bound {
				t.Fatalf("round %d: got %v with bound %v, want %v with bound %v", round, got, c.bound, want, bound)
			}
		}
	}
}

func TestResAllPilesCapacityPastInt64(t *testing.T) {
	// Each resource is a little longer and dearer than the last, so that all
	// are taken, in the full amount, before all but the longest are given back.
	const n = 100
	p := Problem{Kind: Full, Jobs: []Job{{Start: 0, End: n, Demand: MaxAmount - n}}}
	for i := range int64(n) {
		p.Jobs = append(p.Jobs, Job{Start: i, End: i + 1})
		p.Resources = append(p.Resources, Resource{Start: 0, End: i + 1, Capacity: []int64{MaxAmount, math.MaxInt64}[i%2], Cost: float64(1 + i)})
	}
	if s := checkedPaper(t, p); s.Cost != n || s.Status != Optimal {
		t.Errorf("got cost %v, %v; want %d, optimal", s.Cost, s.Status, n)
	}
}

func TestResAllTellsTheLeastPricesApart(t *testing.T) {
	p := Problem{Kind: Full, Jobs: []Job{{End: 1, Demand: MaxAmount}}, Resources: []Resource{
		{End: 1, Capacity: MaxAmount, Cost: 1e-310}, {End: 1, Capacity: MaxAmount, Cost: 1e-320}, {End: 1, Capacity: 1, Cost: MaxPrice},
	}}
	if s := checkedPaper(t, p); s.Cost != 1e-320 {
		t.Errorf("got cost %v, want 1e-320", s.Cost)
	}
}

func paperWork(t testing.TB, p Problem) int64 {
	t.Helper()
	m := work.NewMeter(context.Background())
	if _, err := solvePaper(m, compressed(t, p), defaultPaperLimits(1)); err != nil {
		t.Fatal(err)
	}
	return m.Work()
}

func TestResAllWorkIgnoresCopies(t *testing.T) {
	p := workload(Full, 500, 100, 10)
	var effort []int64
	for _, demand := range []int64{1e3, 1e15} {
		for j := range p.Jobs {
			p.Jobs[j].Demand = demand
		}
		checkedPaper(t, p)
		effort = append(effort, paperWork(t, p))
	}
	if effort[0] != effort[1] {
		t.Errorf("work went from %d to %d", effort[0], effort[1])
	}
}
