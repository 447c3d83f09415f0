package packing

import (
	"github.com/resall/resall/internal/packing/model"
	"math"

	"github.com/resall/resall/internal/packing/anneal"
	"github.com/resall/resall/internal/packing/exact"
	"github.com/resall/resall/internal/work"
)

// quota returns the work that an effort of 1 buys.
func (a *attempt) quota() float64 {
	n := float64(len(a.p.Jobs))
	return min(T_perJob*n, T_fixed) + 1.5e5*n + 1e6
}

// spent reports whether the effort is spent.
func (a *attempt) spent() bool {
	effort := a.config.Effort
	if math.IsInf(a.cost, 1) {
		effort = max(effort, 1)
	}
	return !a.config.Prove && float64(a.m.Work()-a.began) >= effort*a.q.Portion*a.quota()
}

// A schedule is the state of the rounds.
type schedule struct {
	*attempt
	round uint64
	scale float64
}

func (a *attempt) improve() {
	a.prove(1e6 * 4)
	a.pinnedAlone()
	if a.over() || a.current.Copies == nil {
		return
	}
	if a.annealer == nil {
		a.annealer = anneal.New(a.m, a.Search.p)
	}
	s := &schedule{attempt: a}
	whole := a.q.Portion * a.quota()
	sq := T_sq
	for _, length := range []float64{0.05, 0.85} {
		s.cycle(length * whole * (1 - sq))
		s.squeeze(length * whole * sq)
	}
	for length := 1.0; !s.done(); length *= 2 {
		s.squeeze(0.1 * length * whole)
		a.prove(int64(length * whole / 4))
		s.cycle(length * whole * (1 - sq))
	}
}

func (a *attempt) prove(units int64) {
	if a.over() || a.spent() || len(a.p.Jobs) > 40 && !a.config.Prove {
		return
	}
	a.m.Capped(units, func(m *work.Meter) { a.raise(exact.Search(m, a.p, a, thoroughEffort)) })
}

func (s *schedule) done() bool { return s.over() || s.spent() }

func (a *attempt) temperatureScale() float64 {
	cost := 0.0
	for i, copies := range a.current.Copies {
		cost += float64(copies-a.p.Leases[i].Min) * a.p.Leases[i].Cost
	}
	return (cost + a.p.Drops(a.current.Placement).Penalty) / float64(len(a.p.Jobs))
}

func (s *schedule) restart() {
	if s.best.Copies == nil {
		return
	}
	if best, ok := s.price(s.best.Placement, s.best.Copies, thoroughEffort); ok {
		s.consider(best)
		s.current = best.State
	}
}

func (s *schedule) roundWork(units float64) float64 {
	return max(units/T_rounds, T_roundJob*float64(len(s.p.Jobs)), 1e5)
}

func (s *schedule) cycle(units float64) {
	if s.done() {
		return
	}
	s.restart()
	scale, began := s.temperatureScale(), s.m.Work()
	for !s.done() {
		at := float64(s.m.Work()-began) / units
		if at >= 1 {
			break
		}
		left := 1 - at
		s.step(anneal.Settings{
			Work: int64(s.roundWork(units)), Temperature: scale * (T_hot*left*left + T_cold*left),
			Refund: T_ref1 + (T_ref0-T_ref1)*left, Wear: T_wear * left,
		}, at > 0.95)
	}
	s.keepWaiting()
}

func (s *schedule) squeeze(units float64) {
	if s.done() {
		return
	}
	s.restart()
	for began := s.m.Work(); !s.done() && float64(s.m.Work()-began) < units; {
		s.step(anneal.Settings{Work: int64(max(s.roundWork(units), units/T_sqRounds)), Squeeze: true}, true)
	}
	s.keepWaiting()
}

func (s *schedule) step(settings anneal.Settings, ending bool) {
	s.round++
	settings.Seed, settings.Round, settings.Parts = s.config.Seed, s.round, 2
	settings.Prices, settings.Blocked = s.leasePrices(), s.blockedLeases(s.current.Copies)
	settings.Quotas = s.quotaPrices
	r := s.annealer.NewRound(s.m, s.p, s.current, settings)
	if s.m.Err() != nil {
		return
	}
	w0 := s.m.Work()
	s.m.Each(s.config.Workers, r.Len(), func(i int, m *work.Meter) { r.Run(m, i) })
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
	{
		model.Debug("r%d sq=%v parts %d T %.3f cost %.2f best %.2f bound %.2f drops %v q %.3g work %d %d\n", s.round, settings.Squeeze, r.Len(), settings.Temperature, next.cost, s.cost, s.bound, next.drops, s.quotaPrices, (w1-w0)/1000, (s.m.Work()-w1)/1000)
	}
}

var T_perJob = model.Tune("perJob", 1.5e7)

var T_fixed = model.Tune("fixed", 2e9)

var T_sq = model.Tune("sq", 0.1)

var T_rounds = model.Tune("rounds", 150)

var T_roundJob = model.Tune("roundJob", 3000)

var T_hot = model.Tune("hot", 0.3)

var T_cold = model.Tune("cold", 0.01)

var T_ref1 = model.Tune("ref1", 0.1)

var T_ref0 = model.Tune("ref0", 0.7)

var T_wear = model.Tune("wear", 0.1)

var T_sqRounds = model.Tune("sqRounds", 16)
