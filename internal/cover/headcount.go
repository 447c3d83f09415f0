package cover

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// HeadCountBound returns a cost below which no valid plan can be, since it buys a whole number of copies in all. Where
// the relaxation has 19.5 people, a plan has to pay for 20, or else to drop what half a person would have covered.
//
// The duals add the constraints up to one, Σ net·x >= needed. With that priced at any factor, a plan of n copies costs
// at least
//
//	Base + factor·needed + n·(the least reduced cost of a resource) + Σ min(reduced cost, 0)·limit over the drops
//
// So each factor gives a line in n. For any n, the lines that fall bound the plans of up to n copies, and those that
// rise bound the others. Bisection finds the n at which the lesser of those two bounds is highest.
func (d *Duals) HeadCountBound(m *work.Meter, c *Problem) float64 {
	const mostHeads = 1 << 20 // In a larger team one copy is too small a share of the cost to matter.
	lines := d.headLines(m, c)
	best := c.Base
	for lo, hi := 0, mostHeads; lo < hi && m.Spend(4*len(lines)); {
		n := (lo + hi) / 2
		fewer, more := c.Base, c.Base
		for _, l := range lines {
			if l.slope < 0 {
				fewer = max(fewer, l.at(n))
			} else {
				more = max(more, l.at(n+1))
			}
		}
		best = max(best, min(fewer, more))
		if fewer > more {
			lo = n + 1
		} else {
			hi = n
		}
	}
	return best
}

// A headLine is a bound on the cost of a plan, given the copies of all resources that it buys.
type headLine struct {
	factor float64 // of the duals
	start  BoundSum
	slope  float64
}

func (l headLine) at(copies int) float64 {
	l.start.Add(float64(copies) * l.slope)
	return l.start.Bound()
}

// headLines returns the lines of HeadCountBound. They are of no use if m stops.
func (d *Duals) headLines(m *work.Meter, c *Problem) []headLine {
	const (
		count  = 32                 // The factors are 0, and then rise from 1 to about 30.
		growth = 1.12               // Each of those is this multiple of the last.
		margin = 8 * arith.Roundoff // This is more than the relative error of a reduced cost at a factor.
	)
	needed := NewBoundSum(&Problem{MaxWeight: c.MaxWeight}, d.multiplier)
	d.addNeeds(&needed, c)
	lines := make([]headLine, count)
	for i := range lines {
		l := &lines[i]
		l.start, l.slope = NewBoundSum(c, 0), math.Inf(1)
		if i > 0 {
			l.factor = max(lines[i-1].factor*growth, 1)
		}
		l.start.Add(l.factor * needed.Value())
	}
	for j := 0; j < len(c.Cols) && m.Spend(count+c.Cols[j].PartCount()); j++ {
		col := &c.Cols[j]
		charged, rounding := d.reduced(col, 0)
		net := rounding - charged
		for i := range lines {
			l := &lines[i]
			reduced := col.Price - l.factor*net - margin*l.factor*(col.Price+math.Abs(net))
			if col.Drop {
				l.start.Add(min(reduced, 0) * float64(col.Limit))
			} else {
				l.slope = min(l.slope, reduced)
			}
		}
	}
	return lines
}
