package supply

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
)

// An exactHost solves each rest by exhaustive search. It checks every bound against the witness.
type exactHost struct {
	c        *cover.Problem
	spanning []int
	goal     Goal
	best     cover.Incumbent
	bound    float64
}

func (h *exactHost) Best() *cover.Incumbent { return &h.best }
func (h *exactHost) Bound() float64         { return h.best.RoundBound(h.bound) }
func (h *exactHost) Done() bool             { return h.Bound() >= h.best.Cutoff() }
func (h *exactHost) Overspent() bool        { return false }
func (h *exactHost) Goal() Goal             { return h.goal }

func (h *exactHost) Raise(bound float64) {
	h.c.Witness.CheckBound("the search on the supply", bound)
	h.bound = max(h.bound, bound)
}

func (h *exactHost) MultiplierSearch(c *cover.Problem) cover.MultiplierSearch {
	return covertest.Exactly(c, math.MaxInt32)
}

func (h *exactHost) Fix(copies, _ []int64) Rest {
	m := covertest.Meter()
	fix := func(c *cover.Problem) *cover.Presolved {
		b := c.Bounds()
		for i, j := range h.spanning {
			b.Lo[j], b.Hi[j] = copies[i], copies[i]
		}
		return c.Presolve(m, b)
	}
	rest := fix(h.c)
	x, cost := covertest.Optimum(&rest.Problem)
	_, leastWeight := covertest.Optimum(&fix(h.c.WithMaxWeight(math.Inf(1))).ByWeight(m).Problem)
	r := &exactRest{host: h, cost: cost, excess: leastWeight - h.c.MaxWeight}
	if x != nil {
		r.plan = rest.Postsolve(x)
	}
	return r
}

// An exactRest knows its optimum at once, but gives the host its plan only when it is searched.
type exactRest struct {
	host         *exactHost
	plan         []int64
	cost, excess float64
	searched     bool
}

func (r *exactRest) Search(float64, bool) {
	r.searched = true
	r.host.best.Try(covertest.Meter(), r.plan, 0)
}

func (r *exactRest) Refute(float64) {}
func (r *exactRest) Feasible() bool { return r.searched && r.plan != nil }
func (r *exactRest) Bound() float64 { return r.cost }
func (r *exactRest) Excess() Excess { return Excess{r.excess, r.excess, r.excess} }

// draw returns a presolved problem with two kinds of machine that span every row, and its spanning columns.
// The jobs have penalties if priced is set, and otherwise a few may be dropped for nothing.
func draw(rng *rand.Rand, priced bool) (c *cover.Problem, spanning []int) {
	const rows, jobs = 5, 7
	for spanning == nil {
		raw := &cover.Problem{Need: make([]int64, rows)}
		for range jobs {
			lo := rng.IntN(rows)
			on := interval.Span{Lo: lo, Hi: min(lo+1+rng.IntN(3), rows)}
			job := cover.Column{Span: on, Size: 1 + rng.Int64N(5), Limit: 1, Drop: true}
			if priced {
				job.Price = float64(1 + rng.IntN(20))
			} else {
				job.Weight, raw.MaxWeight = 1, float64(1+rng.IntN(3))
			}
			for row := on.Lo; row < on.Hi; row++ {
				raw.Need[row] += job.Size
			}
			raw.Cols = append(raw.Cols, job)
		}
		for range 2 {
			size := 1 + rng.Int64N(6)
			price := float64(3*size + rng.Int64N(4))
			raw.Cols = append(raw.Cols, cover.Column{Span: interval.Span{Hi: rows}, Size: size, Limit: 35, Price: price})
		}
		c = &raw.Presolve(covertest.Meter(), raw.Bounds()).Problem
		spanning = Spanning(c)
	}
	return c, spanning
}

// solve runs a search to its end, from a plan that drops nothing.
func solve(t *testing.T, h *exactHost, earlier Search) Search {
	t.Helper()
	const mostSteps = 100 // Each takes a leaf, and there are no more leaves than supplies.
	s := New(covertest.Meter(), h.c, h.spanning, h, earlier)
	if duals := s.Relax(); duals != nil {
		h.c.Witness.CheckBound("the mixed duals", duals.Bound(h.c, h.c.Bounds()))
	}
	for steps := 0; s.Step(); steps++ {
		if steps == mostSteps {
			t.Fatalf("the search does not end\n%+v", *h.c)
		}
	}
	return s
}

