package instance

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// LimitTolerance is the relative error to which a limit or a service level holds.
const LimitTolerance = 1e-9

// A Limit holds the sum of weight times copies over some resources to at most Bound, or with AtLeast to at least Bound.
type Limit struct {
	Resources []int
	Weight    func(i int) float64 // of the i-th of Resources
	Bound     float64
	AtLeast   bool
}

// SetLimits sets the bound of a link for each limit, and returns the terms of each resource in those links. Weights
// that are multiples of one step become whole numbers, whose sums are exact and whose bound can be rounded down.
func (in *Instance) SetLimits(m *work.Meter, limits []Limit) (terms [][]cover.Term) {
	terms = make([][]cover.Term, len(in.Resources))
	for link, l := range limits {
		sign := 1.0
		if l.AtLeast {
			sign = -1
		}
		// A little of the tolerance is left for the rounding of the checker's own sum.
		bound := sign*l.Bound + math.Abs(l.Bound)*(LimitTolerance-8*arith.CostTolerance)
		step := commonStep(len(l.Resources), l.Weight)
		if step > 0 {
			bound = math.Floor(bound / step)
		}
		in.Links = append(in.Links, bound)
		for i := 0; i < len(l.Resources) && m.Spend(8); i++ {
			w := sign * l.Weight(i)
			if step > 0 {
				w = math.Round(w / step)
			} else {
				w -= math.Abs(w) * arith.CostTolerance / 2
			}
			if r := l.Resources[i]; w != 0 {
				terms[r] = append(terms[r], cover.Term{Link: link, Coefficient: w})
			}
		}
	}
	return terms
}

// commonStep returns a step of which each of n weights is a multiple, or 0 if it finds none. It looks for decimals, and
// then for fractions of the least weight, which is how thirds are found.
func commonStep(n int, weight func(i int) float64) float64 {
	const denominator = 5040 // Every number up to 10 divides it.
	least := math.Inf(1)
	for i := range n {
		if weight(i) != 0 {
			least = min(least, math.Abs(weight(i)))
		}
	}
	for _, unit := range []float64{1, least / denominator} {
		step := unit * arith.CommonStep(n, func(i int) float64 { return math.Abs(weight(i)) / unit })
		if step > arith.LeastNormal && step <= 2*least {
			return step
		}
	}
	return 0
}
