package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/auto/rowgen"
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
	var earlier plan
	if s.warm != nil {
		earlier = in.earlierPlan(s.warm)
	}
	start, first := in.columns(earlier), make([]int64, len(sums.Cover.Cols))
	for i := range resources {
		start[i] = min(start[i], md.raw.Cols[i].Limit)
	}
	md.division.Buy(m, start, false)
	for i := range resources {
		first[i] = min(start[i], sums.Cover.Cols[i].Limit)
	}
	s.Tidy = func(x []int64) []int64 {
		y := make([]int64, len(md.raw.Cols))
		copy(y, x[:resources])
		return slices.Concat(md.tidied(md.division, y, 0)[:resources], x[resources:])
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
