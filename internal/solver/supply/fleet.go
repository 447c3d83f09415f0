package supply

import (
	"math"

	"github.com/resall/resall/internal/cover"
)

// A fleetSearch sizes a fleet: only the long columns have a price, so the best plan has the least
// supply at which the drops keep the side constraint. It brackets that supply by the relaxation,
// then by rounding it, and then searches one size below the best plan's.
type fleetSearch struct {
	base
	slope float64 // the weight that a unit of supply saves near lo, or 0
	first Rest    // at lo, if it has been relaxed

	last, before *probe // the latest two, which may be from an earlier search; or nil
}

// A probe is the least weight of the relaxation at a supply.
type probe struct {
	supply int64
	weight float64
}

// top returns the greatest supply that would make a better plan, or less than lo.
func (s *fleetSearch) top() int64 { return s.under(s.Best().Cutoff()) }

// under returns the greatest supply whose plans cost less than a given cost, or less than lo.
func (s *fleetSearch) under(cost float64) int64 {
	cheap, dear := s.lo-1, s.peak+1
	for cheap+1 < dear && s.m.Err() == nil {
		mid := cheap + (dear-cheap)/2
		if r := s.buy(mid); s.c.Base+r.Cost < cost {
			cheap = max(mid, r.Supply)
		} else {
			dear = mid
		}
	}
	return cheap
}

// try returns the rest at the cheapest copies for a supply, relaxed, and the supply that they give.
func (s *fleetSearch) try(supply int64, hint []int64) (Rest, int64) {
	bought := s.buy(supply)
	return s.Fix(bought.X, hint), bought.Supply
}

// refuted raises the bound if a supply is proven too small, and reports whether it is.
func (s *fleetSearch) refuted(r Rest, supply int64) bool {
	if !math.IsInf(r.Bound(), 1) {
		return false
	}
	s.lo, s.first = supply+1, nil
	s.Raise(s.c.Base + s.buy(min(s.lo, s.peak)).Bound)
	return true
}

// Relax finds the least supply that the relaxation allows, by interpolation between the last
// probes on each side. The weight falls about exponentially with the supply.
func (s *fleetSearch) Relax() *cover.Duals {
	const bisectEvery = 7 // One probe in this many is a bisection.
	s.Raise(s.c.Base + s.buy(s.lo).Bound)
	if s.Goal().Target {
		return nil // only the top supply matters
	}
	below, above := probe{weight: math.NaN()}, probe{weight: math.NaN()}
	for hi, probes := s.top(), 1; s.lo <= hi && !s.Done(); probes++ {
		next := s.lo + (hi-s.lo)/2
		// The secant converges fastest; now and then a bisection makes sure of progress.
		if step := s.secantStep(); probes%bisectEvery != 0 && math.Abs(step) < float64(s.peak) {
			next = min(max(s.last.supply+int64(math.Round(step)), s.lo), hi)
		}
		r, supply := s.try(next, nil)
		s.before, s.last = s.last, &probe{supply, r.Excess().Relaxed + s.c.MaxWeight}
		if s.refuted(r, supply) {
			below = *s.last
		} else {
			above, s.first = *s.last, r
			hi = min(s.below(next), s.top())
		}
	}
	if slope := (below.weight - above.weight) / float64(above.supply-below.supply); slope > 0 {
		s.slope = slope
	}
	return nil
}

// secantStep returns how far from the last probe the secant through the last two meets the side
// constraint, or NaN.
func (s *fleetSearch) secantStep() float64 {
	if s.before == nil {
		return math.NaN()
	}
	logarithm := func(p *probe) float64 { return math.Log((p.weight + 1) / (s.c.MaxWeight + 1)) }
	return logarithm(s.last) / (logarithm(s.before) - logarithm(s.last)) * float64(s.last.supply-s.before.supply)
}

// below returns the greatest supply that is cheaper than a given one, or less than lo.
func (s *fleetSearch) below(supply int64) int64 { return s.under(s.c.Base + s.buy(supply).Cost) }

// Step does all the rest of the search.
func (s *fleetSearch) Step() bool {
	if !s.Goal().Target {
		s.roundUp()
		s.refute()
	}
	// Each plan is the start for the next size down, further down if it has weight to spare.
	for top := s.top(); s.lo <= top && !s.Done() && !s.Overspent(); top = s.top() {
		if spare := s.c.MaxWeight - s.c.Weight(s.Best().Plan()); s.slope > 0 {
			top = max(top-int64(min(spare/s.slope, float64(top))), s.lo)
		}
		r, supply := s.try(top, s.Best().Plan())
		r.Search(s.Goal().Effort, s.Goal().Prove)
		if !r.Feasible() && !s.refuted(r, supply) {
			break
		}
	}
	return false
}

// roundUp raises the supply from lo until rounding the relaxation gives a plan.
func (s *fleetSearch) roundUp() {
	for next, top := s.lo, s.top(); next <= top && !s.Done(); {
		r, supply := s.first, s.buy(next).Supply
		if r == nil {
			r, supply = s.try(next, nil)
		}
		s.first = nil
		r.Search(0, false)
		s.refuted(r, supply)
		if r.Feasible() {
			return
		}
		step := (top - supply) / 2
		if excess := r.Excess().Planned; s.slope > 0 && excess > 0 {
			step = min(step, int64(min(excess/s.slope, float64(s.peak))))
		}
		next = supply + 1 + max(step, 0)
	}
}

// refute narrows a wide gap from below, by the dual decomposition alone.
func (s *fleetSearch) refute() {
	const (
		// The decomposition usually refutes this share of the sizes between the relaxation's and the
		// rounded plan's.
		refutedShare = 0.65
		// It does that within this effort.
		refutingEffort = 0.4
		// This many tries get near enough to the largest size that it can refute.
		refutingTries = 3
	)
	hi, worth := s.top(), wideGap
	next := s.lo + int64(refutedShare*float64(hi+1-s.lo))
	for try := 0; try < refutingTries && s.lo <= hi && s.gap() > worth && !s.Done() && !s.Overspent(); try++ {
		r, supply := s.try(max(s.below(min(next+1, hi+1, s.peak)), s.lo), nil)
		r.Refute(refutingEffort)
		if s.refuted(r, supply) {
			next, worth = s.lo+(hi-s.lo)/3, 3*wideGap
			continue
		}
		hi = min(s.below(supply), s.top())
		next = s.lo + (hi-s.lo)/2
		if spare := -r.Excess().Proven; s.slope > 0 && spare >= 0 {
			next = max(next, supply-int64(min(spare/s.slope, float64(supply))))
		}
	}
}
