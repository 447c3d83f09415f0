package resall

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A forest is the tree relaxation of a whole cover: a tree for each block of rows.
// Blocks bound the memory for tables, and can be swept in parallel. A column that
// crosses from one to the next has its price shared between them once and for all.
type forest struct {
	treeBuilder
	blocks      []block
	toll        float64 // for the next visit
	steer       steering
	temperature float64
	visits      int // so far
}

type block struct {
	rows   span
	cols   []int32 // that meet the rows, until the tree is grown
	tree   *tree
	value  float64 // of the tree, when it was last taken
	toll   float64 // at which it was
	weight float64 // that the tree's beliefs use
}

const (
	// blockColumns is the most columns that start in a block, about: enough that few
	// cross its edges.
	blockColumns = 16_000
	// blockEntries is the aim for the entries in the tables of a tree that is to be
	// swept. Blocks come out uneven, so up to mostEntries are loaded, which is the
	// memory of each worker.
	blockEntries, mostEntries = 1_800_000, 2_400_000
)

// newForest returns the forest of a cover with only its first tree grown, or nil if
// the cover is too tall or tangled for one, or m has stopped. The cost is that of some
// plan.
func newForest(m *meter, c *cover, d *duals, cost float64) *forest {
	if slices.Max(c.need) > tallest {
		return nil
	}
	// With more blocks to a column than the first figure there is no forest. Blocks are
	// made smaller for the sake of memory only up to the second.
	const tangled, fewCrossing = 2, 1.2
	f := &forest{treeBuilder: treeBuilder{c: c, d: d, peaks: newPeaks(c.need), scale: cost - c.base + d.toll*c.allowance}, toll: d.toll}
	if f.blocks = f.divide(m, (len(c.cols)+blockColumns-1)/blockColumns, tangled); f.blocks == nil || !f.grow(m, 0) {
		return nil
	}
	if size := f.blocks[0].tree.size; size > mostEntries || size > blockEntries && len(f.blocks) > 1 {
		if finer := f.divide(m, len(f.blocks)*(size/blockEntries+1), fewCrossing); finer != nil {
			if f.blocks = finer; !f.grow(m, 0) {
				return nil
			}
		}
	}
	return f
}

// grow builds the tree of a block if it has none, and reports whether it has one now.
func (f *forest) grow(m *meter, i int) bool {
	b := &f.blocks[i]
	if b.tree == nil {
		b.tree, b.cols = f.build(m, b.rows, b.cols), nil
	}
	return b.tree != nil
}

// sweepWork returns the work of one sweep. Taking the value is about an eighth of it.
func (t *tree) sweepWork() int64 { return 4 * (int64(t.size) + 8*int64(len(t.stages))) }

// loadable reports whether the tree's tables fit in memory.
func (t *tree) loadable() bool { return t.size <= mostEntries }

// divide returns about count blocks, or nil if a column would be in more of them than
// spread, on average.
func (f *forest) divide(m *meter, count int, spread float64) (blocks []block) {
	count = min(count, len(f.c.cols))
	c := f.c
	crossing := make([]float64, len(c.need)+1) // the price across each boundary, as differences
	for j := range c.cols {
		crossing[c.cols[j].lo+1] += c.cols[j].charged(f.toll)
		crossing[c.cols[j].hi] -= c.cols[j].charged(f.toll)
	}
	for t := range c.need {
		crossing[t+1] += crossing[t]
	}
	edge, each := 0, len(c.cols)/count
	for i := 1; i < count; i++ {
		at, play := each*i, each/16 // the cut may move so far to cross less
		if lo, hi := max(c.cols[at-play].lo, edge+1), c.cols[at+play].lo; lo <= hi {
			cut := lo + floats.MinIdx(crossing[lo:hi+1])
			blocks, edge = append(blocks, block{rows: span{edge, cut}}), cut
		}
	}
	blocks = append(blocks, block{rows: span{edge, len(c.need)}})
	first, total := 0, 0
	for j := range c.cols {
		for blocks[first].rows.hi <= c.cols[j].lo {
			first++
		}
		for i := first; i < len(blocks) && blocks[i].rows.lo < c.cols[j].hi; i++ {
			blocks[i].cols = append(blocks[i].cols, int32(j))
			total++
		}
		if float64(total) > spread*float64(len(c.cols)) || !m.spend(8) {
			return nil
		}
	}
	return blocks
}

// heat sets the temperature for the next visits, so as to blur the bound by a given
// price. Trees that are not grown count as like those that are.
func (f *forest) heat(m *meter, blur float64) {
	var trees []*tree
	for _, b := range f.blocks {
		if b.tree != nil {
			trees = append(trees, b.tree)
		}
	}
	f.temperature = temperatureFor(m, blur*float64(len(trees))/float64(len(f.blocks)), trees)
}

// visit sweeps the tree of a block some number of times, perhaps none, and takes its
// value. Different blocks may be visited at once, and finish must follow when all
// have been.
func (f *forest) visit(m *meter, w *tables, i, sweeps int) {
	b := &f.blocks[i]
	t := b.tree
	if t.setToll(f.toll); sweeps > 0 {
		w.load(m, t, f.temperature)
	}
	for sweep := range sweeps {
		w.sweep(m, (f.visits+sweep)%2 == 1)
		if m.spend(8*len(t.bundles)) && f.toll > 0 {
			b.weight = t.expectedWeight(f.temperature)
			if len(f.blocks) == 1 {
				t.setToll(f.steer.next(t.toll, b.weight-f.c.allowance))
			}
		}
	}
	b.value, b.toll = w.value(m, t), t.toll
}

// finish steers the toll after a visit to every block. Several blocks must all be
// valued at one toll, so they could not steer it themselves.
func (f *forest) finish() {
	f.visits++
	if f.toll = f.blocks[0].toll; len(f.blocks) > 1 {
		f.toll = f.steer.next(f.toll, f.weight()-f.c.allowance)
	}
}

// weight returns the allowance that the beliefs use.
func (f *forest) weight() float64 {
	sum := 0.0
	for _, b := range f.blocks {
		sum += b.weight
	}
	return sum
}

// bound returns the lower bound that the values of the trees give.
func (f *forest) bound() float64 {
	c, toll := f.c, f.blocks[0].toll
	sum := precise{sum: c.base}.plus(-toll * c.allowance)
	magnitude := c.base + toll*c.allowance
	for _, b := range f.blocks {
		sum, magnitude = sum.plus(b.value), magnitude+math.Abs(b.value)
	}
	if bound := sum.value() - 4*roundoff*magnitude; bound > c.base && !math.IsInf(bound, 0) {
		return bound
	}
	return c.base
}

// round sets x on the columns that lie mostly in block i, by a dive.
func (f *forest) round(m *meter, w *tables, i int, from *tree, d dive, x []int64) {
	b := &f.blocks[i]
	t := d.run(m, w, from)
	if t == nil {
		return
	}
	t.believed(func(j int, copies int64) {
		col := &f.c.cols[j]
		if middle := (col.lo + col.hi) / 2; b.rows.lo <= middle && middle < b.rows.hi {
			x[j] = min(x[j]+copies, col.limit)
		}
	})
}
