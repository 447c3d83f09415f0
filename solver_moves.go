package resall

import "math"

// width is the number of errands in a round of a small problem, and so the most
// workers that it can use. Large problems have more.
const width = 4

// branch runs a round of the exact search.
func (sv *solver) branch(lanes int, work int64) {
	var errands []errand
	for _, l := range sv.brancher.deal(sv.best, sv.net, lanes) {
		errands = append(errands, func(m *meter) []int64 {
			if l.search(m, work); l.best.cost < sv.best.cost {
				return l.best.x
			}
			return nil
		})
	}
	sv.round(errands...)
	if sv.brancher.collect(); sv.m.err == nil {
		sv.raise(sv.brancher.bound(&sv.best))
	}
}

// walks returns errands that search from the best plan, with the given work for each
// of count walkers over all time. Where time is long they divide it into regions.
// Their tolls lie on both sides of the solver's, so that some find ways to drop
// fewer jobs and some more, for the splice to balance.
func (sv *solver) walks(count int, work int64, step func(*walker, span)) []errand {
	c := sv.c
	regions := min(len(c.cols)/10_000+1, 32)
	if regions > 1 {
		count, work = 2, work*int64(count)/2
	}
	shift := sv.rng.Float64() - 0.5
	edge := func(i int) int {
		switch i {
		case 0:
			return 0
		case regions:
			return len(c.need)
		}
		return c.cols[int((float64(i)+shift)/float64(regions)*float64(len(c.cols)))].lo
	}
	var errands []errand
	for i := range regions * count {
		region, rng := span{edge(i / count), edge(i/count + 1)}, sv.fork()
		toll := sv.toll * math.Pow(1+float64(0.1)*sv.rng.Float64(), float64(i%2*2-1))
		errands = append(errands, func(m *meter) []int64 {
			w := newWalker(m, sv.terrain, sv.best.x, toll, rng)
			for until := m.work + work/int64(regions); m.work < until && m.err == nil; {
				step(w, region)
			}
			return w.x
		})
	}
	return errands
}

// An annealing is the plan for sweeping the forest.
type annealing struct {
	grown    bool
	kept     *forest
	keptToll float64
	visit    int64 // the work of one
	left     int   // the visits until it is cold
}

const (
	// coolingVisits is the number of visits from the highest temperature to the lowest.
	coolingVisits = 6
	// readyVisits is the number after which the trees' beliefs are worth rounding.
	readyVisits = 3
)

// growForest builds the forest and takes its first bound. It keeps the forest if the
// budget allows sweeping it.
func (sv *solver) growForest() {
	sv.anneal.grown = true
	if f := sv.anneal.kept; f != nil && float64(1) > 0 {
		if ratio := sv.relaxed.duals.toll / sv.anneal.keptToll; ratio > 1/float64(2) && ratio < float64(2) {
			f.c, f.toll, f.steer = sv.c, f.toll*ratio, steering{}
			sv.forest = f
			sv.anneal.visit, _ = f.visitWork()
			sv.anneal.left = int(float64(2))
			return
		}
	}
	f := newForest(sv.m, sv.workers, sv.c, &sv.relaxed.duals, sv.best.cost, sv.budget()/int64(float64(10)))
	if f == nil {
		return
	}
	sv.raise(f.bound())
	if visit, ok := f.visitWork(); ok && float64(visit) <= float64(0.35)*float64(sv.budget()) {
		sv.forest = f
		sv.anneal.visit, sv.anneal.left = visit, int(min(float64(0.35)*float64(sv.budget())/float64(visit), coolingVisits))
	}
}

// tighten grows the forest the first time, and then visits every block of it.
func (sv *solver) tighten() {
	if !sv.anneal.grown {
		sv.growForest()
		return
	}
	f, a := sv.forest, &sv.anneal
	a.left = max(a.left-1, 0)
	blur := float64(0.1) * math.Pow(float64(1.5)/float64(0.1), float64(a.left)/(coolingVisits-1))
	// With one block, the other workers have time for something else.
	var others []errand
	switch {
	case len(f.blocks) > 1:
	case f.visits < int(float64(2)):
		others = sv.walks(2, a.visit/2, (*walker).resolve)
	default:
		others = []errand{sv.treeDives(f.blocks[0].tree.narrow(sv.m, nil), a.visit/2)}
	}
	f.heat(sv.m, blur*(sv.best.cost-sv.relaxed.bound))
	var errands []errand
	for i := range f.blocks {
		errands = append(errands, func(m *meter) []int64 {
			sv.withTables(func(w *tables) { f.visit(m, w, i) })
			return nil
		})
	}
	if sv.round(append(errands, others...)...); sv.m.err == nil {
		sv.raise(f.bound())
		f.finish()
		if a.left == 0 && f.visits < readyVisits {
			sv.forest = nil // it has given its bound, and will not be rounded
		}
		sv.toll, sv.dualToll = f.toll, f.toll
	}
}

// withTables lends out tables, so that there are never more than workers of them.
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
	return func(m *meter) []int64 {
		best := sv.best
		for {
			x := make([]int64, len(sv.c.cols))
			sv.withTables(func(w *tables) { f.round(m, w, 0, from, newDive(sv.c, rng, temperature, sv.c.allowance), x) })
			if x = sv.terrain.settle(m, x, sv.toll, rng); x != nil {
				best.absorb(m, [][]int64{x}, sv.toll)
			}
			switch {
			case m.work < work && m.err == nil:
			case best.cost < sv.best.cost:
				return best.x
			default:
				return x
			}
		}
	}
}

// diveForest rounds the forest, with the given work for each errand.
func (sv *solver) diveForest(work int64) {
	f := sv.forest
	var errands []errand
	if len(f.blocks) == 1 {
		for range width {
			errands = append(errands, sv.treeDives(f.blocks[0].tree, work))
		}
		sv.round(errands...)
		return
	}
	x := make([]int64, len(sv.c.cols))
	for i, b := range f.blocks {
		d := newDive(sv.c, sv.fork(), f.temperature, sv.c.allowance*b.weight/max(f.weight(), 1))
		errands = append(errands, func(m *meter) []int64 {
			sv.withTables(func(w *tables) { f.round(m, w, i, b.tree, d, x) })
			return nil
		})
	}
	sv.round(errands...)
	sv.round(sv.settling(x))
}
