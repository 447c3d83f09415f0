package cover

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// WithCounts returns the problem with a further column for each of a few head counts, or nil if it finds
// none. Two links hold such a column to the sum of the copies in its group, and it has no rows and no price.
//
// Where many resources differ only in their times, a branch on one of them moves its copies to the next,
// and leaves the bound where it was. A branch on a count does not. The groups are the resources of about one
// price, and those of any price, within each stretch of rows that no resource leaves, such as a day.
func (c *Problem) WithCounts(m *work.Meter) *Problem {
	const (
		mostCounts   = 64      // Each count adds two links, which every pivot has to keep.
		leastMembers = 4       // A smaller group is as well branched on column by column.
		mostCopies   = 1 << 50 // Beyond this the sums in a count's links would not be exact.
	)
	small := func(group []int) bool { return len(group) < leastMembers }
	groups := slices.DeleteFunc(c.groups(true), small)
	if len(groups) > mostCounts {
		groups = slices.DeleteFunc(c.groups(false), small)
	}
	groups = append(groups, c.twins()...)
	if !m.Spend(200*len(c.Cols)) || len(groups) == 0 || len(groups) > mostCounts {
		return nil
	}
	e := *c
	e.Cols, e.Links = slices.Clone(c.Cols), slices.Clone(c.Links)
	for _, group := range groups {
		count, link := Column{Size: 1}, len(e.Links)
		for _, j := range group {
			col := &e.Cols[j]
			terms := append(slices.Clip(col.Terms()), Term{link, 1}, Term{link + 1, -1})
			col.SetShape(slices.Collect(col.Parts()), terms)
			count.Limit = min(count.Limit+col.Limit, arith.MaxAmount)
		}
		if count.Limit > mostCopies {
			return nil
		}
		count.SetShape(nil, []Term{{link, -1}, {link + 1, 1}})
		e.Cols = append(e.Cols, count)
		e.Links = append(e.Links, 0, 0)
		e.Witness = e.Witness.extended(group)
	}
	return &e
}

// groups returns the resources of each stretch of rows that no resource leaves. If byPrice is set, each
// such group is followed by its subgroups of about one price.
func (c *Problem) groups(byPrice bool) (groups [][]int) {
	const alike = 1.25 // Prices within this factor of a group's first differ by a premium, not by their kind.
	all, end := -1, 0
	for j := range c.Cols {
		col := &c.Cols[j]
		if col.Drop || col.Len() == 0 {
			continue
		}
		if col.Lo >= end {
			all = len(groups)
			groups = append(groups, nil)
		}
		groups[all] = append(groups[all], j)
		end = max(end, col.Hi)
		if !byPrice {
			continue
		}
		at := slices.IndexFunc(groups[all+1:], func(g []int) bool {
			first := c.Cols[g[0]].Price
			return max(first, col.Price) <= alike*min(first, col.Price)
		})
		if at < 0 {
			at = len(groups) - all - 1
			groups = append(groups, nil)
		}
		groups[all+1+at] = append(groups[all+1+at], j)
	}
	return slices.CompactFunc(groups, slices.Equal)
}

// twins returns the groups of columns without rows that have one price, such as the machines of one
// type in each zone.
func (c *Problem) twins() (groups [][]int) {
	group := map[float64]int{}
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Len() == 0 && col.Price > 0 {
			if _, known := group[col.Price]; !known {
				group[col.Price] = len(groups)
				groups = append(groups, nil)
			}
			groups[group[col.Price]] = append(groups[group[col.Price]], j)
		}
	}
	return slices.DeleteFunc(groups, func(g []int) bool { return len(g) == 1 })
}
