package aggregate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/simplex"
)

// optimum solves a problem by branch and bound.
func optimum(c *cover.Problem) cover.Incumbent {
	return branch.New(covertest.Meter(), c.Base, 0).Begin(covertest.FirstPlan(c), simplex.New(c), 1)[0].Run(covertest.Meter(), math.MaxInt32)
}

func TestFormIsARelaxationAndExactForUnits(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(1, 1)), covertest.Meter()
	for trial := range 400 {
		size, multiplier := int64(1+trial%2*3), 4*rng.Float64()
		c := covertest.Commitments(rng, 6, size)
		rows := New(m, c, 1)
		if rows == nil {
			continue
		}
		// At a multiplier the form stands for the problem with the weight in its prices.
		priced := c.Charged(multiplier).WithMaxWeight(math.Inf(1))
		form := rows.At(m, multiplier)
		got, want := optimum(&form.Problem), optimum(priced.WithMaxWeight(priced.Weight(priced.Most())))
		if !covertest.AtMost(got.Cost(), want.Cost()) || size == 1 && !covertest.AtMost(want.Cost(), got.Cost()) {
			t.Fatalf("the form's optimum is %v, and the problem's %v\n%+v", got.Cost(), want.Cost(), *c)
		}
		x := form.Postsolve(got.Plan())
		if !priced.Valid(x) || !covertest.Within(c, x) || size == 1 && !covertest.AtMost(priced.Cost(x), want.Cost()) {
			t.Fatalf("postsolve gives %v at %v, and the optimum is %v\n%+v", x, priced.Cost(x), want.Cost(), *c)
		}
		// With the best plan's long columns, the tables give the best rest.
		if y := form.Postsolve(form.Crush(want.Plan())); !priced.Valid(y) || !covertest.AtMost(priced.Cost(y), want.Cost()) {
			t.Fatalf("the best long columns give %v at %v, and the optimum is %v\n%+v", y, priced.Cost(y), want.Cost(), *c)
		}
	}
}

func TestRowsMergeUnderTheSameLongColumns(t *testing.T) {
	c, m := covertest.Commitments(rand.New(rand.NewPCG(2, 2)), 300, 1), covertest.Meter()
	if form := New(m, c, 4).At(m, 1); len(form.Need) != 3 {
		t.Errorf("%d rows became %d, want 3", len(c.Need), len(form.Need))
	}
	if New(m, c, 101) != nil {
		t.Error("segments of 100 rows passed for longer")
	}
}

func TestLowerHull(t *testing.T) {
	got := lowerHull([]point{{5, 0}, {4, 3}, {3, 4}, {2, 6}, {0, 20}})
	if want := []point{{5, 0}, {2, 6}, {0, 20}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
