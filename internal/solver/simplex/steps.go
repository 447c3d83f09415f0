package simplex

import (
	"math"
	"slices"
)

// A stepper moves the multiplier of each side row on its own, by the share by which the row is missed. That suits
// service levels: each answers mostly to its own price, and about in proportion. So a hundred of them take no more
// proposals than one does, where the master program would need a few for each.
type stepper struct {
	bounds, scales []float64
	gains          []float64 // the step on the logarithm of each multiplier, for a miss of 1
	misses         []float64 // of the last proposal, from -2 to 2
}

func newStepper(bounds, scales []float64) *stepper {
	const firstGain = 0.7 // With a gain of 1, a step is right where the use is in inverse proportion to the price.
	gains := slices.Repeat([]float64{firstGain}, len(bounds))
	return &stepper{bounds: bounds, scales: scales, gains: gains, misses: make([]float64, len(bounds))}
}

// next returns the multipliers that follow a proposal, and about how much the bound would gain by them.
func (s *stepper) next(multipliers, excess []float64) (next []float64, gain float64) {
	const (
		growth  = 1.6  // A gain grows by this while its steps leave most of the miss.
		longest = 1.0  // No step changes the logarithm by more.
		least   = 1e-2 // A multiplier moves by shares of itself, or of this share of its scale if that is more.
	)
	for row, multiplier := range multipliers {
		miss, was := 0.0, s.misses[row]
		if excess[row] > 0 || excess[row] < 0 && multiplier > 0 {
			miss = 2 * excess[row] / (math.Abs(s.bounds[row]) + math.Abs(s.bounds[row]+excess[row]))
		}
		switch {
		case miss*was < 0: // The secant through the last two misses.
			s.gains[row] *= math.Abs(was) / (math.Abs(was) + math.Abs(miss))
		case math.Abs(miss) > math.Abs(was)/2 && was != 0:
			s.gains[row] = min(growth*s.gains[row], longest/math.Abs(miss))
		}
		s.misses[row] = miss
		step := min(max(s.gains[row]*miss, -longest), longest)
		moved := max(multiplier+max(multiplier, least*s.scales[row])*math.Expm1(step), 0)
		next = append(next, moved)
		gain += (moved - multiplier) * excess[row] / 2
	}
	return next, gain
}
