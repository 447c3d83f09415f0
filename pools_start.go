package resall

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// takesTurns reports whether the instance has pools that are worth planning one after another for a start.
func (in *instance) takesTurns() bool {
	return in.pools != nil && !in.kind.levelled() && in.pools.worthTurns
}

// plannedInTurn returns a plan of the raw cover that buys one kind of capacity after another, when so much may be left out. It is
// nil unless that is likely to be a good start, and one that is wanted. The plan need not keep the limits.
func (md *model) plannedInTurn(m *work.Meter, left float64, opts solver.Options) []int64 {
	if !md.in.takesTurns() || opts.Gap == 1 || opts.CostTarget > 0 {
		return nil
	}
	division := md.division
	if division == nil {
		division = md.in.pools.NewDivision(m, md.raw, md.in.curve != nil)
	}
	if m.Err() != nil {
		return nil
	}
	turns := division.NewTurns(m)
	multiplier, x := turns.Balance(m, left, stageSolver(m, opts, false))
	if searched, _ := turns.Plan(m, multiplier, left, stageSolver(m, opts, true)); searched != nil {
		x = searched
	}
	if x != nil && md.division != nil {
		md.division.Settle(m, x)
	}
	return x
}

// stageSolver returns the default solver at a small effort of its own, so that the start is the same at any effort. Without search
// it only rounds the relaxation.
func stageSolver(m *work.Meter, opts solver.Options, search bool) lanes.StageSolver {
	const effort = 0.05
	return func(c *cover.Problem) ([]int64, float64) {
		presolved := c.PresolveInPlace(m, withFreeCopies(c))
		if presolved == nil {
			return nil, 0
		}
		sv := solver.New(m, &presolved.Problem, solver.Options{Effort: effort, Portion: 1, Seed: opts.Seed, Workers: opts.Workers})
		if !sv.Start(make([]int64, len(presolved.Cols))) {
			return nil, 0
		}
		if sv.Relax(); search {
			sv.Improve()
		}
		return presolved.Postsolve(sv.Plan()), sv.Slope()
	}
}
