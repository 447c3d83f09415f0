package solver

import (
	"maps"
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/aggregate"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
)

// simplify relaxes the simpler forms that have not been tried, in turn, until one will do. It reports whether one does.
func (s *Solver) simplify() bool {
	for _, form := range []struct {
		technique tuning.Technique
		relax     func() *Solver // returns nil if the form does not apply or will not do
	}{
		{tuning.LazyLinks, s.relaxWithoutLinks},
		{tuning.LazyGaps, s.relaxWithoutGaps},
		{tuning.Aggregation, s.relaxAggregated},
		{tuning.Weighing, s.relaxByWeight},
		{tuning.Reductions, s.relaxReduced},
	} {
		if s.opts.Tuning.Uses(form.technique) && s.tried&form.technique == fixing && !s.done() {
			s.tried |= form.technique
			s.inner = form.relax()
		}
		if s.inner != nil {
			return true
		}
	}
	return false
}

// relaxForm relaxes a form that was presolved for any MaxWeight, and whose bounds hold from a floor up. If the last
// solve of a series had such a form, it starts from what that has learnt.
func (s *Solver) relaxForm(technique tuning.Technique, form *cover.Presolved, floor float64) *Solver {
	sub := s.subproblem(technique, form, form.WithMaxWeight(s.c.MaxWeight), s.opts)
	sub.floor, sub.tried, sub.boundMultiplier = floor, s.tried, s.boundMultiplier
	if last := s.forms[technique]; last != nil && last.form == form {
		hints := sub.hints
		sub.Inherit(last)
		sub.hints = hints
	}
	if technique == tuning.Reductions { // It leaves the columns that are hardest.
		sub.traits.Columns = (s.traits.Columns + sub.traits.Columns) / 2
	} else {
		sub.offer = s.mend
	}
	s.remember(technique, sub)
	if s.origin != nil {
		sub.Start(form.Crush(s.origin))
	} else if s.Plan() != nil {
		sub.Start(form.Crush(s.Plan()))
	}
	sub.paused = s.m.Work()
	sub.Relax()
	return sub
}

// mend takes a plan if it is better, after a greedy repair of any links that it breaks and rows that it leaves short.
func (s *Solver) mend(x []int64) {
	if s.c.Valid(x) || s.c.Mend(s.m, x, s.Slope()) {
		s.Try(x)
	}
}

// remember keeps the solver of a form. The map may be shared with an earlier solver, so it is copied.
func (s *Solver) remember(technique tuning.Technique, sub *Solver) {
	forms := map[tuning.Technique]*Solver{}
	maps.Copy(forms, s.forms)
	forms[technique], s.forms = sub, forms
}

// relaxLazily relaxes a form that has all the problem's plans and more. It will do if its relaxation, or else its first
// plan, makes no use of that freedom.
func (s *Solver) relaxLazily(
	technique tuning.Technique, loosen func() *cover.Presolved, suits func(x []int64) bool,
) *Solver {
	var form *cover.Presolved
	if last := s.forms[technique]; last != nil {
		form = last.form.(*cover.Presolved)
	} else {
		form = loosen()
	}
	if form == nil {
		return nil
	}
	sub := s.relaxForm(technique, form, 0)
	if s.done() || sub.Plan() != nil && !sub.refused {
		return sub
	}
	if x := sub.nearest(); x == nil || suits(form.Postsolve(x)) {
		return sub
	}
	s.learn(sub)
	return nil
}

// nearest returns the point of the relaxation, rounded to the nearest copies, or nil if there is none.
func (s *Solver) nearest() []int64 {
	if s.inner == nil {
		return s.nearestPoint
	}
	if x := s.inner.nearest(); x != nil {
		return s.inner.form.Postsolve(x)
	}
	return nil
}

