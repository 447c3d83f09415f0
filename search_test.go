package resall

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestWalkerOnlyImproves(t *testing.T) {
	for _, s := range []shape{tinyShape, {jobs: 8, resources: 4, horizon: 8, demand: 40, capacity: 90, limits: true}} {
		for name, move := range map[string]func(*walker){"comb": (*walker).comb, "resolve": (*walker).resolve} {
			improved := 0
			eachSpecimen(t, 300, s, func(sp specimen, rng *rand.Rand) {
				r, c := sp.flow(math.MaxInt32), sp.c
				w := newWalker(sp.m, newTerrain(sp.m, c, &r.duals, 0), sp.best.x, r.duals.toll, rng)
				for range 5 {
					before := c.cost(w.x) + w.toll*c.weight(w.x)
					move(w)
					after := c.cost(w.x) + w.toll*c.weight(w.x)
					if !atMostPrice(after, before) || !c.covers(w.x) || !slices.Equal(w.surplus, c.surplus(w.x)) || !within(c, w.x) {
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

func within(c *cover, x []int64) bool {
	for j, n := range x {
		if n < 0 || n > c.cols[j].limit {
			return false
		}
	}
	return true
}

// Where the columns nest and the band is wide, one nest solves the whole problem.
func TestNestIsExact(t *testing.T) {
	rng := rand.New(rand.NewPCG(12, 12))
	for range trials(1000) {
		p := tinyProblem(rng, Full, shape{jobs: 5, horizon: 8, demand: 3})
		for _, length := range []int64{8, 4, 2, 1, 4, 2} {
			start := rng.Int64N(8/length) * length
			p.Resources = append(p.Resources, Resource{Start: start, End: start + length, Capacity: 1 + rng.Int64N(4), Cost: float64(1 + rng.IntN(20))})
		}
		m, in := newMeter(t.Context()), compressed(t, p)
		c := &newModel(m, in, 0, in.dropColumn).cover
		w := newWalker(m, &terrain{c: c}, c.limits(), 0, rng)
		w.nest.reach = 100
		for j := range c.cols {
			w.nest.offer(j, c.cols[j].span, 1)
		}
		if w.solveNest(); c.cost(w.x) != optimum(p) {
			t.Fatalf("the nest gives %v, and the optimum is %v\n%+v", c.cost(w.x), optimum(p), p)
		}
	}
}

func TestSpliceTradesDropsBetweenPlaces(t *testing.T) {
	// Each row is covered by a resource or a drop, and one drop is allowed.
	c := &cover{need: []int64{1, 1, 1}, allowance: 1}
	for row, price := range []float64{2, 9, 5} {
		on := span{row, row + 1}
		c.cols = append(c.cols, column{span: on, size: 1, limit: 1, price: price}, column{span: on, size: 1, limit: 1, weight: 1, drop: true})
	}
	x := []int64{0, 1, 1, 0, 1, 0}
	grafts := append(c.grafts(x, patch{x: []int64{0, 1, 0, 1, 0, 1}}), c.grafts(x, patch{x: []int64{1, 0, 1, 0, 1, 0}})...)
	got, toll := c.splice(newMeter(t.Context()), x, grafts, 1)
	if diff := cmp.Diff([]int64{1, 0, 0, 1, 1, 0}, got); diff != "" || toll < 5 || toll > 9 {
		t.Errorf("toll %v\n%s", toll, diff)
	}
}

func BenchmarkComb(b *testing.B) { benchmarkMove(b, (*walker).comb) }

func BenchmarkWindow(b *testing.B) { benchmarkMove(b, (*walker).resolve) }

func benchmarkMove(b *testing.B, move func(*walker)) {
	sv := benchmarkSolver(b)
	w := newWalker(sv.m, sv.terrain, sv.best.x, sv.toll, sv.fork())
	b.ReportAllocs()
	for b.Loop() {
		move(w)
	}
}
