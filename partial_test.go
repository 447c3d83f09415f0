package resall_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/minplus"
	"github.com/resall/resall/internal/work"
)

func TestShareCountIsOptimal(t *testing.T) {
	var cheapest func(costs [][]float64, k int) float64
	cheapest = func(costs [][]float64, k int) float64 {
		if k == 0 {
			return 0
		}
		best := math.Inf(1)
		for q := 0; len(costs) > 0 && q < len(costs[0]) && q <= k; q++ {
			best = min(best, costs[0][q]+cheapest(costs[1:], k-q))
		}
		return best
	}
	rng := rand.New(rand.NewPCG(8, 1))
	for range 3000 {
		costs, n := make([][]float64, 1+rng.IntN(4)), 0
		for i := range costs {
			costs[i] = []float64{0}
			for q := range 1 + rng.IntN(5) {
				costs[i], n = append(costs[i], costs[i][q]+[]float64{0, 1, 2, 5, 9, math.Inf(1)}[rng.IntN(6)]), n+1
			}
		}
		k, total := rng.IntN(n+1), 0
		var curves []minplus.Curve
		var windows []interval.Span
		for _, c := range costs {
			total += len(c) - 1
			own := minplus.Window(len(c)-1, 0, n-k, k)
			curves, windows = append(curves, minplus.Curve{First: own.Lo, Cost: c[own.Lo:own.Hi]}), append(windows, minplus.Window(total, 0, n-k, k))
		}
		got, shares := resall.ShareCount(work.NewMeter(context.Background()), curves, windows, k)
		sum, count := 0.0, 0
		for i, q := range shares {
			sum, count = sum+costs[i][q], count+q
		}
		if want := cheapest(costs, k); got != want || !math.IsInf(want, 1) && (sum != want || count != k) {
			t.Fatalf("k = %d: got %v from %v, want %v\n%v", k, got, shares, want, costs)
		}
	}
}

func checkPartialAgainstOptimum(t *testing.T, p resall.Problem) {
	t.Helper()
	s, ok := paperAgainstOptimum(t, p)
	if !ok {
		return
	}
	ranges, err := resall.Decompose(context.Background(), p.Jobs)
	want := 384 * float64(len(ranges))
	switch {
	case p.K == len(p.Jobs):
		want = 4
	case (resall.Problem{Kind: resall.Mountain, Jobs: p.Jobs}).Validate() == nil:
		want = 8
	}
	if err != nil || s.Factor != want {
		t.Fatalf("Factor is %v, want %v (%v)\n%+v", s.Factor, want, err, p)
	}
}

func TestPartialAgainstOptimum(t *testing.T) {
	eachTiniestPartial(func(p resall.Problem) { checkPartialAgainstOptimum(t, p) })
	rng := rand.New(rand.NewPCG(8, 2))
	for round := range 3000 {
		p := fixture.Tiny(rng, resall.Partial, fixture.Shape{Jobs: 7, Resources: 4, Horizon: 10, Capacity: 3})
		for j := range len(p.Jobs) / 2 { // short jobs make more ranges
			p.Jobs[j].End = p.Jobs[j].Start + 1
		}
		if round%2 == 1 {
			fixture.SpreadPrices(rng, p)
		}
		checkPartialAgainstOptimum(t, p)
	}
}
