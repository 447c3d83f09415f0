// Package dualtree bounds a cover by Lagrangian (dual) decomposition over a binary tree of its rows,
// and rounds the result to plans. Unlike the linear relaxation it keeps copies whole, so its bound is
// the better one where copies are large beside the load.
//
// Rows are the leaves of a binary tree. A column is cut into pieces, one for each largest
// node that it spans, and its cost is shared among them:
//
//	column    ·  ·  ██████████████  ·
//	pieces          █████ █████ ██
//	rows      0  1  2  3  4  5  6  7
//
// If each piece may be taken or left on its own, the pieces nest, and a dynamic programme
// over the tree finds the optimum exactly. However the costs are shared, every plan is a
// choice of pieces at the same cost, so that optimum is a lower bound.
//
// Block coordinate ascent raises it. The min-marginal m of a piece is the optimum with the
// piece less the optimum without it, and the share of a column's cost that no piece holds
// is its pool. A pass over the tree moves, at each piece,
//
//	δ = (2/5)·(2m - pool)
//
// from the piece's cost to the pool, so that the pieces of a column come to agree. This is
// a variant of the min-marginal averaging of Lange and Swoboda, "Efficient Message Passing
// for 0-1 ILPs with Binary Decision Diagrams", ICML 2021. Passes over the whole tree take plain
// minima, which are quick and gain as much at first. Later ones get stuck at corners, so most of
// those go over a core, the bundles whose min-marginals are near 0, with the minima smoothed. The
// bound is taken without smoothing.
//
// The copies of a column are taken in bundles of 1, 2, 4, ... and each bundle has its own pieces. A
// large problem is cut into blocks of rows, with a tree for each. The calls are:
//
//	New                   chooses the grid of supply and the blocks
//	Decomposition.Start   builds the tree of a block, and takes its first value
//	Decomposition.Finish  ends a round over all blocks, and moves the multiplier
//	Decomposition.Smooth  sets the temperature of the smoothing
//	Decomposition.Visit   ascends on a block; each round of visits ends with Finish
//	Decomposition.Bound   gives the bound after any round
//	Diver.Run             rounds the tree of a block to a plan
package dualtree

