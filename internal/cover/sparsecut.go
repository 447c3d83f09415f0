package cover

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A SparseCut says that the sum of coefficient times copies over some columns is at least Least.
type SparseCut struct {
	Columns      []int
	Coefficients []float64
	Least        float64
}

// Shortfall returns by how much a point is short of the cut. It is not positive if the point keeps the cut.
func (c *SparseCut) Shortfall(point []float64) float64 {
	short := c.Least
	for i, j := range c.Columns {
		short -= c.Coefficients[i] * point[j]
	}
	return short
}

// Add gives the cut a term for a column.
func (c *SparseCut) Add(column int, coefficient float64) {
	c.Columns, c.Coefficients = append(c.Columns, column), append(c.Coefficients, coefficient)
}

// PricedBound returns a cost below which no point within some bounds keeps some cuts. It is the Lagrangian at a price
// for each cut, none of them negative, less all that rounding can have added.
func PricedBound(m *work.Meter, cost, lo, hi []float64, cuts []SparseCut, prices []float64) float64 {
	var sum arith.Sum
	var magnitude float64
	paid, magnitudes := make([]float64, len(cost)), make([]float64, len(cost))
	for i, cut := range cuts {
		y := prices[i]
		if y == 0 {
			continue
		}
		sum, magnitude = sum.Plus(y*cut.Least), magnitude+y*math.Abs(cut.Least)
		for at, j := range cut.Columns {
			paid[j] += y * cut.Coefficients[at]
			magnitudes[j] += y * math.Abs(cut.Coefficients[at])
		}
		m.Spend(len(cut.Columns))
	}
	rounding := float64(4+len(cuts)) * arith.Roundoff // A column's sum has at most a term for each cut.
	for j := range cost {
		reduced := cost[j] - paid[j] - rounding*(math.Abs(cost[j])+magnitudes[j])
		least := min(reduced*lo[j], reduced*hi[j])
		sum, magnitude = sum.Plus(least), magnitude+math.Abs(least)
	}
	m.Spend(4 * len(cost))
	if bound := sum.Value() - 8*arith.Roundoff*magnitude; !math.IsNaN(bound) && !math.IsInf(bound, 1) {
		return bound
	}
	return math.Inf(-1)
}
