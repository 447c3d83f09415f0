package resall

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// SolveBudget answers what a sum of money can buy. It serves as many jobs as it
// can, the required ones among them, at a Cost of at most budget, and then makes
// that plan as cheap as it can. Penalties play no part. Prices add up as they do in
// decimal, to a relative 1e-12: a budget of 0.69 buys three copies at 0.23.
//
// LowerBound is a cost below which no plan serves as many jobs as this one.
// [Optimal] means both that this is the cost, and that no plan within the budget
// serves more. Factor is 0.
//
// If committed copies and required jobs cost more than the budget, the error is an
// [*InfeasibleError] with MinCost set, or [ErrNoPlanFound] when that is not proven.
// Other errors, options and cancellation are as for [Solve]; progress is that of
// each number of jobs tried. It tries a few numbers, most of which take one
// quick relaxation, and costs a few single solves in all.
func SolveBudget(
	ctx context.Context, jobs []Job, resources []Resource, budget float64, opts ...Option,
) (Solution, error) {
	return Problem{Kind: Partial, Jobs: jobs, Resources: resources}.SolveBudget(ctx, budget, opts...)
}

// SolveBudget is the function [SolveBudget] for a whole problem, with its period, breaks, limits and pools. It serves
// as many of the jobs as it can, or as much of a curve's demand-time, and returns a Solution of p.AtShare(0).
// The problem's own K or Share plays no part, but its ServiceLevels hold, as its required jobs do.
// It takes any kind but [Metered].
func (p Problem) SolveBudget(ctx context.Context, budget float64, opts ...Option) (Solution, error) {
	return run(ctx, opts, func(m *work.Meter, s settings) (Solution, error) {
		if !(budget >= 0) || math.IsInf(budget, 0) {
			return Solution{}, invalidArgument("budget", fmt.Sprint(budget), "must be finite and not negative")
		}
		if err := p.validateHasShare(); err != nil {
			return Solution{}, err
		}
		return solveBudget(m, p.AtShare(0), budget, s)
	})
}

func solveBudget(m *work.Meter, p Problem, budget float64, s settings) (Solution, error) {
	c, err := begin(m, p, s)
	if err != nil {
		return Solution{}, err
	}
	b := spending{call: c, most: arith.Most(budget), beyond: -1, left: math.Inf(1)}
	if err := b.search(); err != nil {
		return Solution{}, c.explained(err)
	}
	sol := c.solution(b.best)
	if _, least := b.fitting(); sol.Status == Optimal && b.apart(max(b.beyond, least-1)) {
		sol.Status = Feasible
	}
	sol.Cost = min(sol.Cost, budget) // It exceeds that only by rounding.
	sol.ResourceCost, sol.LowerBound = sol.Cost, statedBound(sol.LowerBound, sol.Cost)
	return c.checker.verified(sol)
}

// A spending is a search for the least that a budget leaves out: a number of jobs, or a curve's weight.
type spending struct {
	*call
	most       float64 // that may be spent
	best       answer  // within the budget; it has no plan at first
	left, cost float64 // of best
	beyond     float64 // leaving out no more than this is proven out of reach
	spent      float64 // the work of the probes, in single solves
}

// These say how the work is shared among the probes, in single solves.
const (
	// A probe may have this portion. Only the few that are nearest to the answer use it up.
	probePortion = 0.6
	// Once the probes have had this work together, each further one has the last portion.
	probeSolves = 3
	// The final solve, too, has at least this portion.
	lastPortion = 0.2
)

// fitting returns how little is left out by some plan that the copies on offer allow, and a floor for that.
func (b *spending) fitting() (known, least float64) {
	fit := b.method.Fit()
	if b.in.Curve != nil {
		return fit.LeastLeft, fit.LeastLeft
	}
	return float64(len(b.in.Jobs) - fit.Count), float64(len(b.in.Jobs) - fit.Most)
}

// apart reports whether there is a service level between the best plan's and a higher one.
func (b *spending) apart(left float64) bool {
	return b.left-left > max(1, b.in.MayLeave()*arith.OptimalGap)
}

// probe returns the query that stops as soon as it knows on which side of the budget its optimum lies.
func (b *spending) probe(left, portion float64) instance.Query {
	target := max(b.most, math.SmallestNonzeroFloat64)
	return instance.Query{Left: left, Served: b.method.Fit().Served, Portion: portion, CostTarget: target}
}

