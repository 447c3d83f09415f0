package branch

import (
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// Strengthen adds rounds of cuts to the incumbent's problem, given its relaxation, until they stop raising the bound or m has done the work
// until. It returns the problem with the cuts that bind, which has every plan that is no dearer than the incumbent, and its relaxation. If the
// cuts close too little of the gap to pay for slower nodes, it returns the two as they were.
func Strengthen(m *work.Meter, best *cover.Incumbent, lp *simplex.Relaxation, until int64) (*cover.Problem, *simplex.Relaxation) {
	const (
		perRound, mostIdle = 30, 6
		leastGain          = 0.01 // as a share of the gap: a round that gains less is idle, and so are all if they gain no more together
	)
	plain := best.Problem()
	bounds := plain.AffordableBounds(best.Cost())
	solve := func(lp *simplex.Relaxation) cover.Relaxed {
		return lp.Solve(m, bounds, cover.MultiplierSearch{Cutoff: math.Inf(1), Until: until})
	}
	point := solve(lp)
	first, c, cutLP := point.Bound(), plain, lp
	var cuts []cover.Cut
	for idle := 0; idle < mostIdle && point.Solved() && point.Settled() && point.Bound() < best.Cutoff() && m.Work() < until; {
		was, more := point.Bound(), cutLP.Cuts(m, bounds, perRound)
		cuts, c = append(cuts, more...), c.WithCuts(more)
		plain.Witness.CheckPlan("a cut", c, bounds)
		cutLP = cutLP.Extended(m, c)
		if point = solve(cutLP); !point.Solved() || !point.Settled() {
			break
		}
		// Where the point only moves along a face, the cuts that it has left behind are what keeps it from coming back.
		if point.Bound()-was <= leastGain*(min(best.Cost(), 2*was)-was) {
			idle++
			continue
		}
		idle = 0
		cuts, c, cutLP = purged(m, plain, cuts, cutLP)
		point = solve(cutLP)
	}
	if point.Bound()-first < leastGain*(min(best.Cost(), 2*first)-first) || m.Err() != nil {
		return plain, lp
	}
	if point.Solved() {
		_, c, cutLP = purged(m, plain, cuts, cutLP)
	}
	return c, cutLP
}

// purged returns the cuts that bind in a relaxation, a problem with only those added, and its relaxation.
func purged(m *work.Meter, plain *cover.Problem, cuts []cover.Cut, lp *simplex.Relaxation) ([]cover.Cut, *cover.Problem, *simplex.Relaxation) {
	var binding []cover.Cut
	kept := lp.Binding()
	for link := range kept {
		if link < len(plain.Links) {
			kept[link] = true
		} else if kept[link] {
			binding = append(binding, cuts[link-len(plain.Links)])
		}
	}
	c := plain.WithCuts(binding)
	return binding, c, lp.Narrowed(m, c, kept)
}
