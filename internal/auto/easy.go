package auto

import (
	"github.com/resall/resall/internal/auto/cutting"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// easyAnswers are two problems without overlapping pools, on which the solver is quick. With all pools merged and no
// limits, every bound holds for the problem itself. With one pool for each demand, every plan does. They come before
// anything else, so that the answer is no worse than what a user could have had by posing those.
type easyAnswers struct {
	lead           *attempt
	score          *scoreboard
	quota          int64        // the work of a first turn
	merged, parted *easyProblem // nil if there are none
}

// An easyProblem has a search on a meter of its own.
type easyProblem struct {
	name     string
	in       *instance.Instance
	encoding lanes.Encoding

	search *attempt // nil until it has a plan
	meter  *work.Meter
	bound  float64 // the best of its turns
}

// newEasyAnswers gives a search the first answers to the easy problems, if its pools overlap.
func newEasyAnswers(lead *attempt, score *scoreboard) *easyAnswers {
	const (
		effort = 0.02 // This is enough for the relaxation, its rounding and the first windows.
		// That takes far less than this work, unless many resources have breaks or limits.
		fixedWork, columnWork = 30e6, 2500
	)
	e, p := &easyAnswers{lead: lead, score: score}, lead.problem
	overlapping := p.lanes != nil && p.lanes.Overlapping() && !p.lanes.Small && !p.summed()
	if !overlapping || !lead.q.Only || !lead.config.Tuning.Uses(tuning.EasyAnswers) {
		return e
	}
	columns := len(p.Resources) + len(p.Jobs)
	if p.Curve != nil { // It has a piece for each class, most of which presolve merges.
		columns = len(p.Resources)
		for _, b := range p.Pools.Blocks {
			columns += 2 * b.Slots
		}
	}
	e.quota = fixedWork + columnWork*int64(columns)
	e.parted = &easyProblem{name: "one pool each", in: p.Instance, encoding: lanes.Parted}
	e.merged = &easyProblem{name: "pools merged", in: p.WithoutLimits(), encoding: lanes.Merged}
	e.turn(e.parted, effort, e.quota)
	e.turn(e.merged, effort, e.quota)
	return e
}

// finish gives each easy problem a longer turn if its own gap shows that it may yet beat the search.
func (e *easyAnswers) finish() {
	const (
		margin = 1.005 // A smaller gain is not worth the turn.
		// One that was too large for its first turn is taken to come this near, so it gets a turn only on a wider gap.
		blind          = 1.015
		effort, quotas = 0.5, 5 // That comes within a few tenths of a percent of a whole solve.
	)
	if e.parted == nil {
		return
	}
	if max(e.parted.likely(e.lead.bound()*blind), e.lead.bound())*margin < e.lead.cost() {
		e.turn(e.parted, effort, quotas*e.quota)
	}
	if min(e.merged.likely(e.lead.cost()/blind), e.lead.cost()) > margin*e.lead.bound() {
		e.turn(e.merged, effort, quotas*e.quota)
	}
}

// likely returns about the optimum of an easy problem, which is halfway between its bound and its plan, or a given
// value if it has no plan.
func (easy *easyProblem) likely(unknown float64) float64 {
	if easy.search == nil {
		return unknown
	}
	return (easy.bound + easy.search.cost()) / 2
}

// turn searches an easy problem up to an effort, within some work, and passes on what it finds. A search that an
// earlier turn has had to stop begins again.
func (e *easyAnswers) turn(easy *easyProblem, effort float64, units int64) {
	const (
		promising = 1.03 // A plan gets up to this much cheaper once its pools may share their capacity.
		pieceWork = 150  // To pose a problem and make its first plan takes more than this for each piece of a curve.
	)
	lead := e.lead
	if lead.m.Err() != nil || lead.answered() || pieceWork*int64(len(easy.in.Jobs)) > units {
		return
	}
	if easy.search == nil || easy.meter.Err() != nil {
		easy.meter, easy.search = lead.m.Within(0), nil
	}
	before := easy.meter.Work()
	easy.meter.Allow(min(units, lead.m.Left()))
	if easy.search == nil {
		easy.begin(lead, effort)
	}
	if easy.search != nil {
		easy.search.improveTo(effort)
		easy.bound = max(easy.bound, easy.search.bound())
	}
	lead.m.Absorb(easy.meter.Work() - before)
	switch {
	case easy.search == nil:
	case easy == e.merged:
		e.score.bound = easy.bound
		lead.raise(easy.bound)
		if s, ok := lead.sole.(*cutting.Search); ok {
			s.Guess(easy.search.slope())
		}
	case easy.search.cost() < promising*lead.cost():
		lead.offer(easy.search.plan())
	}
}

// begin poses and relaxes an easy problem. It is left without a search if it has no room or no first plan.
func (easy *easyProblem) begin(lead *attempt, effort float64) {
	p, err := newProblem(easy.meter, easy.in, easy.encoding)
	if err != nil {
		return
	}
	config, q := lead.config.probe(), lead.q
	config.Effort, q.Only = effort, false // Its blocks share one search, and so one small effort.
	opts := config.options(q)
	opts.Stats, opts.Form = lead.config.Stats, easy.name
	if search, err := newSeries(p, config).begin(easy.meter, q, opts); err == nil && search.planned() {
		easy.search = search
		search.relax()
	}
}
