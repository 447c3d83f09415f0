package cover

import (
	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A recourse lists the drops of a divisible problem, by row and then by rising price. They are what a
// plan falls back on where its resources leave a row short.
type recourse struct {
	c     *Problem
	first []int32 // the drops of row t are drops[first[t]:first[t+1]]
	drops []int32
}

func (c *Problem) newRecourse() recourse {
	r := recourse{c: c, first: make([]int32, len(c.Need)+2)}
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Drop && col.Len() > 0 {
			r.first[col.Lo+2]++
		}
	}
	for t := range c.Need {
		r.first[t+2] += r.first[t+1]
	}
	r.drops = make([]int32, r.first[len(c.Need)+1])
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Drop && col.Len() > 0 {
			r.drops[r.first[col.Lo+1]] = int32(j)
			r.first[col.Lo+1]++
		}
	}
	return r
}

// between returns the price and weight of the units of row t's shortfall from one level up
// to another, or false if there are too few drops.
func (r *recourse) between(t int, from, to int64) (price, weight float64, ok bool) {
	from = max(from, 0)
	for _, j := range r.drops[r.first[t]:r.first[t+1]] {
		if to <= 0 {
			break
		}
		col := &r.c.Cols[j]
		n := float64(max(min(to, col.Limit)-from, 0))
		price += n * col.Price
		weight += n * col.Weight
		from = max(from-col.Limit, 0)
		to -= col.Limit
	}
	return price, weight, to <= 0
}

// shortfall sets the drops of x to 0, and returns what each row then lacks.
func (r *recourse) shortfall(x []int64) []int64 {
	for _, j := range r.drops {
		x[j] = 0
	}
	short := r.c.Surplus(x)
	for t := range short {
		short[t] = -short[t]
	}
	return short
}

// settle sets the drops of x to the cheapest that cover what its resources leave, which it returns.
func (r *recourse) settle(x []int64) []int64 {
	short := r.shortfall(x)
	for t, left := range short {
		for _, j := range r.drops[r.first[t]:r.first[t+1]] {
			x[j] = min(max(left, 0), r.c.Cols[j].Limit)
			left -= x[j]
		}
	}
	return short
}

// Settle sets the drops of x to the cheapest that cover what its resources leave, as far as there are
// any. The problem must be divisible, with the drops of a row in order of price.
func (c *Problem) Settle(m *work.Meter, x []int64) {
	m.Spend(6*len(x) + 4*len(c.Need))
	r := c.newRecourse()
	r.settle(x)
}

// Shed removes from a valid plan of a divisible problem every copy whose demand can be
// dropped instead, within the side constraint and at no more than its price. It goes
// through the given resources, or with none through all, the dearest for their area
// first. The drops of a row must be in order of price. It reports false, with x still
// valid, if m has stopped.
func (c *Problem) Shed(m *work.Meter, x []int64, resources []int) bool {
	if !c.Divisible || !m.Spend(12*len(x)+12*len(c.Need)) {
		return m.Err() == nil
	}
	if resources == nil {
		for j, n := range x {
			if n > 0 && !c.Cols[j].Drop {
				resources = append(resources, j)
			}
		}
		order.SortBy(m, resources, func(j int) uint64 { return ^order.FloatKey(c.Cols[j].Price / c.Cols[j].Area()) })
	}
	s := shedding{recourse: c.newRecourse(), m: m}
	s.short = s.settle(x)
	s.spare = c.MaxWeight - c.Weight(x)
	if c.MaxWeight > 1<<52 {
		s.spare -= c.MaxWeight * arith.CostTolerance // sums of weights are no longer exact
	}
	// A unit more of shortfall never gets cheaper, so these sums rule out most columns at once.
	var prices, weights Duals
	prices.Reset(0, len(c.Need))
	weights.Reset(0, len(c.Need))
	for t, short := range s.short {
		price, weight, _ := s.between(t, short, short+1)
		prices.Append(price)
		weights.Append(weight)
	}
	changed, slack := false, c.Slack(x)
	for _, j := range resources {
		col := &c.Cols[j]
		const margin = 1 - arith.OptimalGap // This allows for the rounding of the sums.
		if x[j] <= 0 || !m.Spend(8) {
			continue
		}
		size := float64(col.Size)
		if margin*prices.Paid(col) <= size*col.Price && margin*weights.Paid(col) <= size*s.spare {
			n := s.remove(col, slack.Allows(col, -1, x[j]))
			slack.Add(col, -n)
			x[j] -= n
			changed = changed || n > 0
		}
	}
	if changed {
		s.settle(x)
	}
	return m.Err() == nil
}

// A shedding is the state of Shed.
type shedding struct {
	recourse
	m     *work.Meter
	short []int64 // the need less the supply of resources
	spare float64 // weight
}

// remove takes away as many as it can of some copies of a column, and returns how many.
func (s *shedding) remove(col *Column, copies int64) int64 {
	var removed int64
	var weight float64
	// Gallop while that succeeds, and then bisect.
	for step, failed := int64(1), copies+1; removed+1 < failed; step = min(2*step, copies) {
		n := removed + min(step, (failed-removed)/2)
		if added, ok := s.without(col, n); ok {
			removed, weight = n, added
		} else {
			failed = n
		}
	}
	if removed > 0 {
		s.spare -= weight
		for part := range col.Parts() {
			for t := part.Lo; t < part.Hi; t++ {
				s.short[t] += arith.Supply(removed, col.Size)
			}
		}
	}
	return removed
}

// without returns the weight that removing n copies of a column adds, and whether that fits
// and the last of them saves at least what it costs.
func (s *shedding) without(col *Column, n int64) (weight float64, ok bool) {
	all, before := arith.Supply(n, col.Size), arith.Supply(n-1, col.Size)
	var price arith.Sum
	for part := range col.Parts() {
		for t := part.Lo; t < part.Hi; t++ {
			if !s.m.Spend(2) {
				return 0, false
			}
			if short := s.short[t]; short+all > 0 {
				_, w, enough := s.between(t, short, short+all)
				p, _, _ := s.between(t, short+before, short+all)
				price = price.Plus(p)
				weight += w
				if !s.m.Spend(8) || !enough || weight > s.spare || price.Value() > arith.Most(col.Price) {
					return 0, false
				}
			}
		}
	}
	return weight, true
}
