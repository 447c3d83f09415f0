package cover

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"gonum.org/v1/gonum/floats"
)

// Duals are prices for the constraints of a problem. Any that are not negative give a
// lower bound, however they were found.
type Duals struct {
	multiplier float64     // of the side constraint
	link       []float64   // of a unit of each link's bound
	row        []float64   // of a unit of need on each row
	prefix     []arith.Sum // of the rows before each
}

// Reset starts again with a multiplier and no rows. It makes room for the given number of rows, in the
// same memory if that is enough.
func (d *Duals) Reset(multiplier float64, rows int) {
	d.link = d.link[:0]
	d.multiplier = multiplier
	d.row = slices.Grow(d.row[:0], rows)
	d.prefix = append(slices.Grow(d.prefix[:0], rows+1), arith.Sum{})
}

// Append gives the next row its price.
func (d *Duals) Append(price float64) {
	d.prefix = append(d.prefix, d.prefix[len(d.row)].Plus(price))
	d.row = append(d.row, price)
}

// SetSide sets the multiplier and the price of each link.
func (d *Duals) SetSide(multiplier float64, links []float64) {
	d.multiplier = multiplier
	d.link = append(d.link[:0], links...)
}

// Links returns the prices of the links, which must not be changed.
func (d *Duals) Links() []float64 { return d.link }

// CopyFrom copies other duals into the memory of d.
func (d *Duals) CopyFrom(from *Duals) {
	d.link = append(d.link[:0], from.link...)
	d.multiplier = from.multiplier
	d.row = append(d.row[:0], from.row...)
	d.prefix = append(d.prefix[:0], from.prefix...)
}

// Scale multiplies the price of every row by a factor, and sets the multiplier.
func (d *Duals) Scale(factor, multiplier float64) {
	rows := d.row
	d.Reset(multiplier, len(rows))
	for _, price := range rows {
		d.Append(factor * price)
	}
}

// Multiplier returns the price of a unit of weight.
func (d *Duals) Multiplier() float64 { return d.multiplier }

// Row returns the price of a unit of need on row t.
func (d *Duals) Row(t int) float64 { return d.row[t] }

// Binding returns the number of rows that have a price.
func (d *Duals) Binding() int {
	return floats.Count(func(price float64) bool { return price > 0 }, d.row)
}

// Over returns the price of a unit of need throughout a span.
func (d *Duals) Over(s interval.Span) float64 { return d.prefix[s.Hi].Minus(d.prefix[s.Lo]) }

// Paid returns the price of the need that a copy of the column covers.
func (d *Duals) Paid(col *Column) float64 {
	if col.Shape == nil {
		return float64(col.Size) * d.Over(col.Span)
	}
	sum := 0.0
	for part := range col.Parts() {
		sum += d.Over(part)
	}
	return float64(col.Size) * sum
}

// ReducedCost returns the Lagrangian cost of a copy of the column, with the links priced too, less
// the price of the need that it covers.
func (d *Duals) ReducedCost(col *Column) float64 {
	reduced, _ := d.reduced(col, col.Price)
	return reduced
}

// reduced returns the reduced cost at a price, and more than its rounding error.
func (d *Duals) reduced(col *Column, price float64) (reduced, rounding float64) {
	cost, paid := price+d.multiplier*col.Weight, d.Paid(col)
	all := d.prefix[len(d.row)].Value() * float64(len(d.row)) * arith.Roundoff
	rounding = 4 * arith.Roundoff * (cost + paid + float64(col.Size)*all)
	if col.Shape != nil {
		charge, magnitude := col.Charge(d.link)
		cost += charge
		rounding = (rounding + arith.Roundoff*magnitude) * float64(1+col.PartCount()+len(col.Terms()))
	}
	return cost - paid, rounding
}

// Charge returns what the links charge a copy of the column at the given prices, and the sum of
// the magnitudes of its terms.
func (c *Column) Charge(prices []float64) (charge, magnitude float64) {
	for _, t := range c.Terms() {
		charge += prices[t.Link] * t.Coefficient
		magnitude += prices[t.Link] * math.Abs(t.Coefficient)
	}
	return charge, magnitude
}

// SafeReducedCost returns the reduced cost, moved towards 0 by more than its rounding error.
func (d *Duals) SafeReducedCost(col *Column) float64 {
	reduced, rounding := d.reduced(col, col.Price)
	return math.Copysign(max(math.Abs(reduced)-rounding, 0), reduced)
}

// Reduced returns the reduced cost, and more than its rounding error.
func (d *Duals) Reduced(col *Column) (reduced, rounding float64) { return d.reduced(col, col.Price) }

// Bound returns a cost below which no valid plan within the bounds can be:
//
//	Base - λ·MaxWeight - Σ link price·bound + Σ row price·need + Σ min(reduced cost·Lo, reduced cost·Hi)
//
// less all that rounding can have added, and at least Base.
func (d *Duals) Bound(c *Problem, b Bounds) float64 { return d.lagrangian(c, b, 1) }

// Refutes reports whether the duals show that the bounds leave no valid plan: their bound would be
// positive even if nothing had a price.
func (d *Duals) Refutes(c *Problem, b Bounds) bool {
	free := *c
	free.Base = 0
	return d.lagrangian(&free, b, 0) > 0
}

// lagrangian returns the bound with the price of every column times a factor.
func (d *Duals) lagrangian(c *Problem, b Bounds, factor float64) float64 {
	sum := NewBoundSum(c, d.multiplier)
	d.addNeeds(&sum, c)
	d.addColumns(&sum, c, b, factor)
	return sum.Bound()
}

// addNeeds adds the sums in Bound over the links and the rows.
func (d *Duals) addNeeds(sum *BoundSum, c *Problem) {
	for i, price := range d.link {
		sum.Add(-price * c.Links[i])
	}
	for t, price := range d.row {
		sum.Add(price * float64(c.Need[t]))
	}
}

// AddColumns adds the last of the sums in Bound, that over the columns.
func (d *Duals) AddColumns(sum *BoundSum, c *Problem, b Bounds) { d.addColumns(sum, c, b, 1) }

func (d *Duals) addColumns(sum *BoundSum, c *Problem, b Bounds, factor float64) {
	for j := range c.Cols {
		if b.Hi[j] == 0 {
			continue
		}
		reduced, rounding := d.reduced(&c.Cols[j], factor*c.Cols[j].Price)
		copies := b.Lo[j]
		if reduced < rounding {
			copies = b.Hi[j]
		}
		if copies > 0 {
			sum.Add((reduced - rounding) * float64(copies))
		}
	}
}

// A BoundSum adds up the terms of a Lagrangian bound, each within a few roundings of a
// value that is safe.
type BoundSum struct {
	base      float64
	sum       arith.Sum
	magnitude float64
}

// NewBoundSum starts a sum with its constant terms, Base - λ·MaxWeight.
func NewBoundSum(c *Problem, multiplier float64) BoundSum {
	s := BoundSum{c.Base, arith.NewSum(c.Base), c.Base}
	s.Add(-multiplier * c.MaxWeight)
	return s
}

// Add adds a term.
func (s *BoundSum) Add(term float64) {
	s.sum = s.sum.Plus(term)
	s.magnitude += math.Abs(term)
}

// Value returns the sum less all that rounding can have added.
func (s *BoundSum) Value() float64 { return s.sum.Value() - 4*arith.Roundoff*s.magnitude }

// Bound returns the value, and at least Base.
func (s *BoundSum) Bound() float64 {
	if bound := s.Value(); bound > s.base && !math.IsInf(bound, 0) {
		return bound
	}
	return s.base
}
