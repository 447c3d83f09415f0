package resall

import (
	"cmp"
	"context"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// A problem goes down once, and a plan comes up once:
//
//	Problem -> Validate -> compress -> Instance -> method -> Outcome -> Solution -> checker
//
// Solve puts one query to the method. A frontier and a budget put several.

// Solve solves a problem of any kind. It returns a valid plan and a lower bound
// on the cost of every plan. With the default method nothing is wasted: no copy
// above MinCopies can be removed, and no dropped job fits in the spare
// capacity, so a plan may serve more than K jobs.
//
// The same input and options give the same plan on a given version and
// platform. When ctx ends, the best plan so far comes back as [Interrupted]
// with a nil error; with no plan yet, the error wraps ctx.Err(). Other errors
// match [ErrInvalid], [ErrInfeasible], [ErrNoPlanFound] or, with [Paper],
// [ErrUnsupported].
//
// Every plan passes the rules of [Check] before it is returned. Should one ever
// fail them, the error matches [ErrViolation] and there is no plan.
//
// With the default method, time and memory grow about linearly with the number
// of jobs and resources. Pools that overlap multiply both, but by no more than a polynomial in
// their number. With machine types, a solve of a few thousand jobs takes seconds.
func Solve(ctx context.Context, p Problem, opts ...Option) (Solution, error) {
	return run(ctx, opts, func(m *work.Meter, s settings) (Solution, error) {
		if err := p.Validate(); err != nil {
			return Solution{}, err
		}
		c, err := begin(m, p, s)
		if err != nil {
			return Solution{}, err
		}
		o, err := c.solve(instance.Query{Left: c.in.MayLeave(), Served: c.method.Fit().Served, Only: true, Portion: 1})
		if err != nil {
			return Solution{}, c.explained(err)
		}
		return c.checker.verified(c.solution(o))
	})
}

// SolveCurve returns the cheapest purchase that it can find to cover a share of a
// demand curve: 1 for all of it, 0.95 for at least 95% of its demand-time, the sum
// of Demand times length over the levels. The share is met to within rounding, a
// relative 1e-9. Uncovered says what is left out and where; Served and Dropped are
// empty. Factor is 4 for a share of 1, and else 0; [Paper] takes only a share of 1.
// If the share cannot be covered, the [*InfeasibleError] gives the largest that can.
//
// Errors, options and cancellation are as for [Solve]. Work grows about linearly
// with the number of levels and resources, and not with the size of the demands.
func SolveCurve(
	ctx context.Context, levels []Level, resources []Resource, share float64, opts ...Option,
) (Solution, error) {
	return Solve(ctx, Problem{Kind: Curve, Levels: levels, Resources: resources, Share: share}, opts...)
}

// SolveMetered returns the cheapest mix that it can find of commitments and pay-per-use. It
// minimises the cost of the resources, which is ResourceCost, plus the bill for the usage
// that they do not cover, which is PenaltyCost. Uncovered says where that bill falls, and
// [Measure] gives the saving, coverage and utilisation. Served and Dropped are empty, and
// Factor is 0. For firm demand that must be covered first, set Levels in a [Problem].
//
// Errors, options and cancellation are as for [Solve]. Work does not grow with the size of
// the demands, but with the number of different rates in force between each two times at
// which a level or a resource starts or ends. Added up over all such stretches, that may
// pass the number of levels and stretches by at most [MaxIntervals].
func SolveMetered(ctx context.Context, usage []MeteredLevel, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Metered, Metered: usage, Resources: resources}, opts...)
}

// A method answers queries on one instance. There is one for each Method, and one for machine types.
type method interface {
	// Fit returns what is known of the most that can be served, and FitMore searches for more.
	Fit() instance.Fit
	FitMore(m *work.Meter) error
	// Lower prepares for queries down to a target below the instance's own. It comes before the first query.
	Lower(instance.Target)
	Solve(m *work.Meter, q instance.Query) (instance.Outcome, error)
}

// A call is a valid problem with all that is needed to answer queries on it.
type call struct {
	m       *work.Meter
	p       Problem
	in      *instance.Instance
	method  method
	checker *checker
	warm    *Solution // in the problem's own indices, or nil
}

// begin compresses a valid problem, and hands it to its method. If the copies on offer cannot serve enough of it, the
// error says why.
func begin(m *work.Meter, p Problem, s settings) (*call, error) {
	p = p.withRunningRequired()
	c := &call{m: m, p: p, warm: s.warmStartFor(m, p)}
	var err error
	c.in, err = compress(m, p, s.memory)
	if err != nil {
		return nil, err
	}
	switch {
	case len(p.MachineTypes) > 0:
		c.method, err = c.newPacking(s)
	case s.method == Paper:
		c.method, err = newPaperMethod(m, c.in, s)
	default:
		c.method, err = c.newSearch(s)
	}
	if err != nil {
		return nil, callerError(m, err)
	}
	if err := c.refusal(); err != nil {
		return nil, c.explained(err)
	}
	c.checker = newChecker(m, p)
	return c, stopped(m)
}

// newSearch returns the default method.
func (c *call) newSearch(s settings) (*auto.Search, error) {
	config := s.Config
	// The built-in cap on time stays, so that a plan does not depend on a deadline.
	limits := tablesize.DefaultLimits(s.Workers)
	limits.Bytes = min(limits.Bytes, cmp.Or(c.in.Memory.Spare(), limits.Bytes))
	config.Paper = paperAlgorithms{limits}
	if c.warm != nil {
		plan := planOf(c.in, c.warm)
		config.Warm = &plan
	}
	return auto.New(c.m, c.in, config)
}

// An answer is an outcome with its machines, if the problem has machine types.
type answer struct {
	instance.Outcome
	machines []Machine
}

// solve puts a query to the method. If a search proves that there is no plan, the error is a bare ErrInfeasible.
func (c *call) solve(q instance.Query) (answer, error) {
	o, err := c.method.Solve(c.m, q)
	a := answer{Outcome: o}
	if search, packs := c.method.(*packing.Search); packs && err == nil {
		a.machines = machinesOf(search.Placement())
	}
	return a, callerError(c.m, err)
}

// solution puts an answer in the caller's terms.
func (c *call) solution(a answer) Solution {
	s := newSolution(c.in, a.Outcome)
	s.Machines = a.machines
	return s
}
