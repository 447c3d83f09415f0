package resall

import "math"

// duals are prices for the constraints of a cover. Any that are not negative
// give a lower bound, however they were found.
type duals struct {
	toll float64   // of a unit of allowance
	row  []float64 // of a unit of need on each row
	sum  []precise // of the rows before each
}

// set copies other duals, in its own memory.
func (d *duals) set(to *duals) {
	d.toll, d.row, d.sum = to.toll, append(d.row[:0], to.row...), append(d.sum[:0], to.sum...)
}

// over returns the price of a unit of need throughout a span.
func (d *duals) over(s span) float64 { return d.sum[s.hi].minus(d.sum[s.lo]) }

// reduced returns what a copy of the column costs beyond what it is worth.
func (d *duals) reduced(col *column) float64 {
	return col.charged(d.toll) - float64(col.size)*d.over(col.span)
}

// doubt returns more than the rounding error of reduced.
func (d *duals) doubt(col *column) float64 {
	all := d.sum[len(d.row)].sum * float64(len(d.row)) * roundoff
	return 4 * roundoff * (col.charged(d.toll) + float64(col.size)*(d.over(col.span)+all))
}

// bound returns a cost below which no plan of c with lo <= x <= hi can be. It is
// the Lagrangian at the duals, less all that rounding can have added.
func (d *duals) bound(c *cover, lo, hi []int64) float64 {
	sum := precise{sum: c.base}.plus(-d.toll * c.allowance)
	magnitude := c.base + d.toll*math.Abs(c.allowance)
	for t, price := range d.row {
		term := price * float64(c.need[t])
		sum, magnitude = sum.plus(term), magnitude+term
	}
	for j := range c.cols {
		reduced, copies := d.reduced(&c.cols[j])-d.doubt(&c.cols[j]), lo[j]
		if reduced < 0 {
			copies = hi[j]
		}
		if copies > 0 {
			term := reduced * float64(copies)
			sum, magnitude = sum.plus(term), magnitude+math.Abs(term)
		}
	}
	if bound := sum.value() - 4*roundoff*magnitude; bound > c.base && !math.IsInf(bound, 0) {
		return bound
	}
	return c.base
}
