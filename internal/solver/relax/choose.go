// Package relax chooses how the linear relaxation of a cover is solved, and holds what solving it has shown.
//
// [Choose] picks a [Method] by the shape of a presolved problem, and [Method.New] returns the engine for it. The solver
// records the outcome in a [Root], which the operators read.
package relax

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/flow"
	"github.com/resall/resall/internal/solver/projection"
	"github.com/resall/resall/internal/solver/proximal"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/supply"
	"github.com/resall/resall/internal/solver/tuning"
)

// A Method is a way to solve the linear relaxation.
type Method int

// The methods.
const (
	NetworkFlow    Method = iota // the network simplex on all columns
	BlockedFlow                  // the same in blocks of time, side by side
	AggregatedFlow               // a flow on the long columns, with the rows under them as convex costs
	SupplySearch                 // a search on the supply of the columns that span every row
	DualSimplex                  // the simplex method, where links or gaps make the problem no flow
	ProximalPoint                // the proximal point method, where the simplex method's basis would be large and dense
	PricedLinks                  // Dantzig-Wolfe decomposition, which prices the links and leaves the rest to another
)

// String names the method for a table of statistics.
func (m Method) String() string {
	return [...]string{
		"network flow", "flow in blocks", "aggregated flow", "supply search", "dual simplex", "proximal point",
		"priced links",
	}[m]
}

// Network reports whether the method is the network simplex on all columns, at once or in blocks.
func (m Method) Network() bool { return m == NetworkFlow || m == BlockedFlow }

// A Root is the linear relaxation of a whole problem, and what solving it has shown.
type Root struct {
	Method     Method
	Long       []int // the columns that the method sets apart
	Relaxation cover.Relaxation
	Supply     supply.Search // in place of the relaxation, if that is the method

	Duals    *cover.Duals           // nil until it has been solved
	Bound    float64                // -Inf until then
	Settled  bool                   // it had work enough, so searches can solve it again
	Work     int64                  // that it took
	Mountain *projection.Projection // nil unless all the jobs share a row
}

// SmallColumns is the size up to which branch and bound may well finish.
const SmallColumns = 300

// Choose returns the method that suits a presolved problem, and the long columns that it sets apart, if any.
func Choose(c *cover.Problem, t tuning.Tuning) (_ Method, long []int) {
	const leastRegions = 3 // With fewer regions, the blocks do not save the work of joining them.
	if !t.Uses(tuning.LongColumns) {
		t.LongRows = 0
	}
	large := len(c.Cols) > SmallColumns || len(c.Need) >= t.LongRows
	if t.LongRows > 0 && large && len(c.Links) > 0 && supply.IsFleetWithLevels(c) {
		return SupplySearch, supply.Spanning(c)
	}
	if c.General() {
		return chooseGeneral(c, t), nil
	}
	if t.LongRows > 0 {
		several, oneSize := aggregable(c, t)
		spanning := supply.Spanning(c)
		// Branch and bound on all columns does better on a small problem, unless the rest of it is a plain flow.
		worthwhile := large || supply.LeavesAFlow(c, spanning)
		switch {
		case spanning != nil && worthwhile && (several == nil || !oneSize):
			return SupplySearch, spanning
		case several != nil:
			return AggregatedFlow, several
		}
	}
	if len(c.Cols) >= leastRegions*t.RegionColumns && flow.Separable(c, len(c.Cols)/t.RegionColumns) {
		return BlockedFlow, nil
	}
	return NetworkFlow, nil
}

// chooseGeneral is Choose for a problem with links or gaps. Each link makes every pivot of the simplex method meet all
// of that link's columns, so a few links over very many rows are priced instead.
func chooseGeneral(c *cover.Problem, t tuning.Tuning) Method {
	const (
		mostPriced    = 12 // The master program converges slowly on more links.
		pricedLengths = 3  // Without long columns, links are priced from this many times the rows of one.
	)
	if denseWork(c)*roundingPenalty(c) > t.DenseWork {
		return ProximalPoint
	}
	// Service levels are priced however many they are, and many of them from half as many rows. On fewer, the simplex
	// method is quick enough, and its vertex rounds better.
	many := len(c.Links) > mostPriced
	if t.LongRows > 0 && (len(c.Need) >= t.LongRows || many && 2*len(c.Need) >= t.LongRows) && c.HasLevels() {
		return PricedLinks
	}
	nothingToPrice := len(c.Links) == 0 && !c.Constrained()
	if t.LongRows == 0 || many || len(c.Need) < t.LongRows || nothingToPrice {
		return DualSimplex
	}
	inner, _ := Choose(simplex.Unlinked(c), t)
	if inner != AggregatedFlow && len(c.Need) < pricedLengths*t.LongRows {
		return DualSimplex
	}
	return PricedLinks
}

