package resall

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// A solver searches a cover for a good plan and a bound that proves it.
//
// It works in rounds. The tasks of a round depend only on what earlier rounds
// found, and their results are merged in a fixed order, so the plan is the same on
// any number of workers. Effort only decides after which round to stop.
type solver struct {
	settings
	m     *meter
	c     *cover
	rng   *rand.Rand
	best  incumbent
	bound float64
	toll  float64

	net      *network
	relaxed  relaxed
	terrain  *terrain
	forest   *forest // nil if the cover is too tall for one
	brancher *brancher
	tables   chan *tables // spare ones

	reported Progress
}

func newSolver(m *meter, c *cover, s settings) *solver {
	return &solver{
		settings: s, m: m, c: c, rng: rand.New(rand.NewPCG(s.seed, 0)), bound: c.base,
		best: incumbent{c: c, cost: math.Inf(1), grain: c.grain()}, tables: make(chan *tables, s.workers),
	}
}

// begin makes the first plan from drops that fit, by buying what covers most for
// its price. It reports false if there is no plan.
func (sv *solver) begin(x []int64) bool {
	c := sv.c
	value := func(j int) float64 {
		if c.cols[j].weight > 0 {
			return math.Inf(1)
		}
		return c.cols[j].price / (float64(c.cols[j].size) * float64(c.cols[j].len()))
	}
	if !c.repair(sv.m, x, 0, value) || !sv.best.offer(sv.m, x, 0) {
		return false
	}
	sv.raise(sv.bound)
	return true
}

// failure returns the error for a solver that has no plan.
func (sv *solver) failure() error {
	if sv.m.err != nil {
		return sv.m.stopped()
	}
	return ErrNoPlanFound
}

// raise takes a lower bound, and reports any progress to the caller.
func (sv *solver) raise(bound float64) {
	if bound > sv.bound {
		sv.bound = sv.best.lift(bound)
	}
	if now := (Progress{Cost: sv.best.cost, LowerBound: sv.bound, Elapsed: 1}); now != sv.reported {
		sv.reported = now
		sv.report(now.Cost, now.LowerBound)
	}
}

// answered reports whether the solver has all that was asked for.
func (sv *solver) answered() bool {
	return relativeGap(sv.best.cost, sv.bound) <= max(sv.gap, optimalGap*0.75) || sv.best.cost <= sv.enough
}

func (sv *solver) interrupted() bool { return sv.m.err != nil && !sv.answered() }

func (sv *solver) done() bool { return sv.m.err != nil || sv.answered() }

// finisher returns a meter that does not stop, for turning the plan into an answer.
func (sv *solver) finisher() *meter { return newMeter(context.WithoutCancel(sv.m.ctx)) }

// budget returns the work that an effort of 1 buys.
func (sv *solver) budget() int64 {
	n := int64(len(sv.c.cols))
	return min(max(400_000*n, 130e6), 600e6) + 35_000*n
}

// relax solves the linear relaxation, and rounds it to plans.
func (sv *solver) relax() {
	if sv.done() {
		return
	}
	c, m := sv.c, sv.m
	ts := tollSearch{guess: sv.toll, stride: 1.2, tolerance: 1e-4, cutoff: sv.best.cutoff(), until: m.work + sv.budget()/2}
	if sv.net == nil {
		sv.net = newNetwork(c)
	}
	if sv.toll == 0 {
		ts.guess, ts.stride = c.guessToll(m, sv.best.cost), 2
	}
	for j := range c.cols {
		sv.net.hi[j] = c.affordable(j, sv.best.cost)
	}
	began := m.work
	sv.relaxed = sv.net.relax(m, ts)
	r := &sv.relaxed
	if r.under == nil {
		return
	}
	cheap := m.work-began < 300_000
	sv.toll = r.duals.toll
	if sv.raise(r.bound); sv.done() {
		return
	}
	sv.terrain = newTerrain(c, &r.duals)
	if sv.toll > 0 {
		ts.guess = sv.toll
	}
	sv.brancher = newBrancher(sv.best, sv.terrain, &node{bound: sv.bound, toll: ts.guess})
	rounded := func(flow func(j int) int64, up float64) []int64 {
		x := make([]int64, len(c.cols))
		for j := range x {
			if f := flow(j); f > 0 {
				size := c.cols[j].size
				if x[j] = f / size; float64(f%size) > (1-up)*float64(size) {
					x[j]++
				}
			}
		}
		return x
	}
	under, over := rounded(func(j int) int64 { return r.under[j] }, 1), rounded(func(j int) int64 { return r.over[j] }, 1)
	if c.covers(under) && c.covers(over) {
		x, _ := c.splice(m, under, c.grafts(under, over), sv.toll)
		c.trim(m, x, sv.toll)
		sv.best.offer(m, x, sv.toll)
	}
	if sv.raise(sv.bound); sv.done() {
		return
	}
	if cheap {
		sv.round(sv.branchTask(1e6))
	}
	if sv.done() {
		return
	}
	var tasks []job
	for _, up := range []float64{0.9, 0.4} {
		seed := sv.rng.Uint64()
		tasks = append(tasks, func(m *meter) []int64 { return sv.terrain.settle(m, rounded(r.flow, up), sv.toll, seed) })
	}
	sv.round(tasks...)
}

