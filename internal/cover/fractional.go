package cover

import (
	"math"

	"github.com/resall/resall/internal/work"
)

// Whole is the usual distance from a whole number within which the copies of a point count as whole.
const Whole = 1e-6

// A Fractional is a [Relaxed] whose copies are floating-point numbers, and whose bound is at most
// the Lagrangian of its duals.
type Fractional struct {
	c       *Problem
	copies  []float64
	whole   float64 // the distance from a whole number that counts as none
	duals   *Duals
	bound   float64
	settled bool
}

// NewFractional returns a point, without duals, whose copies are accurate to a tolerance.
func NewFractional(c *Problem, copies []float64, tolerance float64) *Fractional {
	return &Fractional{c: c, copies: copies, whole: tolerance}
}

// Unsolved returns a bound without a point.
func Unsolved(bound float64) *Fractional { return &Fractional{duals: &Duals{}, bound: bound} }

// Priced gives a point its duals and bound, and says whether the solve finished.
func (f *Fractional) Priced(duals *Duals, bound float64, settled bool) *Fractional {
	f.duals, f.bound, f.settled = duals, bound, settled
	return f
}

// Value implements [Relaxed].
func (f *Fractional) Value(j int, lo, hi int64) Value {
	x, whole := f.copies[j], f.whole
	switch {
	case !(x > float64(lo)+whole):
		return Value{Floor: lo, Whole: true}
	case x >= float64(hi)-whole:
		return Value{Floor: hi, Whole: true}
	}
	floor := math.Floor(x + whole)
	if x-floor <= whole {
		return Value{Floor: min(max(int64(floor), lo), hi), Whole: true}
	}
	return Value{Floor: min(max(int64(floor), lo), hi-1), Fraction: x - floor}
}

// Solved implements [Relaxed].
func (f *Fractional) Solved() bool { return f.c != nil }

// Settled implements [Relaxed].
func (f *Fractional) Settled() bool { return f.settled }

// Bound implements [Relaxed].
func (f *Fractional) Bound() float64 { return f.bound }

// Duals implements [Relaxed].
func (f *Fractional) Duals() *Duals { return f.duals }

// ReducedCost implements [Relaxed].
func (f *Fractional) ReducedCost(j int) float64 {
	if f.bound <= f.c.Base {
		return 0 // the duals' own value is lower, and reduced costs add only to that
	}
	return f.duals.SafeReducedCost(&f.c.Cols[j])
}

// Radius implements [Relaxed].
func (f *Fractional) Radius(Bounds) int64 { return 0 }

// RoundUp implements [Relaxed].
func (f *Fractional) RoundUp(x []int64) { f.round(x, 0) }

// round sets x to the point, rounded up where the fraction is more than above and down elsewhere, and
// returns x.
func (f *Fractional) round(x []int64, above float64) []int64 {
	for j := range x {
		v := f.Value(j, 0, f.c.Cols[j].Limit)
		x[j] = v.Floor
		if v.Fraction > above {
			x[j]++
		}
	}
	return x
}

// Nearest implements [Relaxed].
func (f *Fractional) Nearest() []int64 { return f.round(make([]int64, len(f.copies)), 0.5) }

// Rounded implements [Relaxed]. It rounds down, and repairs that by the largest fractions.
func (f *Fractional) Rounded(m *work.Meter) []int64 {
	c, x := f.c, f.round(make([]int64, len(f.copies)), 1)
	c.Repair(m, x, c.MaxWeight-c.Weight(x), func(j int) float64 {
		const least = 0.01 // A whole column counts as having this fraction, so that it still has a rank.
		col := &c.Cols[j]
		fraction := max(f.copies[j]-math.Floor(f.copies[j]), least)
		return col.Lagrangian(f.duals.Multiplier()) / col.Area() / fraction
	})
	return x
}
