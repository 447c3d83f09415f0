package rowgen_test

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/auto/rowgen"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

const (
	resources  = 3
	mostCopies = 6
)

// A program has a few resources and one drop, which is its last column. The search has to ask for its links.
type program struct {
	base *cover.Problem
	soft []cover.SparseCut // The drop makes up what the resources leave of each of these.
	firm cover.SparseCut   // The resources have to keep this one alone.
}

func drawProgram(rng *rand.Rand) program {
	link := func(most int) cover.SparseCut {
		cut := cover.SparseCut{Least: float64(1 + rng.IntN(most))}
		for j := range resources {
			cut.Columns = append(cut.Columns, j)
			cut.Coefficients = append(cut.Coefficients, float64(1+rng.IntN(5)))
		}
		return cut
	}
	p := program{base: &cover.Problem{Base: 7}, firm: link(resources * mostCopies)}
	for range resources {
		p.base.Cols = append(p.base.Cols, cover.Column{Size: 1, Limit: mostCopies, Price: float64(3 + rng.IntN(12))})
	}
	p.base.Cols = append(p.base.Cols, cover.Column{Size: 1, Limit: 100, Price: float64(1 + rng.IntN(5)), Drop: true})
	for range 12 {
		p.soft = append(p.soft, link(60))
	}
	return p
}

// separate returns the soft link that is shortest, and the firm one if that is broken.
func (p program) separate(_ *work.Meter, point []float64) (cuts []cover.SparseCut, valid bool) {
	worst := slices.MaxFunc(p.soft, func(a, b cover.SparseCut) int {
		return cmp.Compare(a.Shortfall(point), b.Shortfall(point))
	})
	point[resources] = max(worst.Shortfall(point), 0)
	worst.Columns = append(slices.Clone(worst.Columns), resources)
	worst.Coefficients = append(slices.Clone(worst.Coefficients), 1)
	if p.firm.Shortfall(point) > 1e-9 {
		return []cover.SparseCut{worst, p.firm}, false
	}
	return []cover.SparseCut{worst}, true
}

// cost returns the cost of the resources of x with the least drop, or +Inf if they break the firm link.
func (p program) cost(x []int64) float64 {
	point := []float64{float64(x[0]), float64(x[1]), float64(x[2]), 0}
	if _, valid := p.separate(nil, point); !valid {
		return math.Inf(1)
	}
	cost := p.base.Base
	for j, copies := range point {
		cost += copies * p.base.Cols[j].Price
	}
	return cost
}

// optimum tries every purchase.
func (p program) optimum() float64 {
	const choices = mostCopies + 1
	best := math.Inf(1)
	for n := range int64(choices * choices * choices) {
		best = min(best, p.cost([]int64{n % choices, n / choices % choices, n / choices / choices}))
	}
	return best
}

func (p program) search(ctx context.Context, report func(cost, bound float64)) *rowgen.Search {
	opts := solver.Options{Effort: 1, Portion: 1, Workers: 1, Report: report}
	s := rowgen.New(work.NewMeter(ctx), p.base, p.separate, opts)
	s.Start(make([]int64, len(p.base.Cols)))
	s.Relax()
	s.ImproveTo(1)
	return s
}

func TestSearchProvesTheOptimumOfLinksThatItIsNotGiven(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		p := drawProgram(rng)
		best := p.optimum()
		s := p.search(t.Context(), func(cost, bound float64) {
			if !covertest.AtMost(bound, best) || !covertest.AtMost(best, cost) {
				t.Fatalf("it reported %v..%v, and the optimum is %v\n%+v", bound, cost, best, p)
			}
		})
		if s.Plan() == nil || p.cost(s.Plan()) != best || p.base.Cost(s.Plan()) != best {
			t.Fatalf("got %v, and the optimum is %v\n%+v", s.Plan(), best, p)
		}
		if !covertest.AtMost(s.Bound(), best) || !covertest.AtMost(best, s.Bound()) || s.Interrupted() {
			t.Fatalf("the bound is %v, and the optimum %v\n%+v", s.Bound(), best, p)
		}
	}
}

func TestAStoppedSearchKeepsAValidPlanAndBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		p := drawProgram(rng)
		ctx, cancel := context.WithCancel(t.Context())
		s := p.search(ctx, func(_, _ float64) { cancel() })
		cancel()
		if s.Plan() == nil || p.cost(s.Plan()) > p.base.Cost(s.Plan()) || !covertest.AtMost(s.Bound(), p.optimum()) {
			t.Fatalf("got %v with a bound of %v, and the optimum is %v\n%+v", s.Plan(), s.Bound(), p.optimum(), p)
		}
	}
}
