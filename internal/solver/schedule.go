package solver

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// An operator is one way to improve the plan or the bound.
type operator interface {
	// share returns its present share of the work, where the windows have 1. It is 0 while the operator cannot run.
	share() float64
	// run runs one round, of about the given work.
	run(units int64)
}

// A slot is an operator's place in the schedule.
type slot struct {
	operator
	name  string
	part  Part
	clock float64 // the work that it has had, in rounds, over its share at the time
	idle  float64 // its latest rounds that have gained too little, in a row
}

// A schedule shares the work among operators by stride scheduling.
type schedule struct {
	slots []*slot
	round int64 // the work of a usual round
	clock float64
}

// width is the number of tasks in a round of a small problem, and so the most workers that it can use. Large problems have more.
const width = 4

func (s *Solver) newSchedule() *schedule {
	const (
		rounds    = 100 // in a quota: enough to share it out, and each long enough to pay for its merge
		roundWork = 700 // for each column, the least that does that
	)
	slots := []*slot{
		{operator: &supplying{Solver: s}, name: "supply search"},
		{operator: &branching{Solver: s}, name: "branch and bound", part: Branching},
		{operator: &s.ascent, name: "ascent", part: Ascent},
		{operator: windows{s}, name: "windows", part: Windows},
		{operator: rebuilds{s}, name: "rebuilds", part: Rebuilds},
		{operator: &exchanges{Solver: s}, name: "exchanges", part: Exchanges},
		{operator: &dives{Solver: s}, name: "dives", part: Dives},
		{operator: treeDives{&s.ascent}, name: "tree dives", part: TreeDives},
	}
	// A smaller portion has fewer rounds as well as shorter ones.
	round := max(int64(math.Sqrt(s.opts.Portion)*float64(s.quota())/rounds), roundWork*int64(len(s.c.Cols)))
	return &schedule{slots: slices.DeleteFunc(slots, func(o *slot) bool { return !s.uses(o.part) }), round: round}
}

// search rounds the relaxation the first time, and then runs one operator after another until it is time to stop.
func (s *Solver) search() {
	if s.schedule == nil {
		s.schedule = s.newSchedule()
		s.open()
		s.progress = s.standing()
	}
	for {
		if s.progressed(s.progress) {
			s.progress, s.runs = s.standing(), 0
		}
		next, share := s.schedule.next()
		s.ripe = s.ripe || next == nil || s.stalled(1) || float64(s.spent()) >= s.allowed(1)
		if first := s.schedule.slot(TreeDives); first != nil && !s.ascent.dived && !s.done() {
			// The first dive comes whatever the effort. It takes less than the ascent did, whose work it turns into a plan.
			next, share = first, first.share()
		} else if next == nil || s.done() || s.overspent() || !s.opts.Prove && s.stalled(s.opts.Effort) {
			return
		}
		was := s.standing()
		s.runs++
		s.measure(next.name, func() { next.run(s.schedule.round) })
		s.schedule.charge(next, share, s.spent()-was.work, s.closed(was))
	}
}

// next returns the operator that is furthest behind its share, and that share, which halves with each idle round. It is nil if none can run.
func (sc *schedule) next() (next *slot, share float64) {
	const mostHalvings = 4
	due := math.Inf(1)
	for _, o := range sc.slots {
		own := o.share() / math.Exp2(min(o.idle, mostHalvings))
		if own == 0 {
			o.clock = sc.clock // it earns no credit while it cannot run
		} else if halfway := o.clock + 1/(2*own); halfway < due {
			next, share, due = o, own, halfway
		}
	}
	return next, share
}

// charge counts the work of a run against an operator, given the part of the gap that it closed. A run that does nothing is charged
// a little, so that it is not chosen for ever.
func (sc *schedule) charge(o *slot, share float64, units int64, closed float64) {
	const least, worthwhile = 0.05, 0.01 // the second is the part of the gap that a round has to close if it is not to count as idle
	rounds := max(float64(units)/float64(sc.round), least)
	sc.clock = max(sc.clock, o.clock)
	o.clock += rounds / share
	if o.idle += min(rounds, 2); closed > worthwhile*rounds {
		o.idle = 0
	}
}

// slot returns the operator of a part, or nil if it is switched off or cannot run.
func (sc *schedule) slot(part Part) *slot {
	at := slices.IndexFunc(sc.slots, func(o *slot) bool { return o.part == part })
	if at < 0 || sc.slots[at].share() == 0 {
		return nil
	}
	return sc.slots[at]
}

// A task is a part of a round.
type task func(m *work.Meter) cover.Patch

// round runs tasks side by side, and takes what is good in their patches. The searches' multiplier then moves halfway to
// the one at which the patches balance.
func (s *Solver) round(tasks ...task) {
	patches := make([]cover.Patch, len(tasks))
	s.m.Each(s.opts.Workers, len(tasks), func(i int, m *work.Meter) {
		if m.Spend(0) {
			patches[i] = tasks[i](m)
		}
	})
	patches = slices.DeleteFunc(patches, func(p cover.Patch) bool { return p.X == nil })
	if len(patches) > 0 {
		halfway := math.Sqrt(s.multiplier) * math.Sqrt(s.best.Merge(s.m, s.multiplier, patches...))
		s.multiplier = min(max(halfway, s.root.multiplier/s.latitude()), s.root.multiplier*s.latitude())
	}
	s.report()
}

// latitude returns the factor by which a search's multiplier may differ from the bound's. In a problem of several regions
// no one purchase moves the multiplier much.
func (s *Solver) latitude() float64 {
	const most = 0.12
	return 1 + most/float64(min(s.regionCount(), 3))
}

// fork returns a source of random numbers for a task.
func (s *Solver) fork() *rand.Rand { return rand.New(rand.NewPCG(s.rng.Uint64(), 0)) }
