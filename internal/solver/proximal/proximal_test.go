package proximal

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

func until(units int64) cover.MultiplierSearch {
	return cover.MultiplierSearch{Cutoff: math.Inf(1), Until: units}
}

func TestBoundIsNearTheSimplex(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		for _, c := range []*cover.Problem{covertest.Tours(rng, 14, 200), covertest.Commitments(rng, 30, 3)} {
			m := covertest.Meter()
			got := New(c).Solve(m, c.Bounds(), until(math.MaxInt32))
			want := simplex.New(c).Solve(m, c.Bounds(), until(math.MaxInt32)).Bound()
			if got.Bound() > want*(1+1e-5) || got.Bound() < want*(1-1e-3) || !covertest.Within(c, got.Nearest()) {
				t.Errorf("the bound is %v, and that of the simplex method %v", got.Bound(), want)
			}
		}
	}
}

// Prices that range over many orders of magnitude may cost it accuracy, but never make its bound false.
func TestBoundHoldsWhereverItStops(t *testing.T) {
	covertest.Each(600, covertest.TinyGeneral, func(c *cover.Problem, rng *rand.Rand) {
		covertest.Witnessed(t, c)
		relaxed := New(c).Solve(covertest.Meter(), c.Bounds(), until(1<<rng.IntN(24)))
		c.Witness.CheckBound("the proximal point", relaxed.Bound())
	})
}

func TestItKeepsToItsWork(t *testing.T) {
	c := covertest.Tours(rand.New(rand.NewPCG(1, 1)), 28, 2000)
	const units = 6e6
	m := covertest.Meter()
	if got := New(c).Solve(m, c.Bounds(), until(units)); m.Work() > units*2/3 || got.Bound() <= c.Base {
		t.Errorf("it took %d units for a bound of %v", m.Work(), got.Bound())
	}
	for limit := int64(0); limit < units/3; limit += 5 * work.PollInterval {
		m := work.NewMeter(context.Background()).Within(limit)
		if got := New(c).Solve(m, c.Bounds(), until(math.MaxInt32)); got.Solved() || m.Work() > limit+units/20 {
			t.Errorf("with a meter that stops at %d, it went on to %d", limit, m.Work())
		}
	}
}