// A job is a task of a round. It returns a covering plan, or nil.
type job func(m *meter) []int64

// round runs tasks side by side, and takes the best of their plans.
func (sv *solver) round(tasks ...job) {
	plans := make([][]int64, len(tasks))
	sv.m.each(sv.workers, len(tasks), func(i int, m *meter) { plans[i] = tasks[i](m) })
	if plans = slices.DeleteFunc(plans, func(x []int64) bool { return x == nil }); len(plans) > 0 {
		suggested := sv.best.absorb(sv.m, plans, sv.toll)
		if sv.forest == nil {
			sv.toll = min(max(math.Sqrt(sv.toll)*math.Sqrt(suggested), sv.toll/1.1), sv.toll*1.1)
		}
	}
	if sv.brancher != nil && sv.m.err == nil {
		sv.raise(sv.brancher.bound())
	}
	sv.raise(sv.bound)
}

func (sv *solver) branchTask(work int64) job {
	b := sv.brancher
	return func(m *meter) []int64 {
		if sv.best.cost < b.best.cost {
			b.best = sv.best
		}
		if b.search(m, work); b.best.cost < sv.best.cost {
			return b.best.x
		}
		return nil
	}
}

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

// unit returns the gap between the plan and the flow's bound, for each row that binds.
func (sv *solver) binding() float64 {
	n := 1
	for _, price := range sv.relaxed.duals.row {
		if price > 0 {
			n++
		}
	}
	return float64(n)
}

func (sv *solver) temperature() float64 {
	cooled := math.Pow(float64(0.2), min(float64(sv.forest.sweeps)/float64(30), float64(1)))
	return float64(0.2) * cooled * (sv.best.cost - sv.relaxed.bound) / sv.binding()
}

func (sv *solver) walkTasks(count int, work int64) []job {
	var tasks []job
	c := sv.c
	regions := min(len(c.cols)/10_000+1, 32)
	shift := sv.rng.Float64()
	edge := func(i int) int {
		if i == 0 {
			return 0
		}
		if i == regions {
			return len(c.need)
		}
		return c.cols[int((float64(i)+shift-0.5)/float64(regions)*float64(len(c.cols)))].lo
	}
	heat := float64(0.3) * (sv.best.cost - sv.bound) / sv.binding()
	for i := range regions * count {
		region, seed := span{edge(i / count), edge(i/count + 1)}, sv.rng.Uint64()
		toll := sv.toll * math.Pow(1+float64(0.15)*sv.rng.Float64(), float64(i%2*2-1))
		tasks = append(tasks, func(m *meter) []int64 {
			w := newWalker(m, sv.terrain, sv.best.x, toll, seed)
			w.walk(region, work/int64(regions), heat)
			return w.x
		})
	}
	return tasks
}

func (sv *solver) newDive() dive {
	rng := rand.New(rand.NewPCG(sv.rng.Uint64(), 0))
	f := func() float64 { return math.Exp(float64(0.7) * (2*rng.Float64() - 1)) }
	d := dive{temperature: sv.temperature() * float64(1) * f(), steps: int(float64(25)), push: float64(0.8) * f(), margin: float64(10), noise: float64(0.5) * f(), jitter: float64(0.005) * f() * f(), allowance: -1, rng: rng}
	if sv.forest.toll > 0 {
		d.allowance = sv.c.allowance
	}
	return d
}

