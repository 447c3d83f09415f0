package packing

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/packing/anneal"
	"github.com/resall/resall/internal/packing/exact"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// The search is one sequence of rounds, which does not depend on the effort. The effort only says where it ends, so
// more of it never gives a worse plan or bound. The constants of this file were set on windows of public cluster
// traces, so that a default solve of a few thousand jobs takes a few seconds on two cores.

// quota returns the work that an effort of 1 buys.
func (a *attempt) quota() float64 {
	const (
		least     = 1e6   // The smallest problem gets this.
		smallEach = 8e6   // Each job adds this,
		mostFixed = 1.4e9 // until that comes to this.
		each      = 1.3e5 // Each job adds this as well, however many there are.
	)
	n := float64(len(a.p.Jobs))
	return least + min(smallEach*n, mostFixed) + each*n
}

// done reports whether the attempt is over, or its effort is spent. One that has no plan has an effort of at least 1.
func (a *attempt) done() bool {
	effort := a.config.Effort
	if math.IsInf(a.cost, 1) {
		effort = max(effort, 1)
	}
	return a.over() || !a.config.Prove && float64(a.m.Work()-a.began) >= effort*a.q.Portion*a.quota()
}

// A schedule is the state of the rounds.
type schedule struct {
	*attempt
	bounding bounding
	rng      *rand.Rand
	rounds   uint64
	planned  float64 // the work by the end of the run in hand
	squeezes float64 // the share of a cycle that goes to squeezing
}

// improve searches until the attempt is done. It goes in runs, of which the first ends with an effort of 1, and each
// other is as long as all before it.
func (a *attempt) improve() {
	const (
		firstProof = 4e6  // This takes a few milliseconds, and proves the smallest problems.
		firstCycle = 0.04 // A short cycle comes first, so that a low effort or an early deadline finds a cooled plan.
		warmSteps  = 8    // The next lasts until the linear program can have taken this many steps,
		mostWarm   = 0.3  // but for no more than this share of the run.
		proofShare = 0.1  // The branch and bound has this share of each run.
	)
	a.prove(firstProof)
	if a.current.Copies == nil && !a.over() {
		a.try(a.p.Pinned(), nil)
	}
	if a.done() || a.current.Copies == nil || len(a.p.Jobs) == 0 {
		return
	}
	s := a.newSchedule()
	if s.over() {
		return
	}
	s.cycle(firstCycle*s.planned, nil)
	if s.needsTrials() {
		s.cycle(min(2*warmSteps*s.bounding.step, mostWarm*s.planned)-firstCycle*s.planned, nil)
	}
	for ; !s.done(); s.planned *= 2 {
		s.prove(proofShare * s.left())
		s.run()
	}
}

func (a *attempt) newSchedule() *schedule {
	if a.annealer == nil {
		annealer := anneal.New(a.m, a.Search.p)
		if a.m.Err() != nil {
			return &schedule{attempt: a}
		}
		a.annealer = annealer
	}
	a.scaleQuotaPrices()
	return &schedule{
		attempt: a, bounding: a.newBounding(), rng: rand.New(rand.NewPCG(a.config.Seed, 1)),
		planned: a.q.Portion * a.quota(), squeezes: a.squeezeShare(),
	}
}

// left returns the planned work that is not yet spent.
func (s *schedule) left() float64 { return s.planned - float64(s.m.Work()-s.began) }

// run spends the rest of the planned work: on some trials, and on one long cycle.
//
// A long lease pays only if many jobs move to its type together, which no single move shows. So a trial takes the long
// leases of the linear program, rounded in some way, as if they were paid for, and lets the jobs settle on them.
func (s *schedule) run() {
	const (
		trials     = 4    // Their results differ by several percent, and four did better than one or two longer ones.
		trialShare = 0.14 // Each has this share of the work.
		// The last rounds of a cycle are its best, so it ends a little before the work does.
		lastShare = 0.96
	)
	for trial, units := 0, trialShare*s.left(); trial < trials && !s.done() && s.needsTrials(); trial++ {
		s.cycle(units, s.bounding.program.LongLeases(s.rounding(trial)))
	}
	s.cycle(lastShare*s.left(), nil)
	s.phase(s.left(), 1, func(_, _ float64) anneal.Settings { return anneal.Settings{} })
}

// needsTrials reports whether the linear program has begun, some lease has several slots, and machines are few enough
// for one such lease to matter.
func (s *schedule) needsTrials() bool {
	const few = 12 // With more machines of a type than this in the mean slot, trials only took work from the annealing.
	machines, slots := 0, 0
	for _, peak := range s.current.Peaks {
		machines, slots = machines+int(peak), slots+min(int(peak), 1)
	}
	long := func(l model.Lease) bool { return l.Slots > 1 && l.Min < l.Max }
	return len(s.bounding.bounds) > 0 && machines <= few*slots && slices.ContainsFunc(s.p.Leases, long)
}

// rounding returns the fraction of a machine that a trial adds for each type before it rounds down. Whole jobs need
// more than the linear program does, so none is much below a half.
func (s *schedule) rounding(trial int) []float64 {
	const (
		least = 0.45 // This is about rounding to the nearest.
		most  = 0.95 // This is about rounding up.
	)
	up := make([]float64, len(s.p.Types))
	for t := range up {
		switch trial {
		case 0:
			up[t] = (least + most) / 2
		case 1:
			up[t] = least
		default:
			up[t] = least + (most-least)*s.rng.Float64()
		}
	}
	return up
}

// prove runs the branch and bound for some work, if it has a chance or a proof is asked for.
func (a *attempt) prove(units float64) {
	const mostJobs = 40 // It seldom comes to an end on more.
	if a.done() || len(a.p.Jobs) > mostJobs && !a.config.Prove && !math.IsInf(a.cost, 1) {
		return
	}
	a.m.Capped(int64(min(units, math.MaxInt64/2)), func(m *work.Meter) {
		a.raise(exact.Search(m, a.p, a, thoroughEffort*max(units/a.quota(), 1)))
	})
}

