package packing

import (
	"math"

	"github.com/resall/resall/internal/packing/anneal"
	"github.com/resall/resall/internal/packing/exact"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// The search is one sequence of rounds, which does not depend on the effort. The effort only says where it ends, so more
// of it never gives a worse plan or bound. The constants of this file were set on windows of public cluster traces, so
// that a default solve of a few thousand jobs takes a few seconds on two cores.

// quota returns the work that an effort of 1 buys.
func (a *attempt) quota() float64 {
	const (
		least     = 1e6   // The smallest problem gets this.
		smallEach = 8e6   // Each job adds this,
		mostFixed = 1.4e9 // until that comes to this.
		each      = 1.3e5 // Each job adds this as well, however many there are.
	)
	n := float64(len(a.p.Jobs))
	return least + min(smallEach*n, T_fixed) + T_each*n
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
	rounds   uint64
	planned  float64 // the work by the end of the cycles that have begun, or of those of an effort of 1
	squeezes float64 // the share of a cycle that goes to squeezing
}

// improve searches until the attempt is done.
func (a *attempt) improve() {
	const (
		firstProof = 4e6  // This work proves nearly every problem of ten jobs.
		firstCycle = 0.04 // A short cycle comes first, so that a low effort or an early deadline finds a cooled plan.
		proofShare = 0.1  // of the work of a cycle
	)
	a.prove(firstProof)
	if a.current.Copies == nil && !a.over() {
		a.try(a.p.Pinned(), nil, quickEffort)
	}
	if a.done() || a.current.Copies == nil || len(a.p.Jobs) == 0 {
		return
	}
	if a.annealer == nil {
		a.annealer = anneal.New(a.m, a.Search.p)
	}
	whole := a.q.Portion * a.quota()
	s := &schedule{attempt: a, bounding: a.newBounding(), planned: whole, squeezes: a.squeezeShare()}
	if n := int(T_lp); n > 0 {
		s.bounding.run(a.m, n)
		a.raise(s.bounding.program.Bound())
		return
	}
	a.scaleQuotaPrices()
	s.cycle(firstCycle * whole)
	a.prove(proofShare * whole)
	// The last rounds of a cycle are its best, so this one ends a little before an effort of 1 does.
	const early = 0.97
	s.cycle(max(early*whole-float64(a.m.Work()-a.began), firstCycle*whole))
	for length := whole; !a.done(); length *= 2 {
		s.planned += length
		s.cycle(early * length)
		a.prove(proofShare * length)
	}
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

// squeezeShare returns the share of the work that goes to squeezing. Annealing sees what a job costs only if the job has
// slots to itself, so the share grows with the worth of the jobs that lie within one slot.
func (a *attempt) squeezeShare() float64 {
	const (
		least = 0.02
		most  = 0.9
	)
	var within, all float64
	for j := 0; j < len(a.p.Jobs) && a.m.Spend(8); j++ {
		job := &a.p.Jobs[j]
		all += a.annealer.Worth(j)
		if len(job.Types) > 0 && a.p.SlotsOn(job.Types[0], job.Span).Len() == 1 {
			within += a.annealer.Worth(j)
		}
	}
	if sq := T_sq; sq > 0 {
		return sq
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

// cycle anneals from the best plan, and then squeezes, within some work.
func (s *schedule) cycle(units float64) {
	const (
		annealRounds  = 150
		squeezeRounds = 12 // A squeeze has to end within its round, so those are long.
	)
	s.phase((1-s.squeezes)*units, int(T_rounds), func(left, jobCost float64) anneal.Settings {
		return anneal.Settings{
			Temperature: jobCost * left * (T_hot*left + T_cold),
			Refund:      T_ref0 * left, Wear: T_wear * left,
		}
	})
	s.phase(s.squeezes*units, int(T_sqRounds), func(_, _ float64) anneal.Settings { return anneal.Settings{Squeeze: true} })
}

// phase searches from the best plan for some work, in about some rounds. The settings of a round depend on the share of
// the work that is left, and on the mean cost of a job.
func (s *schedule) phase(units float64, rounds int, settings func(left, jobCost float64) anneal.Settings) {
	const (
		leastWork = 1e5  // A round has this work at least,
		jobWork   = 3000 // and this for each job, so that cutting and pricing take a small share of it.
		ending    = 0.06 // In this last share of a phase, the quotas are used up.
	)
	if s.done() {
		return
	}
	began, length := s.m.Work(), max(units/float64(rounds), leastWork, jobWork*float64(len(s.p.Jobs)))
	s.returnToBest()
	jobCost := s.jobCost()
	for left := 1.0; left > 0 && !s.done(); left = 1 - float64(s.m.Work()-began)/units {
		round := settings(left, jobCost)
		round.Work = int64(min(length, math.MaxInt64/2))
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
	settings.Prices, settings.Blocked, settings.Quotas = s.leasePrices(), s.blockedLeases(s.current.Copies), s.quotaPrices
	steps := s.bounding.steps(s.cost, s.bound, float64(settings.Work), s.planned)
	if steps > 0 {
		settings.Work = max(settings.Work, int64(s.bounding.step))
	}
	r := s.annealer.NewRound(s.m, s.p, s.current, settings)
	if s.m.Err() != nil {
		return
	}
	w0 := s.m.Work()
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
	w1 := s.m.Work()
	next, ok := s.price(r.Placement(), s.current.Copies, quickEffort)
	if !ok {
		return
	}
	s.current = next.State
	s.consider(next)
	s.steerQuotas(next.drops, ending)
	s.steerLimits(next.Copies)
	model.Debug("r%d sq=%v parts %d T %.3f cost %.2f best %.2f bound %.2f drops %v q %.3g work %d %d\n", s.rounds, settings.Squeeze, r.Len(), settings.Temperature, next.cost, s.cost, s.bound, next.drops, s.quotaPrices, (w1-w0)/1000, (s.m.Work()-w1)/1000)
}

var T_fixed = model.Tune("fixed", 1.4e9)

var T_each = model.Tune("each", 1.3e5)

var T_lp = model.Tune("lp", 0)

var T_sq = model.Tune("sq", 0)

var T_rounds = model.Tune("rounds", 150)

var T_hot = model.Tune("hot", 0.08)

var T_cold = model.Tune("cold", 0.01)

var T_ref0 = model.Tune("ref0", 0.35)

var T_wear = model.Tune("wear", 0.1)

var T_sqRounds = model.Tune("sqRounds", 12)
