package cover

import (
	"github.com/resall/resall/internal/work"
)

// A Subproblem is some columns of a problem, with all the rest held as they are in a
// plan. Its needs may be negative.
type Subproblem struct {
	Problem
	X     []int64 // the copies of its columns in the plan
	Index []int   // of each column in the whole problem
}

// Subproblem returns the subproblem of cols, which are in order and start on firstRow or later. It
// keeps that list. The plan x leaves the given surplus on the rows and slack in the links. Together the
// columns may weigh spare more than they do in x, and may use up the slack.
func (c *Problem) Subproblem(
	m *work.Meter, cols []int, firstRow int, x, surplus []int64, spare float64, slack Slack,
) *Subproblem {
	e := &Subproblem{X: make([]int64, len(cols)), Index: cols}
	e.Cols = make([]Column, len(cols))
	end := firstRow
	for i, j := range cols {
		e.Cols[i], e.X[i] = c.Cols[j], x[j]
		end = max(end, c.Cols[j].Hi)
		e.Cols[i].Span = c.Cols[j].Shifted(-firstRow)
	}
	// The need is what the columns supply now, less the surplus.
	e.Need = surplus[firstRow:end]
	e.Need = e.Surplus(e.X)
	e.MaxWeight = e.Weight(e.X) + spare
	if len(slack) > 0 {
		e.Links = make([]float64, len(slack))
		for link, unused := range e.Slack(e.X) {
			e.Links[link] = slack[link] - unused
		}
	}
	m.Spend(64 + 16*len(cols) + 4*len(e.Need))
	return e
}

// Dualise moves the side constraint into the prices at a multiplier, and adds a multiple of what the
// links charge at some prices. The links still have to be kept.
func (e *Subproblem) Dualise(multiplier, factor float64, linkPrices []float64) {
	for i := range e.Cols {
		col := &e.Cols[i]
		charge, _ := col.Charge(linkPrices)
		col.Price, col.Weight = max(col.Lagrangian(multiplier)+factor*charge, 0), 0
	}
}

// PutBack writes a plan y of the subproblem into x, which holds the whole problem's
// columns from first on.
func (e *Subproblem) PutBack(x []int64, first int, y []int64) {
	for i, j := range e.Index {
		x[j-first] = y[i]
	}
}
