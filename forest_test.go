package resall

import (
	"math"
	"math/rand/v2"
	"testing"
)

// forestOf returns the forest of a specimen, cut into the given number of blocks.
func forestOf(sp specimen, d *duals, blocks int) *forest {
	c := sp.c
	f := &forest{treeBuilder: treeBuilder{c: c, d: d, peaks: newPeaks(c.need), scale: sp.best.cost + d.toll*c.allowance}, toll: d.toll}
	for i := range blocks {
		b := block{rows: span{i * len(c.need) / blocks, (i + 1) * len(c.need) / blocks}}
		for j, col := range c.cols {
			if col.lo < b.rows.hi && b.rows.lo < col.hi {
				b.cols = append(b.cols, int32(j))
			}
		}
		f.blocks = append(f.blocks, b)
		f.grow(sp.m, i)
		f.visit(sp.m, new(tables), i, 0)
	}
	return f
}

func TestForestBoundIsBetweenTheFlowAndTheOptimum(t *testing.T) {
	larger := shape{jobs: 40, resources: 20, horizon: 40, demand: 2, capacity: 9, limits: true}
	for _, s := range []shape{tinyShape, larger} {
		var open, closed float64
		eachSpecimen(t, 40_000/s.jobs/s.resources, s, func(sp specimen, rng *rand.Rand) {
			r := sp.flow(math.MaxInt32)
			f := forestOf(sp, &r.duals, min(1+rng.IntN(3), len(sp.c.need)))
			var w tables
			best := f.bound()
			if best < r.bound-1e-9*(sp.best.cost+r.duals.toll*sp.c.allowance) {
				t.Fatalf("the forest starts at %v, under the flow's %v\n%+v", best, r.bound, sp.p)
			}
			for range 4 {
				f.heat(sp.m, logUniform(rng, 0.01, 3)*max(sp.optimum-r.bound, 0))
				for i := range f.blocks {
					f.visit(sp.m, &w, i, visitSweeps)
				}
				best = max(best, f.bound())
				f.finish()
			}
			if !(best <= sp.optimum*(1+4*roundoff)) {
				t.Fatalf("the bound %v is above the optimum %v\n%+v", best, sp.optimum, sp.p)
			}
			if sp.optimum > 0 {
				open, closed = open+1-r.bound/sp.optimum, closed+max(best-r.bound, 0)/sp.optimum
			}
		})
		if closed < open/3 && !testing.Short() {
			t.Errorf("with %d jobs the forests closed %v of the flow's gap", s.jobs, closed/open)
		}
	}
}

// At temperature 0 the tables that sweeps use hold the same optimum as value finds.
func TestTablesAgreeWithValue(t *testing.T) {
	eachSpecimen(t, 1000, tinyShape, func(sp specimen, _ *rand.Rand) {
		r := sp.flow(math.MaxInt32)
		tr := forestOf(sp, &r.duals, 1).blocks[0].tree
		for i := range tr.bundles {
			tr.bundles[i].pool, tr.bundles[i].price = 0, 0
		}
		var w tables
		w.load(sp.m, tr, 0)
		if got, want := float64(w.table(tr.top(tr.root()))[0])*tr.tick, w.value(sp.m, tr); math.Abs(got-want) > tr.tick {
			t.Fatalf("the tables give %v, and value %v\n%+v", got, want, sp.p)
		}
	})
}

func BenchmarkSweep(b *testing.B) {
	sv := benchmarkSolver(b)
	sv.tighten()
	sv.tighten()
	t := sv.forest.blocks[0].tree
	var w tables
	w.load(sv.m, t, sv.forest.temperature)
	b.ReportAllocs()
	for b.Loop() {
		w.sweep(sv.m, false)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(t.size), "ns/entry")
}