// denseWork estimates the work of the simplex method where most columns reach across most rows in many parts, which
// makes the basis dense. It is 0 for any other problem.
func denseWork(c *cover.Problem) float64 {
	const (
		pivotsPerRow = 8 // The method takes about this many on tours.
		manyParts    = 4 // A weekly tour has at least this many, and a split shift fewer.
	)
	rows, parts, wide := float64(len(c.Need)), 0.0, 0
	for j := range c.Cols {
		col := &c.Cols[j]
		parts += float64(col.PartCount())
		if 2*col.Len() > len(c.Need) && col.PartCount() >= manyParts {
			wide++
		}
	}
	if 2*wide < len(c.Cols) {
		return 0
	}
	basis := min(rows, float64(len(c.Cols))) // Only the columns make it dense, however many rows there are.
	return pivotsPerRow * basis * (parts + rows*basis/4)
}

// roundingPenalty returns a factor for the work of the simplex method. It is large where a plan has far fewer copies
// than there are rows, since a vertex then has only small fractions, and dives take many solves to little purpose.
func roundingPenalty(c *cover.Problem) float64 {
	const (
		rowsPerCopy = 3 // Exchanges beat the dives on tours with six rows for each copy, and lost with two.
		penalty     = 3 // With more, a week by the half hour loses the simplex method, and ends up to 2% dearer.
	)
	var need, resources, area float64
	for _, n := range c.Need {
		need += float64(n)
	}
	for j := range c.Cols {
		if col := &c.Cols[j]; !col.Drop {
			resources++
			area += col.Area()
		}
	}
	if copies := need * resources / area; rowsPerCopy*copies < float64(len(c.Need)) {
		return penalty
	}
	return 1
}

// aggregable returns the columns of several rows if the aggregated flow is the method for them, and whether they have
// one size. That is so if none of them is a drop, and either they are long, or they have one size and all other
// columns have a size of 1. In the second case the flow is exact about their whole copies.
func aggregable(c *cover.Problem, t tuning.Tuning) (several []int, oneSize bool) {
	const meanRows = 16 // From this length a column saves more by aggregation than that costs.
	rows, units := 0, true
	for j := range c.Cols {
		switch col := &c.Cols[j]; {
		case col.Len() <= 1:
			units = units && col.Size == 1
		case col.Drop:
			return nil, false
		default:
			several = append(several, j)
			rows += col.Len()
		}
	}
	if several == nil {
		return nil, false
	}
	size := c.Cols[several[0]].Size
	oneSize = !slices.ContainsFunc(several, func(j int) bool { return c.Cols[j].Size != size })
	long := len(c.Need) >= t.LongRows/meanRows && rows >= meanRows*len(several)
	besideUnits := oneSize && size > 1 && units && len(several) < len(c.Cols)
	if !long && !besideUnits {
		return nil, false
	}
	return several, oneSize
}

// New returns a relaxation by the method. The supply search has none of the whole problem, and gets the plainest.
func (m Method) New(c *cover.Problem, t tuning.Tuning, workers int) cover.Relaxation {
	switch m {
	case BlockedFlow:
		return flow.NewBlocked(c, len(c.Cols)/t.RegionColumns, workers)
	case AggregatedFlow:
		return flow.NewAggregated(c)
	case DualSimplex:
		return simplex.New(c)
	case ProximalPoint:
		return proximal.New(c)
	case PricedLinks:
		unlinked := simplex.Unlinked(c)
		inner, _ := Choose(unlinked, t)
		return simplex.NewPriced(c, inner.New(unlinked, t, workers))
	}
	if c.General() {
		return simplex.New(c)
	}
	return flow.New(c)
}
