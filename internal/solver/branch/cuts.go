package branch

import (
	"math"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/work"
)

// Strengthen adds rounds of cuts to the incumbent's problem, given its relaxation. It stops when they
// no longer raise the bound, or when m's work reaches until. It returns the problem with the cuts that
// bind, which has every plan that is no dearer than the incumbent, and its relaxation. If the cuts
// close too little of the gap to pay for slower nodes, it returns the two as they were.
func Strengthen(
	m *work.Meter, best *cover.Incumbent, lp *simplex.Relaxation, until int64,
) (*cover.Problem, *simplex.Relaxation) {
	const (
		perRound = 30 // Each cut is a dense row, so a round adds only the deepest.
		mostIdle = 6  // The bound may rise again after a few idle rounds, so it takes this many in a row to stop.
		// A round that closes less than this share of the gap is idle. If all rounds together close
		// less, the cuts are given up.
		leastGain = 0.01
	)
	plain := best.Problem()
	bounds := plain.AffordableBounds(best.Cost())
	solve := func(lp *simplex.Relaxation) cover.Relaxed {
		return lp.Solve(m, bounds, cover.MultiplierSearch{Cutoff: math.Inf(1), Until: until})
	}
	point := solve(lp)
	first, c, cutLP := point.Bound(), plain, lp
	var cuts []cover.Cut
	for idle := 0; idle < mostIdle && m.Work() < until; {
		if open := point.Solved() && point.Settled() && point.Bound() < best.Cutoff(); !open {
			break
		}
		was, more := point.Bound(), cutLP.Cuts(m, bounds, perRound)
		cuts = append(cuts, more...)
		c = c.WithCuts(more)
		plain.Witness.CheckPlan("a cut", c, bounds)
		cutLP = cutLP.Extended(m, c)
		point = solve(cutLP)
		if !point.Solved() || !point.Settled() {
			break
		}
		// Where the point only moves along a face, the cuts that it has left behind are what keeps it
		// from coming back.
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
func purged(
	m *work.Meter, plain *cover.Problem, cuts []cover.Cut, lp *simplex.Relaxation,
) ([]cover.Cut, *cover.Problem, *simplex.Relaxation) {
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
