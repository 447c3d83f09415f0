package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/branch"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// findPlan searches for a first plan where limits are in the way of a greedy one: by rounding the
// relaxation, then by minimising the weight, and then by branch and bound.
func (s *Solver) findPlan() {
	if !s.m.Spend(16 * len(s.c.Cols)) {
		return
	}
	if s.c.Excluded(s.c.Bounds()) {
		s.Raise(math.Inf(1))
		return
	}
	if s.c.General() {
		s.relax()
		s.roundRelaxation()
	}
	if s.Plan() == nil && !s.done() && s.c.Constrained() {
		s.minimiseWeight()
	}
	until := s.m.Work() + int64(min(max(s.opts.Effort, 1)*s.opts.Portion*float64(s.quota()), math.MaxInt64/2))
	for s.Plan() == nil && s.tree != nil && !s.done() && (s.opts.Prove || s.m.Work() < until) {
		if s.branch(width, s.quota()/rounds/width); s.Plan() == nil && !s.done() {
			s.round(s.plunges(s.branchRoot(), carefulPace)...)
		}
	}
}

// minimiseWeight searches for any plan within the side constraint.
func (s *Solver) minimiseWeight() {
	r := byWeight(s.m, s.c)
	if r == nil {
		return
	}
	opts := s.opts
	opts.Gap, opts.Content, opts.Report, opts.Effort, opts.Enough = 0, 0, nil, max(opts.Effort, 1), weightTarget(s.c)
	sub := New(s.m, &r.Problem, opts)
	sub.Start(make([]int64, len(r.Cols)))
	if sub.Relax(); sub.Plan() != nil {
		sub.Improve()
		s.Try(r.Postsolve(sub.Plan()))
	}
	if s.Plan() == nil && s.m.Err() == nil && sub.bound > opts.Enough {
		s.Raise(math.Inf(1))
	}
}

// byWeight returns the problem of minimising the weight, presolved, or nil if m has stopped.
func byWeight(m *work.Meter, c *cover.Problem) *cover.Presolved {
	weighed := &cover.Problem{Need: c.Need, Cols: slices.Clone(c.Cols), Links: c.Links}
	b := weighed.Bounds()
	for j := range weighed.Cols {
		col := &weighed.Cols[j]
		if col.Price, col.Weight = col.Weight, 0; col.Price == 0 && col.Terms() == nil {
			b.Lo[j] = b.Hi[j]
		}
	}
	return weighed.Presolve(m, b)
}

// weightTarget returns the cost by weight up to which a plan keeps the side constraint. Weights are
// whole numbers, so the half only keeps rounding from deciding.
func weightTarget(c *cover.Problem) float64 { return c.MaxWeight + 0.5 }

// plunges returns two tasks of plunging from a root of a general problem, at a pace and at half that speed.
func (s *Solver) plunges(r *root, pace int) (tasks []task) {
	for _, pace := range []int{pace, 2 * pace} {
		best, rng := s.best.For(r.c), s.fork()
		tasks = append(tasks, func(m *work.Meter) cover.Patch {
			if branch.Plunge(m, &best, r.relaxation.For(r.c), rng, pace, s.quota()/plungeParts); best.Plan() == nil {
				return cover.Patch{}
			}
			return cover.Patch{X: r.plan(m, best.Plan())}
		})
	}
	return tasks
}
