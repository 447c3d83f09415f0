package resall

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/resall/resall/internal/arith"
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
func SolveBudget(ctx context.Context, jobs []Job, resources []Resource, budget float64, opts ...Option) (Solution, error) {
	return Problem{Kind: Partial, Jobs: jobs, Resources: resources}.SolveBudget(ctx, budget, opts...)
}

// SolveBudget is the function [SolveBudget] for a whole problem, with its period, breaks, limits and pools. It serves
// as many of the jobs as it can, or as much of a curve's demand-time, and returns a Solution of p.AtShare(0).
// The problem's own K or Share plays no part. It takes any kind but [Metered].
func (p Problem) SolveBudget(ctx context.Context, budget float64, opts ...Option) (Solution, error) {
	return run(ctx, opts, func(ctx context.Context, s settings) (Solution, error) {
		if !(budget >= 0) || math.IsInf(budget, 0) {
			return Solution{}, invalidArgument("budget", fmt.Sprint(budget), "must be finite and not negative")
		}
		if err := p.validateHasShare(); err != nil {
			return Solution{}, err
		}
		return solveBudget(work.NewMeter(ctx), p.AtShare(0), budget, s)
	})
}

func solveBudget(m *work.Meter, p Problem, budget float64, s settings) (Solution, error) {
	q, err := prepare(m, p, s)
	if err != nil {
		return Solution{}, err
	}
	b := spending{series: newSeries(q.in, nil, q.settings), m: m, most: arith.Most(budget), fit: q.fit, beyond: -1, left: math.Inf(1)}
	if err := b.search(); err != nil {
		return Solution{}, q.explained(m, err)
	}
	sol := q.in.solution(b.best)
	if _, least := b.fitting(); sol.Status == Optimal && b.apart(max(b.beyond, least-1)) {
		sol.Status = Feasible
	}
	sol.Cost = min(sol.Cost, budget) // which it exceeds only by rounding
	sol.ResourceCost, sol.LowerBound = sol.Cost, statedBound(sol.LowerBound, sol.Cost)
	return q.checker.verified(sol)
}

// A spending is a search for the least that a budget leaves out: a number of jobs, or a curve's weight.
type spending struct {
	*series
	m          *work.Meter
	most       float64 // that may be spent
	fit        fit
	best       outcome // within the budget; it has no plan at first
	left, cost float64 // of best
	beyond     float64 // leaving out so little is proven out of reach
	spent      float64 // the work of the probes, in single solves
}

// fitting returns how little is left out by some plan that the copies on offer allow, and a floor for that.
func (b *spending) fitting() (known, least float64) {
	if b.in.curve != nil {
		least = b.in.leastLeft()
		return least, least
	}
	return float64(len(b.in.jobs) - b.fit.count), float64(len(b.in.jobs) - b.fit.most)
}

// apart reports whether there is a service level between the best plan's and a higher one.
func (b *spending) apart(left float64) bool {
	return b.left-left > max(1, b.in.maxWeight()*arith.OptimalGap)
}

// search finds the highest service level, and then the cheapest plan for it. The probes on the way
// stop as soon as they know on which side of the budget their optimum lies.
func (b *spending) search() error {
	b.CostTarget = max(b.most, math.SmallestNonzeroFloat64)
	if b.in.curve == nil { // the required jobs alone give a plan at once
		for _, job := range b.in.jobs {
			b.served = append(b.served, job.required)
		}
	}
	o, err := b.try(b.in.maxWeight())
	switch {
	case err != nil:
		return err
	case math.IsInf(o.bound, 1):
		return ErrInfeasible
	case math.IsInf(b.left, 1) && o.bound > b.most:
		return &InfeasibleError{MinCost: o.bound}
	case math.IsInf(b.left, 1):
		return noPlan(b.m)
	}
	b.served = b.fit.served
	known, least := b.fitting()
	if b.warm != nil && b.in.curve == nil {
		if left := float64(len(b.in.jobs) - len(b.warm.Served)); known <= left && left < b.left {
			b.Portion = probePortion
			_, err = b.try(left)
		}
	}
	if err == nil {
		err = b.narrow()
	}
	if err == nil && least < b.left && b.left <= known {
		// The copies on offer are the limit, not the money, so it matters how many jobs fit.
		err = b.fitMore()
	}
	b.CostTarget, b.Portion = 0, max(1-b.spent/probeSolves, lastPortion)
	if err == nil {
		_, err = b.try(b.left)
	}
	b.best.factor, b.best.interrupted = 0, b.m.Err() != nil
	if b.best.interrupted {
		return nil
	}
	return err
}

const (
	// Only the few probes nearest the answer use up their portion of a solve's work. Once all have had
	// probeSolves, the rest have the second figure, and so at least has the last solve.
	probePortion, lastPortion, probeSolves = 0.6, 0.2, 3
	// From half that work on, the search ends when the open levels are worth less than this share of the budget.
	negligible = 1e-3
)

// narrow searches the service levels that are known to fit, by Newton's method: the multiplier of a probe is the
// slope of its bound. Where that points outside the open levels, it gallops from the nearer end. Where the
// cost rises in steps the slope misleads, so after a few probes it gallops in any case, which ends as a bisection.
func (b *spending) narrow() error {
	const newtonProbes = 8
	known, _ := b.fitting()
	guess, stride, markup := math.NaN(), 1.0, 1.0 // the markup is that of a searched plan on its bound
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
		if b.Portion = probePortion; b.spent > probeSolves {
			b.Portion = lastPortion
		}
		o, err := b.try(left)
		if err != nil {
			return err
		}
		if b.left > left {
			failed = left
		}
		if guess = math.NaN(); b.last == nil || b.last.Slope() == 0 || b.last.Plan() == nil || o.bound == 0 {
			continue
		}
		if searched := b.last.Cost() / o.bound; failed == left && o.bound <= b.most || searched < markup {
			markup = searched
		}
		guess = left + (o.bound-b.most/markup)/b.last.Slope()
		if b.spent > probeSolves/2 {
			worth := negligible * b.most / b.last.Slope()
			if stride = max(stride, math.Floor(worth)); b.left-failed <= worth {
				break
			}
		}
	}
	return nil
}

// fitMore searches for the most jobs that fit, and goes on up to that number.
func (b *spending) fitMore() error {
	all := *b.in
	all.k = len(all.jobs)
	f, err := b.fit.improved(b.m, &all, b.settings)
	if err != nil {
		return err
	}
	b.fit, b.served = f, f.served
	return b.narrow()
}

// try solves for a service level, and keeps what that shows. It is no error if there is no plan.
func (b *spending) try(left float64) (outcome, error) {
	if b.m.Err() != nil {
		return outcome{}, stopped(b.m)
	}
	o, err := b.at(b.m, left)
	if err != nil && !errors.Is(err, ErrInfeasible) && !errors.Is(err, ErrNoPlanFound) {
		return o, err
	}
	if b.last != nil {
		b.spent += b.last.Spent()
	}
	if o.bound > b.most {
		b.beyond = max(b.beyond, left)
	}
	cost, _ := b.in.price(o.plan)
	if out := b.in.leftOut(o.plan); err == nil && cost <= b.most && (out < b.left || out == b.left && cost < b.cost) {
		b.best.plan, b.left, b.cost = o.plan, out, cost
	}
	if left >= b.left {
		b.best.bound = max(b.best.bound, o.bound)
	}
	return o, nil
}
