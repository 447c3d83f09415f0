package flow

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Solution is a solution of the linear relaxation: a convex combination of a flow that
// keeps the side constraint and one that does not. It implements [cover.Relaxed].
type Solution struct {
	c            *cover.Problem
	lo           []int64 // the copies below the flows
	under, over  []int64 // the flows; nil if there is no solution
	share        float64 // of over in the combination
	duals        cover.Duals
	bound        float64
	plain, exact bool // as for a state
	settled      bool
}

// Solved implements [cover.Relaxed].
func (r *Solution) Solved() bool { return r.under != nil }

// Bound implements [cover.Relaxed].
func (r *Solution) Bound() float64 { return r.bound }

// Duals implements [cover.Relaxed].
func (r *Solution) Duals() *cover.Duals { return &r.duals }

// Settled implements [cover.Relaxed].
func (r *Solution) Settled() bool { return r.settled }

// ReducedCost implements [cover.Relaxed].
func (r *Solution) ReducedCost(j int) float64 {
	if r.bound <= r.c.Base {
		return 0 // the duals' own value is lower, and reduced costs add only to that
	}
	col := &r.c.Cols[j]
	if !r.plain && col.Len() == 1 {
		return 0 // the bound has used more of this column than its reduced cost
	}
	return r.duals.SafeReducedCost(col)
}

// Radius implements [cover.Relaxed]. The difference between a best plan and an optimal flow
// splits into at most one cycle for each free column, none of which costs less than
// nothing. If L is a multiple of every size, the plan can give up L on a cycle that carries
// that much. So the radius is L times the number of free columns, unless one has weight.
func (r *Solution) Radius(b cover.Bounds) int64 {
	const most = 1 << 40 // A wider radius is of no use.
	if !r.exact {
		return 0
	}
	var free int64
	multiple := int64(1)
	for j := range r.c.Cols {
		if col := &r.c.Cols[j]; b.Lo[j] < b.Hi[j] {
			free++
			if multiple%col.Size != 0 {
				multiple = arith.Supply(multiple/arith.GCD(multiple, col.Size), col.Size)
			}
			if col.Weight > 0 || multiple > most/free {
				return 0
			}
		}
	}
	return free * multiple
}

// combine returns the combination of a column's two flows.
func (r *Solution) combine(under, over int64) int64 {
	if under == over {
		return under
	}
	return min(max(under+int64(math.Round(r.share*float64(over-under))), min(under, over)), max(under, over))
}

// Value implements [cover.Relaxed].
func (r *Solution) Value(j int, lo, hi int64) cover.Value {
	if r.under[j] == 0 && r.over[j] == 0 {
		return cover.Value{Floor: lo, Whole: true}
	}
	col := &r.c.Cols[j]
	raised := (lo - r.lo[j]) * col.Size
	under, over := max(r.under[j]-raised, 0), max(r.over[j]-raised, 0)
	flow := min(r.combine(under, over), (hi-lo)*col.Size)
	v := cover.Value{Floor: lo + flow/col.Size, Fraction: float64(flow%col.Size) / float64(col.Size)}
	v.Whole = under == over && v.Fraction == 0
	if v.Fraction == 0 && !col.Drop && min(under, over) < flow {
		// The two flows straddle a whole number, so a branch below it separates them.
		v.Floor, v.Fraction = v.Floor-1, 1
	}
	return v
}

// RoundUp implements [cover.Relaxed]. It rounds the flow that keeps the side constraint.
func (r *Solution) RoundUp(x []int64) { r.roundUp(r.under, x) }

func (r *Solution) roundUp(flows, x []int64) {
	for j, f := range flows {
		x[j] = r.lo[j] + arith.CeilDiv(f, r.c.Cols[j].Size)
	}
}

// Rounded implements [cover.Relaxed]. It rounds both flows up, and returns the best mix of their
// components. Where both flows are whole, that is often optimal.
func (r *Solution) Rounded(m *work.Meter) []int64 {
	x := make([]int64, len(r.under))
	r.RoundUp(x)
	if r.share > 0 && m.Spend(8*len(x)) {
		over := make([]int64, len(x))
		r.roundUp(r.over, over)
		prices := cover.Prices{Multiplier: r.duals.Multiplier()}
		x, _ = r.c.Crossover(m, x, r.c.Components(x, cover.Patch{X: over}), prices)
	}
	return x
}

// Nearest implements [cover.Relaxed].
func (r *Solution) Nearest() []int64 {
	x := slices.Clone(r.lo)
	for j := range x {
		if f, size := r.combine(r.under[j], r.over[j]), r.c.Cols[j].Size; f > 0 {
			x[j] += f / size
			if f%size > size/2 {
				x[j]++
			}
		}
	}
	return x
}
