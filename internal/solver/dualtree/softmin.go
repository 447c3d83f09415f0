package dualtree

import (
	"math"
	"math/bits"

	"github.com/resall/resall/internal/work"
)

// A softMin takes minima smoothly: -T·log(exp(-a/T) + exp(-b/T)) at temperature
// T. Plain minima have corners at which shifting one price at a time gets stuck.
type softMin struct {
	shift       uint       // a difference shifted so far is an index into correction
	reach       int64      // from this difference on, the smooth minimum is the plain one
	correction  [256]int64 // how far the smooth minimum is below the plain one
	temperature float64    // in cost units
}

// corrections[i] is log(1 + exp(-i/correctionSteps)), up to where it no longer matters.
var corrections = func() (table [8 * correctionSteps]float32) {
	for i := range table {
		table[i] = float32(math.Log1p(math.Exp(-float64(i) / correctionSteps)))
	}
	return table
}()

// correctionSteps is the number of entries of corrections for each temperature.
const correctionSteps = 256

// set sets the temperature, in cost units. Below 1 the minima are plain.
func (s *softMin) set(units float64) {
	if units == s.temperature {
		return
	}
	*s = softMin{temperature: units}
	if units < 1 {
		return
	}
	_, exponent := math.Frexp(units * float64(len(corrections)) / correctionSteps / float64(len(s.correction)))
	s.shift = uint(max(exponent, 0))
	step := float64(int64(1)<<s.shift) / units * correctionSteps
	for i, at := 0, step/2; i < len(s.correction)-1 && at < float64(len(corrections)); i, at = i+1, at+step {
		s.correction[i] = int64(units * float64(corrections[int(at)]))
		s.reach = int64(i+1) << s.shift
	}
}

// min returns the smooth minimum of a and b. It is written without branches, which would be unpredictable.
func (s *softMin) min(a, b int64) int64 {
	d := a - b
	sign := d >> 63
	far := ((d^sign)-sign)>>(s.shift&63) - 255
	return b + d&sign - s.correction[uint8(255+far&(far>>63))]
}

// work returns the work of taking the given number of minima on tables.
func (s *softMin) work(minima int) int {
	if s.reach == 0 {
		return minima / 5
	}
	return minima / 2
}

// either sets each to[i] to the minimum of a[i] and b[i] plus a price, as far as b goes.
func (s *softMin) either(to, a, b []int64, price int64) {
	to, a = to[:len(b)], a[:len(b)]
	if s.reach == 0 {
		for i, v := range b {
			to[i] = min(a[i], v+price)
		}
		return
	}
	for i, v := range b {
		to[i] = s.min(a[i], v+price)
	}
}

// capped sets each to[i] to the minimum of a[i] and a price.
func (s *softMin) capped(to, a []int64, price int64) {
	a = a[:len(to)]
	if s.reach == 0 {
		for i, v := range a {
			to[i] = min(v, price)
		}
		return
	}
	for i, v := range a {
		to[i] = s.min(v, price)
	}
}

// of returns the minimum of a first value and each a[i] plus a price.
func (s *softMin) of(least int64, a []int64, price int64) int64 {
	if s.reach == 0 {
		return min(least, leastOf(a)+price)
	}
	for _, v := range a {
		least = s.min(least, v+price)
	}
	return least
}

// leastOf returns the plain minimum of a table.
func leastOf(a []int64) int64 {
	least := int64(unreachable)
	for _, v := range a {
		least = min(least, v)
	}
	return least
}

// leastSum returns the plain minimum of a[i] + b[i], as far as b goes. It takes two at a time, since each
// step waits for the last.
func leastSum(a, b []int64) int64 {
	least, i := int64(unreachable), 1
	for a = a[:len(b)]; i < len(b); i += 2 {
		least = min(least, min(a[i-1]+b[i-1], a[i]+b[i]))
	}
	if i == len(b) {
		least = min(least, a[i-1]+b[i-1])
	}
	return least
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
