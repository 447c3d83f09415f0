package resall

import (
	"math"

	"github.com/resall/resall/internal/rowgen"
	"github.com/resall/resall/internal/work"
)

// summed reports whether the instance has no rows, since its pools take the summed form.
func (in *instance) summed() bool { return in.pools != nil && in.pools.summed }

// solveSummed solves metered demand in the summed form, whose links are generated as the solver's plans break them.
func solveSummed(m *work.Meter, in *instance, s settings) (outcome, error) {
	md, resources := newRawModel(m, in), len(in.resources)
	if md == nil {
		return outcome{}, stopped(m)
	}
	sums := md.division.NewSums(m, resources)
	if m.Err() != nil {
		return outcome{}, stopped(m)
	}
	first := make([]int64, len(sums.Cover.Cols))
	if s.warm != nil {
		for i, copies := range in.earlierPlan(s.warm).copies {
			first[i] = min(max(copies-in.resources[i].minCopies, 0), sums.Cover.Cols[i].Limit)
		}
	}
	r := rowgen.Solve(m, sums.Cover, sums.Separate, s.Options, first)
	switch {
	case r.Plan == nil && math.IsInf(r.Bound, 1):
		return outcome{bound: r.Bound}, ErrInfeasible
	case r.Plan == nil:
		return outcome{bound: r.Bound}, noPlan(m)
	}
	y := make([]int64, len(md.raw.Cols))
	copy(y, r.Plan[:resources])
	return outcome{plan: md.finish(y, 0), bound: r.Bound, interrupted: r.Interrupted}, nil
}
