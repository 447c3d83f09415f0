package solver

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/supply"
)

// A method is a way to solve the linear relaxation.
type method int

const (
	networkFlow    method = iota // the network simplex on all columns
	blockedFlow                  // the same in blocks of time, side by side
	aggregatedFlow               // a flow on the long columns, with the rows under them as convex costs
	supplySearch                 // a search on the supply of the columns that span every row
	dualSimplex                  // the simplex method, as links or gaps make the problem no flow
	interiorPoint                // an interior-point method, as the simplex method's basis would be large and dense
	pricedLinks                  // Dantzig-Wolfe decomposition: the links are priced, and another method solves the rest
)

func (m method) String() string {
	return [...]string{"network flow", "flow in blocks", "aggregated flow", "supply search", "dual simplex", "interior point", "priced links"}[m]
}

// network reports whether the method is the network simplex on all columns, at once or in blocks.
func (m method) network() bool { return m == networkFlow || m == blockedFlow }

// choose returns the relaxation that suits a presolved problem, and the long columns that it sets apart, if any.
func choose(c *cover.Problem, t Tuning) (_ method, long []int) {
	const (
		// Each link makes every pivot of the simplex method meet all its columns. So up to mostPriced are priced, beside long
		// columns or on pricedLengths times the rows of one.
		mostPriced, pricedLengths = 12, 3
		mostFactorised            = 2100 // rows, which take the interior-point method ten seconds
		blockedRegions            = 3
	)
	if t.Without&LongColumns != 0 {
		t.LongRows = 0
	}
	if c.General() {
		if denseWork(c) > t.DenseWork && len(c.Need)+len(c.Links) <= mostFactorised {
			return interiorPoint, nil
		}
		if t.LongRows == 0 || len(c.Links) > mostPriced || len(c.Need) < t.LongRows || len(c.Links) == 0 && !c.Constrained() {
			return dualSimplex, nil
		}
		if inner, _ := choose(simplex.Unlinked(c), t); inner != aggregatedFlow && len(c.Need) < pricedLengths*t.LongRows {
			return dualSimplex, nil
		}
		return pricedLinks, nil
	}
	if t.LongRows > 0 {
		several, oneSize := aggregable(c, t)
		spanning := supply.Spanning(c)
		// Branch and bound on all columns does better on a small problem, unless the rest of it is a plain flow.
		worthwhile := len(c.Cols) > smallColumns || len(c.Need) >= t.LongRows || supply.LeavesAFlow(c, spanning)
		switch {
		case spanning != nil && worthwhile && (several == nil || !oneSize):
			return supplySearch, spanning
		case several != nil:
			return aggregatedFlow, several
		}
	}
	if len(c.Cols) >= blockedRegions*t.RegionColumns && flow.Separable(c, len(c.Cols)/t.RegionColumns) {
		return blockedFlow, nil
	}
	return networkFlow, nil
}

// denseWork estimates the work of the simplex method where most columns reach across most rows in many parts, which makes the
// basis dense. It is 0 for any other problem.
func denseWork(c *cover.Problem) float64 {
	const pivotsPerRow, manyParts = 8, 4
	rows, parts, wide := float64(len(c.Need)), 0.0, 0
	for j := range c.Cols {
		col := &c.Cols[j]
		if parts += float64(col.PartCount()); 2*col.Len() > len(c.Need) && col.PartCount() >= manyParts {
			wide++
		}
	}
	if 2*wide < len(c.Cols) {
		return 0
	}
	return pivotsPerRow * rows * (parts + rows*rows/4)
}

// aggregable returns the columns of several rows if the aggregated flow is the one for them, and whether they have one size. That
// is so if none is a drop, and they are long or supply whole blocks beside single units. The flow is then exact about the blocks.
func aggregable(c *cover.Problem, t Tuning) (several []int, oneSize bool) {
	const meanRows = 16 // from which a column saves more by aggregation than that costs
	rows, units := 0, true
	for j := range c.Cols {
		switch col := &c.Cols[j]; {
		case col.Len() <= 1:
			units = units && col.Size == 1
		case col.Drop:
			return nil, false
		default:
			several, rows = append(several, j), rows+col.Len()
		}
	}
	if several == nil {
		return nil, false
	}
	size := c.Cols[several[0]].Size
	oneSize = !slices.ContainsFunc(several, func(j int) bool { return c.Cols[j].Size != size })
	long := len(c.Need) >= t.LongRows/meanRows && rows >= meanRows*len(several)
	if blocks := oneSize && size > 1 && units && len(several) < len(c.Cols); !long && !blocks {
		return nil, false
	}
	return several, oneSize
}

// relaxation returns a new relaxation by a method. The supply search has none of the whole problem, and gets the flow.
func (m method) relaxation(c *cover.Problem, opts Options) cover.Relaxation {
	switch m {
	case blockedFlow:
		return flow.NewBlocked(c, len(c.Cols)/opts.Tuning.RegionColumns, opts.Workers)
	case aggregatedFlow:
		return flow.NewAggregated(c)
	case dualSimplex:
		return simplex.New(c)
	case interiorPoint:
		return simplex.NewInterior(c)
	case pricedLinks:
		unlinked := simplex.Unlinked(c)
		inner, _ := choose(unlinked, opts.Tuning)
		return simplex.NewPriced(c, inner.relaxation(unlinked, opts))
	}
	return flow.New(c)
}