func newHost(c *cover.Problem, spanning []int) *exactHost {
	goal := Goal{Effort: 1, Prove: true, Quota: 1e7}
	return &exactHost{c: c, spanning: spanning, goal: goal, best: covertest.FirstPlan(c), bound: c.Base}
}

func TestSearchFindsAndProvesTheOptimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 400 {
		priced := trial%2 == 0
		c, spanning := draw(rng, priced)
		optimum, h := covertest.Witnessed(t, c), newHost(c, spanning)
		if _, byCuts := solve(t, h, nil).(*cutSearch); byCuts != priced {
			t.Fatalf("the search is by cuts: %v\n%+v", byCuts, *c)
		}
		if h.best.Cost() != optimum || h.Bound() != optimum {
			t.Fatalf("got %v..%v, and the optimum is %v\n%+v", h.Bound(), h.best.Cost(), optimum, *c)
		}
	}
}

func TestSearchMeetsATargetExactlyIfAPlanDoes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 400 {
		c, spanning := draw(rng, trial%2 == 0)
		optimum, h := covertest.Witnessed(t, c), newHost(c, spanning)
		target := optimum + 0.5 - float64(rng.IntN(2))
		if target <= 0 {
			continue
		}
		h.best, h.goal.Target = h.best.WithTarget(target), true
		solve(t, h, nil)
		if met := h.best.Cost() <= target; met != (optimum <= target) || !met && h.Bound() <= target {
			t.Fatalf("got %v..%v for %v, and the optimum is %v\n%+v", h.Bound(), h.best.Cost(), target, optimum, *c)
		}
	}
}

// The probes of an earlier search only guide the next, so they cannot cost it the optimum.
func TestFleetSearchCarriesOnAtAnotherMaxWeight(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		c, spanning := draw(rng, false)
		var earlier Search
		for maxWeight := c.MaxWeight; maxWeight >= 0; maxWeight-- {
			tighter := c.WithMaxWeight(maxWeight)
			optimum, h := covertest.Witnessed(t, tighter), newHost(tighter, spanning)
			earlier = solve(t, h, earlier)
			if h.best.Cost() != optimum || h.Bound() != optimum {
				t.Fatalf("got %v..%v, and the optimum is %v\n%+v", h.Bound(), h.best.Cost(), optimum, *tighter)
			}
		}
	}
}

func TestSpanningAndLeavesAFlow(t *testing.T) {
	const rows = 8
	resource := func(lo, hi int, price float64) cover.Column {
		return cover.Column{Span: interval.Span{Lo: lo, Hi: hi}, Size: 1, Limit: 9, Price: price}
	}
	job := func(size int64) cover.Column {
		return cover.Column{Span: interval.Span{Hi: 2}, Size: size, Limit: 1, Weight: 1, Drop: true}
	}
	hourly := func(price float64) (cols []cover.Column) {
		for row := range rows {
			cols = append(cols, resource(row, row+1, price))
		}
		return cols
	}
	for _, test := range []struct {
		name     string
		others   []cover.Column // beside one spanning column, at 16
		spanning []int
		flow     bool
	}{
		{"jobs of one size", []cover.Column{job(2), job(2)}, []int{0}, true},
		{"jobs of two sizes", []cover.Column{job(1), job(2)}, []int{0}, false},
		{"two machines", []cover.Column{resource(0, rows, 20), job(1)}, []int{0, 1}, true},
		{"short resources that are dearer", hourly(3), []int{0}, false},
		{"short resources that are cheaper", hourly(1), nil, false},
		{"short resources that leave a row out", hourly(1)[1:], []int{0}, false},
		{"a resource of middling length", []cover.Column{resource(0, 2, 9), job(1)}, nil, false},
		{"nothing else", nil, nil, false},
	} {
		c := &cover.Problem{Need: make([]int64, rows), Cols: append([]cover.Column{resource(0, rows, 16)}, test.others...)}
		spanning := Spanning(c)
		if flow := LeavesAFlow(c, spanning); !slices.Equal(spanning, test.spanning) || flow != test.flow {
			t.Errorf("%s: got %v and %v, want %v and %v", test.name, spanning, flow, test.spanning, test.flow)
		}
	}
}
