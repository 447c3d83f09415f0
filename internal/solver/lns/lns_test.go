package lns

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/flow"
)

var steps = map[string]func(*Search){"laminar": (*Search).OptimiseLaminar, "window": (*Search).FixAndOptimise}

func fromFirstPlan(c *cover.Problem, rng *rand.Rand) *Search {
	m, first := covertest.Meter(), covertest.FirstPlan(c)
	r := flow.New(c).Relax(m, c.Bounds(), covertest.Exactly(c, math.MaxInt32))
	return NewSearch(m, NewSampler(m, c, Guide{Duals: r.Duals()}), first.Plan(), r.Duals().Multiplier(), rng)
}

func TestSearchOnlyImproves(t *testing.T) {
	for _, s := range []covertest.Shape{covertest.Tiny, {Rows: 8, Jobs: 8, Resources: 4, Demand: 40, Capacity: 90}} {
		for name, step := range steps {
			improved := 0
			covertest.Each(300, s, func(c *cover.Problem, rng *rand.Rand) {
				w := fromFirstPlan(c, rng)
				for range 5 {
					before := c.Cost(w.x) + w.multiplier*c.Weight(w.x)
					step(w)
					after := c.Cost(w.x) + w.multiplier*c.Weight(w.x)
					if !covertest.AtMost(after, before) || !c.Covers(w.x) || !slices.Equal(w.surplus, c.Surplus(w.x)) || !covertest.Within(c, w.x) {
						t.Fatalf("%s went from %v to %v with %v\n%+v", name, before, after, w.x, *c)
					}
					if after < before {
						improved++
					}
				}
			})
			if improved == 0 {
				t.Errorf("%s never improved a plan", name)
			}
		}
	}
}

// Where the columns nest, the band is wide and no list is thinned, one family solves the
// whole problem.
func TestLaminarFamilyIsExactWithinItsBand(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	for range 300 {
		raw := &cover.Problem{}
		for range 8 {
			raw.Need = append(raw.Need, rng.Int64N(7))
		}
		for _, length := range []int{8, 4, 2, 1, 4, 2} {
			lo := rng.IntN(8/length) * length
			raw.Cols = append(raw.Cols, cover.Column{Span: interval.Span{Lo: lo, Hi: lo + length}, Size: 1 + rng.Int64N(4), Limit: 9, Price: float64(1 + rng.IntN(20))})
		}
		m := covertest.Meter()
		c := &raw.Presolve(m, raw.Bounds()).Problem
		w := NewSearch(m, &Sampler{c: c}, c.Most(), 0, rng)
		w.family.reach = 100
		for j := range c.Cols {
			w.family.add(j, c.Cols[j].Span, 1)
		}
		w.solveFamily()
		if _, optimum := covertest.Optimum(c); c.Cost(w.x) != optimum {
			t.Fatalf("the family gives %v, and the optimum is %v\n%+v", c.Cost(w.x), optimum, *c)
		}
	}
}

func BenchmarkStep(b *testing.B) {
	for name, step := range steps {
		b.Run(name, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 1))
			w := fromFirstPlan(covertest.Draw(rng, covertest.Large), rng)
			b.ReportAllocs()
			for b.Loop() {
				step(w)
			}
		})
	}
}

func TestSteerSpendsUnusedWeight(t *testing.T) {
	var constrained, cheaper int
	covertest.Each(100, covertest.Shape{Rows: 60, Jobs: 200, Resources: 60, Demand: 2, Capacity: 8}, func(c *cover.Problem, rng *rand.Rand) {
		if !c.Constrained() {
			return
		}
		w := fromFirstPlan(c, rng)
		first := w.cost
		x := w.Steer(300_000)
		if !c.Covers(x) || !covertest.Within(c, x) || w.weight != c.Weight(w.x) || math.Abs(w.cost-c.Cost(w.x)) > 1e-9*first {
			t.Fatalf("it returns %v, and takes %v to cost %v and weigh %v\n%+v", x, w.x, w.cost, w.weight, *c)
		}
		if constrained++; c.Valid(x) && c.Cost(x) < first {
			cheaper++
		}
	})
	if cheaper < constrained/2 {
		t.Errorf("only %d of %d greedy plans became cheaper", cheaper, constrained)
	}
}
