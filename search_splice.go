package resall

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// A change adds copies to a column, or takes them away.
type change struct {
	col    int
	copies int64
}

// A graft is a set of changes to a plan that leaves it covering, and touches only
// the rows of its span.
type graft struct {
	span
	changes      []change
	cost, weight float64
	after        int // how many grafts end before it starts
}

// A patch is the copies of the columns from first on. With the rest of the best plan it
// makes a covering plan. The zero patch changes nothing.
type patch struct {
	first int
	x     []int64
}

// grafts splits what a patch changes in a covering plan into independent parts.
func (c *cover) grafts(from []int64, to patch) []graft {
	var changes []change
	for i, n := range to.x {
		if j := to.first + i; n != from[j] {
			changes = append(changes, change{j, n - from[j]})
		}
	}
	var all []graft
	for i, ch := range changes {
		col := &c.cols[ch.col]
		if len(all) == 0 || all[len(all)-1].hi <= col.lo {
			all = append(all, graft{span: col.span, changes: changes[i:i]})
		}
		g := &all[len(all)-1]
		g.hi, g.changes = max(g.hi, col.hi), g.changes[:len(g.changes)+1]
		g.cost += float64(ch.copies) * col.price
		g.weight += float64(ch.copies) * col.weight
	}
	return all
}

// splice returns x with the best set of disjoint grafts: the cheapest that keeps
// within the allowance, or if none does, the lightest. It also returns the toll at
// which the grafts just fit, or half the toll given if allowance is left over.
func (c *cover) splice(m *meter, x []int64, grafts []graft, toll float64) ([]int64, float64) {
	if !m.spend(len(x) + 32*len(grafts)) {
		return x, toll
	}
	slices.SortStableFunc(grafts, func(a, b graft) int { return cmp.Compare(a.hi, b.hi) })
	for i := range grafts {
		grafts[i].after = sort.Search(i, func(k int) bool { return grafts[k].hi > grafts[i].lo })
	}
	spare := c.allowance - c.weight(x)
	s := splicer{m: m, grafts: grafts}
	chosen := s.best(0, 1, spare)
	if chosen.weight > spare {
		const (
			steps, factor    = 12, 64      // find the toll to 0.2%, within this factor of the one given
			widest, mostSets = 64, 1 << 19 // weights kept for each graft, and in all
		)
		lo, hi := toll/factor, toll*factor
		for range steps {
			if mid := math.Sqrt(lo) * math.Sqrt(hi); s.best(mid, 1, spare).weight > spare {
				lo = mid
			} else {
				hi = mid
			}
		}
		toll = hi
		chosen = s.best(toll, max(min(widest, mostSets/(len(grafts)+1)), 1), spare)
	} else if chosen.weight < spare {
		toll /= 2
	}
	y := slices.Clone(x)
	for at := chosen.last; at >= 0; at = s.links[at].before {
		for _, ch := range grafts[s.links[at].graft].changes {
			y[ch.col] += ch.copies
		}
	}
	return y, toll
}

// A splicer chooses grafts by dynamic programming over their ends.
type splicer struct {
	m      *meter
	grafts []graft
	sets   []graftSet
	first  []int // the sets from the first i grafts are sets[first[i]:first[i+1]]
	links  []link
}

// A graftSet is some disjoint grafts, with their sums.
type graftSet struct {
	weight, cost float64
	last         int32 // in links, or -1
}

type link struct{ graft, before int32 }

// best keeps, for each prefix of the grafts, the width sets of different weights
// that are cheapest with the toll, and returns the best one at the end.
func (s *splicer) best(toll float64, width int, spare float64) graftSet {
	s.sets, s.first, s.links = append(s.sets[:0], graftSet{last: -1}), append(s.first[:0], 0, 1), s.links[:0]
	for i, g := range s.grafts {
		if !s.m.spend(16 * width) {
			return graftSet{last: -1}
		}
		without, with := s.sets[s.first[i]:s.first[i+1]], s.sets[s.first[g.after]:s.first[g.after+1]]
		start := len(s.sets)
		for len(without)+len(with) > 0 {
			var next graftSet
			extends := len(without) == 0 || len(with) > 0 && with[0].weight+g.weight < without[0].weight
			if extends {
				next, with = graftSet{with[0].weight + g.weight, with[0].cost + g.cost, with[0].last}, with[1:]
			} else {
				next, without = without[0], without[1:]
			}
			last := len(s.sets) - 1
			if last >= start && next.cost >= s.sets[last].cost {
				continue
			}
			if last >= start && next.weight == s.sets[last].weight {
				s.sets = s.sets[:last]
			}
			if extends {
				s.links = append(s.links, link{int32(i), next.last})
				next.last = int32(len(s.links) - 1)
			}
			s.sets = append(s.sets, next)
		}
		// The sets are in order of weight; the ends stray furthest from the toll.
		kept := s.sets[start:]
		for len(kept) > width {
			if a, b := kept[0], kept[len(kept)-1]; a.cost+toll*a.weight > b.cost+toll*b.weight {
				kept = kept[1:]
			} else {
				kept = kept[:len(kept)-1]
			}
		}
		s.sets = append(s.sets[:start], kept...)
		s.first = append(s.first, len(s.sets))
	}
	final := s.sets[s.first[len(s.grafts)]:]
	fits := sort.Search(len(final), func(i int) bool { return final[i].weight > spare })
	return final[max(fits-1, 0)]
}
