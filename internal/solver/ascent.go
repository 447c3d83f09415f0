package solver

import (
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/decomp"
	"github.com/resall/resall/internal/lns"
	"github.com/resall/resall/internal/work"
)

// An ascent is the state of the work on the dual decomposition.
type ascent struct {
	d         *decomp.Decomposition // nil until it is built, and if it is not to be visited
	tried     bool                  // to build it
	visitWork int64                 // of the last visit to the first block
	left      int                   // the urgent visits still to come

	kept           *decomp.Decomposition // from a solve for another MaxWeight
	keptMultiplier float64               // of the linear relaxation in that solve
}

func (a *ascent) visits() int {
	if a.d == nil {
		return 0
	}
	return a.d.Visits()
}

// ascend builds the decomposition the first time, and then visits every block of it.
func (s *Solver) ascend() {
	a := &s.ascent
	if !a.tried {
		a.tried = true
		if !s.reuseDecomposition() {
			s.buildDecomposition()
		}
		return
	}
	d := a.d
	a.left = max(a.left-1, 0)
	// With one block, the other workers have time for something else.
	var others []task
	if d.Blocks() == 1 && s.uses(TreeDives) {
		others = []task{s.treeDives(d.Diver(0).Detached(s.m), a.visitWork)}
	}
	d.Smooth(s.m, smoothing*(s.Cost()-s.linear))
	s.round(append(onBlocks(d, func(m *work.Meter, i int) {
		if d.Visit(m, i); i == 0 {
			a.visitWork = m.Work()
		}
	}), others...)...)
	if s.m.Err() == nil {
		s.raiseAt(d.Bound())
		d.Finish()
		s.multiplier, s.dualMultiplier = d.Multiplier(), d.Multiplier()
	}
}

// ascendWhole narrows a wide gap by the decomposition of the whole problem, which unlike those of
// its rests holds for any copies of the long columns.
func (s *Solver) ascendWhole() {
	if s.gap() <= wideGap || s.done() || s.overspent() || s.linear <= s.c.Base || !s.uses(Ascent) {
		return
	}
	for !s.done() && !s.overspent() && (!s.ascent.tried || s.ascent.left > 0 && s.gap() > narrowGap) {
		s.ascend()
	}
}

// buildDecomposition builds the decomposition and takes its first bound. If the quota does
// not allow the visits that rounding needs, it spends what it does allow on each block in
// turn, for the bound alone, and keeps none.
func (s *Solver) buildDecomposition() {
	d := decomp.New(s.m, s.c, s.duals, s.Cost(), s.floor, s.opts.Tuning.Sizes)
	if d == nil {
		return
	}
	pass := float64(d.PassWork()) * float64(d.Blocks())
	visits := min(int(keptShare*float64(s.quota())/(pass*visitPasses)), urgentVisits)
	keep := visits >= readyVisits && d.Loadable()
	units, passes := passingShare*float64(s.quota()), startPasses
	if s.inRegions() { // whose gap the windows have yet to halve, about
		units = passingShare * s.earned(s.gap()/2, mostStubborn)
	}
	if !keep {
		if units *= s.opts.Portion; s.opts.Portion < 1 && units < buildPasses*pass && s.gap() < doublingGap {
			return
		}
		if d.Blocks() == 1 {
			passes = 1 // it has such long tables that passes gain little, and no other worker can help
		} else if s.gap() > urgentGap {
			passes = passingPasses
		}
	}
	d.Smooth(s.m, smoothing*(s.Cost()-s.linear))
	started := make([]bool, d.Blocks())
	tasks := onBlocks(d, func(m *work.Meter, i int) { started[i] = d.Start(m, i, units/float64(d.Blocks()), passes, keep) })
	if d.Blocks() == 1 && s.uses(Windows) {
		tasks = append(tasks, s.windows(2, int64(min(pass*float64(passes), units))/2)...)
	}
	if s.round(tasks...); s.m.Err() != nil || slices.Contains(started, false) {
		return
	}
	s.raiseAt(d.Bound())
	if d.Complete() {
		d.Finish()
		s.ascent.d, s.ascent.left, s.ascent.visitWork = d, visits, d.PassWork()*visitPasses
	}
}

// reuseDecomposition takes over the decomposition of another solve if its multiplier was
// near, and reports whether it did.
func (s *Solver) reuseDecomposition() bool {
	a, now := &s.ascent, s.duals.Multiplier()
	if a.kept == nil || now >= reuseFactor*a.keptMultiplier || a.keptMultiplier >= reuseFactor*now {
		return false
	}
	a.kept.Retarget(s.c, a.keptMultiplier, now)
	a.d, a.left, a.visitWork = a.kept, reuseVisits, a.kept.PassWork()*visitPasses
	return true
}

// onBlocks returns a task for each block of a decomposition.
func onBlocks(d *decomp.Decomposition, do func(m *work.Meter, i int)) []task {
	tasks := make([]task, d.Blocks())
	for i := range tasks {
		tasks[i] = func(m *work.Meter) cover.Patch {
			do(m, i)
			return cover.Patch{}
		}
	}
	return tasks
}

// treeDives returns the task of rounding a tree of all rows, again and again for about the given work. If that
// only comes near the best plan, which has had many windows, it gives the nearest some too.
func (s *Solver) treeDives(diver decomp.Diver, units int64) task {
	rng, sampler := s.fork(), s.wholeSampler()
	return func(m *work.Meter) cover.Patch {
		best, near, last := s.best, cover.Below(s.c, s.Cost()*(1+s.gap())), cover.Patch{}
		for m.Work() <= units && m.Err() == nil {
			x := make([]int64, len(s.c.Cols))
			diver.Run(m, rng, x)
			last = cover.Patch{X: sampler.Polish(m, x, s.multiplier, rng)}
			best.Merge(m, s.multiplier, last)
			near.Try(m, last.X, s.multiplier)
		}
		if best.Cost() >= s.Cost() && near.Plan() != nil && s.uses(Windows) {
			last.X = lns.NewSearch(m, sampler, near.Plan(), s.multiplier, rng).Steer(m.Work())
			best.Merge(m, s.multiplier, last)
		}
		if best.Cost() < s.Cost() {
			return cover.Patch{X: best.Plan()}
		}
		return last // its components may yet combine with those of other tasks
	}
}

// diveTrees rounds the decomposition, with the given work for each task if it is one tree.
func (s *Solver) diveTrees(units int64) {
	d := s.ascent.d
	if d.Blocks() == 1 {
		tasks := make([]task, width)
		for i := range tasks {
			tasks[i] = s.treeDives(d.Diver(0), units)
		}
		s.round(tasks...)
		return
	}
	x, divers, rngs := make([]int64, len(s.c.Cols)), make([]decomp.Diver, d.Blocks()), make([]*rand.Rand, d.Blocks())
	for i := range rngs {
		divers[i], rngs[i] = d.Diver(i), s.fork()
	}
	s.round(onBlocks(d, func(m *work.Meter, i int) { divers[i].Run(m, rngs[i], x) })...)
	s.round(s.polishing(x))
}
