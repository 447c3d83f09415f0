package simplex

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
)

// draw draws columns of some parts each, for so many rows and links.
func draw(rng *rand.Rand, rows, columns, links int) *cover.Problem {
	c := &cover.Problem{}
	for range rows {
		c.Need = append(c.Need, 1+rng.Int64N(12))
	}
	for range links {
		c.Links = append(c.Links, float64(rng.IntN(12)-2))
	}
	for range columns {
		col := cover.Column{Size: 1 + rng.Int64N(3), Limit: 1 + rng.Int64N(9), Price: 1 + 9*rng.Float64()}
		var parts []interval.Span
		for t := range rows {
			if rng.IntN(2) == 0 {
				parts = append(parts, interval.Span{Lo: t, Hi: t + 1})
			}
		}
		var terms []cover.Term
		for link := range links {
			if rng.IntN(2) == 0 {
				terms = append(terms, cover.Term{Link: link, Coefficient: 4*rng.Float64() - 1.5})
			}
		}
		col.SetShape(parts, terms)
		c.Cols = append(c.Cols, col)
	}
	return c
}

// oracle solves the relaxation densely, with a variable for each slack. It returns +Inf if there is no solution.
func oracle(t *testing.T, c *cover.Problem, b cover.Bounds) float64 {
	n, rows := len(c.Cols), len(c.Need)+len(c.Links)+len(c.Cols)
	a, cost, sides := mat.NewDense(rows, n+rows, nil), make([]float64, n+rows), make([]float64, rows)
	for row, surplus := range c.Surplus(b.Lo) {
		sides[row] = float64(surplus)
	}
	copy(sides[len(c.Need):], c.Slack(b.Lo))
	for j := range c.Cols {
		col := &c.Cols[j]
		for part := range col.Parts() {
			for row := part.Lo; row < part.Hi; row++ {
				a.Set(row, j, -float64(col.Size))
			}
		}
		for _, term := range col.Terms() {
			a.Set(len(c.Need)+term.Link, j, term.Coefficient)
		}
		a.Set(rows-n+j, j, 1)
		cost[j], sides[rows-n+j] = col.Price, float64(b.Hi[j]-b.Lo[j])
	}
	for row := range rows {
		a.Set(row, n+row, 1)
		sides[row] += 1e-9 * float64(row+1) // which keeps the oracle from cycling
	}
	optimum, _, err := lp.Simplex(cost, a, sides, 1e-10, nil)
	if errors.Is(err, lp.ErrInfeasible) {
		return math.Inf(1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return optimum + c.Cost(b.Lo)
}

var toTheEnd = cover.MultiplierSearch{Cutoff: math.Inf(1), Until: math.MaxInt32}

func near(a, b float64) bool { return a == b || math.Abs(a-b) <= 1e-5*min(a, b) }

func TestAgainstDenseSimplex(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	solved, refuted := 0, 0
	for trial := range 150 {
		c := draw(rng, 2+trial%9, 4+trial%13, trial%4)
		r, b := New(c), c.Bounds()
		// Each solve starts from the basis of the last.
		for range 4 {
			got, want := r.Solve(covertest.Meter(), b, toTheEnd), oracle(t, c, b)
			if !near(got.Bound(), want) || got.Solved() == math.IsInf(want, 1) {
				t.Fatalf("trial %d: got %v, want %v", trial, got.Bound(), want)
			}
			if !got.Solved() {
				refuted++
				break
			}
			solved++
			j := rng.IntN(len(c.Cols))
			if b.Hi[j] = (b.Lo[j] + b.Hi[j]) / 2; rng.IntN(2) == 0 {
				b.Lo[j] = b.Hi[j]
			}
		}
	}
	if solved < 100 || refuted < 20 {
		t.Errorf("%d solved and %d refuted are a poor mix", solved, refuted)
	}
}

func TestAgainstTheFlow(t *testing.T) {
	covertest.Each(40, covertest.Shape{Rows: 300, Jobs: 700, Resources: 200, Demand: 3, Capacity: 8}, func(c *cover.Problem, _ *rand.Rand) {
		want := flow.New(c).Relax(covertest.Meter(), c.Bounds(), covertest.Exactly(c, math.MaxInt32)).Bound()
		got := New(c).Solve(covertest.Meter(), c.Bounds(), toTheEnd).Bound()
		prices := func(a, b cover.Column) int { return cmp.Compare(a.Price, b.Price) }
		if wide := slices.MaxFunc(c.Cols, prices).Price > 1e4; got > want*(1+1e-5) || !wide && !near(got, want) {
			t.Fatalf("got %v, and the flow %v", got, want)
		}
	})
}

// A dense basis takes many factorisations, and its bound holds wherever the work runs out.
func TestPricedLevelsComeNearTheSimplexMethod(t *testing.T) {
	shape := covertest.Shape{Rows: 200, Jobs: 800, Resources: 150, Demand: 4, Capacity: 8, Levels: 25}
	search := cover.MultiplierSearch{Guess: 10, Tolerance: 1e-4, Cutoff: math.Inf(1), Until: math.MaxInt32}
	var ratios []float64
	covertest.Each(20, shape, func(c *cover.Problem, _ *rand.Rand) {
		want := New(c).Solve(covertest.Meter(), c.Bounds(), search)
		got := NewPriced(c, flow.New(Unlinked(c))).Solve(covertest.Meter(), c.Bounds(), search)
		if plan := covertest.FirstPlan(c); !got.Solved() || got.Bound() > plan.Cost() {
			t.Fatalf("the bound is %v, and a plan costs %v", got.Bound(), plan.Cost())
		}
		ratios = append(ratios, got.Bound()/want.Bound())
	})
	// Neither method is accurate on the one problem in five whose prices span 24 orders of magnitude.
	if slices.Sort(ratios); ratios[len(ratios)/4] < 0.995 {
		t.Errorf("the bounds are these shares of the optimum: %v", ratios)
	}
}

func TestBoundRisesToThePointsCost(t *testing.T) {
	c := draw(rand.New(rand.NewPCG(2, 2)), 120, 600, 0)
	m := covertest.Meter()
	whole := New(c).Solve(m, c.Bounds(), toTheEnd)
	cost, supply := 0.0, make([]float64, len(c.Need))
	for j := range c.Cols {
		v := whole.Value(j, 0, c.Cols[j].Limit)
		copies := float64(v.Floor) + v.Fraction
		cost += copies * c.Cols[j].Price
		for part := range c.Cols[j].Parts() {
			for row := part.Lo; row < part.Hi; row++ {
				supply[row] += copies * float64(c.Cols[j].Size)
			}
		}
	}
	for row, need := range c.Need {
		if supply[row] < float64(need)-1e-4 {
			t.Fatalf("row %d has %v of %d", row, supply[row], need)
		}
	}
	halfway := cover.MultiplierSearch{Cutoff: math.Inf(1), Until: m.Work() / 2}
	early := New(c).Solve(covertest.Meter(), c.Bounds(), halfway)
	if !near(whole.Bound(), cost) || early.Settled() || early.Bound() >= whole.Bound() || early.Bound() == 0 {
		t.Errorf("the point costs %v, the bound is %v, and early on it was %v", cost, whole.Bound(), early.Bound())
	}
}

// Beside the large coefficient the small one is too small to pivot on, so the method sees no way to keep the link.
func TestAWrongVerdictOfInfeasibleIsNoProof(t *testing.T) {
	c := &cover.Problem{Need: []int64{1}, Links: []float64{-2e9}, Cols: []cover.Column{{Size: 1, Limit: 1, Price: 1}, {Size: 1, Limit: 2e9, Price: 1}}}
	for j, coefficient := range []float64{-1e9, -1} {
		c.Cols[j].SetShape([]interval.Span{{Hi: 1}}, []cover.Term{{Coefficient: coefficient}})
	}
	plan, r := []int64{1, 1e9}, New(c)
	if !c.Valid(plan) {
		t.Fatalf("%v is no plan", plan)
	}
	if r.optimise(covertest.Meter(), c.Bounds(), math.Inf(1), 0, math.MaxInt32) != infeasible {
		t.Log("the problem no longer misleads the method, so this test needs a harder one")
	}
	if bound := r.Solve(covertest.Meter(), c.Bounds(), toTheEnd).Bound(); bound > c.Cost(plan) {
		t.Errorf("the bound is %v, but a plan costs %v", bound, c.Cost(plan))
	}
}

// A basis that was found under other costs, or block by block, still ends at the optimum.
func TestEveryStartEndsAtTheSameBound(t *testing.T) {
	check := func(c *cover.Problem, rng *rand.Rand) {
		m, search := covertest.Meter(), covertest.Exactly(c, math.MaxInt64)
		cold := New(c)
		cold.open(m)
		want := cold.Solve(m, c.Bounds(), search).Bound()
		search.Guess, search.Stride = search.Guess*10*rng.Float64(), 1.4
		for _, r := range []cover.Relaxation{New(c), other(c, m, search).For(c)} {
			if got := r.Solve(m, c.Bounds(), search).Bound(); math.Abs(got-want) > 1e-4*want {
				t.Fatalf("got %v, and from a cold start %v", got, want)
			}
		}
	}
	for _, s := range []covertest.Shape{{Rows: 60, Jobs: 200, Resources: 60}, {Rows: 4500, Jobs: 5000, Resources: 4500}} {
		s.Demand, s.Capacity, s.Gaps = 2, 6, true
		covertest.Each(max(1000/s.Rows, 1), s, func(c *cover.Problem, rng *rand.Rand) {
			for j := range c.Cols { // without prices that range over many orders of magnitude
				if c.Cols[j].Price > 0 {
					c.Cols[j].Price = c.Cols[j].Area() * (1 + rng.Float64())
				}
			}
			check(c, rng)
		})
	}
}

// other returns a relaxation that has solved a problem at other prices.
func other(c *cover.Problem, m *work.Meter, search cover.MultiplierSearch) *Relaxation {
	changed := *c
	changed.Cols = slices.Clone(c.Cols)
	for j := range changed.Cols {
		changed.Cols[j].Price *= 1 + float64(j%3)/10
	}
	r := New(&changed)
	r.Solve(m, c.Bounds(), search)
	return r
}

// An optimal basis stays optimal beside links that cannot bind, so it must arrive whole and need no pivot.
func TestABasisIsCarriedOver(t *testing.T) {
	rng, m := rand.New(rand.NewPCG(3, 3)), covertest.Meter()
	noPivots := cover.MultiplierSearch{Cutoff: math.Inf(1), Until: 0}
	for trial := range 200 {
		c := draw(rng, 2+trial%9, 12, trial%4)
		r := New(c)
		want := r.Solve(m, c.Bounds(), toTheEnd)
		if !want.Solved() {
			continue
		}
		idle := cover.Cut{Coefficients: slices.Repeat([]float64{1}, len(c.Cols)), Bound: 1000}
		wider := c.WithCuts([]cover.Cut{idle, idle})
		wider.Cols = append(wider.Cols, cover.Column{Span: interval.Span{Hi: 1}, Size: 1, Limit: 1, Price: 1e4})
		kept := append(slices.Repeat([]bool{true}, len(c.Links)), false, true)
		narrower := c.WithCuts([]cover.Cut{idle})
		narrower.Cols = append(narrower.Cols, wider.Cols[len(c.Cols)])
		for name, carried := range map[string]*Relaxation{
			"For":      r.For(c).(*Relaxation),
			"Extended": r.Extended(m, wider),
			"Narrowed": r.Extended(m, wider).Narrowed(m, narrower, kept),
		} {
			got := carried.Solve(m, carried.c.Bounds(), noPivots)
			if !got.Settled() || !near(got.Bound(), want.Bound()) {
				t.Fatalf("trial %d: %s gives %v, settled: %v; want %v", trial, name, got.Bound(), got.Settled(), want.Bound())
			}
		}
	}
}
