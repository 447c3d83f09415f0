package branch

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/flow"
)

func TestResidualFlowFollowsTheNetworkThroughChangesOfBounds(t *testing.T) {
	var f residualFlow
	covertest.Each(300, covertest.Shape{Rows: 30, Jobs: 60, Resources: 20, Demand: 3, Capacity: 9}, func(c *cover.Problem, rng *rand.Rand) {
		if c.Constrained() {
			return
		}
		m, b := covertest.Meter(), c.Bounds()
		f.load(m, c)
		f.balance(m, math.Inf(1), math.MaxInt64)
		root, first := make([]int64, f.stateSize()), f.totalCost()
		f.save(m, root)
		for range 10 {
			j := rng.IntN(len(c.Cols))
			if n := b.Lo[j] + rng.Int64N(b.Hi[j]-b.Lo[j]+1); rng.IntN(2) == 0 {
				b.Lo[j] = n
				f.atLeast(j, n)
			} else {
				b.Hi[j] = n
				f.atMost(j, n)
			}
			want := flow.New(c).Relax(m, b, covertest.Exactly(c, math.MaxInt64)).Bound()
			if f.balance(m, math.Inf(1), math.MaxInt64) == math.IsInf(want, 1) {
				t.Fatalf("the two disagree on whether %v leaves a plan\n%+v", b, *c)
			}
			if math.IsInf(want, 1) {
				break
			}
			if math.Abs(f.totalCost()-want) > 1e-9*c.Cost(c.Most()) {
				t.Fatalf("the cost within %v is %v, want %v\n%+v", b, f.totalCost(), want, *c)
			}
		}
		if f.restore(m, root); !f.balance(m, math.Inf(1), math.MaxInt64) || f.totalCost() != first {
			t.Fatalf("the cost is %v after a return to %v", f.totalCost(), first)
		}
	})
}
