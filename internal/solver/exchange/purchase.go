package exchange

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A purchase is some copies, which need not make a plan. In a divisible problem it has no drops, since those follow
// from what it leaves short. In any other a drop is bought like a resource.
type purchase struct {
	c     *cover.Problem
	drops [][]int32 // those that follow on each row, in order of price

	x            []int64
	used         []int // the columns that have copies, in order of size
	cost, weight float64
	surplus      []int64
	slack        cover.Slack
	last, next   []unit  // on each row, the last unit that is short and the one after it; both the first if none is
	short        []int32 // the rows that were short when findShort last looked
}

// newPurchase returns the purchase of a plan, or of nothing if that is nil.
func newPurchase(m *work.Meter, c *cover.Problem, plan []int64) *purchase {
	b := &purchase{c: c, drops: make([][]int32, len(c.Need)), x: make([]int64, len(c.Cols))}
	copy(b.x, plan)
	for j := range c.Cols {
		switch col := &c.Cols[j]; {
		case col.Drop && c.Divisible && col.Len() > 0:
			b.drops[col.Lo] = append(b.drops[col.Lo], int32(j))
			b.x[j] = 0
		case b.x[j] > 0:
			b.use(j)
		}
	}
	b.cost, b.weight, b.surplus, b.slack = c.Cost(b.x), c.Weight(b.x), c.Surplus(b.x), c.Slack(b.x)
	for t, surplus := range b.surplus {
		b.last = append(b.last, b.unit(t, -surplus))
		b.next = append(b.next, b.unit(t, 1-surplus))
	}
	m.Spend(8*len(c.Cols) + 16*len(c.Need))
	return b
}

// use adds a column to those that have copies.
func (b *purchase) use(j int) {
	at := len(b.used)
	for at > 0 && b.c.Cols[b.used[at-1]].Size > b.c.Cols[j].Size {
		at--
	}
	b.used = slices.Insert(b.used, at, j)
}

// unit returns the nth unit that is short on a row, counted from 1, or the first if n is less.
func (b *purchase) unit(row int, n int64) unit {
	for _, j := range b.drops[row] {
		col := &b.c.Cols[j]
		if n <= col.Limit {
			return unit{col.Price, col.Weight}
		}
		n -= col.Limit
	}
	return unit{price: math.Inf(1)}
}

// change adds a copy of a column if sign is 1, and takes one away if it is -1.
func (b *purchase) change(m *work.Meter, j int, sign int64) {
	col := &b.c.Cols[j]
	if b.x[j] == 0 {
		b.use(j)
	}
	b.x[j] += sign
	if b.x[j] == 0 {
		at := slices.Index(b.used, j)
		b.used = slices.Delete(b.used, at, at+1)
	}
	b.cost += float64(sign) * col.Price
	b.weight += float64(sign) * col.Weight
	b.slack.Add(col, sign)
	for part := range col.Parts() {
		for t := part.Lo; t < part.Hi; t++ {
			b.surplus[t] += sign * col.Size
			b.last[t], b.next[t] = b.unit(t, -b.surplus[t]), b.unit(t, 1-b.surplus[t])
		}
	}
	m.Spend(8 + 2*col.Rows())
}

// findShort lists the rows that are short.
func (b *purchase) findShort(m *work.Meter) {
	b.short = b.short[:0]
	for t, surplus := range b.surplus {
		if surplus < 0 {
			b.short = append(b.short, int32(t))
		}
	}
	m.Spend(len(b.surplus)/4 + len(b.short))
}

// settled returns the cost and the weight of the purchase with the drops that follow from it. The cost is +Inf if there
// are too few of those, or a link is broken.
func (b *purchase) settled(m *work.Meter) (cost, weight float64) {
	b.findShort(m)
	cost, weight = b.cost, b.weight
	for _, t := range b.short {
		left := -b.surplus[t]
		for at := 0; at < len(b.drops[t]) && left > 0; at++ {
			col := &b.c.Cols[b.drops[t][at]]
			n := min(left, col.Limit)
			cost += float64(n) * col.Price
			weight += float64(n) * col.Weight
			left -= n
		}
		if left > 0 {
			cost = math.Inf(1)
		}
	}
	if !b.slack.Kept() {
		cost = math.Inf(1)
	}
	m.Spend(4*len(b.short) + len(b.slack))
	return cost, weight
}
