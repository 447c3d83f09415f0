// Package supply searches a cover whose long columns span every row, as the machines of a fleet do.
//
// All that matters of such columns is their supply S. A plan costs K(S) + V(S): a knapsack that buys
// the supply, and the rest of the problem, whose cost never rises with S. Where the rest has no prices
// the search is for the least supply that leaves a plan, and otherwise it is branch and bound on
// intervals of the supply. The rest is solved by the [Host].
//
//	Spanning      finds the spanning columns, if the search suits the problem
//	New           chooses one of the two searches
//	Search.Relax  takes the first bound
//	Search.Step   searches on, until it reports that nothing is left to do
package supply

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver/knapsack"
	"github.com/resall/resall/internal/work"
)

// A Search is a search on the supply.
type Search interface {
	// Relax takes the first bound. It returns duals for the whole problem, or nil if it has none.
	Relax() *cover.Duals
	// Step searches on for a while, and reports whether there is more to do.
	Step() bool
}

// A Host is the solver of the whole problem, which has a plan.
type Host interface {
	Best() *cover.Incumbent
	Bound() float64
	// Raise takes a lower bound.
	Raise(bound float64)
	// Done reports whether there is no point in going on, and Overspent whether the effort is spent.
	Done() bool
	Overspent() bool
	Goal() Goal
	// MultiplierSearch returns the search for the first bound of a problem like the whole one.
	MultiplierSearch(c *cover.Problem) cover.MultiplierSearch
	// Fix returns the rest for some copies of the spanning columns, relaxed. The hint is a plan of the
	// whole problem, or nil.
	Fix(copies, hint []int64) Rest
}

// A Goal is what the host is asked for.
type Goal struct {
	Effort      float64
	Prove       bool    // it goes on until the gap is closed
	Target      bool    // it only asks whether some plan is under the incumbent's cutoff
	ProofChance float64 // 1 if branch and bound may well finish the problem, and nearer 0 the larger it is
	Quota       int64   // the work that an effort of 1 buys
}

// A Rest is the problem with the spanning columns fixed. Every plan that it finds goes to the host.
type Rest interface {
	// Search goes on until the rest has had the given effort in all. With none, it only rounds the relaxation.
	Search(effort float64, prove bool)
	// Refute is Search for the bound alone.
	Refute(effort float64)
	// Feasible reports whether it has a plan.
	Feasible() bool
	// Bound returns a cost that no plan with these copies is below.
	Bound() float64
	Excess() Excess
}

// An Excess says by how much the least weight of a rest exceeds the side constraint: in the relaxation,
// by the best bound, and in the best plan. All are NaN if that is not known.
type Excess struct{ Relaxed, Proven, Planned float64 }

// wideGap is the gap from which more than the plainest search is worth its work.
const wideGap = 0.01

// A base is the state that both searches share.
type base struct {
	Host
	m        *work.Meter
	c        *cover.Problem
	spanning []int
	knapsack *knapsack.Knapsack
	// Less supply than lo gives no better plan, and more than peak is of no use.
	lo, peak int64
}

// New returns the search on some spanning columns of a presolved problem. Earlier is nil, or a search
// on the same problem at another MaxWeight.
func New(m *work.Meter, c *cover.Problem, spanning []int, host Host, earlier Search) Search {
	cols, limits := make([]cover.Column, len(spanning)), c.Most()
	var most int64
	for i, j := range spanning {
		cols[i], limits[j] = c.Cols[j], 0
		most = min(most+arith.Supply(cols[i].Limit, cols[i].Size), arith.MaxAmount)
	}
	b := base{
		Host:     host,
		m:        m,
		c:        c,
		spanning: spanning,
		knapsack: knapsack.New(m, cols),
		lo:       max(-slices.Min(c.Surplus(limits)), 0),
		peak:     min(slices.Max(c.Need), most),
	}
	if c.Cost(limits) == c.Base {
		s := &fleetSearch{base: b}
		if earlier, ok := earlier.(*fleetSearch); ok {
			s.last, s.before = earlier.last, earlier.before
		}
		return s
	}
	return &cutSearch{base: b}
}

// buy returns the cheapest copies of the spanning columns for a supply up to the peak.
func (s *base) buy(supply int64) knapsack.Result {
	const calls = 40 // One call may take 1/calls of a quota, so that a hard knapsack does not take it all.
	r := s.knapsack.Solve(s.m, supply, s.Best().Granularity(), s.m.Work()+s.Goal().Quota/calls)
	r.Supply = min(r.Supply, s.peak)
	return r
}

func (s *base) gap() float64 { return arith.RelativeGap(s.Best().Cost(), s.Bound()) }

// Spanning returns the resources that span every row, if a search on their supply suits a presolved
// problem without links or gaps: there are other columns, the other resources are short, and the
// spanning ones carry the load. It is nil otherwise.
func Spanning(c *cover.Problem) (spanning []int) {
	const shortness = 8 // A short resource has at most 1/shortness of the rows.
	for j := range c.Cols {
		switch col := &c.Cols[j]; {
		case col.Drop:
		case col.Len() == len(c.Need):
			spanning = append(spanning, j)
		case col.Len()*shortness > len(c.Need):
			return nil
		}
	}
	if spanning == nil || len(spanning) == len(c.Cols) || !carryLoad(c, spanning) {
		return nil
	}
	return spanning
}

// IsFleetWithLevels reports whether a presolved problem has service levels and no other links, no gaps, and no price but
// those of resources that span every row. The search for the least supply then suits it, although it is general.
func IsFleetWithLevels(c *cover.Problem) bool {
	for j := range c.Cols {
		col := &c.Cols[j]
		spanning := !col.Drop && col.Len() == len(c.Need) && col.Shape == nil
		if !spanning && (!col.Drop || col.Price > 0 || col.PartCount() != 1) {
			return false
		}
	}
	return c.HasLevels() && Spanning(c) != nil
}

// LeavesAFlow reports whether all other columns than the spanning ones are drops of one size, so that
// the relaxation of any rest is whole.
func LeavesAFlow(c *cover.Problem, spanning []int) bool {
	first := slices.IndexFunc(c.Cols, func(col cover.Column) bool { return col.Drop })
	alike := 0
	for j := 0; j < len(c.Cols) && first >= 0; j++ {
		if col := &c.Cols[j]; col.Drop && col.Size == c.Cols[first].Size {
			alike++
		}
	}
	return alike+len(spanning) == len(c.Cols)
}

// carryLoad reports whether some spanning column is a cheaper way to a unit of supply on every row than
// the other resources, by a shortest path along them.
func carryLoad(c *cover.Problem, spanning []int) bool {
	// from[t] is the least price of a unit on the rows before t or further.
	from := slices.Repeat([]float64{math.Inf(1)}, len(c.Need)+1)
	var open order.Heap
	open.Push(order.Item{Key: order.FloatKey(0)})
	from[0] = 0
	for j := range c.Cols {
		col := &c.Cols[j]
		for len(open) > 0 && open[0].Index < col.Lo {
			open.Pop()
		}
		if len(open) == 0 {
			return true
		}
		price := from[open[0].Index] + col.Price/float64(col.Size)
		if !col.Drop && col.Len() < len(c.Need) && price < from[col.Hi] {
			from[col.Hi] = price
			open.Push(order.Item{Key: order.FloatKey(price), Index: col.Hi})
		}
	}
	return slices.ContainsFunc(spanning, func(j int) bool {
		return c.Cols[j].Price/float64(c.Cols[j].Size) < from[len(c.Need)]
	})
}
