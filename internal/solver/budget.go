package solver

import (
	"math"

	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/relax"
)

// A budget is a solver's own clock, which counts work. The constants of this file were set on the public traces of
// docs/performance.md, so that a default solve of a few thousand jobs ends in about a second.
type budget struct {
	start  int64 // the meter's work at the outset, moved on by all the work that is not the solver's own
	paused int64 // the meter's work when the solver last stopped

	progress    standing // when the gap last closed noticeably
	runs        int      // of operators since then
	opened      bool     // the steps before the rounds are over
	usualIsOver bool     // an effort of 1 would have stopped the search by now
}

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
		leastFixed   = 100e6 // The smallest problem gets this fixed amount.
		mostFixed    = 410e6 // The fixed amount rises to this with the columns.
		fixedColumns = 1000  // It is all there at this many columns.
		perColumn    = 2500  // Each column adds this to the fixed amount.
		leastEach    = 6000  // However many columns there are, the quota is at least this for each.
		// A search whose steps solve a relaxation that is no plain flow gets this many times the work. With large
		// copies, most steps on a problem that is not small are windows and trees instead.
		slower = 1.5
	)
	n, method := float64(s.traits.Columns), s.root.Method
	quota := max(min(max(mostFixed*n/fixedColumns, leastFixed), mostFixed)+perColumn*n, leastEach*n)
	mostlyWindows := (method == relax.DualSimplex || s.traits.Levels) && s.traits.LargeCopies && !s.traits.Small()
	if !method.Network() && !mostlyWindows {
		quota *= slower
	}
	return int64(quota)
}

// roundWork returns the work of a usual round. A smaller portion has fewer rounds as well as shorter ones.
func (s *Solver) roundWork() int64 {
	const (
		rounds    = 100 // A quota has enough rounds to be shared out among the operators.
		perColumn = 700 // A round needs this work for each column to pay for its merge.
	)
	return max(int64(math.Sqrt(s.opts.Portion)*float64(s.quota())/rounds), perColumn*int64(len(s.c.Cols)))
}

// Spent returns the work done so far, as a multiple of what the effort allows a whole solve.
func (s *Solver) Spent() float64 {
	return float64(s.paused-s.start) / float64(s.innermost().quota()) / s.opts.Effort
}

// allowed returns the work that an effort allows at the present gap. A gap of several percent earns more, and a larger
// portion. A solve that has no plan at all to show gets an effort of at least 1.
func (s *Solver) allowed(effort float64) float64 {
	const (
		stubbornGap = 0.03 // The work grows with the gap from here.
		mostQuotas  = 2    // It grows no further than this.
	)
	if s.outermost().Plan() == nil {
		effort = max(effort, 1)
	}
	stubborn := max(s.gap()/stubbornGap, 1)
	return effort * min(s.opts.Portion*stubborn, 1) * float64(s.quota()) * min((1+stubborn)/2, mostQuotas)
}

// overspent reports whether the effort is spent. A subproblem with fixed columns is one of many, which also share their
// parent's effort.
func (s *Solver) overspent() bool {
	return !s.opts.Prove && float64(s.spent()) >= s.allowed(s.opts.Effort) || s.sharedEffortSpent()
}

// sharedEffortSpent reports whether the nearest solver above that has fixed some columns is overspent.
func (s *Solver) sharedEffortSpent() bool {
	for ; s.parent != nil; s = s.parent {
		if s.technique == fixing {
			return s.parent.overspent()
		}
	}
	return false
}

// A standing is where a search is at some moment.
type standing struct {
	work        int64
	cost, bound float64
	branched    float64 // the bound of branch and bound alone
}

func (s *Solver) standing() standing { return standing{s.spent(), s.Cost(), s.bound, s.branched} }

// closed returns the share of the gap that has been closed since some moment. Branch and bound has a gap of its own,
// since it may be on its way to a proof while another bound is still higher.
func (s *Solver) closed(since standing) float64 {
	if s.Plan() == nil || math.IsInf(since.cost, 1) {
		return 1
	}
	share := func(was, now float64) float64 { return 1 - (s.Cost()-now)/(since.cost-was) }
	return max(share(since.bound, s.bound), share(since.branched, s.branched))
}

// progressed reports whether the gap has closed noticeably since some moment.
func (s *Solver) progressed(since standing) bool {
	const (
		noticeable = 5e-4 // This share of the cost is progress.
		boundWorth = 0.25 // A higher bound counts for less, since only a cheaper plan saves money.
		shareOfWay = 0.3  // With a target, progress is to come this share of the way to it, from either side.
	)
	saved, raised := since.cost-s.Cost(), s.bound-since.bound
	if target := s.opts.CostTarget; target > 0 {
		return saved > shareOfWay*(since.cost-target) || raised > shareOfWay*(target-since.bound)
	}
	closed := s.closed(since) * (since.cost - since.bound)
	return max(saved+boundWorth*raised, boundWorth*closed) > noticeable*s.Cost()
}

// stalled reports whether an effort would give up, since the gap has stopped closing. The wider the gap, the longer it
// waits. It never gives up on a small problem, which may yet be proven, nor on a large one, whose few rounds each gain
// little.
func (s *Solver) stalled(effort float64) bool {
	const (
		leastPatience = 0.05 // On a narrow gap it waits for this share of the work allowed.
		mostPatience  = 0.4  // On a wide gap it waits for this share.
		leastRuns     = 3    // It also waits for this many runs, since one can take all of that work.
	)
	gap, large := s.gap(), s.traits.Regions > 1 && !s.traits.Banded
	switch {
	case s.traits.Small() || s.Plan() == nil:
		return false
	case gap*max(effort, 1) <= s.opts.TolerableGap:
		return true
	case gap > operator.NarrowGap && (s.runs < leastRuns || large):
		return false
	}
	chance := s.traits.ProofChance()
	patience := max(min(gap/operator.WideGap, 1)*mostPatience, leastPatience, chance*chance)
	return float64(s.spent()-s.progress.work) >= s.allowed(effort)*patience
}
