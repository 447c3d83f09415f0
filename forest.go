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
	c      *cover
	blocks []block
	toll   float64
	steer  steering
	sweeps int // so far
	size   int // of all tables
}

type block struct {
	rows   span
	tree   *tree
	value  float64 // at the end of the last visit
	weight float64 // expected
}

const (
	// blockColumns is about how many columns start in a block: enough that few
	// cross its edges.
	blockColumns = 30_000
	// A tree's tables may have this many entries, and as many more for each
	// column. Beyond that the sweeps that the default effort buys are too few to pay.
	baseEntries, columnEntries = 3 << 20, 250
	// visitSweeps is the number of sweeps in a visit, which must pay for filling
	// the tables and taking the bound.
	visitSweeps = 5
)

// newForest returns the forest of a cover, or nil if it would be too large or m has
// stopped. The cost is that of some plan.
func newForest(m *meter, workers int, c *cover, d *duals, cost float64) *forest {
	if slices.Max(c.need) > tallest {
		return nil
	}
	f := &forest{c: c, toll: d.toll}
	cols := f.divide(m)
	if cols == nil {
		return nil
	}
	b := treeBuilder{c: c, d: d, peaks: newPeaks(c.need), scale: cost - c.base + d.toll*c.allowance, shy: float64(10)}
	b.most = baseEntries + columnEntries*len(c.cols)/len(cols)
	// The first block goes alone, since if it is too large the rest are a waste.
	if f.blocks[0].tree = b.build(m, f.blocks[0].rows, cols[0]); f.blocks[0].tree == nil {
		return nil
	}
	m.each(workers, len(cols)-1, func(i int, m *meter) {
		f.blocks[i+1].tree = b.build(m, f.blocks[i+1].rows, cols[i+1])
	})
	for _, b := range f.blocks {
		if b.tree == nil {
			return nil
		}
		f.size += b.tree.size + 8*len(b.tree.stages)
	}
	return f
}

// divide sets the rows of the blocks, and returns the columns that meet each. It
// returns nil if too many columns cross between blocks.
func (f *forest) divide(m *meter) [][]int32 {
	c := f.c
	crossing := make([]float64, len(c.need)+1) // the price across each boundary, as differences
	for j := range c.cols {
		crossing[c.cols[j].lo+1] += c.cols[j].charged(f.toll)
		crossing[c.cols[j].hi] -= c.cols[j].charged(f.toll)
	}
	for t := range c.need {
		crossing[t+1] += crossing[t]
	}
	count := (len(c.cols) + blockColumns - 1) / blockColumns
	edge := 0
	for i := 1; i < count; i++ {
		const play = blockColumns / 16
		at := len(c.cols) / count * i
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
		if total > 2*len(c.cols) || !m.spend(8) {
			return nil
		}
	}
	return cols
}

// visit sweeps one block at a temperature. Different blocks may be visited at once,
// and finish must follow when all have been.
func (f *forest) visit(m *meter, w *tables, i int, temperature float64) {
	b := &f.blocks[i]
	t := b.tree
	t.setToll(f.toll)
	w.load(m, t, temperature)
	for sweep := range visitSweeps {
		w.sweep(m, (f.sweeps+sweep)%2 == 1)
		if m.spend(4*len(t.bundles)) && f.toll > 0 {
			b.weight = t.expectedWeight(temperature)
			if len(f.blocks) == 1 {
				t.setToll(f.steer.next(t.toll, b.weight-f.c.allowance))
			}
		}
	}
	b.value = w.value(m, t, false)
}

// finish returns the lower bound after a visit to every block, and steers the toll.
func (f *forest) finish() float64 {
	f.sweeps += visitSweeps
	f.toll = f.blocks[0].tree.toll
	values := make([]float64, len(f.blocks))
	for i, b := range f.blocks {
		values[i] = b.value
	}
	bound := f.c.boundAt(f.toll, values...)
	if len(f.blocks) > 1 {
		f.toll = f.steer.next(f.toll, f.weight()-f.c.allowance)
	}
	return bound
}

// weight returns the allowance that the beliefs use.
func (f *forest) weight() float64 {
	sum := 0.0
	for _, b := range f.blocks {
		sum += b.weight
	}
	return sum
}

// boundAt returns the lower bound that the values of trees at one toll give, when
// between them they have every row.
func (c *cover) boundAt(toll float64, values ...float64) float64 {
	sum := precise{sum: c.base}.plus(-toll * c.allowance)
	magnitude := c.base + toll*c.allowance
	for _, v := range values {
		sum, magnitude = sum.plus(v), magnitude+math.Abs(v)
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
