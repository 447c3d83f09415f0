package solver

// quota returns the work that an effort of 1 buys.
func (s *Solver) quota() int64 {
	n := int64(s.columns())
	if n <= tinyColumns {
		return tinyQuota
	}
	base := min(max(steepQuota*n, leastQuota), kneeQuota)
	switch {
	case !s.structure.flows():
		return int64(generalQuota*float64(base)) + longQuota*n
	case s.structure.method != plain && s.reduction == nil:
		return base + longQuota*n
	case s.diving:
		return max(base+columnQuota*n, largeQuota*n) + diveQuota*n
	}
	return max(base+columnQuota*n, largeQuota*n)
}

// smallness is 1 for a problem that branch and bound may well finish, and falls towards 0 beyond.
func (s *Solver) smallness() float64 { return min(1, smallColumns/float64(s.columns())) }

// columns returns the size of the problem. A reduction leaves the columns that are hardest, so it counts as halfway to the whole.
func (s *Solver) columns() int {
	if s.reduced() {
		return (len(s.outer.c.Cols) + len(s.c.Cols)) / 2
	}
	if s.reduction != nil {
		return (len(s.c.Cols) + len(s.reduction.presolved.Cols)) / 2
	}
	return len(s.c.Cols)
}

// Improve searches until the question is answered, the effort is spent, or the search has
// stopped making progress. It follows Relax.
func (s *Solver) Improve() {
	switch {
	case s.done():
	case s.search != nil:
		s.search.improve()
	case s.reduction != nil:
		s.improveReduced()
	default:
		s.runRounds()
	}
}

// resume goes on from where the solver last stopped, until it has had the given effort in all.
func (s *Solver) resume(effort float64, prove bool) {
	s.start += s.m.Work() - s.paused
	s.opts.Effort, s.opts.Prove = effort, prove
	s.roundRelaxation()
	s.Improve()
	s.paused = s.m.Work()
}

// allowed returns the work that the effort allows at the present gap.
func (s *Solver) allowed() float64 {
	most := float64(mostStubborn)
	if s.large() {
		most = largeStubborn
	}
	return s.opts.Effort * s.opts.Portion * s.earned(s.gap(), most)
}

// earned returns the quota with what a wide gap adds to it, up to some multiple.
func (s *Solver) earned(gap, most float64) float64 {
	return float64(s.quota()) * min(1+max(gap-stubbornGap, 0)/(doublingGap-stubbornGap), most)
}

// overspent reports whether the effort is spent.
func (s *Solver) overspent() bool {
	return !s.opts.Prove && float64(s.m.Work()-s.start) >= s.allowed() || s.outer != nil && s.outer.overspent()
}

// open runs a few rounds of windows before anything larger is begun, where the first plan is only a plain
// rounding or another solve's, or is a few small changes from a good one.
func (s *Solver) open() {
	s.opened = true
	units := int64(roundWork / 2)
	switch rest := s.outer != nil && !s.reduced(); {
	case s.carried:
		s.multiplier, _ = s.multiplierRange()
	case s.inRegions() && !s.diving:
	case s.inRegions() || !s.structure.flows() || s.gap() >= quickGap || rest: // a rest is searched for its bound above all
		return
	default:
		units = quickWork
	}
	for i := 0; i < quickRounds && s.uses(Windows) && !s.done() && !s.overspent(); i++ {
		s.round(s.windows(2, units*int64(len(s.c.Cols)))...)
	}
}

// runRounds runs rounds of the operators.
func (s *Solver) runRounds() {
	if s.done() {
		return
	}
	if !s.opened {
		s.open()
	}
	s.selector = s.newSelector()
	for mark := s.standing(); !s.done() && !s.overspent(); {
		now, gap := s.standing(), s.gap()
		progressed, most := now.gainSince(mark) > progress*now.cost, mostPatience
		if target := s.opts.Enough; target > 0 {
			progressed, most = mark.cost-now.cost > targetProgress*(mark.cost-target) || now.bound-mark.bound > targetProgress*(target-mark.bound), targetPatience
		}
		if s.ascent.left > 0 && s.opts.Enough == 0 || progressed {
			mark = now
		}
		patience := max(min(gap/wideGap, 1)*most, leastPatience, s.smallness()*s.smallness())
		content := gap <= s.opts.Content && patience < 1
		if s.inRegions() && gap > narrowGap {
			patience = 1 // its few rounds each gain too little to count, and yet add up
		}
		if !s.opts.Prove && (content || float64(now.work-mark.work) >= s.allowed()*patience) {
			return
		}
		if !s.runNext() {
			return
		}
	}
}

// A standing is where a search is at some moment.
type standing struct {
	work        int64
	cost, bound float64
	branched    float64 // the bound of branch and bound alone
}

func (s *Solver) standing() standing {
	return standing{s.m.Work(), s.Cost(), s.bound, s.tree.Bound(&s.best)}
}

// gainSince measures how far the gap has closed. Branch and bound gets credit for the
// part of its own gap that it has closed, even while another bound is higher.
func (s standing) gainSince(was standing) float64 {
	raised := s.bound - was.bound
	if s.branched > was.branched {
		raised = max(raised, (s.branched-was.branched)/(was.cost-was.branched)*(was.cost-was.bound))
	}
	return was.cost - s.cost + boundWorth*raised
}
