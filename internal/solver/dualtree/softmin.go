package dualtree

import (
	"math"
	"math/bits"

	"github.com/resall/resall/internal/solver/vector"
	"github.com/resall/resall/internal/work"
)

// A softMin takes minima smoothly, since plain minima have corners at which shifting one price at a time gets stuck.
type softMin struct{ vector.Smooth }

// work returns the work of taking the given number of minima on tables.
func (s *softMin) work(minima int) int {
	if s.Reach() == 0 {
		return minima / 5
	}
	return minima / 2
}

// temperatureFor returns the temperature at which smoothing lowers the value of some
// trees by about the given loss. Each piece whose min-marginal is within two
// temperatures of 0 lowers it by about one temperature.
func temperatureFor(m *work.Meter, loss float64, trees []*tree) float64 {
	var pieces [65]float64 // by the bit length of the min-marginal
	for _, t := range trees {
		for i := range t.bundles {
			b := &t.bundles[i]
			units := math.Abs(float64(b.marginal)) * t.unit / trees[0].unit
			pieces[bits.Len64(uint64(units))] += float64(b.pieces)
		}
		m.Spend(2 * len(t.bundles))
	}
	undecidedPieces, temperature := 1.0, trees[0].unit/2
	for _, n := range pieces {
		undecidedPieces += n
		if temperature*undecidedPieces >= loss {
			return max(loss/undecidedPieces, temperature/2)
		}
		temperature *= 2
	}
	return loss / undecidedPieces
}
