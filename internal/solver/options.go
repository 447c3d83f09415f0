package solver

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/solver/tuning"
)

// Options steer one solve.
type Options struct {
	Effort  float64 // multiplies the work
	Portion float64 // the share of the work that this solve gets, where a call makes several
	Seed    uint64
	Workers int

	Gap   float64 // The search stops at this relative gap.
	Prove bool    // It goes on until the gap is closed, whatever the effort.
	// CostTarget, if it is positive, takes the place of Gap. The search then stops as soon as it knows whether some plan
	// costs no more than this.
	CostTarget float64
	// TolerableGap is a gap at which a problem that is too large to finish is not worth more rounds.
	TolerableGap float64

	// Tidy, if not nil, returns a plan without the waste that the cover does not show. Every best plan goes through it,
	// so that what the caller makes of the last one can only get cheaper as the search goes on.
	Tidy func(x []int64) []int64

	Report func(cost, bound float64) // called, if not nil, when either has improved
	Stats  *Stats                    // filled, if not nil
	Form   string                    // names the problem in the Stats, if it is not the caller's own
	Tuning tuning.Tuning
}

// Answered reports whether a cost and a bound are all that the options ask for. The cost is +Inf if there is no plan.
func (o *Options) Answered(cost, bound float64) bool {
	const proven = arith.OptimalGap * 3 / 4 // The caller sums the cost again, and needs a margin for rounding.
	switch {
	case o.CostTarget > 0:
		return cost <= o.CostTarget || bound > o.CostTarget
	case math.IsInf(cost, 1):
		return math.IsInf(bound, 1)
	}
	return arith.RelativeGap(cost, bound) <= max(o.Gap, proven)
}
