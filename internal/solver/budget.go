package solver

import "math"

// A budget is a solver's own clock, which counts work.
type budget struct {
	columns int   // the size by which its work is allowed
	start   int64 // the meter's work at the outset, moved on by all the work that is not the solver's own
	paused  int64 // the meter's work when the solver last stopped

	progress standing // when the gap last closed noticeably
	runs     int      // of operators since then
	ripe     bool     // an effort of 1 would have stopped the search by now
}

const (
	// smallColumns is the size up to which branch and bound may well finish.
	smallColumns = 300
	// Under narrowGap little is left to gain, and from wideGap up a search has all its patience.
	narrowGap, wideGap = 0.002, 0.01
)

// spent returns the solver's work so far, with that of its subproblems.
func (s *Solver) spent() int64 { return s.m.Work() - s.start }

// resumeClock starts the solver's clock, and returns the function that stops it.
func (s *Solver) resumeClock() (pause func()) {
	s.start += s.m.Work() - s.paused
	return func() { s.paused = s.m.Work() }
}

// quota returns the work that an effort of 1 buys. Two cores do about 450 million units a second.
func (s *Solver) quota() int64 {
	const (
		// The fixed part rises with the columns between these two figures, and is all there at a thousand.
		least, most = 100e6, 410e6
		// Each column adds the first figure, and has no less than the second however many there are.
		perColumn, leastEach = 2500, 6000
		// A search whose steps solve a relaxation that is no plain flow takes about so many times the work. Where sizes differ, most steps
		// are windows and trees instead.
		slower = 1.5
	)
	n := float64(s.columns)
	quota := max(min(max(most*n/1000, least), most)+perColumn*n, leastEach*n)
	if !s.root.method.network() && (s.root.method != dualSimplex || !s.lumpy || s.smallness() == 1) {
		quota *= slower
	}
	return int64(quota)
}

// Spent returns the work done so far, as a multiple of what the effort allows a whole solve.
func (s *Solver) Spent() float64 {
	return float64(s.paused-s.start) / float64(s.innermost().quota()) / s.opts.Effort
}

// allowed returns the work that an effort allows at the present gap. A gap of several percent earns more, and a larger
// portion. A solve that has no plan at all to show gets an effort of at least 1.
func (s *Solver) allowed(effort float64) float64 {
	const stubbornGap, mostQuotas = 0.03, 2
	if s.outermost().Plan() == nil {
		effort = max(effort, 1)
	}
	stubborn := max(s.gap()/stubbornGap, 1)
	return effort * min(s.opts.Portion*stubborn, 1) * float64(s.quota()) * min((1+stubborn)/2, mostQuotas)
}

// overspent reports whether the effort is spent. A subproblem with fixed columns is one of many, which share their parent's.
func (s *Solver) overspent() bool {
	return !s.opts.Prove && float64(s.spent()) >= s.allowed(s.opts.Effort) || s.sharedEffortSpent()
}

// sharedEffortSpent reports whether the nearest solver above that has fixed some columns is overspent.
func (s *Solver) sharedEffortSpent() bool {
	for ; s.parent != nil; s = s.parent {
		if s.part == 0 {
			return s.parent.overspent()
		}
	}
	return false
}

// smallness is 1 for a problem that branch and bound may well finish, and falls towards 0 beyond.
func (s *Solver) smallness() float64 { return min(1, smallColumns/float64(s.columns)) }

// A standing is where a search is at some moment.
type standing struct {
	work        int64
	cost, bound float64
	branched    float64 // the bound of branch and bound alone
}

func (s *Solver) standing() standing { return standing{s.spent(), s.Cost(), s.bound, s.branched} }

// closed returns the part of the gap that has been closed since some moment. Branch and bound has a gap of its own, since it may
// be on its way to a proof while another bound is still higher.
func (s *Solver) closed(since standing) float64 {
	if s.Plan() == nil || math.IsInf(since.cost, 1) {
		return 1
	}
	part := func(was, now float64) float64 { return 1 - (s.Cost()-now)/(since.cost-was) }
	return max(part(since.bound, s.bound), part(since.branched, s.branched))
}

// progressed reports whether the gap has closed noticeably since some moment. Where all that matters is one cost, that
// is to have come a part of the way to it, from either side.
func (s *Solver) progressed(since standing) bool {
	const (
		progress   = 5e-4 // as a share of the cost
		boundWorth = 0.25 // only a cheaper plan saves money
		partOfWay  = 0.3
	)
	saved, raised := since.cost-s.Cost(), s.bound-since.bound
	if target := s.opts.Enough; target > 0 {
		return saved > partOfWay*(since.cost-target) || raised > partOfWay*(target-since.bound)
	}
	closed := s.closed(since) * (since.cost - since.bound)
	return max(saved+boundWorth*raised, boundWorth*closed) > progress*s.Cost()
}

// stalled reports whether an effort would give up, since the gap has stopped closing. The wider the gap, the longer it waits. It
// never gives up on a small problem, which may yet be proven, nor on a large one, whose few rounds each gain little.
func (s *Solver) stalled(effort float64) bool {
	const leastPatience, mostPatience = 0.05, 0.4 // as shares of the work allowed
	const leastRuns = 3                           // since one run can take all of that
	gap, small := s.gap(), s.smallness()*s.smallness()
	switch {
	case small == 1 || s.Plan() == nil:
		return false
	case gap*max(effort, 1) <= s.opts.Content:
		return true
	case gap > narrowGap && s.runs < leastRuns, s.regionCount() > 1 && !s.banded && gap > narrowGap:
		return false
	}
	return float64(s.spent()-s.progress.work) >= s.allowed(effort)*max(min(gap/wideGap, 1)*mostPatience, leastPatience, small)
}
