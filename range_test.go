package resall_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
	"github.com/resall/resall/internal/instance"
)

// tinyRange draws two or three mountains side by side.
func tinyRange(rng *rand.Rand) resall.Problem {
	const width = 4
	mountains := 2 + rng.IntN(2)
	p := fixture.Tiny(rng, resall.Partial, fixture.Shape{Resources: 5, Horizon: width * mountains, Capacity: 3})
	for range 2 + rng.IntN(5) {
		peak := int64(width*rng.IntN(mountains) + 1)
		p.Jobs = append(p.Jobs, resall.Job{Start: peak - rng.Int64N(2), End: peak + 1 + rng.Int64N(3)})
	}
	return p
}

func TestRangeServesEveryCountFromOneTable(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 1))
	for range 1500 {
		p := tinyRange(rng)
		in := resall.Compressed(t, p)
		costOf, planOf := resall.RangeTable(t, in)
		for p.K = 0; p.K <= len(p.Jobs); p.K++ {
			best, cost := fixture.Optimum(p), costOf(p.K)
			if cost < best || cost > 384*best {
				t.Fatalf("the table has %v, and the optimum is %v\n%+v", cost, best, p)
			}
			if math.IsInf(cost, 1) {
				break
			}
			sol := resall.NewSolution(in, instance.Outcome{Plan: planOf(p.K)})
			if err := resall.Check(p, sol); err != nil || sol.Cost > cost {
				t.Fatalf("the table has %v, got %+v, %v\n%+v", cost, sol, err, p)
			}
		}
	}
}

func TestRangeBuysASplitResourceOnce(t *testing.T) {
	// The first resource is narrow in the outer mountains and wide on the middle one.
	p := resall.Problem{
		Kind: resall.Partial, K: 3,
		Jobs:      []resall.Job{{Start: 0, End: 2}, {Start: 1, End: 2}, {Start: 3, End: 4}, {Start: 5, End: 6}, {Start: 5, End: 7}},
		Resources: []resall.Resource{{Start: 1, End: 6, Capacity: 1, Cost: 10}},
	}
	if s := fixture.CheckedPaper(t, p); s.Cost != 10 || s.Factor != 384 {
		t.Errorf("got %+v, want a cost of 10 and a factor of 384", s)
	}
}
