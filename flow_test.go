package resall

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// A specimen is a solver with its first plan, on a problem whose optimum is known.
type specimen struct {
	*solver
	p       Problem
	optimum float64
}

// eachSpecimen draws feasible problems that leave something to decide. Their optima
// come from exhaustive search if they are tiny, and else from the exact search.
func eachSpecimen(t *testing.T, count int, s shape, test func(specimen, *rand.Rand)) {
	rng := rand.New(rand.NewPCG(uint64(count), uint64(s.jobs)))
	for trial, left := 0, trials(count); left > 0; trial++ {
		p := tinyProblem(rng, jobKinds[trial%4], s)
		if trial%5 == 0 {
			spreadPrices(rng, p)
		}
		m := newMeter(t.Context())
		settings, _ := newSettings([]Option{WithSeed(uint64(trial))})
		in, fit, err := prepare(m, p, settings)
		if err != nil {
			continue
		}
		sp := specimen{solver: newSeries(in, fit.served, settings).begin(m, in.k), p: p}
		if sp.done() {
			continue
		}
		if s.jobs <= 8 {
			sp.optimum = optimum(p)
		} else {
			sp.optimum = solved(t, p, WithTargetGap(0)).Cost
		}
		test(sp, rng)
		left--
	}
}

var tinyShape = shape{jobs: 7, resources: 5, horizon: 8, demand: 3, capacity: 5, limits: true, required: true}

// flow solves the specimen's linear relaxation within the given work.
func (sp specimen) flow(work int64) relaxed {
	ts := tollSearch{guess: sp.c.guessToll(sp.m, sp.best.cost), stride: 2, cutoff: math.Inf(1), until: sp.m.work + work}
	sp.net = newNetwork(sp.c)
	return sp.net.relax(sp.m, ts)
}

// denseOptimum solves the linear relaxation of a cover by gonum's simplex, with a
// slack variable for each row, each limit and the allowance.
func denseOptimum(c *cover) (float64, error) {
	n, rows := len(c.cols), len(c.need)+len(c.cols)+1
	a, b, prices := mat.NewDense(rows, n+rows, nil), make([]float64, rows), make([]float64, n+rows)
	for row := range rows {
		a.Set(row, n+row, 1)
	}
	for row, need := range c.need {
		a.Set(row, n+row, -1)
		b[row] = float64(need)
	}
	b[rows-1] = c.allowance
	for j, col := range c.cols {
		for row := col.lo; row < col.hi; row++ {
			a.Set(row, j, float64(col.size))
		}
		a.Set(len(c.need)+j, j, 1)
		a.Set(rows-1, j, col.weight)
		b[len(c.need)+j], prices[j] = float64(col.limit), col.price
	}
	value, _, err := lp.Simplex(prices, a, b, 1e-10, nil)
	return c.base + value, err
}

func TestFlowEqualsTheDenseSimplex(t *testing.T) {
	compared, all := 0, 0
	eachSpecimen(t, 1000, tinyShape, func(sp specimen, _ *rand.Rand) {
		for _, col := range sp.c.cols {
			if col.price > 100 || col.price > 0 && col.price < 0.01 {
				return // the dense simplex has absolute tolerances
			}
		}
		all++
		want, err := denseOptimum(sp.c)
		if err != nil {
			return // it gives up on some degenerate bases
		}
		if compared++; !scalar.EqualWithinAbsOrRel(sp.flow(math.MaxInt32).bound, want, 1e-7, 1e-7) {
			t.Fatalf("the flow gives %v, and the simplex %v\n%+v", sp.flow(math.MaxInt32).bound, want, *sp.c)
		}
	})
	if compared < all*9/10 {
		t.Errorf("only %d of %d were compared", compared, all)
	}
}

func TestFlowBoundHoldsForAnyDuals(t *testing.T) {
	eachSpecimen(t, 2000, tinyShape, func(sp specimen, rng *rand.Rand) {
		r := sp.flow(rng.Int64N(2000)) // often cut short
		d := r.duals
		d.toll *= 2 * rng.Float64()
		for row := range d.row {
			d.row[row] *= 2 * rng.Float64()
			d.sum[row+1] = d.sum[row].plus(d.row[row])
		}
		for _, bound := range []float64{r.bound, d.bound(sp.c, sp.net.lo, sp.net.hi)} {
			if !(bound <= sp.optimum*(1+4*roundoff)) {
				t.Fatalf("the bound %v is above the optimum %v\n%+v", bound, sp.optimum, sp.p)
			}
		}
	})
}

// One fleet for all time: its size is found by trying each, with the sweep that evicts.
func TestFlowInPiecesIsNearTheOptimum(t *testing.T) {
	p := workload(Partial, 3*pieceRows*2, 0, 30)
	p.Resources = []Resource{{End: math.MaxInt64, Capacity: 1, Cost: 1}}
	m, in := newMeter(t.Context()), compressed(t, p)
	fleet := int64(0)
	for served := []bool(nil); countTrue(served) < p.K; {
		fleet++
		served, _ = evict(m, in.jobs, slices.Repeat([]int64{fleet}, len(in.load)))
	}
	c := &newModel(m, in, float64(len(p.Jobs)-p.K), in.dropColumn).cover
	r := c.relaxInPieces(m, tollSearch{guess: c.guessToll(m, float64(fleet)), stride: 2, tolerance: 1e-3, cutoff: math.Inf(1), until: math.MaxInt64})
	if len(c.need) <= 2*pieceRows || r.bound > float64(fleet) || r.bound < float64(fleet)-2 || max(r.flow(0)-fleet, fleet-r.flow(0)) > 2 {
		t.Errorf("on %d rows the fleet is %d, the bound %v and the flow %d", len(c.need), fleet, r.bound, r.flow(0))
	}
}

func BenchmarkFlow(b *testing.B) {
	c := benchmarkSolver(b).c
	b.ReportAllocs()
	for b.Loop() {
		newNetwork(c).relax(newMeter(b.Context()), tollSearch{guess: 1, stride: 2, tolerance: 1e-4, cutoff: math.Inf(1), until: math.MaxInt64})
	}
}
