package cutting

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
)

// branch splits the root on the number of copies of its dearest resources, for as long as that raises the bound. Where
// a plan has only a few of those, the relaxation buys a fraction of each, and no row can rule that out. It returns the
// relaxation of the part with the least bound, or nil if it has not split the root.
func (s *Search) branch(root *relaxation) *relaxation {
	const (
		narrowGap  = 0.003 // Under this gap there is too little to gain.
		wideGap    = 0.05  // A wider gap counts as this one, since the plan is then likely to be at fault.
		leastStake = 0.2   // The fraction has to be worth this share of the gap.
		worthwhile = 0.04  // A split has to raise one of its parts by this share of the gap.
		leastYield = 0.05  // A part is solved more roughly than the root.
		mostIdle   = 2     // It gives up after this many in a row that do not.
	)
	until := s.m.Work() + s.share(branchShare)
	tiers, open := root.tiers(), []*relaxation{root}
	for idle := 0; idle < mostIdle && s.m.Work() < until && !s.done() && s.gap() > narrowGap; idle++ {
		parent, gap := open[0], min(s.gap(), wideGap)*s.bound
		count, stake := parent.mostFractional(tiers)
		if stake <= leastStake*gap {
			break
		}
		open = open[1:]
		for _, side := range bothSides(count, parent.point) {
			child := parent.fork(s.m, s.slope)
			child.lp.Add(true, side)
			s.tighten(child, s.m.Work()+s.share(partShare), leastYield, func() {})
			if open = append(open, child); child.bound-parent.bound > worthwhile*gap {
				idle = -1
			}
		}
		slices.SortStableFunc(open, func(a, b *relaxation) int { return cmp.Compare(a.bound, b.bound) })
		s.raiseTo(open[0])
	}
	if open[0] == root {
		return nil
	}
	return open[0]
}

// tiers returns the resources in sets of about one price.
func (r *relaxation) tiers() (tiers [][]int) {
	const apart = 1.5 // A price that is this multiple of the one below begins a new set.
	var resources []int
	for v := range r.Columns {
		if own := &r.Vars[v]; !own.Drop && !own.Unplaced && own.Price > 0 && r.hi[v] > 0 {
			resources = append(resources, v)
		}
	}
	slices.SortStableFunc(resources, func(v, w int) int { return cmp.Compare(r.Vars[v].Price, r.Vars[w].Price) })
	for at, v := range resources {
		if at == 0 || r.Vars[v].Price > apart*r.Vars[resources[at-1]].Price {
			tiers = append(tiers, nil)
		}
		tiers[len(tiers)-1] = append(tiers[len(tiers)-1], v)
	}
	for _, tier := range tiers {
		slices.Sort(tier)
	}
	return tiers
}

// mostFractional returns the resources on whose copies in all it is best to split, and what is at stake: their price
// times the geometric mean of the two roundings. They are a tier, or its first few. The relaxation can move a fraction
// from those to the others, and the more easily the more copies the tier has, so they count for less.
func (r *relaxation) mostFractional(tiers [][]int) (count []int, stake float64) {
	const (
		noise   = 0.01 // A rough point may be this far from a whole number by chance.
		partial = 3    // Some of a tier count at most one part in this many as much as all of it.
	)
	for _, tier := range tiers {
		var all, copies float64
		for _, v := range tier {
			all += r.point[v]
		}
		for at, v := range tier {
			copies += r.point[v]
			off := max(math.Abs(copies-math.Round(copies))-noise, 0)
			own := math.Sqrt(off*(1-off)) * r.Vars[v].Price
			if at+1 < len(tier) {
				own /= partial + math.Sqrt(all)/2
			}
			if own > stake {
				count, stake = tier[:at+1], own
			}
		}
	}
	return count, stake
}

// bothSides returns the rows that round the copies of some variables in all down and up from a point.
func bothSides(count []int, point []float64) [2]cover.SparseCut {
	var fewer, more cover.SparseCut
	copies := 0.0
	for _, v := range count {
		fewer.Add(v, -1)
		more.Add(v, 1)
		copies += point[v]
	}
	fewer.Least, more.Least = -math.Floor(copies), math.Floor(copies)+1
	return [...]cover.SparseCut{fewer, more}
}
