package resall_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// paperAgainstOptimum compares the paper's answer to a tiny problem with
// exhaustive search, and reports whether there is a plan.
func paperAgainstOptimum(t *testing.T, p resall.Problem) (resall.Solution, bool) {
	t.Helper()
	best := fixture.Optimum(p)
	if math.IsInf(best, 1) {
		return resall.Solution{}, false
	}
	s := fixture.CheckedPaper(t, p)
	if !fixture.AtMostPrice(s.LowerBound, best) || !fixture.AtMostPrice(best, s.Cost) || !fixture.AtMostPrice(s.Cost, s.Factor*s.LowerBound) {
		t.Fatalf("optimum %v, got %+v\n%+v", best, s, p)
	}
	if f := resall.PaperFactor(resall.Compressed(t, p)); f != s.Factor || f == 0 {
		t.Fatalf("paperFactor is %v and Factor %v\n%+v", f, s.Factor, p)
	}
	return s, true
}

func TestResAllAgainstOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 6000 {
		p := fixture.Tiny(rng, resall.Full, fixture.Shape{Jobs: 5, Resources: 5, Horizon: 6, Demand: 3, Capacity: 5, Limits: true})
		if round%2 == 1 {
			fixture.SpreadPrices(rng, p)
		}
		s, ok := paperAgainstOptimum(t, p)
		if ok && s.Factor != 4 {
			t.Fatalf("Factor is %v", s.Factor)
		}
	}
}

// plainLocalRatio follows the definition, with arrays in place of the trees.
func plainLocalRatio(need []int64, offers []instance.Offer) (copies []int64, bound float64) {
	left, copies, unpaid := slices.Clone(need), make([]int64, len(offers)), make([]float64, len(offers))
	buy := func(i int, n int64) {
		copies[i] += n
		for t := offers[i].Lo; t < offers[i].Hi; t++ {
			left[t] -= n * offers[i].Capacity
		}
	}
	for i, r := range offers {
		unpaid[i] = r.Cost
	}
	var sorted []int
	for lack := slices.Max(left); lack > 0; lack = slices.Max(left) {
		row, epsilon, taken := slices.Index(left, lack), math.Inf(1), -1
		rates := make([]float64, len(offers))
		for i, r := range offers {
			if r.Lo <= row && row < r.Hi && copies[i] < r.MaxCopies {
				rates[i] = float64(min(r.Capacity, lack))
				if unpaid[i]/rates[i] < epsilon {
					epsilon, taken = unpaid[i]/rates[i], i
				}
			}
		}
		for i, rate := range rates {
			unpaid[i] -= epsilon * rate
		}
		bound += epsilon * float64(lack)
		for range min(offers[taken].MaxCopies, lack) {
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
		offers := []instance.Offer{{Span: interval.Span{Lo: 0, Hi: rows}, Capacity: 1, Cost: 1e13, MaxCopies: arith.Unlimited}}
		for range rng.IntN(400) {
			a, b := rng.IntN(rows), rng.IntN(rows)
			r := instance.Offer{Span: interval.Span{Lo: min(a, b), Hi: max(a, b) + 1}, Capacity: 1 + rng.Int64N(20), Cost: 1 + rng.Float64(), MaxCopies: 1 + rng.Int64N(2)}
			if round%2 == 1 {
				r.Cost *= math.Pow10(rng.IntN(25) - 12)
			}
			offers = append(offers, r)
		}
		cover := resall.LocalRatio(offers, rows)
		for range 2 {
			need := make([]int64, rows)
			for t := range need {
				need[t] = rng.Int64N(200)
			}
			want, bound := plainLocalRatio(need, offers)
			bought, gotBound, found := cover(need)
			got := make([]int64, len(offers))
			for _, b := range bought {
				got[b.Resource] = b.Copies
			}
			if !found || !slices.Equal(got, want) || math.Abs(gotBound-bound) > 1e-9*bound {
				t.Fatalf("round %d: got %v with bound %v, want %v with bound %v", round, got, gotBound, want, bound)
			}
		}
	}
}

func TestResAllPilesCapacityPastInt64(t *testing.T) {
	// Each resource is a little longer and dearer than the last, so that all
	// are taken, in the full amount, before all but the longest are given back.
	const n = 100
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{Start: 0, End: n, Demand: resall.MaxAmount - n}}}
	for i := range int64(n) {
		p.Jobs = append(p.Jobs, resall.Job{Start: i, End: i + 1})
		p.Resources = append(p.Resources, resall.Resource{Start: 0, End: i + 1, Capacity: []int64{resall.MaxAmount, math.MaxInt64}[i%2], Cost: float64(1 + i)})
	}
	if s := fixture.CheckedPaper(t, p); s.Cost != n || s.Status != resall.Optimal {
		t.Errorf("got cost %v, %v; want %d, optimal", s.Cost, s.Status, n)
	}
}

func TestResAllTellsTheLeastPricesApart(t *testing.T) {
	p := resall.Problem{Kind: resall.Full, Jobs: []resall.Job{{End: 1, Demand: resall.MaxAmount}}, Resources: []resall.Resource{
		{End: 1, Capacity: resall.MaxAmount, Cost: 1e-310}, {End: 1, Capacity: resall.MaxAmount, Cost: 1e-320}, {End: 1, Capacity: 1, Cost: resall.MaxPrice},
	}}
	if s := fixture.CheckedPaper(t, p); s.Cost != 1e-320 {
		t.Errorf("got cost %v, want 1e-320", s.Cost)
	}
}

func paperWork(t testing.TB, p resall.Problem) int64 {
	t.Helper()
	m := work.NewMeter(context.Background())
	if _, err := resall.SolvePaper(m, resall.Compressed(t, p), tablesize.DefaultLimits(1)); err != nil {
		t.Fatal(err)
	}
	return m.Work()
}

func TestResAllWorkIgnoresCopies(t *testing.T) {
	p := fixture.Workload(resall.Full, 500, 100, 10)
	var effort []int64
	for _, demand := range []int64{1e3, 1e15} {
		for j := range p.Jobs {
			p.Jobs[j].Demand = demand
		}
		fixture.CheckedPaper(t, p)
		effort = append(effort, paperWork(t, p))
	}
	if effort[0] != effort[1] {
		t.Errorf("work went from %d to %d", effort[0], effort[1])
	}
}
