package resall

import (
	"math"
	"math/bits"
)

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

// temperatureFor returns the temperature at which smoothing blurs the value of some
// trees by about the given price. Each piece in doubt, whose belief is within two
// temperatures of 0, blurs it by about one temperature.
func temperatureFor(m *meter, blur float64, trees []*tree) float64 {
	var pieces [65]float64 // by the bit length of the belief
	for _, t := range trees {
		for i := range t.bundles {
			b := &t.bundles[i]
			ticks := math.Abs(float64(b.belief)) * t.tick / trees[0].tick
			pieces[bits.Len64(uint64(ticks))] += float64(b.pieces)
		}
		m.spend(2 * len(t.bundles))
	}
	doubtful, temperature := 1.0, trees[0].tick/2
	for _, n := range pieces {
		if doubtful += n; temperature*doubtful >= blur {
			return max(blur/doubtful, temperature/2)
		}
		temperature *= 2
	}
	return blur / doubtful
}
