package cover_test

import (
	"math/big"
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
	got, multiplier := c.Crossover(covertest.Meter(), x, components, cover.Prices{Multiplier: 1})
	if diff := cmp.Diff([]int64{1, 0, 0, 1, 1, 0}, got); diff != "" || multiplier < 5 || multiplier > 9 {
		t.Errorf("multiplier %v\n%s", multiplier, diff)
	}
}

// The only way to drop the dearest job is a chain of exchanges, each of which breaks a level on its own.
func TestCrossoverPassesRoomFromLevelToLevel(t *testing.T) {
	c := &cover.Problem{Need: []int64{1, 1, 1, 1}, Links: []float64{1, 1}}
	for row, job := range []struct {
		price  float64
		levels []int
	}{{20, []int{0, 1}}, {4, []int{0}}, {5, []int{1}}, {3, []int{1}}} {
		resource := cover.Column{Span: interval.Span{Lo: row, Hi: row + 1}, Size: 1, Limit: 1, Price: job.price}
		drop := cover.Column{Size: 1, Limit: 1, Drop: true}
		var terms []cover.Term
		for _, link := range job.levels {
			terms = append(terms, cover.Term{Link: link, Coefficient: 1})
		}
		drop.SetShape([]interval.Span{resource.Span}, terms)
		c.Cols = append(c.Cols, resource, drop)
	}
	m, x := covertest.Meter(), []int64{1, 0, 0, 1, 0, 1, 1, 0}
	for _, price := range []float64{0, 1, 6, 15} {
		components := c.Components(x, cover.Patch{X: []int64{0, 1, 1, 0, 1, 0, 0, 1}})
		got, _ := c.Crossover(m, x, components, cover.Prices{Links: []float64{price, price}, Scales: c.LinkScales(m)})
		if !c.Valid(got) || price < 10 && c.Cost(got) != 12 || c.Cost(got) > c.Cost(x) {
			t.Errorf("at a price of %v it chose %v, for %v", price, got, c.Cost(got))
		}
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
		priced.Dualise(multiplier*(1+float64(rng.IntN(2))), 0, nil)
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

// Presolve checks the witness itself. Any plan of what is left must also be one of the whole.
func TestPostsolveKeepsLinksAndGaps(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 3000 {
		c := covertest.DrawRaw(rng, covertest.TinyGeneral)
		for j := range c.Cols {
			c.Cols[j].Limit = min(c.Cols[j].Limit, 4)
		}
		want := covertest.Witnessed(t, c)
		if c.Witness.X == nil {
			continue
		}
		r := c.Presolve(covertest.Meter(), c.Bounds())
		best, _ := covertest.Optimum(&r.Problem)
		for _, x := range [][]int64{best, r.Most()} {
			if y := r.Postsolve(x); r.Valid(x) && (!c.Valid(y) || !covertest.Within(c, y) || !covertest.AtMost(want, r.Cost(x))) {
				t.Fatalf("%v becomes %v, and the optimum is %v\n%+v", x, y, want, *c)
			}
		}
	}
}

// The duals price each column at its cost, so the bound is a small difference of huge sums.
func TestBoundIsBelowTheExactLagrangian(t *testing.T) {
	exact := func(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }
	rng := rand.New(rand.NewPCG(8, 8))
	for trial := range 2000 {
		c, rows := &cover.Problem{}, 1+rng.IntN(5)
		var d cover.Duals
		d.Reset(0, rows)
		want := new(big.Rat)
		for row := range rows {
			c.Need = append(c.Need, 1+rng.Int64N(1e12))
			d.Append(rng.Float64())
			want.Add(want, new(big.Rat).Mul(exact(d.Row(row)), exact(float64(c.Need[row]))))
		}
		for range trial % 4 {
			col := cover.Column{Span: interval.Span{Lo: rng.IntN(rows), Hi: rows}, Size: 1 + rng.Int64N(9), Limit: 1 << 50}
			col.Price = d.Paid(&col)
			reduced := exact(col.Price)
			for row := col.Lo; row < col.Hi; row++ {
				reduced.Sub(reduced, new(big.Rat).Mul(exact(d.Row(row)), exact(float64(col.Size))))
			}
			if c.Cols = append(c.Cols, col); reduced.Sign() < 0 {
				want.Add(want, reduced.Mul(reduced, exact(float64(col.Limit))))
			}
		}
		if got := d.Bound(c, c.Bounds()); got > 0 && exact(got).Cmp(want) > 0 {
			t.Fatalf("the bound is %v, and the Lagrangian %v\n%+v", got, want.FloatString(6), *c)
		}
	}
}

func TestRoundBoundLeavesAFalseBoundInSight(t *testing.T) {
	best := covertest.FirstPlan(&cover.Problem{Need: []int64{2}, Cols: []cover.Column{{Span: interval.Span{Hi: 1}, Size: 1, Limit: 2, Price: 3}}})
	if up, beyond := best.RoundBound(3.5), best.RoundBound(7); up != 6 || beyond != 9 {
		t.Errorf("got %v and %v, want 6 and 9", up, beyond)
	}
}
