package solver

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/lns"
	"github.com/resall/resall/internal/work"
)

// Start makes the first plan from x, which it changes, by buying what covers most for its
// price, and adding weight only where nothing is left to buy. It reports false if that
// gives no plan.
func (s *Solver) Start(x []int64) bool {
	c := s.c
	unitPrice := func(j int) float64 {
		if c.Cols[j].Weight > 0 {
			return math.Inf(1)
		}
		return c.Cols[j].Price / c.Cols[j].Area()
	}
	return c.Repair(s.m, x, math.Inf(1), unitPrice) && s.best.Try(s.m, x, 0)
}

// WarmStart takes an earlier plan, with its drops and without, as it is if it is valid, and
// keeps both to polish.
func (s *Solver) WarmStart(withDrops, purchases []int64) {
	s.hints = append(s.hints, withDrops, purchases)
	s.best.Try(s.m, withDrops, 0)
	// The plan of a demand curve lists no drops, but they follow from its purchases.
	x, c := slices.Clone(purchases), s.c
	dropsFirst := func(j int) float64 {
		if c.Cols[j].Drop {
			return c.Cols[j].Price
		}
		return math.Inf(1)
	}
	if c.Repair(s.m, x, c.MaxWeight, dropsFirst) {
		s.best.Try(s.m, x, 0)
	}
}

// roundRelaxation runs the first round: it polishes the nearest rounding of the relaxation
// and the hints, and dives.
func (s *Solver) roundRelaxation() {
	if s.done() || s.tree == nil || s.relaxed == nil {
		return
	}
	nearest := s.relaxed.Nearest()
	s.relaxed = nil
	switch s.structure.method {
	case aggregated:
		s.fix(s.longCopies(nearest), nil).relax()
	case staged:
		s.fix(s.longCopies(nearest), nil).search(0, false)
	case priced:
		if x := s.wholeSampler().Polish(s.m, slices.Clone(nearest), s.multiplier, s.rng); x != nil {
			s.fix(s.longCopies(x), x).search(0, false)
		}
	}
	if s.done() {
		return
	}
	var tasks []task
	if !s.carried && (!s.inRegions() || s.outreachesWindows()) { // else dives or windows overtake it in less time
		tasks = append(tasks, s.polishing(nearest))
	}
	if s.structure.method == general && s.uses(Plunges) {
		tasks = append(s.plunges(s.ownRoot(), quickPace), tasks...)
	}
	if s.diving = s.divesPay() && s.uses(FlowDives) && !s.carried; s.diving {
		tasks = append(s.flowDives(1), tasks...)
	}
	if s.inRegions() && !s.diving && s.opts.Portion == 1 {
		s.relaxation = nil // for its memory: only a proof would need it again
	}
	for _, x := range s.hints {
		if !s.large() || !s.c.Valid(x) {
			tasks = append(tasks, s.polishing(x))
		}
	}
	s.round(tasks...)
	if s.structure.method == general && s.uses(Plunges) && !s.done() && !s.overspent() && !s.lumpy() {
		s.round(s.plunges(s.ownRoot(), carefulPace)...)
	}
}

// polishing returns the task of making a good plan of x, which it may change.
func (s *Solver) polishing(x []int64) task {
	rng, sampler := s.fork(), s.wholeSampler()
	return func(m *work.Meter) cover.Patch { return cover.Patch{X: sampler.Polish(m, x, s.multiplier, rng)} }
}

// wholeSampler returns the sampler of the whole problem, which one that is searched in regions seldom needs.
func (s *Solver) wholeSampler() *lns.Sampler {
	if s.sampler == nil {
		s.sampler = lns.NewSampler(s.m, s.c, s.duals, 0, s.linearGap())
	}
	return s.sampler
}

// outreachesWindows reports whether the best plan buys a resource that is too long for a window to reconsider.
func (s *Solver) outreachesWindows() bool {
	for j, n := range s.Plan() {
		if col := &s.c.Cols[j]; n > 0 && !col.Drop && j+windowReach < len(s.c.Cols) && s.c.Cols[j+windowReach].Lo < col.Hi {
			return true
		}
	}
	return false
}
