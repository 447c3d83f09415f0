package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// An Incumbent is the best plan found for a problem. It is always valid and free of
// waste, so it can be handed to the caller at any moment. A copy is independent of it.
type Incumbent struct {
	c           *Problem
	x           []int64 // never changed in place
	cost        float64
	granularity float64
	target      float64              // if positive, the only cost that matters
	admits      func(x []int64) bool // if not nil, what makes a plan valid
}

// NewIncumbent returns an incumbent without a plan, whose cost is +Inf.
func NewIncumbent(c *Problem) Incumbent {
	return Incumbent{c: c, cost: math.Inf(1), granularity: c.granularity()}
}

// Below returns an incumbent without a plan that takes only those below a cost.
func Below(c *Problem, cost float64) Incumbent { return Incumbent{c: c, cost: cost} }

// For returns the incumbent of another problem that has the same costs. It keeps the cost to beat but
// not the plan, since the columns may differ.
func (b Incumbent) For(c *Problem) Incumbent {
	if c != b.c {
		b.c, b.x = c, nil
	}
	return b
}

// Within returns the incumbent, with its plan, of a problem that has the same plans.
func (b Incumbent) Within(c *Problem) Incumbent {
	b.c = c
	return b
}

// Shifted returns the incumbent of a problem in which every plan costs offset more.
func (b Incumbent) Shifted(offset float64) Incumbent {
	b.cost += offset
	if b.target > 0 {
		b.target += offset
	}
	return b
}

// Admitting returns an incumbent for which a test, if it is not nil, stands in for the problem's
// constraints. It then takes plans as they are.
func (b Incumbent) Admitting(test func(x []int64) bool) Incumbent {
	b.admits = test
	return b
}

// WithTarget returns the incumbent of a search that only asks whether some plan costs at
// most a target, if that is positive.
func (b Incumbent) WithTarget(target float64) Incumbent {
	b.target = target
	return b
}

// Problem returns the problem that the plan is for.
func (b *Incumbent) Problem() *Problem { return b.c }

// Plan returns the best plan, which must not be changed, or nil.
func (b *Incumbent) Plan() []int64 { return b.x }

// Cost returns the cost that a plan has to beat.
func (b *Incumbent) Cost() float64 { return b.cost }

// Granularity returns a step of which every plan's cost, less Base, is a multiple, or 0.
func (b *Incumbent) Granularity() float64 { return b.granularity }

// Try takes a plan that is valid and cheaper, trimmed at a multiplier, and reports
// whether it did. Every plan passes this exact check, whichever search made it.
func (b *Incumbent) Try(m *work.Meter, x []int64, multiplier float64) bool {
	if len(x) != len(b.c.Cols) || !m.Spend(2*len(x)) || !(b.c.Cost(x) < b.cost) {
		return false
	}
	if !m.Spend(4*len(x)+4*len(b.c.Need)) || !b.valid(x) {
		return false
	}
	x = slices.Clone(x)
	if b.admits == nil && !b.c.removeWaste(m, x, multiplier) {
		return false
	}
	b.x, b.cost = x, b.c.Cost(x)
	return true
}

// valid reports whether x passes the incumbent's own test, or if it has none, the problem's constraints.
func (b *Incumbent) valid(x []int64) bool {
	if b.admits != nil {
		return b.admits(x)
	}
	return b.c.Valid(x)
}

// removeWaste lowers a valid plan until no copy can go. It reports false if m has stopped.
func (c *Problem) removeWaste(m *work.Meter, x []int64, multiplier float64) bool {
	var before []int64
	for {
		if len(c.Links) > 0 {
			before = append(before[:0], x...)
		}
		if !m.Spend(len(x)) || !c.Trim(m, x, multiplier) || !c.Shed(m, x, nil) {
			return false
		}
		// A copy that goes can make room in a link for another to go.
		if before == nil || slices.Equal(before, x) {
			return true
		}
		if !c.Slack(x).Kept() { // the slack that guided the pass had lost its digits to a far larger term
			copy(x, before)
			return true
		}
	}
}

// Merge tries the crossover of the plan with some patches, and then each patch that is a
// whole plan. It returns the multiplier that the crossover suggests.
func (b *Incumbent) Merge(m *work.Meter, prices Prices, patches ...Patch) float64 {
	multiplier := prices.Multiplier
	suggested := multiplier
	if b.x != nil {
		var components []Component
		for _, p := range patches {
			if !m.Spend(2 * len(p.X)) {
				return multiplier
			}
			components = append(components, b.c.Components(b.x, p)...)
		}
		var x []int64
		x, suggested = b.c.Crossover(m, b.x, components, prices)
		b.Try(m, x, multiplier)
	}
	for _, p := range patches {
		if len(p.X) == len(b.c.Cols) {
			b.Try(m, p.X, multiplier)
		}
	}
	return suggested
}

// Cutoff returns the bound from which a set of plans holds none that is better by
// enough to matter.
func (b *Incumbent) Cutoff() float64 {
	if b.target > 0 && b.cost > b.target {
		return math.Nextafter(b.target, b.cost)
	}
	cutoff := b.cost * (1 - arith.OptimalGap/2)
	if b.granularity > 0 {
		cutoff = min(cutoff, b.cost-b.granularity+b.cost*arith.OptimalGap/2)
	}
	return cutoff
}

// RoundBound rounds a lower bound up to a cost that a plan can have. It never lowers one, so a false
// bound stays in sight.
func (b *Incumbent) RoundBound(bound float64) float64 {
	if b.granularity > 0 && !math.IsInf(bound, 0) {
		const safety = 1 - arith.OptimalGap/8 // This keeps rounding from carrying the bound over a step.
		steps := math.Ceil((bound*safety - b.c.Base) / b.granularity)
		bound = max(bound, b.c.Base+steps*b.granularity)
	}
	return bound
}
