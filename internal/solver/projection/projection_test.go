package projection

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/branch"
	"github.com/resall/resall/internal/solver/flow"
)

// each runs a test on seeded mountains, in which some jobs are required and some capacity is owned.
func each(t *testing.T, count, rows, jobs, resources int, test func(c *cover.Problem, p *Projection, rng *rand.Rand)) {
	rng, m, projected := rand.New(rand.NewPCG(1, uint64(rows))), covertest.Meter(), 0
	for range count {
		peak := rng.IntN(rows)
		raw := cover.Problem{Need: make([]int64, rows), MaxWeight: float64(1 + rng.IntN(jobs/2))}
		for range jobs {
			job := cover.Column{Span: interval.Span{Lo: rng.IntN(peak + 1), Hi: peak + 1 + rng.IntN(rows-peak)}, Size: 1, Limit: min(rng.Int64N(8), 1), Weight: 1, Drop: true}
			for row := job.Lo; row < job.Hi; row++ {
				raw.Need[row]++
			}
			raw.Cols = append(raw.Cols, job)
		}
		raw.Need[rng.IntN(rows)] /= 2
		raw.Cols = append(raw.Cols, cover.Column{Span: interval.Span{Hi: rows}, Size: 1, Limit: int64(jobs), Price: float64(3 * rows)})
		for range resources {
			lo := rng.IntN(rows)
			r := cover.Column{Span: interval.Span{Lo: lo, Hi: lo + 1 + rng.IntN(rows-lo)}, Size: 1 + rng.Int64N(int64(jobs/2)), Limit: 1 + rng.Int64N(4)}
			r.Price = math.Ceil(float64(r.Len()) * math.Sqrt(float64(r.Size)) * (1 + rng.Float64()))
			raw.Cols = append(raw.Cols, r)
		}
		c := &raw.Presolve(m, raw.Bounds()).Problem
		if p := Project(m, c); p != nil {
			projected++
			test(c, p, rng)
		}
	}
	if projected < count/2 {
		t.Errorf("only %d of %d were taken for mountains", projected, count)
	}
}

func TestProjectionAdmitsTheResourcesOfValidPlans(t *testing.T) {
	admitted := 0
	each(t, 2000, 7, 9, 5, func(c *cover.Problem, p *Projection, rng *rand.Rand) {
		m, x, b := covertest.Meter(), p.Resources.Most(), c.Bounds()
		for i, j := range p.index {
			x[i] = rng.Int64N(x[i] + 1)
			b.Lo[j], b.Hi[j] = x[i], x[i]
		}
		want, _ := covertest.Optimum(&c.Presolve(m, b).Problem)
		if p.Admits(x) != (want != nil) {
			t.Fatalf("%v is admitted: %v, and the drops that it takes are %v\n%+v", x, p.Admits(x), want, *c)
		}
		if want != nil {
			if admitted++; !c.Valid(p.Plan(m, x)) || c.Cost(p.Plan(m, x)) != p.Resources.Cost(x) {
				t.Fatalf("%v gives the plan %v\n%+v", x, p.Plan(m, x), *c)
			}
		}
	})
	if admitted == 0 {
		t.Error("no copies were admitted")
	}
}

func TestRelaxationEqualsTheFlow(t *testing.T) {
	each(t, 200, 30, 80, 25, func(c *cover.Problem, p *Projection, rng *rand.Rand) {
		m, r, exactly := covertest.Meter(), p.Relaxation(), covertest.Exactly(c, math.MaxInt64)
		var basis cover.Basis
		for range 4 {
			b, whole := p.Resources.Bounds(), c.Bounds()
			for i, j := range p.index {
				if rng.IntN(5) == 0 {
					b.Hi[i] = rng.Int64N(b.Hi[i] + 1)
					b.Lo[i] = rng.Int64N(b.Hi[i] + 1)
				}
				whole.Lo[j], whole.Hi[j] = b.Lo[i], b.Hi[i]
			}
			if basis != nil && rng.IntN(2) == 0 {
				r.Resume(m, basis)
			}
			got, want := r.Solve(m, b, exactly).Bound(), flow.New(c).Relax(m, whole, exactly).Bound()
			if basis = r.Basis(); math.IsInf(got, 1) && !p.Admits(b.Hi) {
				continue // the flow's multiplier then grows without end
			}
			if !covertest.AtMost(got, want) || !covertest.AtMost(want, got) {
				t.Fatalf("the bound within %v is %v, and the flow's %v\n%+v", b, got, want, *c)
			}
		}
	})
}

func TestSearchOnTheProjectionProvesTheOptimum(t *testing.T) {
	each(t, 300, 7, 8, 4, func(c *cover.Problem, p *Projection, _ *rand.Rand) {
		_, optimum := covertest.Optimum(c)
		s := branch.New(covertest.Meter(), c.Base, 0)
		best := s.Begin(covertest.FirstPlan(c).For(p.Resources).Admitting(p.Admits), p.Relaxation(), 1)[0].Run(covertest.Meter(), math.MaxInt32)
		if s.End(); best.Cost() != optimum || !covertest.AtMost(optimum, best.RoundBound(s.Bound(&best))) {
			t.Fatalf("got %v..%v, and the optimum is %v\n%+v", s.Bound(&best), best.Cost(), optimum, *c)
		}
	})
}

func TestProjectRefusesDropsThatDoNotMeet(t *testing.T) {
	c := &cover.Problem{Need: []int64{1, 0, 1}, MaxWeight: 1, Cols: []cover.Column{
		{Span: interval.Span{Hi: 3}, Size: 1, Limit: 1, Price: 1},
		{Span: interval.Span{Hi: 1}, Size: 1, Limit: 1, Weight: 1, Drop: true},
		{Span: interval.Span{Lo: 2, Hi: 3}, Size: 1, Limit: 1, Weight: 1, Drop: true},
	}}
	if Project(covertest.Meter(), c) != nil {
		t.Error("two jobs apart were taken for a mountain")
	}
}
