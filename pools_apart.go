package resall

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// A partSolver is the solver of pools that share nothing with the others.
type partSolver struct {
	*solver.Solver
	columns     []int // of the raw cover
	presolved   *cover.Presolved
	cost, bound float64 // as they are counted in the totals
}

// totals add up the progress of the parts.
type totals struct {
	cost, bound arith.Sum
	unplanned   int // the parts that have not reported a plan
	report      func(cost, bound float64)
}

// search solves the problem. Pools that share nothing get a solver each, since one search would have to close all their gaps at once.
func (q *prepared) search(m *work.Meter) (outcome, error) {
	in := q.in
	if in.pools != nil && !in.summed() && in.pools.Blocks() > 1 {
		if md := newRawModel(m, in); md != nil {
			if parts := in.pools.Parts(m, md.raw); parts != nil {
				return q.searchApart(m, md, parts)
			}
		}
	}
	return newSeries(in, q.fit.served, q.settings).at(m, in.maxWeight())
}

// searchApart gives every part a first plan, then a first bound, and only then its search, so that a deadline finds none left behind.
func (q *prepared) searchApart(m *work.Meter, md *model, parts []*lanes.Part) (outcome, error) {
	base := arith.NewSum(md.raw.Base)
	all := &totals{cost: base, bound: base, unplanned: len(parts), report: q.Report}
	start := md.complete(plan{served: q.fit.served})
	var solvers []*partSolver
	var covers []*cover.Problem
	for _, part := range parts {
		sv := newPartSolver(m, md, part, q.Options, all)
		if sv == nil {
			return outcome{}, stopped(m)
		}
		solvers, covers = append(solvers, sv), append(covers, &sv.presolved.Problem)
	}
	if err := reserveSearch(m, q.in.account, covers...); err != nil {
		return outcome{}, err
	}
	for _, sv := range solvers {
		sv.Start(sv.own(start))
	}
	if x := md.plannedInTurn(m, q.in.maxWeight(), q.Options); x != nil {
		for _, sv := range solvers {
			sv.Start(sv.own(x))
		}
	}
	if q.warm != nil {
		earlier := q.in.earlierPlan(q.warm)
		withDrops, purchases := md.complete(earlier), md.complete(plan{copies: earlier.copies})
		for _, sv := range solvers {
			sv.WarmStart(sv.own(withDrops), sv.own(purchases))
		}
	}
	for _, step := range []func(*solver.Solver){(*solver.Solver).Relax, (*solver.Solver).Improve} {
		for _, sv := range solvers {
			if step(sv.Solver); math.IsInf(sv.Bound(), 1) {
				return outcome{bound: sv.Bound()}, ErrInfeasible
			}
		}
	}
	var o outcome
	y, bound := make([]int64, len(md.raw.Cols)), base
	for _, sv := range solvers {
		if sv.Plan() == nil {
			return outcome{}, noPlan(m)
		}
		sv.putBack(y, sv.Plan())
		bound, o.interrupted = bound.Plus(sv.Bound()), o.interrupted || sv.Interrupted()
	}
	o.plan, o.bound = md.finish(y, q.in.maxWeight()), bound.Value()
	return o, nil
}

// newPartSolver returns the solver of a part, or nil if m has stopped.
func newPartSolver(m *work.Meter, md *model, part *lanes.Part, opts solver.Options, all *totals) *partSolver {
	sv := &partSolver{columns: part.Columns, cost: math.Inf(1)}
	if sv.presolved = part.PresolveInPlace(m, withFreeCopies(&part.Problem)); sv.presolved == nil {
		return nil
	}
	if opts.Report != nil {
		opts.Report = func(cost, bound float64) { all.update(sv, cost, bound) }
	}
	if md.division != nil {
		division := md.division.Within(part)
		opts.Tidy = func(x []int64) []int64 {
			y := make([]int64, len(md.raw.Cols))
			sv.putBack(y, x)
			return sv.own(md.tidied(division, y, md.raw.MaxWeight))
		}
	}
	sv.Solver = solver.New(m, &sv.presolved.Problem, opts)
	return sv
}

// putBack writes a plan x of the part's solver into a plan y of the raw cover.
func (sv *partSolver) putBack(y, x []int64) {
	for at, copies := range sv.presolved.Postsolve(x) {
		y[sv.columns[at]] = copies
	}
}

// own returns the part's share of a plan of the raw cover.
func (sv *partSolver) own(y []int64) []int64 {
	x := make([]int64, len(sv.columns))
	for at, j := range sv.columns {
		x[at] = y[j]
	}
	return sv.presolved.Crush(x)
}

// update takes in the progress of a part, and passes it on once every part has a plan.
func (t *totals) update(sv *partSolver, cost, bound float64) {
	if math.IsInf(sv.cost, 1) {
		sv.cost, t.unplanned = 0, t.unplanned-1
	}
	t.cost, t.bound = t.cost.Plus(cost).Plus(-sv.cost), t.bound.Plus(bound).Plus(-sv.bound)
	if sv.cost, sv.bound = cost, bound; t.unplanned == 0 {
		t.report(t.cost.Value(), t.bound.Value())
	}
}
