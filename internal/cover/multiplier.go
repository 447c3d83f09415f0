package cover

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A MultiplierSearch says how to look for the multiplier that gives the best bound.
type MultiplierSearch struct {
	Guess     float64 // positive
	Stride    float64 // the factor of the first step away from the guess
	Tolerance float64 // relative, on the bound
	Cutoff    float64 // a bound that is high enough
	Until     int64   // the work at which to give up
}

// A Tangent is a plan that minimises the Lagrangian at one multiplier. At any multiplier λ,
// Cost + λ·Excess is no less than that minimum.
type Tangent struct {
	Multiplier, Cost float64
	Excess           float64 // its weight less the bound on that
}

// A Bracket is a search for the best multiplier in progress. The minimum of the Lagrangian
// is concave in the multiplier: the search strides until it has a tangent on each side of
// the peak, and then tries where the two meet, which is Kelley's cutting-plane method.
type Bracket struct {
	search      MultiplierSearch
	over, under *Tangent // with an excess above 0, and without
	steps       int
}

// NewBracket starts a search. Its first tangent is to be taken at the guess.
func NewBracket(s MultiplierSearch) Bracket { return Bracket{search: s} }

// Closed reports whether there is a tangent on each side.
func (b *Bracket) Closed() bool { return b.over != nil && b.under != nil }

// Share returns the share of the tangent with an excess, in the convex combination of the
// two that has none. It is 0 unless the bracket is closed.
func (b *Bracket) Share() float64 {
	if !b.Closed() {
		return 0
	}
	return -b.under.Excess / (b.over.Excess - b.under.Excess)
}

// Next takes a tangent and the best bound so far. It returns the multiplier to try next, or
// false if the search is over.
func (b *Bracket) Next(t Tangent, bound float64) (float64, bool) {
	const (
		mostSteps = 60   // This is enough to cross the range of prices and then reach the precision of float64.
		toZero    = 1e3  // If a stride this long still leaves weight unused, a multiplier of 0 is tried.
		apart     = 1.05 // Two multipliers within this factor give about the same bound.
	)
	side := &b.under
	if t.Excess > 0 {
		side = &b.over
	}
	before := *side
	*side = &t
	b.steps++
	if b.steps == mostSteps || bound >= b.search.Cutoff || t.Excess == 0 || t.Excess < 0 && t.Multiplier == 0 {
		return 0, false
	}
	if b.Closed() {
		meeting := (b.under.Cost - b.over.Cost) / (b.over.Excess - b.under.Excess)
		peak := b.under.Cost + meeting*b.under.Excess
		inside := b.over.Multiplier < meeting && meeting < b.under.Multiplier
		if !inside && b.under.Multiplier > apart*b.over.Multiplier {
			// A tangent that is not quite a minimum can put the meeting point outside.
			meeting, inside = (b.over.Multiplier+b.under.Multiplier)/2, true
		}
		return meeting, inside && peak-bound > b.search.Tolerance*math.Abs(peak)
	}
	stride := min(b.search.Stride, t.strideAfter(before))
	b.search.Stride = min(stride*stride, toZero*toZero)
	switch {
	case b.under == nil:
		return min(t.Multiplier*stride, arith.MaxPrice*float64(arith.MaxAmount)), true
	case stride > toZero:
		return 0, true
	}
	return t.Multiplier / stride, true
}

// strideAfter returns a stride that is likely to pass the peak, by the secant of the excess from an
// earlier tangent on the same side. It is +Inf if that says nothing. A short stride matters because a
// solve takes longer the further its multiplier is from the last.
func (t Tangent) strideAfter(before *Tangent) float64 {
	const (
		overshoot = 1.5  // The secant's step, on the logarithm, is stretched so that it passes the peak.
		least     = 0.02 // This is added to it, so that the stride is never 1.
	)
	if before == nil || math.Abs(t.Excess) >= math.Abs(before.Excess) {
		return math.Inf(1)
	}
	toPeak := math.Abs(math.Log(t.Multiplier/before.Multiplier) * t.Excess / (before.Excess - t.Excess))
	return math.Exp(overshoot*toPeak + least)
}

// A Subgradient moves a multiplier towards the value at which the side constraint is
// just met, for searches whose weights are too noisy to bracket it. It uses only the
// sign of the subgradient: the step grows while that stays the same, and shrinks when it
// changes. The zero value is ready.
type Subgradient struct {
	step   float64 // relative to the multiplier
	excess float64 // at the last step
}

// Next returns the next multiplier, given by how much the weight exceeds its bound.
func (s *Subgradient) Next(multiplier, excess float64) float64 {
	const (
		first    = 0.02  // The search starts within a few percent of the answer.
		shortest = 0.001 // A plan does not respond to less than a thousandth.
		longest  = 0.05  // A run of steps to one side grows no further than this.
		growth   = 1.2   // The step grows by this while the excess keeps its sign.
		decay    = 0.6   // Times growth this is under 1, so that the step shrinks while it swings about.
	)
	switch {
	case s.step == 0:
		s.step = first
	case excess*s.excess > 0:
		s.step = min(s.step*growth, longest)
	default:
		s.step = max(s.step*decay, shortest)
	}
	s.excess = excess
	return multiplier * (1 + math.Copysign(s.step, excess))
}

// GuessMultiplier estimates what the last unit of weight saves, given what a plan costs:
// the drops of the most area for their weight go first, at the plan's average price.
func (c *Problem) GuessMultiplier(m *work.Meter, cost float64) float64 {
	area := 0.0
	for _, need := range c.Need {
		area += float64(need)
	}
	multiplier, spare := 0.0, c.MaxWeight
	for _, j := range c.largestDrops(m) {
		multiplier = c.areaPerWeight(j) * ((cost - c.Base) / area)
		spare -= float64(c.Cols[j].Limit) * c.Cols[j].Weight
		if spare < 0 {
			break
		}
	}
	return max(multiplier, math.SmallestNonzeroFloat64)
}

// DropLargest returns as many drops as the side constraint allows, those of the most area for their
// weight first.
func (c *Problem) DropLargest(m *work.Meter) []int64 {
	x, spare := make([]int64, len(c.Cols)), c.MaxWeight
	for _, j := range c.largestDrops(m) {
		x[j] = arith.FloorDiv(spare, c.Cols[j].Weight, c.Cols[j].Limit)
		spare -= float64(x[j]) * c.Cols[j].Weight
	}
	return x
}

// largestDrops returns the columns that have weight, in falling order of their area for it.
func (c *Problem) largestDrops(m *work.Meter) (drops []int) {
	for j := range c.Cols {
		if c.Cols[j].Weight > 0 {
			drops = append(drops, j)
		}
	}
	return order.SortBy(m, drops, func(j int) uint64 { return ^order.FloatKey(c.areaPerWeight(j)) })
}

func (c *Problem) areaPerWeight(j int) float64 { return c.Cols[j].Area() / c.Cols[j].Weight }
