package supply

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/flow"
)

// A cutSearch is branch and bound on intervals of the supply S. K(S) is the cost of buying S, and V(S)
// that of the rest of the problem. The duals of the rest's relaxation at any one supply give a cut: a
// line that is below V at every supply.
type cutSearch struct {
	base
	others *cover.Problem // with one free column of size 1, the first, for the long ones
	flow   *flow.Relaxation
	cuts   []cut
	open   []supplyRange

	rate        float64 // the least price of a unit of supply
	steep, flat side    // the cuts whose slopes are nearest to that, from above and from below
	multiplier  float64 // of the last cut

	best       Rest // that has given the best plan
	bestSupply int64
	margin     float64 // the gap that any leaf is expected to keep, judged by that of the first
}

// A side is the duals of a cut.
type side struct {
	slope float64
	duals *cover.Duals
}

// A cut says that V is at least value + slope·(at - S), and V(S) at least floor for S up to at.
type cut struct {
	at                  int64
	value, slope, floor float64
}

// A supplyRange is the supplies from lo to hi. It is a leaf if they all cost the same.
type supplyRange struct {
	lo, hi   int64
	price    float64 // at most K(lo)
	copies   []int64 // for a leaf
	searched bool
	proven   float64 // the bound of a leaf's own search
}

// Relax adds cuts until the range of the least bound is a single price.
func (s *cutSearch) Relax() *cover.Duals {
	c := s.c
	cols := []cover.Column{{Span: interval.Span{Hi: len(c.Need)}, Size: 1, Limit: s.peak}}
	for j, col := range c.Cols {
		if _, long := slices.BinarySearch(s.spanning, j); !long {
			cols = append(cols, col)
		}
	}
	s.others = &cover.Problem{Need: c.Need, Cols: cols, Base: c.Base, MaxWeight: c.MaxWeight}
	s.flow, s.open = flow.New(s.others), []supplyRange{{lo: s.lo, hi: s.peak}}
	s.rate = s.knapsack.Linear(s.m, 1)
	// A cut from halfway is a better start than one from no supply at all.
	s.addCut(s.buy((s.lo + s.peak) / 2).Supply)
	s.nextLeaf()
	return s.mixedDuals()
}

// mixedDuals returns duals for the whole problem: the mix of the cuts on either side that just
// pays for the long columns. It is nil if there is no cut.
func (s *cutSearch) mixedDuals() *cover.Duals {
	more, less := cmp.Or(s.steep.duals, s.flat.duals), cmp.Or(s.flat.duals, s.steep.duals)
	if more == nil || more == less {
		return more
	}
	share := (s.rate - s.flat.slope) / (s.steep.slope - s.flat.slope)
	mixed := new(cover.Duals)
	mixed.Reset(share*more.Multiplier()+(1-share)*less.Multiplier(), len(s.c.Need))
	for t := range s.c.Need {
		mixed.Append(share*more.Row(t) + (1-share)*less.Row(t))
	}
	return mixed
}

// addCut solves the relaxation of the rest at a supply.
func (s *cutSearch) addCut(supply int64) {
	b := s.others.Bounds()
	b.Lo[0], b.Hi[0] = supply, supply
	search := s.MultiplierSearch(s.others)
	if s.multiplier > 0 {
		search.Guess = s.multiplier
	}
	r := s.flow.Relax(s.m, b, search)
	next := cut{at: supply, value: s.c.Base, floor: s.c.Base}
	if r.Solved() && r.Bound() > s.c.Base {
		next.value, next.floor = r.Bound(), r.Bound()
		next.slope = r.Duals().Over(s.others.Cols[0].Span)
		if next.slope > s.rate && (s.steep.duals == nil || next.slope < s.steep.slope) {
			s.steep = side{next.slope, r.Duals()}
		} else if next.slope <= s.rate && next.slope >= s.flat.slope {
			s.flat = side{next.slope, r.Duals()}
		}
		s.multiplier = cmp.Or(r.Duals().Multiplier(), s.multiplier)
	}
	s.cuts = append(s.cuts, next)
}

// below returns a cost that no plan with a supply is below, where that supply costs at least price.
func (s *cutSearch) below(supply int64, price float64) float64 {
	rest := s.c.Base
	for _, c := range s.cuts {
		rise := c.slope * float64(c.at-supply)
		rest = max(rest, c.value+rise-arith.CostTolerance*(c.value+math.Abs(rise)))
	}
	s.m.Spend(len(s.cuts))
	return rest + price
}

// rangeBound returns the bound of a range, and the supply at which it is least.
func (s *cutSearch) rangeBound(r supplyRange) (float64, int64) {
	floor := s.c.Base
	for _, c := range s.cuts {
		if r.hi <= c.at {
			floor = max(floor, c.floor)
		}
	}
	if r.copies != nil {
		return max(s.below(r.hi, r.price), floor+r.price, r.proven), r.hi
	}
	// The bound is convex in the supply. Thirds, unlike neighbours, differ by more than rounding.
	at := func(supply int64) float64 { return s.below(supply, max(r.price, s.knapsack.Linear(s.m, supply))) }
	lo, hi := r.lo, r.hi
	for lo < hi {
		if third := (hi - lo) / 3; at(lo+third) <= at(hi-third) {
			hi -= third + 1
		} else {
			lo += third + 1
		}
	}
	return max(at(lo)*(1-arith.OptimalGap/16), floor+r.price), lo
}

