package auto

import (
	"cmp"
	"errors"
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/cutting"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A portfolio answers queries on one problem. There are two ways to search it: the solver on rows that are written out,
// and cutting planes on rows that are generated. The problem's encoding says which leads. If that leaves a wide gap
// after its usual course, the other goes on from its plan, since their weak spots differ.
//
// The second search starts from what an effort of 1 has found, and after that the two share nothing. So more effort
// still cannot make the plan worse.
type portfolio struct {
	config Config
	lead   *series
	second *series // nil until it is needed
}

func newPortfolio(p problem, config Config) *portfolio {
	return &portfolio{config: config, lead: newSeries(p, config)}
}

// solveOnce answers the one query of a problem's own service level. The jobs that are served must fit.
func (p problem) solveOnce(m *work.Meter, config Config, q instance.Query) (instance.Outcome, error) {
	q.Left, q.Portion = p.MayLeave(), cmp.Or(q.Portion, 1)
	return newPortfolio(p, config).solve(m, q)
}

// solve answers a query. If limits leave no plan, the error is instance.ErrInfeasible.
func (pf *portfolio) solve(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	config, score := pf.config, &scoreboard{report: pf.config.Report}
	opts := config.options(q)
	opts.Report = score.reporter()
	lead, err := pf.lead.begin(m, q, opts)
	if err != nil {
		return instance.Outcome{}, err
	}
	if config.Warm != nil {
		lead.offer(*config.Warm)
	}
	easy := newEasyAnswers(lead, score)
	lead.relax()
	factor := lead.earnFactor()
	var second *attempt
	usual := pf.hasSecond() && (config.Effort >= 1 || config.Prove || !lead.planned())
	if usual {
		lead.improveTo(1)
		easy.finish()
		second = pf.follow(m, q, lead, score)
	}
	if !usual || config.Effort > 1 && (second == nil || !second.answered()) {
		lead.improveTo(config.Effort)
	}

	o, err := lead.outcome(factor)
	if second != nil {
		o, err = second.better(o, err)
	}
	if err == nil {
		o.Bound = max(o.Bound, score.bound)
		o.Interrupted = o.Interrupted && !opts.Answered(lead.price(o.Plan), o.Bound)
	}
	return o, err
}

// hasSecond reports whether there is another way to search the problem. Cutting planes have nothing to add on a flow,
// nor to a search that is to go on until it has a proof.
func (pf *portfolio) hasSecond() bool {
	p, config := pf.lead.problem, pf.config
	switch {
	case config.Encoding != lanes.Any || !config.Tuning.Uses(tuning.SecondSearch):
		return false
	case p.generated():
		return true
	}
	return p.Extended && !config.Prove
}

// follow runs the second search if the first has left a wide gap, and returns it or nil. Unless it has to find a plan
// or a proof, its work is limited.
func (pf *portfolio) follow(m *work.Meter, q instance.Query, lead *attempt, score *scoreboard) *attempt {
	const (
		wideGap = 0.015 // Under this gap the second search seldom gained anything.
		// The solver gets this work after cutting planes. Where it does better than they do, it shows that early.
		solverWork = 300e6
	)
	config := pf.config
	bound := max(lead.bound(), score.bound)
	needed := pf.lead.problem.generated() && (config.Prove || !lead.planned())
	wide := arith.RelativeGap(lead.cost(), bound)*config.Effort > max(wideGap, q.TolerableGap) || !lead.planned()
	if m.Err() != nil || lead.opts.Answered(lead.cost(), bound) || !needed && !wide {
		return nil
	}
	if lead.whole != nil && lead.whole.Dense() { // Cutting planes rest on the simplex method.
		return nil
	}
	encoding, units, opts := lanes.Generated, math.Inf(1), lead.opts
	switch {
	case needed:
		encoding = lanes.Explicit
	case pf.lead.problem.generated() && lead.sole.(*cutting.Search).Slow(): // The solver would not get past its own.
		return nil
	case pf.lead.problem.generated():
		encoding, units = lanes.Modest, solverWork*config.Effort*q.Portion
		opts.Tuning.Without |= tuning.Dives | tuning.LazyLinks // Those would only repeat what has been done.
	}
	var second *attempt
	m.Capped(int64(min(units, math.MaxInt64/2)), func(m *work.Meter) {
		if pf.second == nil {
			p, err := newProblem(m, pf.lead.problem.Instance, encoding)
			if err != nil { // It is too large, and the first search has to do.
				return
			}
			pf.second = newSeries(p, config)
		}
		pf.second.slope = lead.slope()
		if second, _ = pf.second.begin(m, q, opts); second == nil {
			pf.second = nil
			return
		}
		if lead.planned() {
			second.offer(lead.plan())
		}
		second.raise(bound)
		second.relax()
		second.improveTo(config.Effort)
		if m.Err() != nil { // What it has built may be incomplete.
			pf.second = nil
		}
	})
	return second
}

// better returns the outcome of the first search with what a second has added to it.
func (a *attempt) better(o instance.Outcome, err error) (instance.Outcome, error) {
	own, ownErr := a.outcome(claim{})
	o.Spent += own.Spent
	switch {
	case err != nil && errors.Is(ownErr, instance.ErrInfeasible):
		return own, ownErr
	case ownErr == nil && (err != nil || a.price(own.Plan) < a.price(o.Plan)):
		o.Plan, o.SearchCost, o.Interrupted, err = own.Plan, own.SearchCost, o.Interrupted || isStop(err), nil
	}
	o.Bound = max(o.Bound, own.Bound)
	return o, err
}

// isStop reports whether a search has ended without a plan because its meter stopped.
func isStop(err error) bool { return err != nil && !errors.Is(err, instance.ErrNoPlanFound) }

// A scoreboard passes on the progress of all the searches on a query, as that of one.
type scoreboard struct {
	bound  float64 // of the easy answers
	report func(cost, bound float64)
}

// reporter returns the function that takes the progress of a search, or nil if nobody is listening.
func (s *scoreboard) reporter() func(cost, bound float64) {
	if s.report == nil {
		return nil
	}
	var reported struct{ cost, bound float64 }
	reported.cost = math.Inf(1)
	return func(cost, bound float64) {
		cost, bound = min(cost, reported.cost), max(bound, reported.bound, s.bound)
		if cost < reported.cost || bound > reported.bound {
			reported.cost, reported.bound = cost, bound
			s.report(cost, bound)
		}
	}
}
