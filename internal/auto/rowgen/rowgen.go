// Package rowgen runs the default solver on a cover that has too many links to write out.
//
// It starts from a cover with only some of them, whose bounds therefore hold, and asks a [Separator] for those that a
// point breaks. First it does so for the points of the linear relaxation, which are cheap. Each is drawn towards the
// best point so far before it is separated, which is known as the in-out method. Then it does so for the solver's
// plans, until one breaks no link.
package rowgen

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver"
	"github.com/resall/resall/internal/solver/simplex"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A Separator knows the links that are left out. Most of them have a drop column, which makes up what the resources
// leave. Given the resources of a point, it sets the other columns so that the drops are the least that keep those
// links, and returns links that hold the drops there. If the resources break a link that has no drop, it returns such a
// link too, and the point is not valid. The result is of no use if m stops.
type Separator func(m *work.Meter, point []float64) (cuts []cover.SparseCut, valid bool)

// A Search solves a cover without rows. Its methods mean what those of [solver.Solver] do.
type Search struct {
	m        *work.Meter
	base     *cover.Problem
	separate Separator
	opts     solver.Options
	cuts     []cover.SparseCut
	start    int64 // the meter's work at the outset
	quota    float64

	first       []int64 // the plan to start from
	plan        []int64 // its drops are rounded up
	cost, bound float64
}

// New returns the search of a cover without rows.
func New(m *work.Meter, base *cover.Problem, separate Separator, opts solver.Options) *Search {
	return &Search{m: m, base: base, separate: separate, opts: opts, cost: math.Inf(1), bound: base.Base}
}

// Start keeps a plan, which need not be valid, for Relax to start from. There is no plan until then.
func (s *Search) Start(x []int64) bool {
	s.first = x
	return false
}

// WarmStart keeps an earlier plan in place of the one from Start.
func (s *Search) WarmStart(_, purchases []int64) { s.first = purchases }

// Relax tries the first plan, and then solves the linear relaxation.
func (s *Search) Relax() {
	const (
		fixedWork   = 6e8 // An effort of 1 buys this work,
		separations = 400 // and that of this many separations.
	)
	s.start = s.m.Work()
	s.try(s.first)
	s.quota = fixedWork + separations*float64(s.m.Work()-s.start)
	s.relax()
}

// Plan returns the best plan, or nil.
func (s *Search) Plan() []int64 { return s.plan }

// Cost returns the cost of the best plan, or +Inf.
func (s *Search) Cost() float64 { return s.cost }

// Bound returns a cost that no plan is below.
func (s *Search) Bound() float64 { return s.bound }

// Interrupted reports whether the meter stopped before the search had its answer.
func (s *Search) Interrupted() bool { return s.m.Err() != nil && !s.opts.Answered(s.cost, s.bound) }

// done reports whether it is time to stop. A search without a plan has at least an effort of 1.
func (s *Search) done() bool {
	effort := s.opts.Effort
	if s.plan == nil {
		effort = max(effort, 1)
	}
	overspent := !s.opts.Prove && float64(s.m.Work()-s.start) > effort*s.opts.Portion*s.quota
	return s.m.Err() != nil || s.opts.Answered(s.cost, s.bound) || overspent
}

func (s *Search) report() {
	if s.opts.Report != nil && s.plan != nil {
		s.opts.Report(s.cost, s.bound)
	}
}

func (s *Search) raise(bound float64) {
	if bound > s.bound {
		s.bound = bound
		s.report()
	}
}

// costAt returns the objective at a point.
func (s *Search) costAt(point []float64) float64 {
	sum := arith.NewSum(s.base.Base)
	for j, copies := range point {
		sum = sum.Plus(copies * s.base.Cols[j].Price)
	}
	return sum.Value()
}

// cutOff separates one point, which it completes, and keeps the cuts that another point breaks. It returns the cost of
// the first point, or +Inf if that is not valid, and whether there are any such cuts.
func (s *Search) cutOff(at, other []float64) (cost float64, found bool) {
	const tolerance = 1e-12
	cuts, valid := s.separate(s.m, at)
	if s.m.Err() != nil {
		return math.Inf(1), false
	}
	for _, cut := range cuts {
		if cut.Shortfall(other) > tolerance*cut.Least {
			s.cuts, found = append(s.cuts, cut), true
		}
	}
	if !valid {
		return math.Inf(1), found
	}
	return s.costAt(at), found
}

