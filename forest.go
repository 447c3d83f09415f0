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
	c           *cover
	blocks      []block
	toll        float64
	steer       steering
	temperature float64
	visits      int // so far
}

type block struct {
	rows   span
	tree   *tree
	value  float64 // of the tree, at the end of the last visit
	weight float64 // that its beliefs use
}

const (
	// blockColumns is the most columns that start in a block, about: enough that few
	// cross its edges.
	blockColumns = 16_000
	// blockEntries is the most entries in the tables of a tree that is to be swept,
	// which is the memory of each worker.
	blockEntries = 3 << 20
	// visitSweeps is the number of sweeps in a visit, which must pay for filling
	// the tables and taking the bound.
	visitSweeps = 5
)

// newForest returns the forest of a cover with the value of each tree, or nil if m
// has stopped or the tables would have far more than the given entries. The cost is
// that of some plan.
func newForest(m *meter, workers int, c *cover, d *duals, cost float64, entries int64) *forest {
	if slices.Max(c.need) > tallest {
		return nil
	}
	builder := treeBuilder{c: c, d: d, peaks: newPeaks(c.need), scale: cost - c.base + d.toll*c.allowance}
	// A first tree shows how large the tables are for each column, and so how many
	// blocks it takes to make them small.
	f := &forest{c: c, toll: d.toll}
	count := (len(c.cols) + blockColumns - 1) / blockColumns
	cols := f.divide(m, count, 2)
	if cols == nil {
		return nil
	}
	first := builder.build(m, f.blocks[0].rows, cols[0])
	if first == nil || int64(first.size)*int64(len(cols)) > entries {
		return nil
	}
	if first.size > blockEntries {
		const roomy, fewCrossing = blockEntries * 3 / 4, 1.2
		finer := &forest{c: c, toll: d.toll}
		if parts := finer.divide(m, len(cols)*(first.size/roomy+1), fewCrossing); parts != nil {
			f, cols, first = finer, parts, nil
		}
	}
	f.blocks[0].tree = first
	m.each(workers, len(cols), func(i int, m *meter) {
		b := &f.blocks[i]
		if b.tree == nil {
			b.tree = builder.build(m, b.rows, cols[i])
		}
		if b.tree != nil && int64(b.tree.size) <= 4*entries/int64(len(cols)) {
			b.value = new(tables).value(m, b.tree)
		} else {
			b.tree = nil
		}
	})
	if m.err != nil || slices.ContainsFunc(f.blocks, func(b block) bool { return b.tree == nil }) {
		return nil
	}
	return f
}

// visitWork estimates the work of a visit to every block, or returns false if some
// tree's tables are too large to load.
func (f *forest) visitWork() (work int64, ok bool) {
	for _, b := range f.blocks {
		if b.tree.size > blockEntries*3/2 {
			return 0, false
		}
		work += (4*visitSweeps + 2) * int64(b.tree.size+8*len(b.tree.stages))
	}
	return work, true
}

// divide sets the rows of about count blocks, and returns the columns that meet each.
// It returns nil if a column is in more blocks than spread, on average.
func (f *forest) divide(m *meter, count int, spread float64) [][]int32 {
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
			f.blocks, edge = append(f.blocks, block{rows: span{edge, cut}}), cut
		}
	}
	f.blocks = append(f.blocks, block{rows: span{edge, len(c.need)}})
	cols, first, total := make([][]int32, len(f.blocks)), 0, 0
	for j := range c.cols {
		for f.blocks[first].rows.hi <= c.cols[j].lo {
			first++
		}
		for i := first; i < len(f.blocks) && f.blocks[i].rows.lo < c.cols[j].hi; i++ {
			cols[i] = append(cols[i], int32(j))
			total++
		}
		if float64(total) > spread*float64(len(c.cols)) || !m.spend(8) {
			return nil
		}
	}
	return cols
}

// heat sets the temperature for the next visits, to blur the bound by a given price.
func (f *forest) heat(m *meter, blur float64) {
	trees := make([]*tree, len(f.blocks))
	for i, b := range f.blocks {
		trees[i] = b.tree
	}
	f.temperature = temperatureFor(m, blur, trees)
}

// visit sweeps one block. Different blocks may be visited at once, and finish must
// follow when all have been.
func (f *forest) visit(m *meter, w *tables, i int) {
	b := &f.blocks[i]
	t := b.tree
	t.setToll(f.toll)
	w.load(m, t, f.temperature)
	for sweep := range visitSweeps {
		w.sweep(m, (f.visits+sweep)%2 == 1)
		if m.spend(8*len(t.bundles)) && f.toll > 0 {
			b.weight = t.expectedWeight(f.temperature)
			if len(f.blocks) == 1 {
				t.setToll(f.steer.next(t.toll, b.weight-f.c.allowance))
			}
		}
	}
	b.value = w.value(m, t)
}

// finish steers the toll after a visit to every block.
func (f *forest) finish() {
	f.visits++
	if f.toll = f.blocks[0].tree.toll; len(f.blocks) > 1 {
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
	c, toll := f.c, f.blocks[0].tree.toll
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