// squeezeShare returns the share of the work that goes to squeezing. Annealing sees what a job costs only if the job
// has slots to itself, so the share grows with the worth of the jobs that lie within one slot.
func (a *attempt) squeezeShare() float64 {
	const (
		least = 0.02 // A squeeze that gains nothing still polishes the plan.
		most  = 0.9  // The rest goes to annealing, which moves the plan elsewhere for the next squeeze.
	)
	var within, all float64
	for j := 0; j < len(a.p.Jobs) && a.m.Spend(8); j++ {
		job := &a.p.Jobs[j]
		all += a.annealer.Worth(j)
		if len(job.Types) > 0 && a.p.SlotsOn(job.Types[0], job.Span).Len() == 1 {
			within += a.annealer.Worth(j)
		}
	}
	if !(within > 0) {
		return least
	}
	return max(most*(within/all)*(within/all), least)
}

// jobCost returns what a job costs on average in the current state, committed copies aside.
func (a *attempt) jobCost() float64 {
	cost := a.p.Drops(a.current.Placement).Penalty
	for i, copies := range a.current.Copies {
		cost += float64(copies-a.p.Leases[i].Min) * a.p.Leases[i].Cost
	}
	return cost / float64(len(a.p.Jobs))
}

// cycle anneals from the best plan, and then squeezes, within some work. Any machines that are sunk cost nothing while
// it is hot.
func (s *schedule) cycle(units float64, sunk []int32) {
	const (
		annealRounds  = 150 // The leases and the prices follow the jobs only from round to round.
		squeezeRounds = 12  // A squeeze has to end within its round, so those are long.
		// The temperature begins at these shares of the mean cost of a job. The first falls with the square of the work
		// that is left, and the second in step with it.
		hot  = 0.2
		warm = 0.01
		// The refund and the wear begin at these, and fall to nothing, so that the last rounds see the true cost.
		refund = 0.35
		wear   = 0.1
		// Machines are sunk until this share of the work is left.
		sunkUntil = 0.4
	)
	s.phase((1-s.squeezes)*units, annealRounds, func(left, jobCost float64) anneal.Settings {
		round := anneal.Settings{Refund: refund * left, Wear: wear * left}
		round.Temperature = jobCost * left * (hot*left + warm)
		if left > sunkUntil {
			round.Sunk = sunk
		}
		return round
	})
	squeeze := func(_, _ float64) anneal.Settings { return anneal.Settings{Squeeze: true} }
	s.phase(s.squeezes*units, squeezeRounds, squeeze)
}

// phase searches from the best plan for some work, in about some rounds. The settings of a round depend on the share of
// the work that is left, and on the mean cost of a job.
func (s *schedule) phase(units float64, rounds int, settings func(left, jobCost float64) anneal.Settings) {
	const (
		leastWork = 1e5  // A round has this work at least,
		jobWork   = 3000 // and this for each job, so that cutting and pricing take a small share of it.
		stuck     = 8    // Without a plan, one round in this many has large parts, and this many times the work.
		ending    = 0.06 // In this last share of a phase, the quotas are used up.
	)
	began, length := s.m.Work(), max(units/float64(rounds), leastWork, jobWork*float64(len(s.p.Jobs)))
	if s.done() || units < length/2 {
		return
	}
	s.returnToBest()
	jobCost := s.jobCost()
	for left := 1.0; left > 0; left = 1 - float64(s.m.Work()-began)/units {
		if s.done() { // A plan that is waiting is lost, since more effort might not have kept it either.
			return
		}
		round := settings(left, jobCost)
		round.Work = int64(min(length, math.MaxInt64/2/stuck))
		if math.IsInf(s.cost, 1) && s.rounds%stuck == 0 {
			round.Squeeze, round.Work = true, stuck*round.Work
		}
		s.round(round, left < ending || round.Squeeze)
	}
	if !s.over() {
		s.keepWaiting()
	}
}

// returnToBest makes the best plan the current state, and tries harder to buy its leases.
func (s *schedule) returnToBest() {
	if math.IsInf(s.cost, 1) {
		return
	}
	if best, ok := s.price(s.best.Placement, s.best.Copies, thoroughEffort); ok {
		s.consider(best)
		s.current = best.State
	}
}

// round searches the parts of the current state side by side, beside any steps of the linear program.
func (s *schedule) round(settings anneal.Settings, ending bool) {
	s.rounds++
	settings.Seed, settings.Round = s.config.Seed, s.rounds
	settings.Prices, settings.Quotas = s.leasePrices(), s.quotaPrices
	settings.Blocked = s.blockedLeases(s.current.Copies)
	steps := s.bounding.steps(s.cost, s.bound, float64(settings.Work), s.planned)
	if steps > 0 {
		settings.Work = max(settings.Work, int64(s.bounding.step))
	}
	r := s.annealer.NewRound(s.m, s.p, s.current, settings)
	if s.m.Err() != nil {
		return
	}
	s.m.Each(s.config.Workers, 1+r.Len(), func(i int, m *work.Meter) {
		if i == 0 {
			s.bounding.run(m, steps)
		} else {
			r.Run(m, i-1)
		}
	})
	if steps > 0 {
		s.raise(s.bounding.program.Bound())
	}
	if s.m.Err() != nil {
		return
	}
	next, ok := s.price(r.Placement(), s.current.Copies, quickEffort)
	if !ok {
		return
	}
	s.current = next.State
	s.consider(next)
	s.steerQuotas(next.drops, ending)
	s.steerLimits(next.Copies)
}
