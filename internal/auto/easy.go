package auto

import (
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// easyAnswers are two problems without overlapping pools, on which the solver is quick. With all pools merged and no
// limits, every bound holds for the problem itself. With one pool for each demand, every plan does. They come before
// anything else, so that the answer is never worse than what a user could have had by posing those.
type easyAnswers struct {
	m              *work.Meter
	lead           *attempt
	score          *scoreboard
	merged, parted *easyAttempt // nil if there is none
}

// An easyAttempt is the search of an easy problem, on a meter of its own.
type easyAttempt struct {
	*attempt
	meter *work.Meter
	quota int64 // the work that it may have for each of its two turns
}

// easyAnswers gives a search the first answers to the easy problems, if its pools overlap.
func (pf *portfolio) easyAnswers(m *work.Meter, q instance.Query, lead *attempt, score *scoreboard) *easyAnswers {
	e, p := &easyAnswers{m: m, lead: lead, score: score}, pf.lead.problem
	if q.Only && p.lanes != nil && !p.lanes.Small && p.lanes.Overlapping() && !p.summed() &&
		pf.config.Tuning.Uses(tuning.EasyAnswers) {
		e.parted = e.begin("one pool each", p, lanes.Parted, q, pf.config)
		e.merged = e.begin("pools merged", p.with(p.WithLimits(nil)), lanes.Merged, q, pf.config)
		e.take()
	}
	return e
}

// begin takes the first turn on an easy problem. It returns nil if there is no need or no room for that.
func (e *easyAnswers) begin(
	name string, p problem, encoding lanes.Encoding, q instance.Query, config Config,
) *easyAttempt {
	const (
		effort = 0.02 // This is enough for the relaxation, its rounding and the first windows.
		// That takes far less than this work, unless many resources have breaks.
		fixedWork, columnWork = 30e6, 2500
	)
	if e.m.Err() != nil || e.lead.answered() {
		return nil
	}
	columns := len(p.Resources) + len(p.Jobs)
	if p.Curve != nil { // It has a piece for each class, most of which presolve merges.
		columns = len(p.Resources)
		for _, b := range p.Pools.Blocks {
			columns += 2 * b.Slots
		}
	}
	easy := &easyAttempt{quota: fixedWork + columnWork*int64(columns)}
	easy.meter = e.m.Within(min(easy.quota, e.m.Left()))
	defer func() { e.m.Absorb(easy.meter.Work()) }()
	p, err := newProblem(easy.meter, p.Instance, encoding)
	if err != nil {
		return nil
	}
	stats := config.Stats
	config = Config{Effort: effort, Seed: config.Seed, Workers: config.Workers, Paper: config.Paper}
	q.Only = false // Its blocks share one search, and so one small effort.
	opts := config.options(q)
	opts.Stats, opts.Form = stats, name
	if easy.attempt, err = newSeries(p, config).begin(easy.meter, q, opts); err != nil || !easy.planned() {
		return nil
	}
	easy.relax()
	easy.improveTo(effort)
	return easy
}

// take passes the best of the easy answers on.
func (e *easyAnswers) take() {
	if e.parted != nil && e.parted.cost() < e.lead.cost() {
		e.lead.offer(e.parted.plan())
	}
	if e.merged != nil {
		e.score.bound = max(e.score.bound, e.merged.bound())
		e.lead.raise(e.score.bound)
	}
}

// finish gives each easy problem a longer turn if its own gap shows that it may yet beat the search.
func (e *easyAnswers) finish() {
	const margin = 1.005 // A smaller gain is not worth the turn.
	turn := func(easy *easyAttempt) {
		const effort, quotas = 0.5, 4 // That comes within a few tenths of a percent of a whole solve.
		before := easy.meter.Work()
		easy.meter.Allow(min(quotas*easy.quota, e.m.Left()))
		easy.improveTo(effort)
		e.m.Absorb(easy.meter.Work() - before)
	}
	if e.parted != nil && !e.lead.answered() && e.parted.bound()*margin < e.lead.cost() {
		turn(e.parted)
	}
	if e.merged != nil && !e.lead.answered() && e.merged.cost() > margin*e.lead.bound() {
		turn(e.merged)
	}
	e.take()
}
