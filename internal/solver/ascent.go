package solver

import (
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/dualtree"
	"github.com/resall/resall/internal/work"
)

// ascent is the operator that raises the bound of the dual decomposition.
type ascent struct {
	*Solver
	d            *dualtree.Decomposition // nil until it is built, and if it is not to be visited
	begun, dived bool
	visitWork    int64 // of the last visit to the first block

	inherited           *dualtree.Decomposition // from a solve for another MaxWeight
	inheritedMultiplier float64                 // of the linear relaxation in that solve
}

const (
	// A visit is about the work of so many passes over a tree.
	visitPasses = 8
	// Building and starting the trees may take this share of the quota.
	buildShare = 0.4
	// Smoothing costs this share of the relaxation's gap. More lets costs move further, and less makes the bound tighter.
	smoothing = 0.08
)

func (a *ascent) inherit(from *ascent) {
	a.inherited, a.inheritedMultiplier = from.inherited, from.inheritedMultiplier
	if from.d != nil {
		a.inherited, a.inheritedMultiplier = from.d, from.root.duals.Multiplier()
	}
}

// share is large where whole copies matter and too many rows bind for branch and bound.
func (a *ascent) share() float64 {
	const usual, least = 10, 0.1
	switch {
	case !a.searchable() || a.c.General() && !a.lumpy || a.root.mountain != nil && a.uses(Branching):
		return 0
	case !a.begun && a.regionCount() > 1 && !a.ripe && float64(a.spent())+buildShare*a.opts.Portion*float64(a.quota()) > a.allowed(1):
		return 0 // one run would overspend by much
	case a.d != nil || !a.begun && a.gap() > narrowGap:
		return usual * (1 + least - a.fewFractions()) * min(1, a.linearGap()/(2*wideGap))
	}
	return 0
}

// run visits every block of the decomposition, or builds it if there is none yet.
func (a *ascent) run(int64) {
	if a.begun || a.reuse() {
		a.visit()
	} else {
		a.build()
	}
	a.begun = true
}

// reuse takes over the decomposition of another solve if its multiplier was near, and reports whether it did.
func (a *ascent) reuse() bool {
	const near = 1.4
	was, now := a.inheritedMultiplier, a.root.duals.Multiplier()
	if a.inherited == nil || now >= near*was || was >= near*now {
		return false
	}
	a.inherited.Retarget(a.c.MaxWeight, now)
	a.d, a.visitWork = a.inherited, a.inherited.PassWork()*visitPasses
	return true
}

// build builds the decomposition and takes its first bound. If the quota does not allow the visits that rounding needs, it spends
// what it does allow on each block in turn, for the bound alone, and keeps none.
func (a *ascent) build() {
	// A tree starts with startPasses, after which it gains slowly. One that is not kept goes on as far as the work allows.
	const startPasses, mostPasses = 4, 12
	d := dualtree.New(a.m, a.c, a.root.duals, a.Plan(), a.leastMultiplier(), a.opts.Portion*float64(a.quota()), a.opts.Tuning.Sizes)
	if d == nil {
		return
	}
	pass, units, passes := float64(d.PassWork())*float64(d.Blocks()), buildShare*float64(a.quota()), startPasses
	keep := units >= pass*visitPasses && d.Loadable()
	if !keep {
		units *= a.opts.Portion
		passes = mostPasses / 2
		if a.gap() > 2*wideGap {
			passes = mostPasses
		}
	}
	d.Smooth(a.m, smoothing*(a.Cost()-a.root.bound))
	started := make([]bool, d.Blocks())
	tasks := onBlocks(d, func(m *work.Meter, i int) { started[i] = d.Start(m, i, units/float64(d.Blocks()), passes, keep) })
	a.round(append(tasks, a.sideWindows(d, int64(min(pass*float64(passes), units)))...)...)
	if a.m.Err() != nil || slices.Contains(started, false) {
		return
	}
	a.takeBound(d)
	if d.Complete() {
		d.Finish()
		a.d, a.visitWork = d, d.PassWork()*visitPasses
	}
}

// visit ascends on every block.
func (a *ascent) visit() {
	d := a.d
	tasks := onBlocks(d, func(m *work.Meter, i int) {
		d.Visit(m, i)
		if i == 0 {
			a.visitWork = m.Work()
		}
	})
	tasks = append(tasks, a.sideWindows(d, a.visitWork)...)
	d.Smooth(a.m, smoothing*(a.Cost()-a.root.bound))
	a.round(tasks...)
	if a.m.Err() == nil {
		a.takeBound(d)
		d.Finish()
		a.multiplier, a.root.multiplier = d.Multiplier(), d.Multiplier()
	}
}

// sideWindows returns tasks with the given work for the other workers, if the decomposition has only one block to busy them.
func (a *ascent) sideWindows(d *dualtree.Decomposition, units int64) []task {
	if d.Blocks() > 1 || !a.uses(Windows) {
		return nil
	}
	return windows{a.Solver}.tasks(2, units)
}

// takeBound takes the decomposition's bound, and has its min-marginals guide the searches. They count for more, the less it leaves
// of the linear relaxation's gap.
func (a *ascent) takeBound(d *dualtree.Decomposition) {
	const mostTrust = 10
	a.raiseAt(d.Bound())
	if !a.done() {
		a.marginals, a.sampler = d.Marginals(min(max(a.linearGap()/a.gap(), 1), mostTrust)), nil
	}
}

// onBlocks returns a task for each block of a decomposition.
func onBlocks(d *dualtree.Decomposition, do func(m *work.Meter, i int)) []task {
	tasks := make([]task, d.Blocks())
	for i := range tasks {
		tasks[i] = func(m *work.Meter) cover.Patch {
			do(m, i)
			return cover.Patch{}
		}
	}
	return tasks
}

// treeDives is the operator that rounds the decomposition to plans. It alone reconsiders a long lease.
type treeDives struct{ *ascent }

func (t treeDives) share() float64 {
	const readyVisits = 2 // the start included, after which the min-marginals are worth rounding
	if t.d == nil || t.d.Visits() < readyVisits {
		return 0
	}
	return 1.5
}

func (t treeDives) run(units int64) {
	d := t.d
	if t.dived = true; d.Blocks() == 1 {
		diver := d.Diver(0)
		t.diveTwice(units, func(m *work.Meter, rng *rand.Rand) []int64 {
			x := make([]int64, len(t.c.Cols))
			diver.Run(m, rng, x)
			return x
		})
		return
	}
	x, divers, rngs := make([]int64, len(t.c.Cols)), make([]dualtree.Diver, d.Blocks()), make([]*rand.Rand, d.Blocks())
	for i := range rngs {
		divers[i], rngs[i] = d.Diver(i), t.fork()
	}
	t.round(onBlocks(d, func(m *work.Meter, i int) { divers[i].Run(m, rngs[i], x) })...)
	t.round(t.polishing(x))
}
