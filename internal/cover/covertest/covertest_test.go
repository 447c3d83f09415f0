package covertest

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
)

// twoRows needs 3 and 1. It has a long resource of size 2, a short one of size 1, and a drop on the first row.
func twoRows() *cover.Problem {
	return &cover.Problem{Need: []int64{3, 1}, Base: 10, Cols: []cover.Column{
		{Span: interval.Span{Hi: 2}, Size: 2, Limit: 2, Price: 5},
		{Span: interval.Span{Hi: 1}, Size: 1, Limit: 3, Price: 3},
		{Span: interval.Span{Hi: 1}, Size: 1, Limit: 1, Weight: 1, Drop: true},
	}}
}

func TestOptimumOfKnownProblems(t *testing.T) {
	for _, test := range []struct {
		name   string
		change func(c *cover.Problem)
		plan   []int64
		cost   float64
	}{
		{"no drop is allowed", func(*cover.Problem) {}, []int64{1, 1, 0}, 18},
		{"one drop is allowed", func(c *cover.Problem) { c.MaxWeight = 1 }, []int64{1, 0, 1}, 15},
		{"a link forbids the short resource", func(c *cover.Problem) {
			c.Links = []float64{0}
			c.Cols[1].SetShape([]interval.Span{{Hi: 1}}, []cover.Term{{Coefficient: 1}})
		}, []int64{2, 0, 0}, 20},
		{"the second row cannot be covered", func(c *cover.Problem) { c.Need[1] = 5 }, nil, math.Inf(1)},
	} {
		c := twoRows()
		test.change(c)
		if plan, cost := Optimum(c); !slices.Equal(plan, test.plan) || cost != test.cost {
			t.Errorf("%s: got %v at %v, want %v at %v", test.name, plan, cost, test.plan, test.cost)
		}
	}
}

// leastCost returns the least cost of a valid plan that starts with x. It passes over none.
func leastCost(c *cover.Problem, x []int64) float64 {
	least := math.Inf(1)
	if len(x) < len(c.Cols) {
		for n := range c.Cols[len(x)].Limit + 1 {
			least = min(least, leastCost(c, append(x, n)))
		}
	} else if c.Valid(x) {
		least = c.Cost(x)
	}
	return least
}

func TestOptimumEqualsPlainEnumeration(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		c := DrawRaw(rng, []Shape{Tiny, TinyGeneral}[trial%2])
		for j := range c.Cols {
			c.Cols[j].Limit = min(c.Cols[j].Limit, 2)
		}
		plan, cost := Optimum(c)
		if want := leastCost(c, make([]int64, 0, len(c.Cols))); cost != want {
			t.Fatalf("got %v, want %v\n%+v", cost, want, *c)
		}
		if plan != nil && (!c.Valid(plan) || !Within(c, plan) || c.Cost(plan) != cost) {
			t.Fatalf("%v is no plan at %v\n%+v", plan, cost, *c)
		}
	}
}

func TestDrawnProblemsHaveAPlanAndKeepToTheirShape(t *testing.T) {
	for _, s := range []Shape{Tiny, TinyGeneral} {
		var linked, gapped, weighted bool
		Each(1000, s, func(c *cover.Problem, _ *rand.Rand) {
			if first := FirstPlan(c); !c.Valid(first.Plan()) || !Within(c, first.Plan()) || first.Cost() <= c.Base {
				t.Fatalf("the first plan is %v\n%+v", first.Plan(), *c)
			}
			if len(c.Need) > s.Rows || len(c.Cols) > s.Jobs+s.Resources || len(c.Links) > s.Links {
				t.Fatalf("the problem is larger than %+v\n%+v", s, *c)
			}
			linked = linked || len(c.Links) > 0
			gapped = gapped || c.GappedShare() > 0
			weighted = weighted || c.Constrained()
		})
		if linked != (s.Links > 0) || gapped != s.Gaps || !weighted {
			t.Errorf("%+v gave links: %v, gaps: %v, weights: %v", s, linked, gapped, weighted)
		}
	}
}

func TestEachDrawsTheSameProblemsEveryTime(t *testing.T) {
	var runs [2][]*cover.Problem
	for i := range runs {
		Each(20, TinyGeneral, func(c *cover.Problem, _ *rand.Rand) { runs[i] = append(runs[i], c) })
	}
	want := 20
	if testing.Short() {
		want = 3
	}
	if len(runs[0]) != want || !reflect.DeepEqual(runs[0], runs[1]) {
		t.Errorf("got %d and %d problems, want the same %d twice", len(runs[0]), len(runs[1]), want)
	}
}

func TestCommitmentsAndToursHaveGapsAndAPlan(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		for _, c := range []*cover.Problem{Commitments(rng, 12, 3), Tours(rng, 7, 40)} {
			if first := FirstPlan(c); c.GappedShare() == 0 || !c.Valid(first.Plan()) {
				t.Fatalf("a share of %v have gaps, and the first plan is %v\n%+v", c.GappedShare(), first.Plan(), *c)
			}
		}
	}
}

// A counter counts the failures that are reported to it.
type counter struct {
	testing.TB
	failures int
}

func (c *counter) Errorf(string, ...any) { c.failures++ }

func TestWitnessedReportsOnlyAFalseBound(t *testing.T) {
	for bound, want := range map[float64]int{17: 0, 18: 0, 18.001: 1} {
		c, reported := twoRows(), &counter{TB: t}
		cost := Witnessed(reported, c)
		c.Witness.CheckBound("the test", bound)
		if cost != 18 || reported.failures != want {
			t.Errorf("the bound %v on %v gave %d failures, want %d", bound, cost, reported.failures, want)
		}
	}
}

func TestWithinAndAtMost(t *testing.T) {
	c := twoRows()
	if !Within(c, []int64{2, 0, 1}) || Within(c, []int64{3, 0, 0}) || Within(c, []int64{0, -1, 0}) {
		t.Error("Within misjudges a limit")
	}
	if !AtMost(1, 1) || !AtMost(math.Nextafter(1, 2), 1) || AtMost(1.000001, 1) || AtMost(math.NaN(), 1) {
		t.Error("AtMost allows more or less than rounding")
	}
}

func TestScaledGivesEachPriceItsOwnFactor(t *testing.T) {
	var d cover.Duals
	d.Reset(5, 2)
	d.Append(7)
	d.Append(11)
	factor := 1.0
	got := Scaled(&d, 2, func() float64 { factor++; return factor })
	if got.Multiplier() != 10 || got.Row(0) != 21 || got.Row(1) != 44 {
		t.Errorf("got %v, %v and %v, want 10, 21 and 44", got.Multiplier(), got.Row(0), got.Row(1))
	}
}
