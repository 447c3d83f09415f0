package arith

import (
	"math"
	"math/rand/v2"
)

const (
	// Roundoff is the spacing of float64 values at 1: twice the relative error of one operation.
	Roundoff = 0x1p-52
	// LeastNormal is the least positive float64 that has all its digits.
	LeastNormal = 0x1p-1022
	// CostTolerance is the relative difference below which two sums of prices are equal.
	// It allows for thousands of roundings, and is a cent in ten billion.
	CostTolerance = 1e-12
	// OptimalGap is the relative gap at which a plan counts as proven optimal.
	OptimalGap = 1e-9
)

// Most returns the greatest sum of prices that counts as no more than a given amount of
// money. Three times 0.23 is above 0.69 in binary, and must be within a budget of 0.69.
func Most(money float64) float64 { return money + math.Abs(money)*CostTolerance }

// RelativeGap returns (cost - bound) / cost, held between 0 and 1.
func RelativeGap(cost, bound float64) float64 {
	if math.IsInf(cost, 1) && bound < cost {
		return 1
	}
	if cost > 0 && bound < cost {
		return min((cost-bound)/cost, 1)
	}
	return 0
}

// A Sum is a compensated sum: it carries its own rounding error, so that a small
// difference between two large sums keeps its digits. The zero value is 0.
type Sum struct{ rounded, lost float64 }

// NewSum returns the sum of v alone.
func NewSum(v float64) Sum { return Sum{rounded: v} }

// Plus returns p + v.
func (p Sum) Plus(v float64) Sum {
	sum := p.rounded + v
	taken := sum - p.rounded
	return Sum{sum, p.lost + ((p.rounded - (sum - taken)) + (v - taken))}
}

// Minus returns p - q.
func (p Sum) Minus(q Sum) float64 { return (p.rounded - q.rounded) + (p.lost - q.lost) }

// Value returns the sum.
func (p Sum) Value() float64 { return p.rounded + p.lost }

// LogUniform draws a number between two positive ones, each scale as likely as another.
func LogUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

// CommonStep returns a step of which each of n numbers is a multiple, or 0 if it finds none.
// No number may be negative. It tries whole numbers and up to six decimal places.
func CommonStep(n int, number func(i int) float64) float64 {
	const (
		finest  = 1e6     // more decimal places than prices are quoted in
		largest = 1 << 40 // beyond this, a float64 is too coarse to tell
	)
scales:
	for scale := 1.0; scale <= finest; scale *= 10 {
		var g int64
		for i := range n {
			p := number(i) * scale
			whole := math.Round(p)
			if !(whole <= largest) || math.Abs(p-whole) > 2*Roundoff*p {
				continue scales
			}
			g = GCD(g, int64(whole))
		}
		return float64(g) / scale
	}
	return 0
}