// relaxWithoutLinks leaves the links out, so that they cost nothing until something breaks one.
func (s *Solver) relaxWithoutLinks() *Solver {
	if len(s.c.Links) == 0 || s.c.LevelsPlainlyBind() {
		return nil
	}
	loosen := func() *cover.Presolved {
		loose := s.c.WithMaxWeight(math.Inf(1)).WithoutLinks()
		return loose.PresolveInPlace(s.m, loose.Bounds())
	}
	return s.relaxLazily(tuning.LazyLinks, loosen, func(x []int64) bool { return s.c.Slack(x).Kept() })
}

// relaxWithoutGaps fills the gaps of the columns that have any, if those are the fewer, so that they cost nothing until
// something buys one. A column that others can replace even then is left out.
func (s *Solver) relaxWithoutGaps() *Solver {
	var gapped []int
	resources := 0
	for j := range s.c.Cols {
		if s.c.Cols[j].PartCount() > 1 {
			gapped = append(gapped, j)
		}
		if !s.c.Cols[j].Drop {
			resources++
		}
	}
	if len(gapped) == 0 || 2*len(gapped) > resources || len(s.c.Links) > 0 {
		return nil
	}
	loosen := func() *cover.Presolved {
		loose := s.c.WithMaxWeight(math.Inf(1)).WithoutGaps()
		b := loose.Bounds()
		for j := range s.c.Dominated(s.m, gapped) {
			b.Hi[j] = 0
		}
		return loose.PresolveInPlace(s.m, b)
	}
	unused := func(x []int64) bool { return !slices.ContainsFunc(gapped, func(j int) bool { return x[j] > 0 }) }
	return s.relaxLazily(tuning.LazyGaps, loosen, unused)
}

// relaxAggregated merges the rows under the same long columns, where links or gaps rule out the aggregated flow.
// The form has the side constraint in its prices, so it is relaxed at one multiplier after another.
func (s *Solver) relaxAggregated() (best *Solver) {
	const meanRows = 4 // Where this many rows merge into one, the smaller relaxation pays for the merging.
	if !s.c.General() {
		return nil
	}
	rows := aggregate.New(s.m, s.c, meanRows)
	if rows == nil {
		return nil
	}
	search, opts := s.multiplierSearch(s.c), s.opts
	opts.Gap, opts.CostTarget = 0, 0
	if !s.c.Constrained() {
		search.Guess = 0
	} else if search.Guess == 0 {
		search.Guess = s.c.GuessMultiplier(s.m, s.c.Cost(s.c.Most()))
	}
	bracket := cover.NewBracket(search)
	for multiplier, more := search.Guess, true; more && !s.done(); {
		form := rows.At(s.m, multiplier)
		if form == nil {
			return nil
		}
		sub := s.subproblem(tuning.Aggregation, form, &form.Problem, opts)
		sub.floor, sub.offset = 0, multiplier*s.c.MaxWeight
		sub.tried = tuning.LazyLinks | tuning.LazyGaps | tuning.Aggregation
		if !s.c.Constrained() {
			sub.offer = s.mend
		}
		sub.Start(make([]int64, len(form.Cols)))
		sub.paused = s.m.Work()
		sub.Relax()
		if best == nil || sub.parentBound > best.parentBound {
			best, s.boundMultiplier = sub, multiplier
		}
		x := sub.nearest()
		if x == nil || !s.c.Constrained() {
			break
		}
		x = form.Postsolve(x)
		tangent := cover.Tangent{Multiplier: multiplier, Cost: s.c.Cost(x), Excess: s.c.Weight(x) - s.c.MaxWeight}
		multiplier, more = bracket.Next(tangent, best.parentBound)
	}
	if best != nil && s.c.Constrained() && rows.Long() != nil {
		best.offer = func(x []int64) { s.completeLong(rows.Long(), x) }
		best.reported.cost = math.Inf(1) // Its plan is offered again, in this way.
		best.report()
	}
	return best
}