// try takes the resources of x as a plan if they are valid and better. It reports whether they are valid, and whether x
// has broken a link that is new.
func (s *Search) try(x []int64) (valid, broken bool) {
	point := make([]float64, len(x))
	for j, copies := range x {
		point[j] = float64(copies)
	}
	cost, broken := s.cutOff(point, slices.Clone(point))
	x = slices.Clone(x)
	for j := range x {
		if point[j] != float64(x[j]) {
			x[j] = min(int64(math.Ceil(point[j])), s.base.Cols[j].Limit)
		}
	}
	valid = !math.IsInf(cost, 1) && s.base.Slack(x).Kept()
	if valid && cost < s.cost {
		s.plan, s.cost = x, cost
		s.tidy()
		s.report()
	}
	return valid, broken
}

// tidy tries the best plan without the waste that only the caller can see.
func (s *Search) tidy() {
	if s.opts.Tidy == nil {
		return
	}
	if x := s.opts.Tidy(s.plan); s.m.Err() == nil && !slices.Equal(x, s.plan) {
		s.try(x)
	}
}

// cover returns the base with the cuts as further links.
func (s *Search) cover() *cover.Problem {
	c := &cover.Problem{Cols: slices.Clone(s.base.Cols), Base: s.base.Base, Links: slices.Clone(s.base.Links)}
	terms := make([][]cover.Term, len(c.Cols))
	for j := range terms {
		terms[j] = slices.Clip(c.Cols[j].Terms())
	}
	for _, cut := range s.cuts {
		s.m.Spend(4 * len(cut.Columns))
		for i, j := range cut.Columns {
			terms[j] = append(terms[j], cover.Term{Link: len(c.Links), Coefficient: -cut.Coefficients[i]})
		}
		c.Links = append(c.Links, -cut.Least)
	}
	for j := range terms {
		c.Cols[j].SetShape(nil, terms[j])
	}
	return c
}

// scaled returns a cover without rows with one more column, and a row that only that column covers, at no price. The
// simplex method takes its scale from the sizes and the needs, and so then counts a drop, whose copies are small, in
// thousands.
func scaled(c *cover.Problem) *cover.Problem {
	const (
		size = 1 << 12       // A drop is counted in this many copies.
		need = 10_000 * size // The simplex method scales its greatest need to 10,000.
	)
	s := *c
	s.Need = []int64{need}
	s.Cols = append(slices.Clone(c.Cols), cover.Column{Span: interval.Span{Hi: 1}, Size: need, Limit: 1})
	for j := range c.Cols {
		if !s.Cols[j].Drop {
			s.Cols[j].Size = size
		}
	}
	return &s
}