// least returns the open range of the least bound that is yet to be searched, or -1, with that
// bound and its supply. It raises the solver's bound to the least of all ranges.
func (s *cutSearch) least() (index int, bound float64, supply int64) {
	index, bound = -1, math.Inf(1)
	all, kept := s.Best().Cutoff(), s.open[:0]
	for _, r := range s.open {
		b, at := s.rangeBound(r)
		if b >= s.Best().Cutoff() {
			continue
		}
		if !r.searched && b < bound {
			index, bound, supply = len(kept), b, at
		}
		all = min(all, b)
		kept = append(kept, r)
	}
	s.open = kept
	if s.m.Err() == nil {
		s.Raise(all)
	}
	return index, bound, supply
}

// nextLeaf splits ranges until the least that is yet to be searched is a leaf, which it returns
// with its bound. It returns nil if there is none, or the solver is done.
func (s *cutSearch) nextLeaf() (*supplyRange, float64) {
	const leastCuts = 12 // The first bound needs about this many cuts, so they are made even without effort.
	for {
		i, bound, supply := s.least()
		if i < 0 || s.Done() || s.Overspent() && len(s.cuts) > leastCuts {
			return nil, 0
		}
		r := s.open[i]
		if r.copies != nil {
			return &s.open[i], bound
		}
		bought := s.buy(supply)
		// These copies supply more than the range. Where sizes are in the billions, so may those for
		// the next supply down, and the next. Halving the distance avoids a walk by single units.
		if bought.Supply > r.hi {
			supply = r.lo + (supply-r.lo)/2
			bought = s.buy(supply)
		}
		s.open[i] = supplyRange{lo: supply, hi: min(bought.Supply, r.hi), price: bought.Bound, copies: bought.X}
		if r.lo < supply {
			s.open = append(s.open, supplyRange{lo: r.lo, hi: supply - 1, price: r.price})
		}
		if bought.Supply < r.hi {
			s.open = append(s.open, supplyRange{lo: bought.Supply + 1, hi: r.hi, price: bought.Bound})
		}
		leaf, _ := s.rangeBound(s.open[i])
		switch {
		case bought.Supply > r.hi && arith.RelativeGap(bought.Cost, bought.Bound) < arith.OptimalGap/4:
			s.open = slices.Delete(s.open, i, i+1) // another range has more supply for no more
		case leaf < s.Best().Cutoff():
			s.addCut(bought.Supply)
		}
	}
}

// Step takes the next leaf in order of bound. It relaxes that on its own, which is tighter than the
// cuts, and searches it a little if it may hold the best plan. When no leaf is promising, it searches
// the best one on.
func (s *cutSearch) Step() bool {
	const (
		leafEffort = 0.1 // A promising leaf gets at least this effort, and only the best gets all.
		leafMargin = 0.5 // Another leaf is expected to keep this share of the first one's gap.
	)
	goal := s.Goal()
	promising := func(bound float64) bool { return s.best == nil || goal.Prove || bound+s.margin < s.Best().Cost() }
	leaf, bound := s.nextLeaf()
	if leaf == nil || !promising(bound) && s.gap() < wideGap {
		s.finish()
		return false
	}
	cost := s.Best().Cost()
	r := s.Fix(leaf.copies, s.Best().Plan())
	if relaxed := r.Bound(); promising(relaxed) || arith.RelativeGap(s.Best().Cost(), relaxed) > wideGap {
		r.Search(max(leafEffort, goal.ProofChance), goal.Prove)
		if s.best == nil && r.Feasible() {
			s.margin = (1 - goal.ProofChance) * leafMargin * (s.Best().Cost() - relaxed)
		}
	}
	s.record(leaf, r)
	if r.Feasible() && (s.best == nil || s.Best().Cost() < cost) {
		s.best, s.bestSupply = r, leaf.hi
	}
	s.least()
	return true
}

// finish gives the best leaf the whole effort.
func (s *cutSearch) finish() {
	if s.best == nil {
		return
	}
	s.best.Search(s.Goal().Effort, false)
	if i := slices.IndexFunc(s.open, func(r supplyRange) bool { return r.hi == s.bestSupply }); i >= 0 {
		s.record(&s.open[i], s.best)
	}
	s.least()
}

// record takes the bound of a leaf's search, which holds for the rest at any less supply too.
func (s *cutSearch) record(leaf *supplyRange, r Rest) {
	price := 0.0
	for i, j := range s.spanning {
		price += float64(leaf.copies[i]) * s.c.Cols[j].Price
	}
	floor := r.Bound()*(1-arith.CostTolerance) - price
	leaf.searched, leaf.proven = true, floor+leaf.price
	s.cuts = append(s.cuts, cut{at: leaf.hi, value: s.c.Base, floor: floor})
}
