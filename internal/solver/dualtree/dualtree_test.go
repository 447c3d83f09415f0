package dualtree

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/simplex"
)

// started returns the flow of a problem, and its decomposition into about so many blocks.
func started(c *cover.Problem, blocks int) (*flow.Solution, *Decomposition) {
	m, first := covertest.Meter(), covertest.FirstPlan(c)
	r := flow.New(c).Relax(m, c.Bounds(), covertest.Exactly(c, math.MaxInt32))
	f := New(m, c, r.Duals(), first.Plan(), 0, math.Inf(1), Sizes{BlockColumns: len(c.Cols), BlockEntries: 1 << 22})
	f.blocks = f.divide(m, blocks, float64(blocks))
	for i := range f.blocks {
		f.Start(m, i, math.Inf(1), 0, true)
	}
	return r, f
}

func TestBoundIsBetweenTheFlowAndTheOptimum(t *testing.T) {
	for _, s := range []covertest.Shape{covertest.Tiny, {Rows: 20, Jobs: 30, Resources: 16, Demand: 2, Capacity: 9}} {
		var open, closed float64
		covertest.Each(30_000/s.Jobs/s.Resources, s, func(c *cover.Problem, rng *rand.Rand) {
			m, first := covertest.Meter(), covertest.FirstPlan(c)
			r, f := started(c, 1+rng.IntN(3))
			exact := branch.New(covertest.Meter(), c.Base, cmp.Or(r.Duals().Multiplier(), 1)).Begin(first, flow.New(c), 1)[0].Run(m, math.MaxInt32)
			best, _ := f.Bound()
			optimum := exact.Cost()
			if best < r.Bound()-1e-9*(first.Cost()+r.Duals().Multiplier()*c.MaxWeight) {
				t.Fatalf("the decomposition starts at %v, under the flow's %v\n%+v", best, r.Bound(), *c)
			}
			for visit := range 4 {
				if visit == 3 && c.Constrained() {
					f.Retarget(c.MaxWeight, f.multiplier*arith.LogUniform(rng, 0.5, 2))
				}
				f.Smooth(m, arith.LogUniform(rng, 0.01, 3)*max(optimum-r.Bound(), 0))
				for i := range f.blocks {
					f.Visit(m, i)
				}
				bound, _ := f.Bound()
				best = max(best, bound)
				f.Finish()
			}
			if !(best <= optimum*(1+4*arith.Roundoff)) {
				t.Fatalf("the bound %v is above the optimum %v\n%+v", best, optimum, *c)
			}
			if optimum > 0 {
				open, closed = open+1-r.Bound()/optimum, closed+max(best-r.Bound(), 0)/optimum
			}
		})
		if closed < open/3 && !testing.Short() {
			t.Errorf("with %d jobs the ascent closed %v of the flow's gap", s.Jobs, closed/open)
		}
	}
}

// At temperature 0 the tables of the ascent hold the same optimum as value finds.
func TestTablesAgreeWithValue(t *testing.T) {
	covertest.Each(1000, covertest.Tiny, func(c *cover.Problem, _ *rand.Rand) {
		_, f := started(c, 1)
		tr, m := f.blocks[0].tree, covertest.Meter()
		for i := range tr.bundles {
			tr.bundles[i].pool, tr.bundles[i].price = 0, 0
		}
		var w tables
		w.load(m, tr, 0)
		if got, want := float64(w.table(tr.top(tr.root()))[0])*tr.unit, w.value(m, tr); math.Abs(got-want) > tr.unit {
			t.Fatalf("the tables give %v, and value %v\n%+v", got, want, *c)
		}
	})
}

func TestSharedTablesGiveTheSameAscent(t *testing.T) {
	smaller := 0
	covertest.Each(100, covertest.Shape{Rows: 20, Jobs: 30, Resources: 16, Demand: 2, Capacity: 9}, func(c *cover.Problem, rng *rand.Rand) {
		r, f := started(c, 1)
		m, temperature := covertest.Meter(), float64(rng.IntN(2))*r.Bound()/1000
		apart, shared := f.blocks[0].tree.fix(m, nil), f.blocks[0].tree.fix(m, nil)
		if shared.shareTables(); shared.memory < apart.memory {
			smaller++
		}
		for _, tr := range []*tree{apart, shared} {
			var w tables
			w.load(m, tr, temperature)
			w.ascend(m, false)
			w.ascend(m, true)
		}
		if !slices.Equal(apart.bundles, shared.bundles) {
			t.Fatalf("the bundles differ\n%+v", *c)
		}
	})
	if smaller == 0 {
		t.Error("sharing saved no memory")
	}
}

