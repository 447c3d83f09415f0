// Package packing is the method for problems with machine types, in which each job runs whole on one machine.
//
// It stands over the pooled solver, which knows nothing of machines. A query goes through these steps:
//
//	start.go     first placements: from a warm start, by a greedy rule, and within the leases of a pooled plan
//	plans.go     the pooled solver buys the leases for each placement, and the best plan is kept without waste
//	schedule.go  cycles of annealing and squeezing improve the plan
//	bounding.go  beside their rounds, a linear program raises the bound
//	steer.go     between rounds, prices steer the search towards the quotas and the limits
//
// Small problems are proven by a branch and bound. docs/machines.md explains the method and its bound.
package packing

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing/anneal"
	"github.com/resall/resall/internal/packing/bound"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/pooled"
	"github.com/resall/resall/internal/work"
)

// A Config holds the options of one call. They mean what they do for the pooled solver.
type Config struct {
	Effort  float64
	Seed    uint64
	Workers int
	Gap     float64
	Prove   bool
	Report  func(cost, bound float64)
	Warm    *Plan // an earlier plan, valid or not; or nil
}

// A Plan is a placement, with the copies of each lease.
type Plan struct {
	model.Placement
	Copies []int64
}

// A Search is the packing method at work on one problem.
type Search struct {
	p         *model.Problem
	config    Config
	annealer  *anneal.Annealer   // nil until it is needed
	program   *bound.Program     // likewise, or if the problem is too large for it
	pooled    *pooled.Relaxation // the problem without its machines
	handovers *pooled.Relaxation // the same without pools, and with a row for each handover; nil if there are none
	earlier   []Plan             // the answers to the latest queries
}

// New returns the search of a problem, given its instance with any pools.
func New(m *work.Meter, p *model.Problem, in *instance.Instance, config Config) (*Search, error) {
	const (
		// This effort gives the pooled solver's first bound, which the linear program seldom leaves standing.
		pooledEffort = 0.02
		// Where shifts hand over, the pooled plan is the start that matters, and its bound the one that stands.
		handoverEffort = 0.3
	)
	s := &Search{p: p, config: config}
	options := auto.Config{Effort: pooledEffort, Seed: config.Seed, Workers: config.Workers}
	if warm := config.Warm; warm != nil {
		options.Warm = &instance.Plan{Copies: warm.Copies, Served: served(warm.Placement)}
	}
	var err error
	s.pooled, err = pooled.NewRelaxation(m, in, options)
	if err != nil {
		return nil, err
	}
	if line := pooled.WithHandovers(m, p); line != nil && m.Err() == nil {
		options.Effort, options.Warm = handoverEffort, nil
		s.handovers, err = pooled.NewRelaxation(m, line, options)
	}
	return s, cmp.Or(m.Err(), err)
}

// Pooled returns the search of the problem without its machines.
func (s *Search) Pooled() *auto.Search { return s.pooled.Search }

// Fit returns what is known of the most that can be served. Its Count is that of the pooled problem, so that number of
// jobs may not fit on machines.
func (s *Search) Fit() instance.Fit {
	fit := s.pooled.Fit()
	fit.Most = min(fit.Most, len(s.p.Jobs)-len(s.p.Misfits))
	fit.Count = min(fit.Count, fit.Most)
	return fit
}

// FitMore searches for the most jobs that fit in the pooled problem.
func (s *Search) FitMore(m *work.Meter) error { return s.pooled.FitMore(m) }

// Lower prepares the search for queries down to a target below the problem's own. It comes before the first query.
func (s *Search) Lower(t instance.Target) {
	s.pooled.Lower(t)
	if s.handovers != nil {
		s.handovers.Lower(t)
	}
}

// Placement returns the placement of the last plan that Solve has returned.
func (s *Search) Placement() model.Placement { return s.earlier[len(s.earlier)-1].Placement }

// Solve answers a query. The error is instance.ErrInfeasible, instance.ErrNoPlanFound, a shortage of memory, or that of
// m.
func (s *Search) Solve(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	const kept = 8 // The answer that is nearest to a query of a frontier or a budget is among this many.
	a := s.newAttempt(m, q)
	a.start()
	a.relax()
	a.improve()
	o := instance.Outcome{
		Bound: a.bound, SearchCost: a.cost, Slope: a.slope,
		Spent: float64(m.Work()-a.began) / a.quota() / s.config.Effort,
	}
	switch {
	case a.err != nil:
		return o, a.err
	case math.IsInf(a.bound, 1):
		return o, instance.ErrInfeasible
	case math.IsInf(a.cost, 1):
		return o, cmp.Or(m.Err(), instance.ErrNoPlanFound)
	}
	s.earlier = append(s.earlier[max(len(s.earlier)-kept, 0):], a.best)
	o.Copies, o.Served = slices.Clone(a.best.Copies), served(a.best.Placement)
	o.Interrupted = m.Err() != nil && !a.answered()
	return o, nil
}

// served reports for each job whether a placement has it.
func served(pl model.Placement) []bool {
	placed := make([]bool, len(pl.Machine))
	for j, machine := range pl.Machine {
		placed[j] = machine != model.None
	}
	return placed
}

// An attempt is a search at work on one query.
type attempt struct {
	*Search
	p     *model.Problem // with the query's count of jobs
	m     *work.Meter
	q     instance.Query
	began int64 // the work of m
	err   error // a shortage of memory

	best        Plan
	cost, bound float64 // The cost is +Inf while there is no plan.
	step        float64 // Every cost is a multiple of it, unless it is 0.
	slope       float64

	current anneal.State // It has no copies while there is none.
	tidying tidying
	steering
}

func (s *Search) newAttempt(m *work.Meter, q instance.Query) *attempt {
	a := &attempt{Search: s, p: s.p, m: m, q: q, began: m.Work(), cost: math.Inf(1)}
	if s.p.Line.Goal == instance.Count {
		a.p = s.p.Leaving(q.Left)
	}
	leases, jobs := a.p.Leases, a.p.Jobs
	a.step = arith.CommonStep(len(leases)+len(jobs), func(i int) float64 {
		if i < len(leases) {
			return leases[i].Cost
		}
		return jobs[i-len(leases)].Penalty
	})
	return a
}

// answered reports whether the cost and the bound are all that the query asks for.
func (a *attempt) answered() bool {
	const proven = arith.OptimalGap * 3 / 4 // The caller sums the cost again, and needs a margin for rounding.
	switch {
	case a.q.CostTarget > 0:
		return a.cost <= a.q.CostTarget || a.bound > a.q.CostTarget
	case math.IsInf(a.cost, 1):
		return math.IsInf(a.bound, 1)
	}
	return arith.RelativeGap(a.cost, a.bound) <= max(a.config.Gap, proven)
}

// over reports whether there is no point in going on, or no way to.
func (a *attempt) over() bool { return a.err != nil || a.m.Err() != nil || a.answered() }

// raise takes in a bound.
func (a *attempt) raise(bound float64) {
	const margin = 1e-10 // The quotient and the costs are good to far more digits than this.
	if steps := bound / a.step; a.step > 0 && steps < 1/margin {
		bound = max(bound, math.Ceil(steps*(1-margin))*a.step)
	}
	if bound > a.cost && bound <= arith.Most(a.cost) {
		bound = a.cost
	}
	if bound > a.bound {
		a.bound = bound
		a.report()
	}
}

func (a *attempt) report() {
	if a.config.Report != nil && !math.IsInf(a.cost, 1) {
		a.config.Report(a.cost, a.bound)
	}
}
