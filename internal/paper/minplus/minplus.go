// Package minplus computes (min, +) convolutions of costs over a window of counts:
//
//	c[q] = min over q1 + q2 = q of x[q1] + y[q2]
//
// This is the step by which the dynamic programmes of Chakaravarthy, Pal, Roy and
// Sabharwal (FSTTCS 2012, Sections 2 and 4) share a count between two parts. It takes the
// product of the two windows' lengths at worst.
package minplus

import (
	"math"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Curve gives the cost of serving each count in a window, and +Inf where
// that cannot be done. Counts below the window are free or are never asked for.
// In a finished curve, no count costs less than the one before it.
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

// Undercut lowers each cost of c to a price plus the cost of the same count in x. Both
// curves are finished. The window of x ends where that of c does, and starts no earlier.
func (c Curve) Undercut(price float64, x Curve) {
	below, within := c.Cost[:x.First-c.First], c.Cost[x.First-c.First:]
	least := price + x.Cost[0]
	for i := len(below) - 1; i >= 0 && least < below[i]; i-- {
		below[i] = least
	}
	for i, cost := range x.Cost {
		lowerOne(&within[i], price+cost)
	}
}

// tile is the side of the squares of splits that Convolve rules out with one
// comparison. Smaller squares take more comparisons, and larger ones are ruled out less often.
const tile = 8

// Convolve lowers c to the best split of each of its counts between the finished
// curves x and y. It may leave out a split that costs more than c does at a higher
// count, since that split cannot be the best once c is finished too. So it is
// quickest when c is low already.
func (c Curve) Convolve(m *work.Meter, x, y Curve) {
	for j := 0; j < len(y.Cost) && !math.IsInf(y.Cost[j], 1); j += tile {
		seconds := y.Cost[j:min(j+tile, len(y.Cost))]
		shift := x.First + y.First + j - c.First // from a position in x to one in c, for the first of seconds
		lo, hi := max(0, -shift-len(seconds)+1), min(len(x.Cost), len(c.Cost)-shift)
		tried := 0
		for i := lo; i < hi; i += tile {
			// The cheapest split of a tile is its first, and the dearest count is its last.
			last := min(i+shift+tile+len(seconds)-2, len(c.Cost)-1)
			if x.Cost[i]+seconds[0] > c.Cost[last] {
				continue
			}
			tried++
			lower(c.Cost, i+shift, x.Cost[i:min(i+tile, hi)], seconds)
		}
		if !m.Spend(1 + max(hi-lo, 0)/tile + tried*tile*len(seconds)/4) {
			return
		}
	}
}

// lower sets sums[at+i+j] to firsts[i] + seconds[j] wherever there is such an element and that is less.
func lower(sums []float64, at int, firsts, seconds []float64) {
	if len(firsts) == tile && at >= 0 && at+tile+len(seconds)-1 <= len(sums) {
		// Most of the time of the dynamic programmes is spent here, so the inner loop is written out.
		x := (*[tile]float64)(firsts)
		for j, second := range seconds {
			s := (*[tile]float64)(sums[at+j:])
			lowerOne(&s[0], x[0]+second)
			lowerOne(&s[1], x[1]+second)
			lowerOne(&s[2], x[2]+second)
			lowerOne(&s[3], x[3]+second)
			lowerOne(&s[4], x[4]+second)
			lowerOne(&s[5], x[5]+second)
			lowerOne(&s[6], x[6]+second)
			lowerOne(&s[7], x[7]+second)
		}
		return
	}
	for j, second := range seconds {
		for i := max(0, -at-j); i < min(len(firsts), len(sums)-at-j); i++ {
			lowerOne(&sums[at+i+j], firsts[i]+second)
		}
	}
}

func lowerOne(cost *float64, sum float64) {
	if sum < *cost {
		*cost = sum
	}
}

// Splits returns the number of ways to split a count of the window c between the windows x and y.
func Splits(c, x, y interval.Span) float64 {
	triangle := func(side int) float64 {
		n := float64(max(side, 0))
		return n * (n + 1) / 2
	}
	below := func(count int) float64 {
		side := count - x.Lo - y.Lo
		return triangle(side) - triangle(side-x.Len()) - triangle(side-y.Len()) + triangle(side-x.Len()-y.Len())
	}
	return below(c.Hi) - below(c.Lo)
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
