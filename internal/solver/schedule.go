package solver

import (
	"math"

	"github.com/resall/resall/internal/solver/operator"
	"github.com/resall/resall/internal/solver/tuning"
)

// search runs the opening the first time, and then one operator after another until it is time to stop.
func (s *Solver) search() {
	if s.operators == nil {
		s.open()
	}
	for {
		if s.progressed(s.progress) {
			s.progress, s.runs = s.standing(), 0
		}
		next, share := s.schedule.next()
		s.usualIsOver = s.usualIsOver || next == nil || s.stalled(1) || float64(s.spent()) >= s.allowed(1)
		switch urgent := s.schedule.urgent(); {
		case s.done():
			return
		case urgent != nil:
			next, share = urgent, urgent.Share()
		case next == nil || s.overspent() || !s.opts.Prove && s.stalled(s.opts.Effort):
			return
		}
		was := s.standing()
		s.runs++
		s.measure(next.Name(), func() { next.Run(s.schedule.round) })
		s.schedule.charge(next, share, s.spent()-was.work, s.closed(was))
	}
}

// open makes the operators and their schedule, and runs the steps that come before the rounds.
func (s *Solver) open() {
	const worthwhile = 0.025 // A step is repeated while it saves money and closes this share of the gap.
	traits := s.traits
	traits.Aggregated, traits.Floor = s.technique == tuning.Aggregation, s.leastMultiplier()
	traits.Quota, traits.Portion, traits.RoundWork = s.quota(), s.opts.Portion, s.roundWork()
	starts := operator.Starts{Nearest: s.nearestPoint, Hints: s.hints, Legacy: s.legacy}
	s.operators = operator.New(operatorHost{s}, s.c, traits, s.root, starts)
	s.schedule = newSchedule(s.operators.Operators, traits.RoundWork)
	if s.root.Supply == nil { // The search on the supply hands the hints to each of its subproblems.
		s.nearestPoint, s.hints, s.origin = nil, nil, nil
	}
	for _, step := range s.operators.Opening {
		for again := true; again && (!step.Optional || !s.overspent()); {
			was := s.standing()
			if step.Share() > 0 && !s.done() {
				s.measure(step.Name(), func() { step.Run(step.Units) })
			}
			again = step.Repeated && s.Cost() < was.cost && s.closed(was) > worthwhile
		}
	}
	s.progress, s.opened = s.standing(), true
}

// A schedule shares the work among operators by stride scheduling.
type schedule struct {
	slots []*slot
	round int64 // the work of a usual round
	clock float64
}

// A slot is an operator's place in the schedule.
type slot struct {
	operator.Operator
	clock float64 // the work that it has had, in rounds, over its share at the time
	idle  float64 // how many of its latest rounds in a row have gained too little
}

func newSchedule(operators []operator.Operator, round int64) *schedule {
	sc := &schedule{round: round}
	for _, o := range operators {
		sc.slots = append(sc.slots, &slot{Operator: o})
	}
	return sc
}

// next returns the operator that is furthest behind its share, and that share, which halves with each idle round. It
// returns nil if none can run.
func (sc *schedule) next() (next *slot, share float64) {
	const mostHalvings = 4 // An idle operator may pay again once the others have changed the plan.
	due := math.Inf(1)
	for _, o := range sc.slots {
		own := o.Share() / math.Exp2(min(o.idle, mostHalvings))
		if own == 0 {
			o.clock = sc.clock // It earns no credit while it cannot run.
		} else if halfway := o.clock + 1/(2*own); halfway < due {
			next, share, due = o, own, halfway
		}
	}
	return next, share
}

// urgent returns an operator that has to run next, or nil.
func (sc *schedule) urgent() *slot {
	for _, o := range sc.slots {
		if u, ok := o.Operator.(operator.Urgent); ok && u.Urgent() {
			return o
		}
	}
	return nil
}

// charge counts the work of a run against an operator, given the share of the gap that it closed.
func (sc *schedule) charge(o *slot, share float64, units int64, closed float64) {
	const (
		leastRounds = 0.05 // A run that does nothing is charged this, so that it is not chosen for ever.
		worthwhile  = 0.01 // A round that closes a smaller share of the gap is idle.
		mostIdle    = 2    // One long run counts as no more than this many idle rounds.
	)
	rounds := max(float64(units)/float64(sc.round), leastRounds)
	sc.clock = max(sc.clock, o.clock)
	o.clock += rounds / share
	o.idle += min(rounds, mostIdle)
	if closed > worthwhile*rounds {
		o.idle = 0
	}
}
