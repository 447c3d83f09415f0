package resall

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// The paper is V. T. Chakaravarthy, A. Pal, S. Roy and Y. Sabharwal, "Scheduling
// Resources for Executing a Partial Set of Jobs", FSTTCS 2012. Sections and
// theorems are numbered as in arXiv:1210.2906, and docs/paper.md says
// which file holds each.

// paperAlgorithms are the paper's algorithms within some limits on their tables.
type paperAlgorithms struct{ limits tablesize.Limits }

// Solve runs the strongest of the algorithms that covers a feasible instance. If m stops, the outcome is interrupted
// and has no factor, or else the error says that there was no plan yet.
func (a paperAlgorithms) Solve(m *work.Meter, in *instance.Instance) (instance.Outcome, error) {
	switch err := outsidePaper(in); {
	case err != nil:
		return instance.Outcome{}, err
	case in.Goal == instance.Penalties:
		return solvePrize(m, in)
	case in.K == len(in.Jobs):
		return solveResAll(m, in)
	case in.K == 0:
		o := instance.Outcome{Plan: idlePlan(in)}
		finish(m, &o, a.Factor(m, in))
		return o, nil
	case isOneMountain(in):
		return solveOneMountain(m, in, a.limits)
	}
	return solveByRanges(m, in, a.limits)
}

// Factor returns the factor that Solve has when it is not refused for size. It is 0 if no theorem covers the instance,
// or if m stops. It takes O(m + n log n) time at worst, and sorts nothing.
func (paperAlgorithms) Factor(m *work.Meter, in *instance.Instance) float64 {
	switch {
	case outsidePaper(in) != nil:
		return 0
	case in.Goal == instance.Penalties || in.K == len(in.Jobs):
		return resAllFactor
	case isOneMountain(in):
		return mountainFactor
	}
	g := fewestRanges(m, jobSpans(in), len(in.Load))
	if m.Err() != nil {
		return 0
	}
	return rangeFactor * float64(g.ranges)
}

// outsidePaper returns the error for an instance that the theorems leave out, or nil.
func outsidePaper(in *instance.Instance) error {
	refuse := func(reason string) error { return &UnsupportedError{Reason: reason} }
	switch {
	case in.Extended:
		return refuse("the paper has no period, breaks, limits or pools")
	case in.Service != nil:
		return refuse("the paper has one count of jobs to serve, and no service levels")
	case in.Goal == instance.Share:
		return refuse("the paper covers all of a demand curve, not a share of it")
	case in.Goal == instance.Metered:
		return refuse("the paper has no pay-per-use")
	case in.Goal != instance.Count:
		return nil
	}
	for j, job := range in.Jobs {
		switch {
		case job.Demand != 1:
			reason := fmt.Sprintf("its partial cover is for demands of 1, and job %d has a demand of %d", j, job.Demand)
			return refuse(reason)
		case job.Required:
			return refuse(fmt.Sprintf("its partial cover may drop any job, and job %d is required", j))
		}
	}
	for i, r := range in.Resources {
		if r.MinCopies > 0 || r.MaxCopies != arith.Unlimited {
			const reason = "its partial cover is for any number of copies, and resource %d has MinCopies or MaxCopies"
			return refuse(fmt.Sprintf(reason, i))
		}
	}
	return nil
}

// refusedForSize returns nil if some tables may be filled, and else the error that says why not.
func refusedForSize(m *work.Meter, size *tablesize.Estimate, forecast func() float64, cause tablesize.Cause) error {
	reason := size.Refusal(m, forecast, cause)
	if m.Err() != nil || reason == "" {
		return stopped(m)
	}
	return &UnsupportedError{Reason: reason, TooLarge: true}
}

// isOneMountain reports whether some row has all the jobs, which are of demand 1.
func isOneMountain(in *instance.Instance) bool { return slices.Contains(in.Load, int64(len(in.Jobs))) }

func jobSpans(in *instance.Instance) []interval.Span {
	spans := make([]interval.Span, len(in.Jobs))
	for j, job := range in.Jobs {
		spans[j] = job.Span
	}
	return spans
}

// idlePlan buys nothing and serves nothing.
func idlePlan(in *instance.Instance) instance.Plan {
	return instance.Plan{Copies: make([]int64, len(in.Resources)), Served: make([]bool, len(in.Jobs))}
}

// finish records the guarantee of one of the algorithms, which holds only if it ran to its end.
func finish(m *work.Meter, o *instance.Outcome, factor float64) {
	o.Interrupted = m.Err() != nil
	if !o.Interrupted {
		o.Factor = factor
	}
}

// noPaperPlan returns the error of an algorithm that ended without a plan. Each
// of them finds a plan if there is one, unless m stops.
func noPaperPlan(m *work.Meter) error { return cmp.Or(stopped(m), ErrInfeasible) }

// A paperMethod is the method Paper at work on one instance.
type paperMethod struct {
	algorithms paperAlgorithms
	in         *instance.Instance
	fit        instance.Fit
	report     func(cost, bound float64)
}

// newPaperMethod returns the method for an instance. It never searches, so it refuses an instance if it would take a
// search to tell whether there is a plan.
func newPaperMethod(m *work.Meter, in *instance.Instance, s settings) (*paperMethod, error) {
	if in.Extended || in.Service != nil {
		return nil, outsidePaper(in)
	}
	limits := tablesize.CallerLimits(s.hasDeadline, in.Memory.Spare(), s.Workers)
	p := &paperMethod{algorithms: paperAlgorithms{limits}, in: in, report: s.Report}
	supply := in.Offered().Levels()
	switch {
	case in.Curve != nil:
		p.fit = in.CurveFit()
		return p, nil
	case instance.Within(in.Load, supply):
		p.fit = in.FullFit()
		return p, nil
	}
	fit, relaxed := in.FitBy(func(in *instance.Instance) ([]bool, bool) { return in.Evict(m, supply) })
	switch {
	case m.Err() != nil:
		return nil, stopped(m)
	case relaxed.EvictionIsExact(supply):
		fit.Most = fit.Count
	case fit.RequiredFit && fit.Count < in.K && in.K <= fit.Most:
		return nil, outsidePaper(in)
	}
	p.fit = fit
	return p, nil
}

func (p *paperMethod) Fit() instance.Fit { return p.fit }

// FitMore has nothing to find, since the fit is exact for the jobs that the partial cover takes.
func (p *paperMethod) FitMore(*work.Meter) error { return nil }

func (p *paperMethod) Lower(t instance.Target) { p.in = p.in.Lowered(t) }

func (p *paperMethod) Solve(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	o, err := p.algorithms.Solve(m, p.in.Leaving(q.Left))
	if err == nil && p.report != nil {
		resources, penalties := p.in.Price(o.Plan)
		p.report(resources+penalties, o.Bound)
	}
	return o, err
}
