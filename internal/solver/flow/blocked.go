package flow

import (
	"math"
	"slices"
	"sync"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A blocked cuts the rows into blocks, and solves them side by side. A column that crosses from one to
// the next is in both, each with a share of its cost. The duals of the blocks together then give a
// bound that is weaker only near the edges. A block's network exists only while it is solved, which
// saves most of the memory.
type blocked struct {
	state
	blocks  []block
	workers int
	// spare holds networks, for their memory. It is a pointer, since the runtime keeps hold of a pool,
	// and would keep all this with it.
	spare *sync.Pool
}

// A block is a stretch of rows that is solved on its own.
type block struct {
	rows        interval.Span
	entering    []int // the columns that start in the block before
	first, last int   // those that start in this one

	// Of its network, after the last solve.
	flow          []int64
	basic, active []bool
	prices        []float64
}

// column returns the block's i-th column.
func (b *block) column(i int) int {
	if i < len(b.entering) {
		return b.entering[i]
	}
	return b.first + i - len(b.entering)
}

// NewBlocked returns the relaxation of a problem that is [Separable] into count blocks, in about that
// many. It is only approximate. Its clones are the exact relaxation, started from its flow.
func NewBlocked(c *cover.Problem, count, workers int) *Relaxation {
	return &Relaxation{method: &blocked{
		state:   state{c: c, flow: make([]int64, len(c.Cols)), plain: true},
		blocks:  cutBlocks(c, count),
		workers: workers,
		spare:   new(sync.Pool),
	}}
}

// Separable reports whether a problem whose columns are in order of first row can be cut into about
// count blocks, with few columns across an edge and none across two.
func Separable(c *cover.Problem, count int) bool { return cutBlocks(c, count) != nil }

// cutBlocks returns the blocks of a separable problem, and nil for any other.
func cutBlocks(c *cover.Problem, count int) (blocks []block) {
	const mostCrossing = 0.03 // The bound is weaker for each column across an edge, so only this share may cross.
	next, crossing := block{}, 0
	for _, edge := range append(c.Edges(count, 0), len(c.Need)) {
		b := next
		b.rows.Hi, b.last = edge, c.FirstColumn(edge)
		if slices.ContainsFunc(b.entering, func(j int) bool { return c.Cols[j].Hi > edge }) {
			return nil
		}
		next = block{rows: interval.Span{Lo: edge}, first: b.last}
		for j := b.first; j < b.last; j++ {
			if c.Cols[j].Hi > edge {
				next.entering = append(next.entering, j)
			}
		}
		blocks = append(blocks, b)
		crossing += len(next.entering)
	}
	if float64(crossing) > mostCrossing*float64(len(c.Cols)) {
		return nil
	}
	return blocks
}

func (r *blocked) clone(c *cover.Problem) method {
	n := newNetwork(c)
	copy(n.flow, r.flow)
	for _, b := range r.blocks {
		if b.flow != nil {
			copy(n.basic[b.first:b.last], b.basic[len(b.entering):])
			copy(n.basic[len(c.Cols)+b.rows.Lo:], b.basic[len(b.flow):])
			copy(n.active[b.rows.Lo:], b.active)
		}
	}
	return n
}

func (r *blocked) bound() float64 { return r.duals.Bound(r.c, r.bounds) }

func (r *blocked) open(m *work.Meter, b cover.Bounds, _ float64) bool {
	r.bounds = b
	return m.Err() == nil
}

func (r *blocked) optimise(m *work.Meter, multiplier float64, until int64) bool {
	const uneven = 2 // A block may take this many times an even share of the work.
	solved, each := make([]bool, len(r.blocks)), (until-m.Work())/int64(len(r.blocks))*uneven
	m.Each(r.workers, len(r.blocks), func(i int, m *work.Meter) {
		solved[i] = r.solve(m, &r.blocks[i], each, func(col *cover.Column, on interval.Span) float64 {
			return col.Lagrangian(multiplier) * float64(on.Len()) / float64(col.Len())
		})
	})
	if slices.Contains(solved, false) {
		return false
	}
	r.duals.Reset(multiplier, len(r.c.Need))
	for k := 0; k < len(r.blocks) && m.Spend(len(r.blocks[k].flow)); k++ {
		b := &r.blocks[k]
		copy(r.flow[b.first:], b.flow[len(b.entering):])
		// The mean of a column's two flows has the cost that they have together.
		for i, j := range b.entering {
			col := &r.c.Cols[j]
			difference := float64(b.flow[i] - r.flow[j])
			r.flow[j] += int64(math.Round(difference * float64(col.Hi-b.rows.Lo) / float64(col.Len())))
			r.flow[j] = min(max(r.flow[j], 0), r.capacity(j))
		}
		for _, price := range b.prices {
			r.duals.Append(price)
		}
	}
	return m.Err() == nil
}

// solve solves a block from its last flow, given the cost of each column on the rows that it has there.
func (r *blocked) solve(
	m *work.Meter, b *block, until int64, cost func(col *cover.Column, on interval.Span) float64,
) bool {
	size := len(b.entering) + b.last - b.first
	if !m.Spend(8 * size) {
		return false
	}
	n, ok := r.spare.Get().(*network)
	if !ok {
		n = &network{state: state{c: &cover.Problem{}}}
	}
	defer r.spare.Put(n)
	*n.c = cover.Problem{Need: r.c.Need[b.rows.Lo:b.rows.Hi], Cols: work.Resized(n.c.Cols, size)}
	bounds := cover.Bounds{Lo: work.Resized(n.bounds.Lo, size), Hi: work.Resized(n.bounds.Hi, size)}
	for i := range size {
		j := b.column(i)
		col := &r.c.Cols[j]
		on := interval.Span{Lo: max(col.Lo, b.rows.Lo), Hi: min(col.Hi, b.rows.Hi)}
		n.c.Cols[i] = cover.Column{Span: on.Shifted(-b.rows.Lo), Size: col.Size, Limit: col.Limit, Price: cost(col, on)}
		bounds.Lo[i], bounds.Hi[i] = r.bounds.Lo[j], r.bounds.Hi[j]
	}
	if b.flow == nil {
		b.flow = make([]int64, size)
		b.basic = make([]bool, size+b.rows.Len())
		b.active = make([]bool, b.rows.Len())
	}
	n.flow = b.flow
	n.basic = b.basic
	n.active = b.active
	n.simplex.nodes = n.simplex.nodes[:0]
	if !n.open(m, bounds, 0) || !n.optimise(m, 0, until) {
		return false
	}
	b.prices = work.Resized(b.prices, b.rows.Len())
	for t := range b.prices {
		b.prices[t] = n.duals.Row(t)
	}
	return true
}

// tighten wins back most of what the edges cost the bound. It prices the rows around each afresh, with all
// other prices held.
func (r *blocked) tighten(m *work.Meter, s *Solution, until int64) {
	const lengths = 3 // The rows reach this many times the longest column across the edge, to each side.
	seams, d := make([]block, len(r.blocks)-1), &s.duals
	m.Each(r.workers, len(seams), func(i int, m *work.Meter) {
		before := &r.blocks[i]
		after := &r.blocks[i+1]
		seam := &seams[i]
		longest := 0
		for _, j := range after.entering {
			longest = max(longest, r.c.Cols[j].Len())
		}
		seam.rows.Lo = after.rows.Lo - min(lengths*longest, before.rows.Len()/3)
		seam.rows.Hi = after.rows.Lo + min(lengths*longest, after.rows.Len()/3)
		seam.first, seam.last = r.c.FirstColumn(seam.rows.Lo), r.c.FirstColumn(seam.rows.Hi)
		for at := range len(before.entering) + seam.first - before.first {
			if j := before.column(at); r.c.Cols[j].Hi > seam.rows.Lo {
				seam.entering = append(seam.entering, j)
			}
		}
		if longest > 0 && seam.rows.Len() > 0 {
			r.solve(m, seam, until, func(col *cover.Column, on interval.Span) float64 {
				return max(d.ReducedCost(col)+float64(col.Size)*d.Over(on), 0)
			})
		}
	})
	r.duals.Reset(d.Multiplier(), len(r.c.Need))
	for t := range r.c.Need {
		for len(seams) > 0 && seams[0].rows.Hi <= t {
			seams = seams[1:]
		}
		if len(seams) > 0 && seams[0].rows.Lo <= t && seams[0].prices != nil {
			r.duals.Append(seams[0].prices[t-seams[0].rows.Lo])
		} else {
			r.duals.Append(d.Row(t))
		}
	}
	if bound := r.bound(); m.Spend(4*len(r.flow)) && bound > s.bound {
		s.bound, s.duals = bound, r.duals
		r.duals = cover.Duals{} // The solution has taken their memory.
	}
}
