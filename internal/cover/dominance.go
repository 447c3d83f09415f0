package cover

import (
	"iter"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Undominated returns bounds that hold some best plan. Of two drops that are alike but for their rows,
// the one that contains the other is at least as good. So a drop is never needed if those that contain
// it can use up the side constraint. Where jobs are long, that is many of them. The columns must be in
// the order of a presolved problem.
func (c *Problem) Undominated(m *work.Meter) Bounds {
	b, rows := c.Bounds(), len(c.Need)
	var first *Column                 // the drops that count are those like it
	ending := make([]float64, rows+1) // a Fenwick tree of their weight so far, by the rows after their ends
	for j := 0; j < len(c.Cols) && m.Spend(16); j++ {
		col := &c.Cols[j]
		if first == nil && col.Weight > 0 {
			first = col
		}
		if first == nil || col.Shape != nil {
			continue
		}
		if col.Size != first.Size || col.Weight != first.Weight || col.Price != first.Price {
			continue
		}
		around := 0.0
		for at := rows + 1 - col.Hi; at > 0; at &= at - 1 {
			around += ending[at]
		}
		if around >= c.MaxWeight {
			b.Hi[j] = 0
		}
		for at := rows + 1 - col.Hi; at <= rows; at += at & -at {
			ending[at] += float64(col.Limit) * col.Weight
		}
	}
	return b
}

// Replaceable yields drops whose supply some resources give for no more than their Lagrangian cost.
// Those resources have copies enough for any plan, so the cost with the side constraint priced at the
// multiplier, or at any higher one, is least without these drops. It looks only at the columns whose
// index is a multiple of stride. The columns must be in order of first row.
func (c *Problem) Replaceable(m *work.Meter, multiplier float64, stride int) iter.Seq[int] {
	var drops []int
	for j := 0; j < len(c.Cols); j += stride {
		if c.Cols[j].Drop {
			drops = append(drops, j)
		}
	}
	worth := func(col *Column) float64 { return col.Lagrangian(multiplier) * (1 - arith.CostTolerance) }
	return c.replaced(m, drops, worth)
}

// Dominated yields those of some columns with gaps that no best plan needs, since resources without
// gaps give their supply, gaps and all, for no more than their price. The columns must be in order of
// first row.
func (c *Problem) Dominated(m *work.Meter, gapped []int) iter.Seq[int] {
	return c.replaced(m, gapped, func(col *Column) float64 { return math.Nextafter(col.Price, math.Inf(1)) })
}

// replaced yields each of cols, in order, that a chain of ample resources can replace for less than its worth.
func (c *Problem) replaced(m *work.Meter, cols []int, worth func(*Column) float64) iter.Seq[int] {
	// For each column it tries at most this many of the resources on its first row, and about as many
	// of those that start later, which keeps the pass linear.
	const mostTried = 128
	return func(yield func(int) bool) {
		dearest := 0.0
		for _, j := range cols {
			dearest = max(dearest, worth(&c.Cols[j]))
		}
		later, open := c.ample(m, dearest), []*Column(nil)
		further := mostTried * max(len(c.Cols)/(len(cols)+1)/mostTried, 1)
		var paths order.Heap
		for _, j := range cols {
			col := &c.Cols[j]
			if !m.Spend(2) || col.Terms() != nil && !col.InLevels() {
				continue
			}
			open = slices.DeleteFunc(open, func(r *Column) bool { return r.Hi <= col.Lo })
			for ; len(later) > 0 && later[0].Lo <= col.Lo; later = later[1:] {
				if later[0].Hi > col.Lo && len(open) < mostTried {
					open = append(open, later[0])
				}
			}
			if replaces(m, col, worth(col), &paths, open, later[:min(len(later), further)]) && !yield(j) {
				return
			}
		}
	}
}

// ample returns the resources without gaps or links that can cover their rows alone, and cost less than
// dearest.
func (c *Problem) ample(m *work.Meter, dearest float64) (resources []*Column) {
	peaks := interval.NewMaxTree(c.Need)
	for j := 0; j < len(c.Cols) && m.Spend(4); j++ {
		col := &c.Cols[j]
		plain := !col.Drop && col.Shape == nil
		if plain && col.Price < dearest && arith.Supply(col.Limit, col.Size) >= peaks.Over(col.Span) {
			resources = append(resources, col)
		}
	}
	return resources
}

// replaces reports whether a chain of resources, which are in order of first row, supplies as much as a
// column on all its rows for less than a cost. It is a shortest path, and the heap is scratch.
func replaces(m *work.Meter, col *Column, cost float64, paths *order.Heap, resources ...[]*Column) bool {
	*paths = append((*paths)[:0], order.Item{Index: col.Lo}) // the bits of each chain's price, and its end
	for _, list := range resources {
		for _, r := range list {
			for len(*paths) > 0 && (*paths)[0].Index < r.Lo {
				paths.Pop()
			}
			if len(*paths) == 0 || !m.Spend(3) {
				return false
			}
			price := math.Float64frombits((*paths)[0].Key) + r.Price
			if price < cost && r.Size < col.Size {
				price += float64(arith.CeilDiv(col.Size, r.Size)-1) * r.Price
			}
			if price < cost && r.Hi >= col.Hi {
				return true
			} else if price < cost {
				paths.Push(order.Item{Key: math.Float64bits(price), Index: r.Hi})
			}
		}
	}
	return false
}
