package lanes

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// appendBillRow appends a row that holds the bill of a stage up, if the point's is too low by more than a share of it.
//
// On each slot, a minimum cut puts a price on the capacity of each group. Whatever those prices are, the slot's bill is
// at least its demand, each unit at the least of its own rate and the prices of the groups that it accepts, less the
// supply at its prices. The row is the sum of these over the slots. The bill is never negative, so no copy counts for
// more than all that a slot adds to the row.
func (p *Program) appendBillRow(
	m *work.Meter, cuts []cover.SparseCut, s *stage, at Point, tolerance float64,
) []cover.SparseCut {
	var sizes []int64
	for _, o := range s.open {
		if size := p.sizes[o.variable]; !slices.Contains(sizes, size) {
			sizes = append(sizes, size)
		}
	}
	groups := len(s.base)
	worth := make([]float64, len(sizes)*groups) // of a copy, by group and then by size
	var least, gross float64
	terms := 0
	for slot := s.slots.Lo; slot < s.slots.Hi && m.Err() == nil; slot++ {
		if !s.priceGroups(m, slot) {
			continue
		}
		demand := s.valueOfDemand(m, slot)
		net := demand
		for group, price := range s.prices {
			net -= price * float64(s.base[group])
		}
		if net <= 0 {
			continue
		}
		least, gross, terms = least+net, gross+demand, terms+len(s.drops[slot])+len(s.table.firm[slot])+groups
		for group, price := range s.prices {
			for k := 0; k < len(sizes) && price > 0; k++ {
				worth[group*len(sizes)+k] += min(price*float64(min(sizes[k], s.reach[group])), net)
			}
		}
		m.Spend(groups + len(worth))
	}
	least -= 2 * float64(terms) * arith.Roundoff * gross
	cut := cover.SparseCut{Least: least / s.grain}
	for _, o := range s.open {
		v := o.variable
		if own := worth[int(o.group)*len(sizes)+slices.Index(sizes, p.sizes[v])]; own > 0 && at.Lo[v] < at.Hi[v] {
			cut.Add(int(v), own/s.grain)
			cut.Least += own / s.grain * at.Lo[v]
		}
	}
	cut.Add(s.bill, 1)
	m.Spend(64 + len(s.open)*(8+len(sizes)))
	if cut.Shortfall(at.X) > max(tolerance*at.X[s.bill], cover.Whole*max(cut.Least, 1)) {
		cuts = append(cuts, cut)
	}
	return cuts
}

// priceGroups matches a slot at the point, and gives each group the rate of the dearest demand that it leaves short. It
// reports whether any demand is short.
func (s *stage) priceGroups(m *work.Meter, slot int) (short bool) {
	if len(s.drops[slot]) == 0 {
		return false
	}
	s.measureReach(m, slot)
	f, groups := s.flow, len(s.base)
	f.reset(m)
	clear(s.prices)
	for group, base := range s.base {
		supply := float64(base)
		for k := 0; k < len(s.kinds) && s.extra[group] > 0; k++ {
			supply += s.copies[k*groups+group] * float64(min(s.kinds[k].size, s.reach[group]))
		}
		f.spare[group] = int64(min(supply, float64(s.Peak)) * s.scale)
	}
	m.Spend(2*groups + len(s.copies))
	serve := func(class int, amount int64, rate float64) {
		if amount > 0 && f.serve(m, class, int64(float64(amount)*s.scale)) > 0 {
			short = true
			for _, group := range f.reached {
				s.prices[group] = rate
			}
		}
	}
	for _, firm := range s.table.firm[slot] {
		serve(firm.class, firm.amount, s.c.Cols[s.drops[slot][0].column].Lagrangian(1))
	}
	for _, drop := range s.drops[slot] {
		col := &s.c.Cols[drop.column]
		serve(int(drop.of), col.Limit, col.Lagrangian(1))
	}
	return short
}

// measureReach finds for each group what it could supply on a slot beyond its base, with the demand that accepts it.
func (s *stage) measureReach(m *work.Meter, slot int) {
	clear(s.reach)
	add := func(class int, amount int64) {
		m.Spend(1 + len(s.Accepts[class])/2)
		for _, group := range s.Accepts[class] {
			s.reach[group] += amount
		}
	}
	for _, firm := range s.table.firm[slot] {
		if firm.amount > 0 {
			add(firm.class, firm.amount)
		}
	}
	for _, drop := range s.drops[slot] {
		add(int(drop.of), s.c.Cols[drop.column].Limit)
	}
	for group, base := range s.base {
		s.reach[group] = max(s.reach[group]-base, 0)
	}
}

// valueOfDemand returns the demand of a slot, each unit at the least of its rate and its groups' prices.
func (s *stage) valueOfDemand(m *work.Meter, slot int) (value float64) {
	add := func(class int, amount int64, rate float64) {
		for at := 0; at < len(s.Accepts[class]) && rate > 0 && amount > 0; at++ {
			if price := s.prices[s.Accepts[class][at]]; price < rate {
				rate = price
			}
		}
		m.Spend(2 + len(s.Accepts[class])/2)
		value += rate * float64(amount)
	}
	for _, firm := range s.table.firm[slot] {
		add(firm.class, firm.amount, s.c.Cols[s.drops[slot][0].column].Lagrangian(1))
	}
	for _, drop := range s.drops[slot] {
		col := &s.c.Cols[drop.column]
		add(int(drop.of), col.Limit, col.Lagrangian(1))
	}
	return value
}