// search finds the highest service level, and then the cheapest plan for it.
func (b *spending) search() error {
	if err := b.affordLeast(); err != nil {
		return err
	}
	err := b.raise()
	if err == nil {
		portion := max(1-b.spent/probeSolves, lastPortion)
		_, err = b.try(instance.Query{Left: b.left, Served: b.method.Fit().Served, Portion: portion})
	}
	b.best.Factor, b.best.Interrupted = 0, b.m.Err() != nil
	if b.best.Interrupted {
		return nil
	}
	return err
}

// affordLeast finds a plan within the budget for the required jobs alone, or says why there is none.
func (b *spending) affordLeast() error {
	q := b.probe(b.in.MayLeave(), 1)
	q.Served = nil
	for j := 0; j < len(b.in.Jobs) && b.in.Curve == nil; j++ {
		q.Served = append(q.Served, b.in.Jobs[j].Required)
	}
	o, err := b.try(q)
	switch {
	case err != nil:
		return err
	case math.IsInf(o.Bound, 1):
		return ErrInfeasible
	case math.IsInf(b.left, 1) && o.Bound > b.most:
		return &InfeasibleError{MinCost: o.Bound}
	case math.IsInf(b.left, 1):
		return cmp.Or(stopped(b.m), ErrNoPlanFound)
	}
	return nil
}

// raise raises the service level as far as the budget goes, starting with that of any warm start.
func (b *spending) raise() error {
	known, least := b.fitting()
	if b.warm != nil && b.in.Curve == nil {
		if left := float64(len(b.in.Jobs) - len(b.warm.Served)); known <= left && left < b.left {
			if _, err := b.try(b.probe(left, probePortion)); err != nil {
				return err
			}
		}
	}
	if err := b.narrow(); err != nil || b.left <= least || b.left > known {
		return err
	}
	// The copies on offer are the limit, not the money, so it matters how many jobs fit.
	if err := b.method.FitMore(b.m); err != nil {
		return callerError(b.m, err)
	}
	return b.narrow()
}

// narrow searches the service levels that are known to fit, by Newton's method: the multiplier of a probe is the
// slope of its bound. Where that points outside the open levels, it gallops from the nearer end. Where the
// cost rises in steps the slope misleads, so after a few probes it gallops in any case, which ends as a bisection.
func (b *spending) narrow() error {
	const (
		newtonProbes = 8
		// Once half of the probes' work is spent, it stops when the open levels are worth this share of the budget.
		negligible = 1e-3
	)
	known, _ := b.fitting()
	guess, stride := math.NaN(), 1.0
	markup := 1.0 // of a searched plan on its bound
	for failed, probes := max(known-1, b.beyond), 0; b.apart(failed); probes++ {
		half := math.Floor((b.left - failed) / 2)
		left := math.Ceil(guess)
		switch step := min(stride, half); {
		case math.IsNaN(guess):
			left = failed + half
		case left < failed+step:
			left, stride = failed+step, 2*stride
		case left > b.left-step:
			left, stride = b.left-step, 2*stride
		case probes >= newtonProbes:
			stride *= 2
		}
		portion := probePortion
		if b.spent > probeSolves {
			portion = lastPortion
		}
		o, err := b.try(b.probe(left, portion))
		if err != nil {
			return err
		}
		if b.left > left {
			failed = left
		}
		guess = math.NaN()
		if o.Slope == 0 || math.IsInf(o.SearchCost, 1) || o.Bound == 0 {
			continue
		}
		if searched := o.SearchCost / o.Bound; failed == left && o.Bound <= b.most || searched < markup {
			markup = searched
		}
		guess = left + (o.Bound-b.most/markup)/o.Slope
		if b.spent > probeSolves/2 {
			worth := negligible * b.most / o.Slope
			stride = max(stride, math.Floor(worth))
			if b.left-failed <= worth {
				break
			}
		}
	}
	return nil
}

// try puts a query, and keeps what that shows. It is no error if there is no plan.
func (b *spending) try(q instance.Query) (answer, error) {
	if b.m.Err() != nil {
		return answer{}, stopped(b.m)
	}
	o, err := b.solve(q)
	if err != nil && !errors.Is(err, ErrInfeasible) && !errors.Is(err, ErrNoPlanFound) {
		return o, err
	}
	b.spent += o.Spent
	if o.Bound > b.most {
		b.beyond = max(b.beyond, q.Left)
	}
	cost, _ := b.in.Price(o.Plan)
	left := b.in.LeftOut(o.Plan)
	if err == nil && cost <= b.most && (left < b.left || left == b.left && cost < b.cost) {
		b.best.Plan, b.best.machines = o.Plan, o.machines
		b.left, b.cost = left, cost
	}
	if q.Left >= b.left {
		b.best.Bound = max(b.best.Bound, o.Bound)
	}
	return o, nil
}
