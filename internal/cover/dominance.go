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

// Undominated returns bounds that hold some best plan. Of two drops that are alike but for their rows, the one
// that contains the other is at least as good. So a drop is never needed if those that contain it can use up the
// side constraint. Where jobs are long, that is many of them. The columns must be in the order of a presolved problem.
func (c *Problem) Undominated(m *work.Meter) Bounds {
	b, rows := c.Bounds(), len(c.Need)
	var first *Column                 // the drops that count are those like it
	ending := make([]float64, rows+1) // a Fenwick tree of their weight so far, by the rows after their ends
	for j := 0; j < len(c.Cols) && m.Spend(16); j++ {
		col := &c.Cols[j]
		if first == nil && col.Weight > 0 {
			first = col
		}
		if first == nil || col.Shape != nil || col.Size != first.Size || col.Weight != first.Weight || col.Price != first.Price {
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

// Replaceable yields drops whose supply some resources give for no more than their Lagrangian cost. Those resources
// have copies enough for any plan, so the cost with the side constraint priced at the multiplier, or at any higher one,
// is least without these drops. It looks at one column in every so many. The columns must be in order of first row.
func (c *Problem) Replaceable(m *work.Meter, multiplier float64, every int) iter.Seq[int] {
	const mostTried = 128 // of the resources on a drop's first row, and of those that start later
	return func(yield func(int) bool) {
		later, open := c.ample(m, multiplier), []*Column(nil)
		var paths order.Heap
		for j := 0; j < len(c.Cols) && m.Spend(2); j += every {
			drop := &c.Cols[j]
			if !drop.Drop || drop.Terms() != nil {
				continue
			}
			open = slices.DeleteFunc(open, func(r *Column) bool { return r.Hi <= drop.Lo })
			for ; len(later) > 0 && later[0].Lo <= drop.Lo; later = later[1:] {
				if later[0].Hi > drop.Lo && len(open) < mostTried {
					open = append(open, later[0])
				}
			}
			if replaces(m, drop, drop.Lagrangian(multiplier), &paths, open, later[:min(len(later), mostTried)]) && !yield(j) {
				return
			}
		}
	}
}

// ample returns the plain resources that can cover their rows alone, and cost no more than some drop at a multiplier.
func (c *Problem) ample(m *work.Meter, multiplier float64) (resources []*Column) {
	dearest, peaks := 0.0, interval.NewMaxTree(c.Need)
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Drop {
			dearest = max(dearest, col.Lagrangian(multiplier))
		}
	}
	for j := 0; j < len(c.Cols) && m.Spend(4); j++ {
		if col := &c.Cols[j]; !col.Drop && col.Shape == nil && col.Price < dearest && arith.Supply(col.Limit, col.Size) >= peaks.Over(col.Span) {
			resources = append(resources, col)
		}
	}
	return resources
}

// replaces reports whether a chain of resources, which are in order of first row, supplies as much as a column on all
// its rows for less than a cost. It is a shortest path, and the heap is scratch.
func replaces(m *work.Meter, col *Column, cost float64, paths *order.Heap, resources ...[]*Column) bool {
	cost -= cost * arith.CostTolerance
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