import (
	"math"
	"slices"
	"sync"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A Decomposition has a tree for each block of rows. Blocks bound the memory for tables,
// and can be visited in parallel. A column that crosses from one to the next has its cost
// shared between them once and for all.
type Decomposition struct {
	treeBuilder
	blocks      []block
	multiplier  float64 // for the next visit
	floor       float64 // the least that the multiplier may be
	stepper     cover.Subgradient
	links       []float64 // the price of each link, for the next visit
	linkSteps   linkSearch
	temperature float64
	momentum    momentum
	units       float64   // the work that all the rounds are expected to have
	visits      int       // so far
	marginals   []float32 // of each column, as of the last visit to the block in which it starts

	mu    sync.Mutex
	spare []*tables // never more than have been in use at once
}

// A block is a stretch of rows with a tree of its own.
type block struct {
	rows       interval.Span
	cols       []int32 // that meet the rows, until the tree is built
	tree       *tree
	prices     []int64   // of its pieces, before the last visit
	backward   bool      // the direction of the last pass
	value      float64   // of the tree, when it was last taken
	multiplier float64   // at which it was
	weight     float64   // that the tree's min-marginals expect
	links      []float64 // the prices at which it was taken
	used       linkUse
}

// valuesInPass is the work of a pass over a tree, as a multiple of that of taking its value.
const valuesInPass = 3

// Sizes says how a problem is cut into blocks.
type Sizes struct {
	BlockColumns int // the most columns that start in a block, about
	BlockEntries int // the aim for the table entries of a tree that is to be visited
}

// mostEntries returns the entries of the largest tree that is loaded, which is the memory of each
// worker. It is above the aim because blocks come out uneven, and because one block does much better
// than two or three.
func (s Sizes) mostEntries() int { return s.BlockEntries * loadedBlocks }

// loadedBlocks is how many times BlockEntries the largest tree that is loaded may have.
const loadedBlocks = 8

// thinned returns the sizes at which the largest tree keeps to m's limit on a table.
func (s Sizes) thinned(m *work.Meter) Sizes {
	const bytes = loadedBlocks * 8 // for each of BlockEntries
	s.BlockEntries = max(int(m.TableBytes(int64(s.BlockEntries)*bytes)/bytes), 1)
	return s
}

// New returns the decomposition of a problem with only its first tree built. It returns nil if the
// columns are too long for one, or m has stopped. The costs are first shared by the duals, and the
// multiplier does not fall below floor. Supply is counted on a grid that is fitted to plan, which must
// be valid, and is as fine as units of work allow.
func New(
	m *work.Meter, c *cover.Problem, d *cover.Duals, plan []int64, floor, units float64, sizes Sizes,
) *Decomposition {
	const (
		// If the mean column meets more blocks than this, too little of the problem lies within blocks.
		mostSpread = 2
		// Blocks are made smaller for the sake of memory only while the mean column meets no more than this.
		mostFinerSpread = 1.2
		// A tree that gets no pass loses about this share of the gap.
		valueOnly = 0.3
		// A pass that takes a share of the work loses about this multiple of that share of the gap.
		slowness = 4
		// The first passes close any gap down to about this share of the cost, however slow they are.
		widest = 0.08
		// A path from the root has about this many tables of the full length.
		pathTables = 16
	)
	sizes = sizes.thinned(m)
	if len(c.Need) == 0 {
		return nil
	}
	scale := c.Cost(plan) - c.Base + d.Multiplier()*c.MaxWeight
	f := &Decomposition{
		treeBuilder: treeBuilder{d: d, sizes: sizes, scale: scale},
		multiplier:  d.Multiplier(),
		floor:       floor,
		units:       units,
		links:       d.Links(),
		linkSteps:   newLinkSearch(m, c),
	}
	g := grid{c, d, plan}
	grow := func(step int64) bool {
		f.c, f.step = g.problem(m, step), step
		f.blocks = f.divide(m, (len(c.Cols)+sizes.BlockColumns-1)/sizes.BlockColumns, mostSpread)
		return f.blocks != nil && f.ensureTree(m, 0)
	}
	finest := arith.CeilDiv(slices.Max(c.Need), maxNeed/2)
	if !grow(finest) {
		return nil
	}
	t := f.blocks[0].tree
	entries := float64(finest) * t.entries()
	gap := min(c.Cost(plan)-d.Bound(c, c.Bounds()), widest*c.Cost(plan))
	// lengthLoss estimates how much of the bound a step loses because its tables are slow to pass over.
	lengthLoss := func(step int64) float64 {
		each := entries / float64(step)
		share := each * float64(len(f.blocks)) / units
		if len(f.blocks) == 1 && float64(t.memory)*float64(finest)/float64(step) > float64(sizes.mostEntries()) {
			return gap * (valueOnly + share)
		}
		return gap * min(slowness*share, valueOnly+share)
	}
	// Taking the value of the finest grid is to need no more than a tenth of the work.
	least := max(int64(entries*float64(len(f.blocks))/units/(valuesInPass/10.0)), finest)
	// Even a tree that is not loaded keeps the tables on one path, which a limit on memory has to hold.
	least = max(least, arith.CeilDiv(slices.Max(c.Need), m.TableBytes(math.MaxInt64)/8/pathTables+1))
	if step := g.step(m, least, lengthLoss); step > finest && !grow(step) {
		return nil
	}
	if size := f.blocks[0].tree.size; !f.Loadable() || size > sizes.BlockEntries && len(f.blocks) > 1 {
		if finer := f.divide(m, len(f.blocks)*(size/sizes.BlockEntries+1), mostFinerSpread); finer != nil {
			f.blocks = finer
		}
	}
	if !f.ensureTree(m, 0) {
		return nil
	}
	f.marginals = make([]float32, len(c.Cols))
	return f
}

// ensureTree builds the tree of a block if it has none, and reports whether it has one now.
func (f *Decomposition) ensureTree(m *work.Meter, i int) bool {
	b := &f.blocks[i]
	if b.tree == nil {
		b.tree, b.cols = f.build(m, b.rows, b.cols), nil
	}
	return b.tree != nil
}

// divide returns about count blocks, or nil if a column would be in more of them than
// spread, on average.
func (f *Decomposition) divide(m *work.Meter, count int, spread float64) (blocks []block) {
	c, start := f.c, 0
	for _, edge := range append(c.Edges(count, f.multiplier), len(c.Need)) {
		blocks = append(blocks, block{rows: interval.Span{Lo: start, Hi: edge}})
		start = edge
	}
	first, total := 0, 0
	for j := range c.Cols {
		for blocks[first].rows.Hi <= c.Cols[j].Lo {
			first++
		}
		for i := first; i < len(blocks) && blocks[i].rows.Lo < c.Cols[j].Hi; i++ {
			blocks[i].cols = append(blocks[i].cols, int32(j))
			total++
		}
		if float64(total) > spread*float64(len(c.Cols)) || !m.Spend(8) {
			return nil
		}
	}
	return blocks
}

// Blocks returns the number of blocks.
func (f *Decomposition) Blocks() int { return len(f.blocks) }

// Visits returns how often Finish has been called.
func (f *Decomposition) Visits() int { return f.visits }

// Multiplier returns the price of the side constraint for the next visit.
func (f *Decomposition) Multiplier() float64 { return f.multiplier }

// LinkPrices returns the prices of the links for the next visit, which must not be changed.
func (f *Decomposition) LinkPrices() []float64 { return f.links }

// PassWork returns the work of one pass over the first block.
func (f *Decomposition) PassWork() int64 { return f.blocks[0].tree.passWork() }

// Loadable reports whether the tables of the first block fit in memory.
func (f *Decomposition) Loadable() bool { return f.loadable(f.blocks[0].tree) }

func (f *Decomposition) loadable(t *tree) bool { return t.memory <= f.sizes.mostEntries() }

// Complete reports whether every block has its tree, so that it can be visited again.
func (f *Decomposition) Complete() bool {
	return !slices.ContainsFunc(f.blocks, func(b block) bool { return b.tree == nil })
}

// Retarget moves a complete decomposition to a problem that differs only in its MaxWeight, and to a
// multiplier for that.
func (f *Decomposition) Retarget(maxWeight, multiplier float64) {
	f.c, f.multiplier = f.c.WithMaxWeight(maxWeight), max(multiplier, f.floor)
	f.stepper, f.momentum = cover.Subgradient{}, momentum{}
	for _, b := range f.blocks {
		b.tree.rescale(f.multiplier)
	}
}

// Smooth sets the temperature for the next visits, so that it lowers the optimum by about
// the given cost. Trees that are not built count as like those that are.
func (f *Decomposition) Smooth(m *work.Meter, loss float64) {
	var trees []*tree
	for _, b := range f.blocks {
		if b.tree != nil {
			trees = append(trees, b.tree)
		}
	}
	f.temperature = temperatureFor(m, loss*float64(len(trees))/float64(len(f.blocks)), trees)
}

// Start builds the tree of block i, makes as many passes as the given work allows, up to most, and
// takes its first value. It reports false if even that value takes more work. Unless the tree is to be
// kept, it then lets go of it. Different blocks may be started at once, and Finish must follow when all
// have been.
func (f *Decomposition) Start(m *work.Meter, i int, units float64, most int, keep bool) bool {
	b := &f.blocks[i]
	if !f.ensureTree(m, i) || float64(b.tree.passWork()/valuesInPass) > units {
		return false
	}
	w := f.borrow()
	defer f.giveBack(w)
	if f.loadable(b.tree) {
		f.ascend(m, w, b, b.tree, int(min(units/float64(b.tree.passWork()), float64(most))), 0)
	}
	f.evaluate(m, w, b)
	if !keep || !f.loadable(b.tree) {
		b.tree = nil
	}
	return true
}

// Visit ascends on block i, and takes its value. Different blocks may be visited at once, and Finish
// must follow when all have been.
func (f *Decomposition) Visit(m *work.Meter, i int) {
	const (
		corePasses  = 10 // More passes over the core drift too far from the bundles that it leaves out.
		wholePasses = 2  // These bring those bundles back in, with one pass in each direction.
	)
	w, b := f.borrow(), &f.blocks[i]
	defer f.giveBack(w)
	t := b.tree
	t.setLinks(f.c, f.links)
	t.setMultiplier(f.multiplier)
	b.prices = t.extrapolate(m, b.prices, f.momentum.share())
	if core := t.core(m, f.temperature); core != nil {
		f.ascend(m, w, b, core.to, corePasses, f.temperature)
		core.putBack(m, f.c)
	}
	f.ascend(m, w, b, t, wholePasses, 0)
	f.evaluate(m, w, b)
}

// evaluate takes the value of a block's tree, and the min-marginals of the columns that start in it.
func (f *Decomposition) evaluate(m *work.Meter, w *tables, b *block) {
	t := b.tree
	b.value = w.value(m, t)
	b.multiplier = t.multiplier
	b.links = t.links
	temperature := max(f.temperature/t.unit, 1)
	for i := range t.bundles {
		j, marginal := t.bundles[i].col, float64(t.bundles[i].marginal)/temperature
		if f.c.Cols[j].Lo < b.rows.Lo {
			continue
		}
		if was := float64(f.marginals[j]); i > 0 && t.bundles[i-1].col == j {
			marginal = math.Copysign(min(math.Abs(marginal), math.Abs(was)), min(marginal, was))
		}
		f.marginals[j] = float32(marginal)
	}
}

// Marginals returns how firmly the trees have decided each column. That is the min-marginal of its
// bundle that is nearest to 0, counted in temperatures and multiplied by factor. It is negative if the
// trees favour any copies.
func (f *Decomposition) Marginals(factor float64) []float32 {
	scaled := make([]float32, len(f.marginals))
	for j, marginal := range f.marginals {
		scaled[j] = float32(factor) * marginal
	}
	return scaled
}

// ascend makes some passes over a block's tree, or its core, at a temperature.
func (f *Decomposition) ascend(m *work.Meter, w *tables, b *block, t *tree, passes int, temperature float64) {
	if passes > 0 {
		w.load(m, t, temperature)
	}
	// Smoothed passes over a core that is most of a large tree are slow enough to take several times all the work.
	until := m.Work() + int64(f.units)/int64(2*len(f.blocks))
	for pass := 0; pass < passes && (temperature == 0 || m.Work() <= until); pass++ {
		b.backward = !b.backward
		w.ascend(m, b.backward)
		if m.Spend(4*len(t.bundles)) && (f.multiplier > 0 || len(f.links) > 0) {
			b.weight = t.expectedWeight(f.temperature)
			b.used = t.expectedLinks(f.c, f.temperature)
			if len(f.blocks) == 1 {
				t.setLinks(f.c, f.linkSteps.next(t.links, b.used, f.c.Links))
				t.setMultiplier(max(f.stepper.Next(t.multiplier, b.weight-f.c.MaxWeight), f.floor))
			}
		}
	}
}

// borrow returns memory for tables, which giveBack takes back.
func (f *Decomposition) borrow() *tables {
	f.mu.Lock()
	defer f.mu.Unlock()
	if len(f.spare) == 0 {
		return &tables{most: f.sizes.mostEntries()}
	}
	w := f.spare[len(f.spare)-1]
	f.spare = f.spare[:len(f.spare)-1]
	return w
}

func (f *Decomposition) giveBack(w *tables) {
	f.mu.Lock()
	defer f.mu.Unlock()
	w.t = nil
	f.spare = append(f.spare, w)
}

// Finish updates the multiplier after a visit to every block. Several blocks must all be
// valued at one multiplier, so they could not update it themselves.
func (f *Decomposition) Finish() {
	f.visits++
	bound, _ := f.Bound()
	f.momentum.observe(bound)
	f.multiplier, f.links = f.blocks[0].multiplier, f.blocks[0].links
	if len(f.blocks) > 1 {
		used := newLinkUse(len(f.links))
		for _, b := range f.blocks {
			if b.used.sums != nil { // it has had a pass
				floats.Add(used.sums, b.used.sums)
				floats.Add(used.slopes, b.used.slopes)
			}
		}
		f.links = f.linkSteps.next(f.links, used, f.c.Links)
		f.multiplier = max(f.stepper.Next(f.multiplier, f.weight()-f.c.MaxWeight), f.floor)
	}
}

// weight returns the weight that the min-marginals expect.
func (f *Decomposition) weight() float64 {
	sum := 0.0
	for _, b := range f.blocks {
		sum += b.weight
	}
	return sum
}

// Bound returns the lower bound that the last values of the trees give, and its multiplier.
func (f *Decomposition) Bound() (bound, multiplier float64) {
	sum := cover.NewBoundSum(f.c, f.blocks[0].multiplier)
	for _, b := range f.blocks {
		sum.Add(b.value)
	}
	links := f.blocks[0].links
	for link, price := range links {
		sum.Add(-price * f.c.Links[link])
	}
	for j := 0; j < len(f.c.Cols) && f.c.Cols[j].Lo == 0 && len(links) > 0; j++ {
		if col := &f.c.Cols[j]; col.Len() == 0 { // it is in no tree
			charge, magnitude := col.Charge(links)
			sum.Add(min(col.Price+charge-arith.CostTolerance*magnitude, 0) * float64(col.Limit))
		}
	}
	return sum.Bound(), f.blocks[0].multiplier
}