func (sv *solver) diveTask(from *tree, work int64) job {
	f, toll := sv.forest, sv.toll
	dives := make([]dive, 8)
	for i := range dives {
		dives[i] = sv.newDive()
	}
	return func(m *meter) []int64 {
		best := sv.best
		var last []int64
		for _, d := range dives {
			x := make([]int64, len(sv.c.cols))
			sv.withTables(func(w *tables) { f.round(m, w, 0, from, d, x) })
			if x = sv.terrain.settle(m, x, toll, d.rng.Uint64()); x != nil {
				best.absorb(m, [][]int64{x}, toll)
				last = x
			}
			if m.work > work || m.err != nil {
				break
			}
		}
		if best.cost < sv.best.cost {
			return best.x
		}
		return last
	}
}

func (sv *solver) diveBlocks() {
	f := sv.forest
	x := make([]int64, len(sv.c.cols))
	var tasks []job
	for i := range f.blocks {
		d := sv.newDive()
		if d.allowance > 0 {
			d.allowance *= f.blocks[i].weight / max(f.weight(), 1)
		}
		tasks = append(tasks, func(m *meter) []int64 {
			sv.withTables(func(w *tables) { f.round(m, w, i, f.blocks[i].tree, d, x) })
			return nil
		})
	}
	sv.round(tasks...)
	seed := sv.rng.Uint64()
	sv.round(func(m *meter) []int64 { return sv.terrain.settle(m, x, sv.toll, seed) })
}

func (sv *solver) tighten(others ...job) {
	f, temperature := sv.forest, sv.temperature()
	var tasks []job
	for i := range f.blocks {
		tasks = append(tasks, func(m *meter) []int64 {
			sv.withTables(func(w *tables) { f.visit(m, w, i, temperature) })
			return nil
		})
	}
	if sv.round(append(tasks, others...)...); sv.m.err == nil {
		sv.raise(f.finish())
		sv.toll = f.toll
	}
}

// improve runs rounds until the question is answered, the effort is spent, or they
// have stopped paying.
func (sv *solver) improve() {
	if sv.done() {
		return
	}
	m, budget := sv.m, sv.budget()
	start := m.work
	quantum := budget / int64(float64(64))
	markWork, markCost, markBound := m.work, sv.best.cost, sv.bound
	small := len(sv.c.cols) <= 1000
	going := func() bool {
		if sv.done() {
			return false
		}
		if markCost-sv.best.cost+(sv.bound-markBound)/4 > float64(5e-4)*sv.best.cost {
			markWork, markCost, markBound = m.work, sv.best.cost, sv.bound
		}
		allowed := sv.effort * float64(budget)
		patience := min(relativeGap(sv.best.cost, sv.bound)/float64(0.01), 1) * 0.5
		if small {
			patience = 1
		}
		return sv.prove || float64(m.work-start) < allowed && float64(m.work-markWork) < allowed*patience
	}
	if !going() {
		return
	}
	sv.forest = newForest(m, sv.workers, sv.c, &sv.relaxed.duals, sv.best.cost)
	f := sv.forest
	single := f != nil && len(f.blocks) == 1
	for f != nil && f.sweeps < int(float64(30)) && going() {
		visit := int64(f.size) * 4 * visitSweeps
		switch {
		case !single:
			sv.tighten()
		case f.sweeps < int(float64(10)):
			sv.tighten(sv.walkTasks(2, visit/2)...)
		default:
			sv.tighten(sv.diveTask(f.blocks[0].tree.narrow(m, nil), visit/2))
		}
	}
	if single && sv.m.err == nil {
		sv.brancher = newBrancher(sv.best, sv.terrain, &node{bound: sv.bound, toll: sv.brancher.rootToll, tree: f.blocks[0].tree.narrow(m, nil)})
		sv.brancher.heat = float64(0.1) / sv.binding()
	}
	for round := 0; going(); round++ {
		var tasks []job
		switch {
		case sv.prove && m.work-start > budget && round%8 != 0:
			sv.round(sv.branchTask(4 * quantum))
			continue
		case small:
			tasks = append(tasks, sv.branchTask(2*quantum))
		case len(sv.c.cols) < 10000 && float64(0) > 0:
			tasks = append(tasks, sv.branchTask(quantum))
		}
		if single {
			from := f.blocks[0].tree.narrow(m, nil)
			tasks = append(tasks, sv.diveTask(from, quantum))
			if !small {
				tasks = append(tasks, sv.diveTask(from, quantum))
			}
		} else if f != nil && round%3 == 0 {
			sv.diveBlocks()
		}
		tasks = append(tasks, sv.walkTasks(2, int64(float64(quantum)*float64(0.5)))...)
		if single && !small && round%2 == 0 {
			sv.tighten(tasks...)
		} else {
			sv.round(tasks...)
		}
	}
}