func BenchmarkAscent(b *testing.B) {
	r, f := started(covertest.Draw(rand.New(rand.NewPCG(1, 1)), covertest.Large), 1)
	m, t := covertest.Meter(), f.blocks[0].tree
	f.Smooth(m, r.Bound()/100)
	var w tables
	w.load(m, t, f.temperature)
	b.ReportAllocs()
	for b.Loop() {
		w.ascend(m, false)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(t.size), "ns/entry")
}

func TestBoundHoldsWithLinksAndGaps(t *testing.T) {
	priced := 0
	covertest.Each(2000, covertest.TinyGeneral, func(c *cover.Problem, _ *rand.Rand) {
		m, optimum := covertest.Meter(), covertest.Witnessed(t, c)
		r := simplex.New(c).Solve(m, c.Bounds(), cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32})
		f := New(m, c, r.Duals(), c.Witness.X, 0, math.Inf(1), Sizes{BlockColumns: len(c.Cols), BlockEntries: 1 << 22})
		if f == nil {
			return
		}
		if slices.ContainsFunc(r.Duals().Links(), func(price float64) bool { return price > 0 }) {
			priced++
		}
		f.Start(m, 0, math.Inf(1), 1, true)
		for range 3 {
			bound, _ := f.Bound()
			c.Witness.CheckBound("the decomposition", bound)
			f.Finish()
			f.Smooth(m, max(optimum-r.Bound(), 0))
			f.Visit(m, 0)
		}
	})
	if priced == 0 {
		t.Error("no link had a price")
	}
}

// On any grid, and whichever plan that is fitted to, the bound stays below the optimum.
func TestGridsKeepTheBoundValid(t *testing.T) {
	s, coarse := covertest.TinyGeneral, 0
	s.Demand, s.Capacity = 9, 30
	covertest.Each(1500, s, func(c *cover.Problem, rng *rand.Rand) {
		m, first := covertest.Meter(), covertest.FirstPlan(c)
		optimum := covertest.Witnessed(t, c)
		r := simplex.New(c).Solve(m, c.Bounds(), cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32})
		plan := [][]int64{first.Plan(), c.Witness.X}[rng.IntN(2)]
		f := New(m, c, r.Duals(), plan, 0, arith.LogUniform(rng, 30, 3000), Sizes{BlockColumns: len(c.Cols), BlockEntries: 1 << 22})
		if f == nil {
			return
		}
		if f.step > 1 {
			coarse++
		}
		f.Start(m, 0, math.Inf(1), 2, true)
		for range 2 {
			bound, _ := f.Bound()
			c.Witness.CheckBound("a grid", bound)
			f.Finish()
			f.Smooth(m, max(optimum-r.Bound(), 0))
			f.Visit(m, 0)
		}
	})
	if coarse == 0 {
		t.Error("no grid was coarser than a unit")
	}
}

// Counting in millionths, with each job a little under its whole size, loses little of the bound.
func TestAFineUnitKeepsMostOfTheBound(t *testing.T) {
	const unit = 1_000_000
	var whole, fine float64
	covertest.Each(20, covertest.Shape{Rows: 40, Jobs: 80, Resources: 40, Demand: 2, Capacity: 9}, func(c *cover.Problem, rng *rand.Rand) {
		gain := func(c *cover.Problem) float64 {
			m, first := covertest.Meter(), covertest.FirstPlan(c)
			r := flow.New(c).Relax(m, c.Bounds(), covertest.Exactly(c, math.MaxInt32))
			f := New(m, c, r.Duals(), first.Plan(), 0, 1e7, Sizes{BlockColumns: len(c.Cols), BlockEntries: 1 << 20})
			f.Start(m, 0, math.Inf(1), 6, true)
			bound, _ := f.Bound()
			return max(1-r.Bound()/bound, 0)
		}
		scaled := &cover.Problem{Need: slices.Clone(c.Need), Cols: slices.Clone(c.Cols), MaxWeight: c.MaxWeight}
		for j := range scaled.Cols {
			scaled.Cols[j].Size *= unit
		}
		for row := range scaled.Need {
			scaled.Need[row] = scaled.Need[row]*unit - rng.Int64N(unit/100)
		}
		whole, fine = whole+gain(c), fine+gain(scaled)
	})
	if !(fine > 0.9*whole) {
		t.Errorf("the bound gains %v in a fine unit, and %v in a whole one", fine, whole)
	}
}
