package simplex

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
)

func TestInteriorIsNearTheSimplex(t *testing.T) {
	search := cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32}
	check := func(c *cover.Problem, tolerance float64) {
		m := covertest.Meter()
		got, want := NewInterior(c).Solve(m, c.Bounds(), search), New(c).Solve(m, c.Bounds(), search).Bound()
		if got.Bound() > want*(1+1e-5) || got.Bound() < want*(1-tolerance) || !covertest.Within(c, got.Nearest()) {
			t.Fatalf("the interior gives %v, and the simplex %v\n%+v", got.Bound(), want, *c)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 20 {
		check(covertest.Tours(rng, 14, 200), 1e-3)
		check(covertest.Commitments(rng, 30, 3), 1e-3)
	}
	// Prices that range over many orders of magnitude may cost it accuracy, but never make its bound false.
	covertest.Each(300, covertest.TinyGeneral, func(c *cover.Problem, _ *rand.Rand) {
		covertest.Witnessed(t, c)
		c.Witness.CheckBound("the interior", NewInterior(c).Solve(covertest.Meter(), c.Bounds(), search).Bound())
	})
}
