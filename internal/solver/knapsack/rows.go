package knapsack

import (
	"slices"
	"sort"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// EachRow solves a presolved problem that is nothing but a knapsack on each row, and returns its plan
// and a bound. The plan is nil for any other problem, if there is none, or if m has stopped. The
// granule and the work are as for [Knapsack.Solve].
func EachRow(m *work.Meter, c *cover.Problem, granule float64, until int64) (x []int64, bound float64) {
	long := func(col cover.Column) bool { return col.Len() > 1 }
	if len(c.Links) > 0 || slices.ContainsFunc(c.Cols, long) || c.Constrained() {
		return nil, 0
	}
	sum := arith.NewSum(c.Base)
	x = make([]int64, 0, len(c.Cols))
	for row, need := range c.Need {
		first := len(x)
		end := first + sort.Search(len(c.Cols)-first, func(i int) bool { return c.Cols[first+i].Lo > row })
		r := New(m, c.Cols[first:end]).Solve(m, need, granule, until)
		if r.X == nil || m.Err() != nil {
			return nil, 0
		}
		x = append(x, r.X...)
		sum = sum.Plus(r.Bound)
	}
	return x, sum.Value()
}
