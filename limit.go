package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// limitTolerance is the relative error to which a limit holds.
const limitTolerance = 1e-9

// asLinks returns the limits as links: the bound of each, and the terms of each resource. Weights that
// are multiples of one step become whole numbers, whose sums are exact and whose bound can be rounded down.
func asLinks(m *work.Meter, limits []Limit, resources int) (bounds []float64, terms [][]cover.Term) {
	terms = make([][]cover.Term, resources)
	for link, l := range limits {
		sign := 1.0
		if l.AtLeast {
			sign = -1
		}
		// A little of the tolerance is left for the rounding of the checker's own sum.
		bound := sign*l.Bound + math.Abs(l.Bound)*(limitTolerance-8*arith.CostTolerance)
		step := weightStep(l)
		if step > 0 {
			bound = math.Floor(bound / step)
		}
		bounds = append(bounds, bound)
		for i := 0; i < len(l.Resources) && m.Spend(8); i++ {
			w := sign * l.weight(i)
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
	return bounds, terms
}

// weightStep returns a step of which every weight of a limit is a multiple, or 0 if it finds none. It looks for
// decimals, and then for fractions of the least weight, which is how thirds are found.
func weightStep(l Limit) float64 {
	const parts = 5040 // which every denominator up to 10 divides
	least := math.Inf(1)
	for i := range l.Resources {
		if l.weight(i) != 0 {
			least = min(least, math.Abs(l.weight(i)))
		}
	}
	for _, unit := range []float64{1, least / parts} {
		step := unit * arith.CommonStep(len(l.Resources), func(i int) float64 { return math.Abs(l.weight(i)) / unit })
		if step > arith.LeastNormal && step <= 2*least {
			return step
		}
	}
	return 0
}

// withLimits returns the instance with only some of its limits in force.
func (in *instance) withLimits(limits []int) *instance {
	fewer := *in
	fewer.links = slices.Repeat([]float64{math.Inf(1)}, len(in.links))
	for _, i := range limits {
		fewer.links[i] = in.links[i]
	}
	return &fewer
}
