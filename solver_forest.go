package resall

import (
	"math"
	"slices"
)

// An annealing is the state of the work on the forest.
type annealing struct {
	grown bool
	left  int // the visits until it is cold

	kept     *forest // from a solve for another allowance
	keptToll float64 // the flow's toll in that solve
}

const (
	// visitSweeps is the number of sweeps in a visit, which must pay for filling the
	// tables and taking the value.
	visitSweeps = 5
	// coolingVisits is the number of visits from the highest temperature to the lowest.
	coolingVisits = 6
	// readyVisits is the number after which the trees' beliefs are worth rounding.
	readyVisits = 3
	// The temperature blurs the bound by these multiples of the flow's gap, first and
	// last. Heat lets prices move far; cold makes the bound tight.
	hottest, coldest = 1.5, 0.1
)

// tighten grows the forest the first time, and then visits every block of it.
func (sv *solver) tighten() {
	a := &sv.anneal
	if !a.grown {
		if a.grown = true; !sv.reuseForest() {
			sv.growForest()
		}
		return
	}
	f := sv.forest
	a.left = max(a.left-1, 0)
	// With one block, the other workers have time for something else.
	var others []errand
	if t := f.blocks[0].tree; len(f.blocks) == 1 {
		if work := t.sweepWork() * visitSweeps / 2; f.visits+1 < readyVisits {
			others = sv.walks(2, work, (*walker).resolve)
		} else {
			others = []errand{sv.treeDives(t.narrow(sv.m, nil), work)}
		}
	}
	f.heat(sv.m, coldest*math.Pow(hottest/coldest, float64(a.left)/(coolingVisits-1))*(sv.best.cost-sv.relaxed.bound))
	sv.round(append(sv.onBlocks(f, func(m *meter, w *tables, i int) { f.visit(m, w, i, visitSweeps) }), others...)...)
	if sv.m.err == nil {
		sv.raise(f.bound())
		f.finish()
		sv.toll, sv.dualToll = f.toll, f.toll
	}
}

// growForest builds the forest and takes its first bound. If the budget does not allow
// the visits that rounding needs, it spends what it does allow on each tree in turn,
// for the bound alone, and keeps none.
func (sv *solver) growForest() {
	const keptShare, passingShare = 0.35, 0.25 // of the budget
	f := newForest(sv.m, sv.c, &sv.relaxed.duals, sv.best.cost)
	if f == nil {
		return
	}
	first, each := f.blocks[0].tree, float64(sv.budget())/float64(len(f.blocks))
	visits := min(int(keptShare*each/float64(first.sweepWork()*(visitSweeps+1))), coolingVisits)
	keep := visits >= readyVisits && first.loadable()
	f.heat(sv.m, coldest*(sv.best.cost-sv.relaxed.bound))
	failed := make([]bool, len(f.blocks))
	sv.round(sv.onBlocks(f, func(m *meter, w *tables, i int) {
		b := &f.blocks[i]
		if failed[i] = !f.grow(m, i) || float64(b.tree.sweepWork()/8) > passingShare*each; failed[i] {
			return
		}
		sweeps := 0
		if !keep && b.tree.loadable() {
			sweeps = int(min(passingShare*each/float64(b.tree.sweepWork()), visitSweeps*readyVisits))
		}
		if f.visit(m, w, i, sweeps); !keep || !b.tree.loadable() {
			b.tree = nil
		}
	})...)
	if sv.m.err != nil || slices.Contains(failed, true) {
		return
	}
	sv.raise(f.bound())
	if !slices.ContainsFunc(f.blocks, func(b block) bool { return b.tree == nil }) {
		sv.forest, sv.anneal.left = f, visits
	} else {
		sv.tables = make(chan *tables, sv.workers) // which lets go of them
	}
}

// reuseForest takes over the forest of another allowance if its toll was near, and
// reports whether it did.
func (sv *solver) reuseForest() bool {
	const near, visits = 1.4, 2 // within this factor, so many visits catch up
	a := &sv.anneal
	if toll := sv.relaxed.duals.toll; a.kept == nil || toll >= near*a.keptToll || a.keptToll >= near*toll {
		return false
	}
	f := a.kept
	f.c, f.toll, f.steer = sv.c, f.toll*sv.relaxed.duals.toll/a.keptToll, steering{}
	sv.forest, a.left = f, visits
	return true
}

// onBlocks returns an errand for each block of a forest.
func (sv *solver) onBlocks(f *forest, do func(m *meter, w *tables, i int)) []errand {
	errands := make([]errand, len(f.blocks))
	for i := range errands {
		errands[i] = func(m *meter) patch {
			sv.withTables(func(w *tables) { do(m, w, i) })
			return patch{}
		}
	}
	return errands
}

// withTables lends out tables, so that there are never more of them than workers.
func (sv *solver) withTables(use func(*tables)) {
	var w *tables
	select {
	case w = <-sv.tables:
	default:
		w = new(tables)
	}
	use(w)
	w.t = nil
	sv.tables <- w
}

// treeDives returns the errand of rounding a tree of all rows, again and again for
// about the given work.
func (sv *solver) treeDives(from *tree, work int64) errand {
	f, rng, temperature := sv.forest, sv.fork(), sv.forest.temperature
	return func(m *meter) patch {
		best, last := sv.best, patch{}
		for m.work <= work && m.err == nil {
			x := make([]int64, len(sv.c.cols))
			sv.withTables(func(w *tables) { f.round(m, w, 0, from, newDive(sv.c, rng, temperature, sv.c.allowance), x) })
			last.x = sv.terrain.settle(m, x, sv.toll, rng)
			best.absorb(m, sv.toll, last)
		}
		if best.cost < sv.best.cost {
			return patch{x: best.x}
		}
		return last // its parts may yet combine with those of other errands
	}
}

// diveForest rounds the forest, with the given work for each errand if it is one tree.
func (sv *solver) diveForest(work int64) {
	f := sv.forest
	if len(f.blocks) == 1 {
		errands := make([]errand, width)
		for i := range errands {
			errands[i] = sv.treeDives(f.blocks[0].tree, work)
		}
		sv.round(errands...)
		return
	}
	x, dives, weight := make([]int64, len(sv.c.cols)), make([]dive, len(f.blocks)), max(f.weight(), 1)
	for i, b := range f.blocks {
		dives[i] = newDive(sv.c, sv.fork(), f.temperature, sv.c.allowance*b.weight/weight)
	}
	sv.round(sv.onBlocks(f, func(m *meter, w *tables, i int) { f.round(m, w, i, f.blocks[i].tree, dives[i], x) })...)
	sv.round(sv.settling(x))
}
