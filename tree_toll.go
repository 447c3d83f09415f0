package resall

import "math"

// A steering moves a toll towards the value at which the allowance is just used.
// It knows only which way to go, so it lengthens its stride while that stays the
// same, and shortens it when it changes.
type steering struct {
	stride float64 // relative to the toll
	excess float64 // at the last step
}

func (s *steering) next(toll, excess float64) float64 {
	const first, shortest, longest, growth, decay = 0.02, 0.001, 0.05, 1.2, 0.6
	switch {
	case s.stride == 0:
		s.stride = first
	case excess*s.excess > 0:
		s.stride = min(s.stride*growth, longest)
	default:
		s.stride = max(s.stride*decay, shortest)
	}
	s.excess = excess
	return toll * (1 + math.Copysign(s.stride, excess))
}
