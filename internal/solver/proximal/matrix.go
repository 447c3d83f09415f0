package proximal

import (
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/parts"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A matrix is the constraints of a cover, each as a sum that must be at least its need. The rows of time come first,
// then the side constraint, and then the links. The variables are the columns, and then the surplus of each row.
type matrix struct {
	table    *parts.Table
	timeRows int
	sizes    []float64 // of each column
	entries  []entry   // on the other rows
	need     []float64

	prefix, pieces, amounts []float64 // scratch
}

type entry struct {
	row, col int32
	value    float64
}

// newMatrix returns the matrix of a cover. It is of no use if m stops.
func newMatrix(m *work.Meter, c *cover.Problem) *matrix {
	side := len(c.Need)
	a := &matrix{timeRows: side, need: make([]float64, side+1+len(c.Links)), prefix: make([]float64, side+1)}
	for t, need := range c.Need {
		a.need[t] = float64(need)
	}
	constrained := c.Constrained()
	if constrained {
		a.need[side] = -c.MaxWeight
	}
	floats.ScaleTo(a.need[side+1:], -1, c.Links)
	all := make([]int, len(c.Cols))
	for j := 0; j < len(c.Cols) && m.Spend(8+4*len(c.Cols[j].Terms())); j++ {
		col := &c.Cols[j]
		all[j] = j
		a.sizes = append(a.sizes, float64(col.Size))
		if constrained && col.Weight > 0 {
			a.entries = append(a.entries, entry{int32(side), int32(j), -col.Weight})
		}
		for _, t := range col.Terms() {
			a.entries = append(a.entries, entry{int32(side + 1 + t.Link), int32(j), -t.Coefficient})
		}
	}
	a.table = parts.New(m, c, all)
	a.pieces = make([]float64, a.table.Pieces())
	a.amounts = make([]float64, len(c.Cols))
	return a
}

// pay sets what a price for each row pays each variable.
func (a *matrix) pay(m *work.Meter, prices, paid []float64) {
	cols := paid[:len(a.sizes)]
	floats.CumSum(a.prefix[1:], prices[:a.timeRows])
	a.table.Gather(m, a.prefix, a.pieces)
	a.table.Sum(m, a.pieces, 0, cols)
	floats.Mul(cols, a.sizes)
	for _, e := range a.entries {
		paid[e.col] += e.value * prices[e.row]
	}
	floats.ScaleTo(paid[len(cols):], -1, prices)
	m.Spend(len(prices) + len(cols)/4 + len(a.entries))
}

// supply sets the sum on each row, given a value of each variable.
func (a *matrix) supply(m *work.Meter, x, rows []float64) {
	floats.MulTo(a.amounts, a.sizes, x[:len(a.sizes)])
	a.table.Scatter(m, a.amounts, a.pieces, rows)
	for _, e := range a.entries {
		rows[e.row] += e.value * x[e.col]
	}
	floats.Sub(rows, x[len(a.sizes):])
	m.Spend(len(rows) + len(a.sizes)/4 + len(a.entries))
}

// squares returns for each row the sum over the columns of a weight times the square of the column's entry.
func (a *matrix) squares(m *work.Meter, weights []float64) []float64 {
	rows := make([]float64, len(a.need))
	for j, size := range a.sizes {
		a.amounts[j] = size * size * weights[j]
	}
	a.table.Scatter(m, a.amounts, a.pieces, rows)
	for _, e := range a.entries {
		rows[e.row] += e.value * e.value * weights[e.col]
	}
	for r, sum := range rows {
		if !(sum > 0) || math.IsInf(sum, 1) {
			rows[r] = 1 // No column can change this row.
		}
	}
	m.Spend(len(rows) + len(a.sizes)/2 + len(a.entries))
	return rows
}