// relax adds cuts until the linear relaxation breaks none, and rounds its points to plans on the way.
func (s *Search) relax() {
	// Cuts are sought at a share of the way from the best point to the relaxation's. The share grows while that finds
	// better points.
	const (
		leastOutward  = 0.05 // A smaller share would hardly move.
		growth        = 1.5  // The share rises or falls by this factor.
		roundingEvery = 12   // Rounding takes several separations, so it is done only in one of this many rounds.
	)
	// The simplex method may pass over a cut that is broken by less than its tolerance, so the rounds end when they have
	// stopped gaining.
	const patience = 20
	outward, gained := 1.0, 0
	var best []float64
	lp, bestCost, kept := simplex.New(s.base), math.Inf(1), len(s.base.Cols)
	for round := 1; !s.done(); round++ {
		c := scaled(s.cover())
		lp = lp.Extended(s.m, c)
		relaxed := lp.Solve(s.m, c.Bounds(), cover.MultiplierSearch{Cutoff: math.Inf(1), Until: s.m.Work() + int64(s.quota)})
		if relaxed.Bound() > s.bound*(1+arith.CostTolerance) {
			gained = round
		}
		if s.raise(relaxed.Bound()); !relaxed.Solved() || s.m.Err() != nil {
			return
		}
		point := make([]float64, len(s.base.Cols))
		for j := range point {
			v := relaxed.Value(j, 0, c.Cols[j].Limit)
			point[j] = float64(v.Floor) + v.Fraction
		}
		if len(s.cuts) > 2*kept {
			s.forget(point, kept)
			lp, kept = simplex.New(s.base), max(kept, len(s.cuts))+kept/16
		}
		found, before := false, bestCost
		for _, share := range []float64{outward, 1} {
			at := slices.Clone(point)
			for j := range best {
				at[j] = best[j] + share*(point[j]-best[j])
			}
			var cost float64
			if cost, found = s.cutOff(at, point); cost < bestCost {
				best, bestCost = at, cost
			}
			if found {
				break
			}
		}
		if bestCost < before*(1-arith.CostTolerance) {
			outward, gained = min(outward*growth, 1), round
		} else {
			outward = max(outward/growth, leastOutward)
		}
		if !found || round > gained+patience || best != nil && arith.RelativeGap(bestCost, s.bound) < arith.OptimalGap/4 {
			s.round(point)
			return
		}
		if round%roundingEvery == 0 && best != nil {
			s.round(best)
		}
	}
}

// round tries a point at the nearest whole copies. If that is not valid, it rounds up, which firm demand may need, and
// then down, which the caller's links may.
func (s *Search) round(point []float64) {
	for _, round := range []func(float64) float64{math.Round, math.Ceil, math.Floor} {
		x := make([]int64, len(point))
		for j := range x {
			x[j] = min(int64(round(point[j])), s.base.Cols[j].Limit)
		}
		if valid, _ := s.try(x); valid {
			return
		}
	}
}

// forget keeps only so many of the cuts, those that are tightest at a point.
func (s *Search) forget(point []float64, keep int) {
	slack := make([]order.Item, len(s.cuts))
	for i := range s.cuts {
		slack[i] = order.Item{Key: order.FloatKey(-s.cuts[i].Shortfall(point) / s.cuts[i].Least), Index: i}
	}
	var kept []cover.SparseCut
	for _, item := range order.Sort(s.m, slack)[:keep] {
		kept = append(kept, s.cuts[item.Index])
	}
	s.cuts = kept
}

// ImproveTo has the solver search the cover with the cuts so far, and adds those that its plan breaks. If it breaks
// none, the next search gets twice the work.
func (s *Search) ImproveTo(effort float64) {
	const (
		firstPortion = 0.1  // The first search is brief, since its plan is likely to break a link.
		narrowGap    = 1e-3 // Below this gap there is only a proof to gain,
		proofWork    = 3e8  // and that gets this work.
	)
	if s.opts.Effort = effort; s.done() {
		return
	}
	opts := solver.Options{
		Effort: 1, Portion: firstPortion, Seed: s.opts.Seed, Workers: s.opts.Workers, Gap: s.opts.Gap, Stats: s.opts.Stats,
	}
	opts.Tuning.Without = ^tuning.Branching // The other parts work on rows.
	for proving := false; !s.done(); {
		if !proving && arith.RelativeGap(s.cost, s.bound) < narrowGap {
			s.start, s.quota, proving = s.m.Work(), proofWork, true
		}
		c := s.cover()
		presolved := c.PresolveInPlace(s.m, c.Bounds())
		if presolved == nil {
			return
		}
		sv := solver.New(s.m, scaled(&presolved.Problem), opts)
		if s.plan != nil {
			sv.Try(append(presolved.Crush(s.plan), 1))
		}
		sv.Relax()
		sv.Improve()
		s.raise(sv.Bound())
		broken := false
		if sv.Plan() != nil {
			_, broken = s.try(presolved.Postsolve(sv.Plan()[:len(presolved.Cols)]))
		}
		switch {
		case broken:
		case sv.Plan() != nil && arith.RelativeGap(sv.Cost(), sv.Bound()) <= max(opts.Gap, arith.OptimalGap):
			return // No search can close what is left of the gap, which is the rounding of the drops.
		default:
			opts.Effort *= 2
		}
	}
}