// completeLong fixes some long columns at their copies in x, and takes the plainest plan for the rest, which is a
// knapsack on each row.
func (s *Solver) completeLong(long []int, x []int64) {
	copies := make([]int64, len(long))
	for i, j := range long {
		copies[i] = x[j]
	}
	operatorHost{s}.Complete(long, copies)
}

// relaxByWeight looks for a first plan where the side constraint is in the way of a greedy one, by minimising the
// weight. The simplex method has that constraint as a row, and so needs no help. Service levels are several such
// constraints, so with those it minimises the need that is left uncovered.
func (s *Solver) relaxByWeight() *Solver {
	// Weights and needs are whole numbers, so the half only keeps rounding from deciding.
	const half = 0.5
	switch {
	case s.Plan() != nil:
	case s.traits.Levels:
		if f := s.c.ByShortfall(s.m); f != nil {
			return s.relaxToTarget(f, &f.Problem, half)
		}
	case s.c.Constrained() && !s.c.General():
		if f := s.c.ByWeight(s.m); f != nil {
			return s.relaxToTarget(f, &f.Problem, s.c.MaxWeight+half)
		}
	}
	return nil
}

// relaxToTarget relaxes a form whose plans are the problem's own if they cost no more than a target.
func (s *Solver) relaxToTarget(f form, c *cover.Problem, target float64) *Solver {
	opts := s.opts
	opts.Gap, opts.TolerableGap, opts.CostTarget = 0, 0, target
	sub := s.subproblem(tuning.Weighing, f, c, opts)
	sub.tried = tuning.Weighing
	s.remember(tuning.Weighing, sub)
	sub.Start(make([]int64, len(c.Cols)))
	sub.paused = s.m.Work()
	sub.Relax()
	return sub
}

// relaxReduced leaves out the drops that resources replace at a multiplier, the floor. On a log of many short jobs
// those are most of the columns, and most rows go with them. The floor has to leave the searches room below the
// relaxation's multiplier, which is only a guess at first, so it may take a second try.
func (s *Solver) relaxReduced() *Solver {
	const (
		guessed = 0.5  // The floor is this share of a guessed multiplier. A lower one leaves too many drops.
		known   = 0.75 // It is this share of a multiplier that is known.
		highest = 0.9  // Above this share it leaves the searches too little room.
	)
	c, method := s.c, s.root.Method
	needsAllColumns := s.opts.Prove && c.Constrained() || c.Divisible || len(c.Cols) < s.opts.Tuning.ReducedColumns
	if !method.Network() && method != relax.DualSimplex || s.Plan() == nil || needsAllColumns {
		return nil
	}
	suits := func(floor, multiplier float64) bool {
		return guessed*multiplier <= floor && floor <= highest*multiplier
	}
	multiplier, floor := 0.0, 0.0
	if c.Constrained() {
		multiplier = s.multiplierSearch(c).Guess
		floor = known * multiplier
		if s.boundMultiplier == 0 {
			floor = guessed * multiplier
		}
	}
	for range 2 {
		var form *cover.Presolved
		if last := s.forms[tuning.Reductions]; last != nil && suits(last.floor, multiplier) {
			form, floor = last.form.(*cover.Presolved), last.floor
		} else {
			form = c.Reduced(s.m, floor)
		}
		if form == nil {
			return nil
		}
		reduced, _ := relax.Choose(form.WithMaxWeight(c.MaxWeight), s.opts.Tuning)
		if reduced == relax.SupplySearch && floor > 0 {
			return nil // A search on the supply has no one multiplier.
		}
		sub := s.relaxForm(tuning.Reductions, form, floor)
		multiplier = sub.Slope()
		if s.done() || suits(floor, multiplier) || sub.done() && floor <= multiplier {
			return sub
		}
		// Fewer drops can only lower the relaxation's multiplier, so this floor is below the next one.
		s.boundMultiplier, floor = multiplier, known*multiplier
	}
	return nil
}
