package operator_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/cover/covertest"
	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A host stands in for the solver. It runs tasks in turn, and holds all that it is given to a known optimum.
type host struct {
	t       *testing.T
	c       *cover.Problem
	optimum float64
	state   operator.State
	m       *work.Meter
	rng     *rand.Rand
	running string // the name of the operator
}

func (h *host) State() operator.State { return h.state }
func (h *host) Done() bool            { return false }
func (h *host) Meter() *work.Meter    { return h.m }
func (h *host) Rand() *rand.Rand      { return h.rng }

func (h *host) Round(tasks ...operator.Task) {
	before := slices.Clone(h.state.Plan())
	var patches []cover.Patch
	for _, task := range tasks {
		patch := task(covertest.Meter())
		if patch.X == nil {
			continue
		}
		for at, copies := range patch.X {
			if copies < 0 || copies > h.c.Cols[patch.First+at].Limit {
				h.t.Fatalf("%s: the patch %v is outside the limits\n%+v", h.running, patch, *h.c)
			}
		}
		patches = append(patches, patch)
	}
	if !slices.Equal(before, h.state.Plan()) {
		h.t.Fatalf("%s: a task changed the best plan in place", h.running)
	}
	h.state.Best.Merge(h.m, h.state.Prices, patches...)
	if x := h.state.Plan(); x != nil && (!h.c.Valid(x) || !covertest.AtMost(h.optimum, h.c.Cost(x))) {
		h.t.Fatalf("%s: the plan %v is not valid\n%+v", h.running, x, *h.c)
	}
}

func (h *host) Raise(bound, _ float64) {
	h.Branched(bound)
	h.state.Bound = max(h.state.Bound, bound)
}

func (h *host) Branched(bound float64) {
	if !covertest.AtMost(bound, h.optimum) {
		h.t.Fatalf("%s: the bound %v is above the optimum, %v\n%+v", h.running, bound, h.optimum, *h.c)
	}
}

func (h *host) SetPrices(multiplier float64, _ []float64) {
	if !(multiplier >= 0) {
		h.t.Fatalf("%s: the multiplier is %v", h.running, multiplier)
	}
	h.state.Multiplier, h.state.BoundMultiplier = multiplier, multiplier
}

func (h *host) Complete(cols []int, copies []int64) {
	for at, j := range cols {
		if copies[at] < 0 || copies[at] > h.c.Cols[j].Limit {
			h.t.Fatalf("%s: %d copies of column %d are outside its limit", h.running, copies[at], j)
		}
	}
}

// open reports whether a gap is left. The solver runs no operator otherwise.
func (h *host) open() bool { return h.state.Gap() > arith.OptimalGap }

func (h *host) run(o operator.Operator, units int64) {
	h.running = o.Name()
	o.Run(units)
	h.state.Spent += units
}

const roundWork = 20_000

// relaxed returns a host at the point where the solver makes its operators, and those operators.
func relaxed(t *testing.T, c *cover.Problem, own tuning.Tuning) (*host, *operator.Set) {
	own.Without |= tuning.LongColumns // The search on a supply needs a host of its own, and has its own tests.
	own = own.WithDefaults()
	h := &host{t: t, c: c, optimum: covertest.Witnessed(t, c), m: covertest.Meter(), rng: rand.New(rand.NewPCG(1, 1))}
	var root relax.Root
	root.Method, root.Long = relax.Choose(c, own)
	root.Relaxation = root.Method.New(c, own, 1)
	solved := root.Relaxation.Solve(covertest.Meter(), c.Bounds(), covertest.Exactly(c, 1e8))
	duals := *solved.Duals()
	root.Duals, root.Bound, root.Settled = &duals, solved.Bound(), solved.Settled()
	starts := operator.Starts{Nearest: solved.Nearest()}
	root.Relaxation = root.Relaxation.For(c)

	traits := operator.TraitsOf(c, own)
	traits.Quota, traits.Portion, traits.RoundWork = 100*roundWork, 1, roundWork
	h.state = operator.State{
		Best: covertest.FirstPlan(c), Bound: root.Bound,
		Prices: cover.Prices{Multiplier: duals.Multiplier(), Links: duals.Links()}, BoundMultiplier: duals.Multiplier(),
		UsualWork: float64(traits.Quota), Effort: 1, Tuning: own,
	}
	return h, operator.New(h, c, traits, root, starts)
}

// eachProblem runs a test on tiny problems of several shapes, as they are and cut into regions.
func eachProblem(test func(c *cover.Problem, own tuning.Tuning)) {
	shifts := covertest.TinyGeneral
	shifts.Demand, shifts.Capacity = 1, 1
	for _, shape := range []covertest.Shape{covertest.Tiny, covertest.TinyGeneral, shifts} {
		covertest.Each(60, shape, func(c *cover.Problem, _ *rand.Rand) {
			test(c, tuning.Tuning{})
			test(c, tuning.Tuning{RegionColumns: 4, BlockColumns: 4})
		})
	}
}

// The opening is left out, and branch and bound at times, since either would leave nothing to do on so small a problem.
func TestEveryOperatorWithAShareLeavesValidPlansAndBounds(t *testing.T) {
	runs := map[string]int{}
	eachProblem(func(c *cover.Problem, own tuning.Tuning) {
		for _, own.Without = range []tuning.Technique{0, tuning.Branching, tuning.Branching | tuning.Ascent} {
			h, set := relaxed(t, c, own)
			for range 3 {
				for _, o := range set.Operators {
					share := o.Share()
					if h.open() && !(share >= 0 && share < math.Inf(1)) {
						t.Fatalf("%s has a share of %v\n%+v", o.Name(), share, *c)
					}
					if h.open() && share > 0 {
						h.run(o, roundWork)
						runs[o.Name()]++
					}
				}
			}
		}
	})
	// An operator that is added later need not have a share on these problems.
	known := []string{"branch and bound", "ascent", "tree dives", "dives", "windows", "rebuilds", "exchanges"}
	for _, name := range known {
		if runs[name] == 0 && !testing.Short() {
			t.Errorf("%s never ran: %v", name, runs)
		}
	}
}

func TestTheOpeningAndBranchingProveATinyOptimum(t *testing.T) {
	eachProblem(func(c *cover.Problem, own tuning.Tuning) {
		h, set := relaxed(t, c, own)
		for _, step := range set.Opening {
			if h.open() && step.Share() > 0 {
				h.run(step, step.Units)
			}
		}
		h.state.Prove, h.state.Spent = true, math.MaxInt32
		for round := 0; round < 100 && h.open(); round++ {
			for _, o := range set.Operators {
				if h.open() && o.Share() > 0 {
					h.run(o, roundWork)
				}
			}
			h.Raise(h.state.Best.RoundBound(h.state.Bound), 0)
		}
		if h.open() {
			t.Fatalf("got %v..%v, and the optimum is %v\n%+v", h.state.Bound, h.state.Best.Cost(), h.optimum, *c)
		}
	})
}

func TestAnOperatorThatIsSwitchedOffIsLeftOut(t *testing.T) {
	c := covertest.Draw(rand.New(rand.NewPCG(2, 2)), covertest.Tiny)
	for _, technique := range tuning.Techniques() {
		_, set := relaxed(t, c, tuning.Tuning{Without: technique})
		all := slices.Clone(set.Operators)
		for _, step := range set.Opening {
			all = append(all, step)
		}
		if slices.ContainsFunc(all, func(o operator.Operator) bool { return o.Name() == technique.String() }) {
			t.Errorf("%v is switched off, and still there", technique)
		}
	}
}
