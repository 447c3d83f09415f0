package cover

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
