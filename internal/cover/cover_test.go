package cover_test

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
)

func TestCrossoverTradesDropsBetweenPlaces(t *testing.T) {
	// Each row is covered by a resource or a drop, and one drop is allowed.
	c := &cover.Problem{Need: []int64{1, 1, 1}, MaxWeight: 1}
	for row, price := range []float64{2, 9, 5} {
		on := interval.Span{Lo: row, Hi: row + 1}
		c.Cols = append(c.Cols, cover.Column{Span: on, Size: 1, Limit: 1, Price: price}, cover.Column{Span: on, Size: 1, Limit: 1, Weight: 1, Drop: true})
	}
	x := []int64{0, 1, 1, 0, 1, 0}
	components := append(c.Components(x, cover.Patch{X: []int64{0, 1, 0, 1, 0, 1}}), c.Components(x, cover.Patch{X: []int64{1, 0, 1, 0, 1, 0}})...)
	got, multiplier := c.Crossover(covertest.Meter(), x, components, 1)
	if diff := cmp.Diff([]int64{1, 0, 0, 1, 1, 0}, got); diff != "" || multiplier < 5 || multiplier > 9 {
		t.Errorf("multiplier %v\n%s", multiplier, diff)
	}
}

func TestPresolveKeepsTheOptimumWithinBounds(t *testing.T) {
	covertest.Each(1000, covertest.Tiny, func(c *cover.Problem, rng *rand.Rand) {
		best, want := covertest.Optimum(c)
		b := c.Bounds()
		for j, n := range best {
			b.Lo[j], b.Hi[j] = rng.Int64N(n+1), n+rng.Int64N(b.Hi[j]-n+1)
		}
		r := c.Presolve(covertest.Meter(), b)
		x, got := covertest.Optimum(&r.Problem)
		if y := r.Postsolve(x); !covertest.AtMost(got, want) || !covertest.AtMost(c.Cost(y), got) || !c.Covers(y) || c.Weight(y) > c.MaxWeight {
			t.Fatalf("the optimum is %v, and %v at %v when presolved to %v\n%+v", want, got, y, b, *c)
		}
	})
}

func TestTrimLeavesNothingToRemove(t *testing.T) {
	covertest.Each(500, covertest.Shape{Rows: 40, Jobs: 60, Resources: 30, Demand: 5, Capacity: 9}, func(c *cover.Problem, _ *rand.Rand) {
		x := c.Most()
		if !c.Trim(covertest.Meter(), x, 1) || !c.Covers(x) {
			t.Fatalf("%v does not cover\n%+v", x, *c)
		}
		for j := range x {
			x[j]--
			if x[j] >= 0 && c.Covers(x) {
				t.Fatalf("a copy of column %d is wasted\n%+v", j, *c)
			}
			x[j]++
		}
	})
}

func TestUndominatedBoundsKeepTheOptimum(t *testing.T) {
	fixed := 0
	covertest.Each(3000, covertest.Shape{Rows: 5, Jobs: 8, Resources: 3, Demand: 1, Capacity: 4}, func(c *cover.Problem, _ *rand.Rand) {
		b := c.Undominated(covertest.Meter())
		if !slices.Equal(b.Hi, c.Most()) {
			fixed++
			_, want := covertest.Optimum(c)
			if _, got := covertest.Optimum(&c.Presolve(covertest.Meter(), b).Problem); !covertest.AtMost(got, want) {
				t.Fatalf("the optimum goes from %v to %v\n%+v", want, got, *c)
			}
		}
	})
	if fixed == 0 {
		t.Error("no drop was dominated")
	}
}

func TestReplaceableDropsKeepTheLagrangianOptimum(t *testing.T) {
	replaced := 0
	covertest.Each(2000, covertest.Tiny, func(c *cover.Problem, rng *rand.Rand) {
		m, b, multiplier := covertest.Meter(), c.Bounds(), 40*rng.Float64()
		for j := range c.Replaceable(m, multiplier, 1) {
			b.Hi[j], replaced = 0, replaced+1
		}
		priced := cover.Subproblem{Problem: cover.Problem{Need: c.Need, Cols: slices.Clone(c.Cols)}}
		priced.Dualise(multiplier * (1 + float64(rng.IntN(2))))
		_, want := covertest.Optimum(&priced.Problem)
		if _, got := covertest.Optimum(&priced.Presolve(m, b).Problem); !covertest.AtMost(got, want) {
			t.Fatalf("at %v the optimum goes from %v to %v\n%+v", multiplier, want, got, *c)
		}
	})
	if replaced == 0 {
		t.Error("no drop was replaceable")
	}
}

func TestPresolveInPlaceGivesTheSameProblem(t *testing.T) {
	covertest.Each(300, covertest.Shape{Rows: 20, Jobs: 40, Resources: 12, Demand: 2, Capacity: 9}, func(c *cover.Problem, rng *rand.Rand) {
		m, b := covertest.Meter(), c.Bounds()
		for j := range b.Hi {
			b.Lo[j], b.Hi[j] = rng.Int64N(8)/7, max(b.Hi[j]*rng.Int64N(2), 1)
		}
		want := c.Presolve(m, cover.Bounds{Lo: b.Lo, Hi: slices.Clone(b.Hi)})
		if got := c.PresolveInPlace(m, b); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, want %+v", got, want)
		}
	})
}

func TestMendMakesAValidPlanOfAnyCopies(t *testing.T) {
	covertest.Each(1000, covertest.Tiny, func(c *cover.Problem, rng *rand.Rand) {
		x := c.Most()
		for j := range x {
			x[j] = rng.Int64N(x[j] + 1)
		}
		if !c.Mend(covertest.Meter(), x, 1) || !c.Valid(x) || !covertest.Within(c, x) {
			t.Fatalf("%v is no plan\n%+v", x, *c)
		}
	})
}
