package cutting

import (
	"math"

	"github.com/resall/resall/internal/solver"
)

// These are shares of the quota.
const (
	rootShare   = 1    // The root's bound has all but stopped rising by then.
	branchShare = 0.5  // This is enough for a few splits, after which they gain little.
	partShare   = 0.12 // Each part of a split gets this at most.
	diveShare   = 0.6  // A dive that is short of work takes longer steps.
	roughShare  = 1.2  // With half of this, rough dives over a thousand jobs at once ended up to a fifth dearer.
	restShare   = 0.2  // The simplex method gets this to finish a rough dive.
	leastShare  = 0.4  // The windows get at least this.
)

// quotaFor returns the work in which the shares are counted, for a problem with so many columns and slots. It was set
// on traces with 2 to 20 kinds of capacity, so that most solves take a second or two, and the hardest under ten.
func quotaFor(size int) float64 {
	const each, most = 250e3, 500e6
	return min(each*float64(1+size), most)
}

// A budget counts the work of a search's own steps.
type budget struct {
	quota    float64
	spent    int64
	opening  int64           // the work before the windows, once they have begun
	cutShort bool            // the effort has stopped the root
	progress solver.Standing // when the plan last got noticeably cheaper
}

// share returns the work of a share of the quota.
func (s *Search) share(share float64) int64 { return int64(share * s.opts.Portion * s.quota) }

func (s *Search) standing() solver.Standing {
	return solver.Standing{Work: s.m.Work(), Cost: s.cost, Bound: s.bound}
}

// measure runs a step, and counts its work.
func (s *Search) measure(name string, run func()) {
	const noticeable = 5e-4 // This share of the cost is progress.
	began := s.m.Work()
	s.opts.Stats.Measure(solver.Step{Relaxation: "cutting planes", Name: name}, s.standing, run)
	s.spent += s.m.Work() - began
	if s.cost < s.progress.Cost*(1-noticeable) {
		s.progress = solver.Standing{Work: s.spent, Cost: s.cost}
	}
}

func (s *Search) beginWindows() {
	s.opening, s.progress = s.spent, solver.Standing{Work: s.spent, Cost: s.cost}
}

// effort returns the effort, which is at least 1 until there is a plan.
func (s *Search) effort() float64 {
	if s.best == nil {
		return max(s.opts.Effort, 1)
	}
	return s.opts.Effort
}

// windowWork returns the work that an effort of 1 allows the windows, which grows with the gap.
func (s *Search) windowWork() float64 {
	const (
		usualGap  = 0.03 // At this gap they get the quota.
		mostShare = 2
	)
	return float64(s.share(min(max(s.gap()/usualGap, leastShare), mostShare)))
}

// allowed returns the work that the effort allows in all.
func (s *Search) allowed() int64 {
	opening := s.share(rootShare + branchShare + diveShare + roughShare + restShare)
	if s.windows != nil {
		opening = s.opening
	}
	return int64(min(s.effort()*(float64(opening)+s.windowWork()), math.MaxInt64/4))
}

func (s *Search) overspent() bool { return s.cutShort || s.spent >= s.allowed() }

// stalled reports whether the windows have stopped gaining. The wider the gap, and the longer they have gained, the
// longer it waits.
func (s *Search) stalled() bool {
	const (
		wideGap       = 0.01
		leastPatience = 0.05 // On a narrow gap it waits for this share of the windows' work.
		mostPatience  = 0.4  // From a wide gap up it waits for this share.
	)
	patience := max(min(s.gap()/wideGap, 1)*mostPatience, leastPatience)
	earned := max(float64(s.share(leastShare)), s.windowWork()/2) + 2*float64(s.progress.Work-s.opening)
	tolerable := s.gap()*max(s.effort(), 1) <= s.opts.TolerableGap
	return tolerable || float64(s.spent-s.progress.Work) >= s.effort()*patience*min(s.windowWork(), earned)
}

// Spent returns the work done so far, as a multiple of what the effort allows a whole solve.
func (s *Search) Spent() float64 { return float64(s.spent) / s.quota / s.opts.Effort }
