package resall

import (
	"math"
	"math/rand/v2"
	"testing"
)

// However poor the duals, the limits that they give keep a plan that beats the cutoff.
func TestTightenKeepsBetterPlans(t *testing.T) {
	narrowed := 0
	eachSpecimen(t, 3000, tinyShape, func(sp specimen, rng *rand.Rand) {
		c, first := sp.c, sp.best
		r := sp.flow(math.MaxInt32)
		scale := logUniform(rng, 0.5, 20)
		for row := range r.duals.row {
			r.duals.row[row] *= scale
			r.duals.sum[row+1] = r.duals.sum[row].plus(r.duals.row[row])
		}
		l := lane{best: first, net: newNetwork(c)}
		r.bound = r.duals.bound(c, l.net.lo, l.net.hi)
		sp.relax()
		if sp.improve(); sp.best.cost >= first.cutoff() {
			return
		}
		for at := l.tighten(nil, &r); at != nil; at = at.before {
			if narrowed++; sp.best.x[at.col] < at.lo || sp.best.x[at.col] > at.hi {
				t.Fatalf("%+v shuts out %v\n%+v", *at, sp.best.x, *c)
			}
		}
	})
	if narrowed == 0 {
		t.Error("no column was ever narrowed")
	}
}

// With no room for open nodes the search is depth first, and no less exact.
func TestLaneWithoutMemory(t *testing.T) {
	eachSpecimen(t, 1000, tinyShape, func(sp specimen, _ *rand.Rand) {
		b := newBrancher(sp.c, sp.c.base, 1)
		l := b.deal(sp.best, newNetwork(sp.c), 1)[0]
		l.room = -1
		l.search(sp.m, math.MaxInt32)
		if b.collect(); !atMostPrice(l.best.cost, sp.optimum) || !atMostPrice(sp.optimum, l.best.lift(b.bound(&l.best))) {
			t.Fatalf("got %v..%v, and the optimum is %v\n%+v", b.bound(&l.best), l.best.cost, sp.optimum, sp.p)
		}
	})
}
