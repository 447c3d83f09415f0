package pose

import (
	"maps"
	"slices"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A history is the demand as it was before a fold, on the clocks of the typical period.
type history struct {
	needs read.Needs
	pools *read.Pools
}

// remember returns the history of the demand, staffed as the folded demand will be.
func (s poser) remember() (*history, error) {
	h := &history{slices.Clone(s.Needs), s.Pools}
	a := s.Axis
	offset := series.Wall(a.First, a.Clocks()) - a.First
	for i, need := range h.needs {
		need.Curve = slices.Clone(need.Curve)
		if err := s.staff(need); err != nil {
			return nil, err
		}
		for at, p := range need.Curve {
			start := series.Wall(p.Start, a.Clocks()) - offset
			need.Curve[at].Start, need.Curve[at].End = start, start+min(p.End-p.Start, a.Period)
		}
		h.needs[i] = need
	}
	return h, nil
}

// Backtest lays a plan for a folded period over each of the real ones. It returns the number of their intervals that
// have demand, and of those in which the plan has enough throughout. Both are 0 unless demand over time was folded.
func (r Result) Backtest() (enough, all int, err error) {
	if r.history == nil {
		return 0, 0, nil
	}
	periods := r.realPeriods()
	for _, index := range slices.Sorted(maps.Keys(periods)) {
		p := periods[index]
		plan, err := resall.Evaluate(*p, r.Plan.Purchases, nil)
		if err != nil {
			return 0, 0, err
		}
		short := make([]series.Piece, 0, 2*len(plan.Uncovered))
		for _, l := range plan.Uncovered { // An interval may run on into the next period.
			for _, shift := range []int64{0, r.Period} {
				piece := series.Piece{Start: l.Start + shift, End: l.End + shift, Amount: series.AmountOf(1)}
				short = append(short, piece)
			}
		}
		lacking := series.Sum(short).UnitHours()
		intervals := map[[2]int64]bool{}
		for _, l := range p.Levels {
			intervals[[2]int64{l.Start, l.End}] = true
		}
		for interval := range intervals {
			all++
			if lacking(interval[0], interval[1]) == 0 {
				enough++
			}
		}
	}
	return enough, all, nil
}

// realPeriods returns a problem for each period of the history, with its demand and the model's resources.
func (r Result) realPeriods() map[int64]*resall.Problem {
	periods, a := map[int64]*resall.Problem{}, r.Axis
	for _, need := range r.history.needs {
		for _, piece := range need.Curve {
			start, length := series.Modulo(piece.Start/a.Tick, r.Period), (piece.End-piece.Start)/a.Tick
			if piece.RoundedUp() <= 0 {
				continue
			}
			index := (piece.Start - a.First) / a.Period
			if periods[index] == nil {
				periods[index] = &resall.Problem{
					Kind: resall.Curve, Period: r.Period, Resources: r.Resources, Breaks: r.Breaks,
				}
				for _, pool := range r.Pools {
					periods[index].Pools = append(periods[index].Pools, resall.Pool{Resources: pool.Resources})
				}
			}
			p := periods[index]
			if r.history.pools != nil {
				for _, pool := range r.history.pools.Choices[need.Choice] {
					p.Pools[pool].Levels = append(p.Pools[pool].Levels, len(p.Levels))
				}
			}
			level := resall.Level{Start: start, End: start + max(length, 1), Demand: piece.RoundedUp()}
			p.Levels = append(p.Levels, level)
		}
	}
	return periods
}
