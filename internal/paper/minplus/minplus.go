// Package minplus computes (min, +) convolutions of costs over a window of counts:
//
//	c[q] = min over q1 + q2 = q of x[q1] + y[q2]
//
// This is the step by which the dynamic programmes of Chakaravarthy, Pal, Roy and
// Sabharwal (FSTTCS 2012, Sections 2 and 4) share a count between two parts. It takes the
// product of the two windows' lengths.
package minplus

import (
	"math"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Curve gives the cost of serving each count in a window, and +Inf where
// that cannot be done. Counts below the window are free or are never asked for.
type Curve struct {
	First int
	Cost  []float64 // of first, first+1, ...
}

// Window returns the counts that matter for a part that holds total, when
// free of them cost nothing, the whole may fall short of its own total by at
// most spare, and no more than most is wanted.
func Window(total, free, spare, most int) interval.Span {
	last := min(total, most)
	return interval.Span{Lo: min(max(free, total-spare), last), Hi: last + 1}
}

// NewCurve returns a curve on which no count can be served yet.
func NewCurve(window interval.Span) Curve {
	c := Curve{window.Lo, make([]float64, window.Len())}
	Forbid(c.Cost)
	return c
}

// Forbid sets every cost to +Inf.
func Forbid(costs []float64) {
	for i := range costs {
		costs[i] = math.Inf(1)
	}
}

// End returns the count after the window.
func (c Curve) End() int { return c.First + len(c.Cost) }

// At returns the cost of a count that is not above the window.
func (c Curve) At(count int) float64 { return c.Cost[max(count-c.First, 0)] }

// Convolve lowers c to the best split of each of its counts between x and y.
// It is quickest when y is the shorter.
func (c Curve) Convolve(m *work.Meter, x, y Curve) {
	for j, second := range y.Cost {
		shift := x.First + y.First + j - c.First // from a position in x to one in c
		lo, hi := max(0, -shift), min(len(x.Cost), len(c.Cost)-shift)
		if lo >= hi || math.IsInf(second, 1) {
			continue
		}
		if !m.Spend(hi - lo) {
			return
		}
		firsts := x.Cost[lo:hi]
		sums := c.Cost[lo+shift:][:len(firsts)]
		for i, first := range firsts {
			if sum := first + second; sum < sums[i] {
				sums[i] = sum
			}
		}
	}
}

// BestSplit returns the cost that Convolve finds for a count, and the part
// of the count that falls to y.
func BestSplit(x, y Curve, count int) (cost float64, second int) {
	cost = math.Inf(1)
	for q := max(y.First, count-x.End()+1); q < y.End() && count-q >= x.First; q++ {
		if sum := x.At(count-q) + y.At(q); sum < cost {
			cost, second = sum, q
		}
	}
	return cost, second
}
