package cover

import (
	"sort"

	"gonum.org/v1/gonum/floats"
)

// Edges returns the rows at which to cut the problem into blocks, at most the given number. The blocks
// have about equally many columns, and each cut is where little Lagrangian cost crosses. The columns
// must be in order of first row.
func (c *Problem) Edges(blocks int, multiplier float64) (edges []int) {
	const play = 16 // An edge may move by 1/play of a block, which keeps the blocks about even.
	blocks = min(blocks, len(c.Cols))
	crossing := make([]float64, len(c.Need)+1)
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Len() > 0 {
			crossing[col.Lo+1] += col.Lagrangian(multiplier)
			crossing[col.Hi] -= col.Lagrangian(multiplier)
		}
	}
	floats.CumSum(crossing, crossing)
	for i, edge, each := 1, 0, len(c.Cols)/max(blocks, 1); i < blocks; i++ {
		if lo, hi := max(c.Cols[each*i-each/play].Lo, edge+1), c.Cols[each*i+each/play].Lo; lo <= hi {
			edge = lo + floats.MinIdx(crossing[lo:hi+1])
			edges = append(edges, edge)
		}
	}
	return edges
}

// FirstColumn returns the first column that starts on a row or later.
func (c *Problem) FirstColumn(row int) int {
	return sort.Search(len(c.Cols), func(j int) bool { return c.Cols[j].Lo >= row })
}
