package auto

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/work"
)

// takesTurns reports whether the problem has pools that are worth planning one after another for a start.
func (p problem) takesTurns() bool {
	return p.lanes != nil && !p.Goal.DropsAmounts() && p.lanes.WorthTurns
}

// plannedInTurn returns a plan of the raw cover that buys one kind of capacity after another, when left may be left out.
// It is nil unless that is likely to be a good start, and a good start is wanted. The plan need not keep the limits.
func (md *model) plannedInTurn(left float64, opts solver.Options) []int64 {
	if !md.takesTurns() || opts.Gap == 1 || opts.CostTarget > 0 {
		return nil
	}
	m, division := md.m, md.division
	if division == nil {
		division = md.lanes.NewDivision(m, md.raw, md.Curve != nil)
	}
	if m.Err() != nil {
		return nil
	}
	turns := division.NewTurns(m)
	multiplier, y := turns.Balance(m, left, stageSolver(m, opts, false))
	if searched, _ := turns.Plan(m, multiplier, left, stageSolver(m, opts, true)); searched != nil {
		y = searched
	}
	if y != nil && md.division != nil {
		md.division.Settle(m, y)
	}
	return y
}

// stageSolver returns the function that solves the cover of one turn. Without search it only rounds the relaxation.
func stageSolver(m *work.Meter, opts solver.Options, search bool) lanes.StageSolver {
	const effort = 0.05 // The turns have a small effort of their own, so that the start is the same at any effort.
	return func(c *cover.Problem) ([]int64, float64) {
		nothing := make([]int64, len(c.Cols))
		presolved := c.PresolveInPlace(m, withFreeCopies(c))
		if presolved == nil {
			return nil, 0
		}
		own := solver.Options{Effort: effort, Portion: 1, Seed: opts.Seed, Workers: opts.Workers}
		p, sv := wholePiece(presolved), solver.New(m, &presolved.Problem, own)
		p.searcher = sv
		d := driver{pieces: []piece{p}}
		d.start(nothing)
		if !d.planned() {
			return nil, 0
		}
		d.relax()
		if search {
			d.improve()
		}
		return d.plan(), sv.Slope()
	}
}
