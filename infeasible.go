package resall

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing"
	"github.com/resall/resall/internal/work"
)

// A Shortfall is an interval on which demand exceeds capacity.
type Shortfall struct {
	Start  int64 `json:"start"`
	End    int64 `json:"end"`
	Amount int64 `json:"amount"` // demand less capacity, throughout [Start, End)
}

// An InfeasibleError explains why no plan exists. It matches [ErrInfeasible].
type InfeasibleError struct {
	// Shortfalls says, in order of time, where demand exceeds all the
	// capacity that can be bought. The demand is that of the required jobs
	// when they alone do not fit, and else that of all jobs.
	Shortfalls []Shortfall
	// MaxServed is a number of jobs that no plan exceeds. When the required
	// jobs alone do not fit, it counts as if none were required. It is 0
	// for input that has a demand curve in place of jobs.
	MaxServed int
	// Exact reports that MaxServed jobs can in fact be served. It always
	// holds for jobs of equal demand, and for resources without MaxCopies, unless there is a period, a limit or a pool.
	Exact bool
	// MinCost is set, in place of the fields above, when a budget is too
	// small: committed copies, required jobs and any service levels cost at least this much.
	MinCost float64
	// MaxShare is the largest share of a demand curve that can be covered. Passed as
	// the share, it gives a plan. It is 0 for input that has jobs.
	MaxShare float64
	// Limits holds, in place of Shortfalls, the indices of limits that leave no plan between them,
	// and LimitIDs their IDs. None that was proven not to matter is among them. MaxServed and
	// MaxShare keep all the limits, and are 0 if no purchase at all does. MaxShare is then the
	// largest that a search has found. The search for all this is brief, and a deadline cuts it short.
	Limits   []int
	LimitIDs []string
	// Pools holds, for each of the Shortfalls of a problem with pools, the indices of the pools that are short
	// together, and PoolIDs their IDs. Their demand competes for capacity that cannot serve it all, and Amount is what
	// is left however that capacity is divided. A list is empty where only demand in no pool is short.
	Pools   [][]int
	PoolIDs [][]string
	// ServiceLevels holds the indices of service levels that cannot all be met, beside K and within any Limits named
	// above, and ServiceLevelIDs their IDs. They are found as the limits are. Unless Limits is set, Shortfalls says
	// where the jobs do not all fit. Service levels play no part in MaxServed and Exact.
	ServiceLevels   []int
	ServiceLevelIDs []string
	// Jobs holds, in place of Shortfalls, the indices of jobs that fit no machine type, and JobIDs their IDs. They are
	// those that must be served, or else all of them if they are too many to drop. Only the types that a job accepts
	// and that are on offer from its start to its end count.
	Jobs   []int
	JobIDs []string
	// Dimensions holds the index of the dimension that is short for each of Jobs, or for each of the Shortfalls if that
	// is not Capacity. DimensionIDs holds their IDs. The index of Capacity is -1.
	//
	// Where machines leave no plan in some other way, only MaxServed may be set.
	Dimensions   []int
	DimensionIDs []string
}

// Error gives the first few shortfalls, limits or service levels, and how much can be served.
func (e *InfeasibleError) Error() string {
	if e.MinCost > 0 {
		return fmt.Sprintf("%v within the budget: committed copies and required jobs cost at least %v",
			ErrInfeasible, e.MinCost)
	}
	const shown = 3
	var parts []string
	for at, s := range e.Shortfalls[:min(shown, len(e.Shortfalls))] {
		parts = append(parts, fmt.Sprintf("by %d on [%d, %d)", s.Amount, s.Start, s.End))
		if at < min(len(e.Pools), len(e.PoolIDs)) {
			parts[at] += inPools(e.Pools[at], e.PoolIDs[at])
		}
	}
	if more := len(e.Shortfalls) - shown; more > 0 {
		parts = append(parts, fmt.Sprintf("and on %d more intervals", more))
	}
	text := ErrInfeasible.Error()
	if len(e.ServiceLevels) > 0 {
		text += " that meets " + listed("service level", e.ServiceLevels, e.ServiceLevelIDs)
	}
	switch {
	case len(e.Limits) > 0:
		text += " within " + listed("limit", e.Limits, e.LimitIDs)
	case len(parts) > 0:
		text += ": " + e.shortDimension(0) + " is short " + strings.Join(parts, ", ")
	case len(e.Jobs) > 0:
		text += ": " + e.misfits()
	case len(e.ServiceLevels) == 0:
		text += ": the jobs do not fit whole on the machines that can be bought"
	}
	if e.MaxServed > 0 || e.Exact {
		text += fmt.Sprintf("; at most %d of the jobs can be served", e.MaxServed)
	}
	if e.MaxShare > 0 {
		text += fmt.Sprintf("; a share of at most %v can be covered", e.MaxShare)
	}
	return text
}

// Unwrap returns [ErrInfeasible].
func (e *InfeasibleError) Unwrap() error { return ErrInfeasible }

// listed names the first few of some limits, pools or service levels.
func listed(element string, indices []int, ids []string) string {
	const shown = 5
	var names []string
	for at, i := range indices[:min(shown, len(indices))] {
		id := ""
		if at < len(ids) {
			id = ids[at]
		}
		names = append(names, describe(element, i, id))
	}
	if more := len(indices) - shown; more > 0 {
		names = append(names, fmt.Sprintf("%d more %ss", more, element))
	}
	return strings.Join(names, " and ")
}

// inPools returns the words that name the pools of a shortfall, if it has any.
func inPools(pools []int, ids []string) string {
	if len(pools) == 0 {
		return ""
	}
	return " in " + listed("pool", pools, ids)
}

// poolIDs returns the IDs of some pools.
func (p Problem) poolIDs(pools []int) (ids []string) {
	for _, i := range pools {
		ids = append(ids, p.Pools[i].ID)
	}
	return ids
}

// refusal returns nil if the copies on offer can serve enough of the problem, and else the error that says why not.
func (c *call) refusal() error {
	var e *InfeasibleError
	switch fit := c.method.Fit(); {
	case c.p.Kind == Metered:
		firm := c.in.Curve.Firm()
		if len(firm) == 0 || c.in.Pools == nil && c.in.FirmFits() {
			return nil
		}
		e = c.shortfalls(firm, false)
		if len(e.Shortfalls) == 0 {
			return stopped(c.m)
		}
	case c.in.Curve != nil:
		if c.in.Admit(fit.LeastLeft) {
			return nil
		}
		e = c.shortfalls(c.in.Curve.Pieces, false)
		e.MaxShare = c.in.Curve.CoveredShare(fit.LeastLeft)
	case fit.RequiredFit && fit.Count >= c.in.K:
		return nil
	case fit.RequiredFit && fit.Most >= c.in.K:
		return cmp.Or(stopped(c.m), ErrNoPlanFound)
	default:
		e = c.shortfalls(nil, !fit.RequiredFit && c.p.Kind != Full)
		e.MaxServed, e.Exact = fit.Most, fit.Most == fit.Count
	}
	return cmp.Or[error](stopped(c.m), e)
}

// shortfalls returns the error that says where the jobs, or some pieces of a curve, need more than all the capacity on
// offer. With requiredOnly, the jobs that may be dropped play no part. The error is of no use if the meter stops.
func (c *call) shortfalls(pieces []interval.Step, requiredOnly bool) *InfeasibleError {
	m := c.m
	if len(c.p.Pools) > 0 {
		return poolShortfalls(m, c.p, requiredOnly)
	}
	line := c.p.laidOut(m)
	var excess interval.Curve
	for _, piece := range pieces {
		excess.Add(m, piece.Start, piece.End, piece.Amount)
	}
	for _, j := range line.Jobs {
		if j.Required || !requiredOnly {
			excess.Add(m, j.Start, j.End, j.demand())
		}
	}
	for _, r := range line.Resources {
		excess.Add(m, r.Start, r.End, -arith.Supply(r.mostCopies(), r.Capacity))
	}
	var steps []interval.Step
	for s := range excess.Positive(m) {
		steps = interval.AppendStep(steps, s)
	}
	return &InfeasibleError{Shortfalls: asShortfalls(steps)}
}

func asShortfalls(steps []interval.Step) (short []Shortfall) {
	for _, s := range steps {
		short = append(short, Shortfall(s))
	}
	return short
}

// poolShortfalls returns the error that says where demand is short, and in which pools, when every copy on offer is
// bought. Metered levels play no part, and with requiredOnly neither do the jobs that may be dropped.
func poolShortfalls(m *work.Meter, p Problem, requiredOnly bool) *InfeasibleError {
	var everything Solution
	for i, r := range p.Resources {
		everything.Purchases = append(everything.Purchases, Purchase{i, r.mostCopies()})
	}
	for j, job := range p.Jobs {
		if job.Required || !requiredOnly {
			everything.Served = append(everything.Served, j)
		}
	}
	e, c := &InfeasibleError{}, newChecker(m, p)
	if m.Err() != nil {
		return e
	}
	r := c.newReplay(m, everything)
	for start, end := range r.intervals(m) {
		short, left := r.flow.Divide()
		if p.Kind == Curve {
			short = left
		}
		if short == 0 || m.Err() != nil {
			continue
		}
		pools, last := r.flow.ShortPools(), len(e.Shortfalls)-1
		adjoins := last >= 0 && e.Shortfalls[last].End == start
		if adjoins && e.Shortfalls[last].Amount == short && slices.Equal(e.Pools[last], pools) {
			e.Shortfalls[last].End = end
			continue
		}
		e.Shortfalls = append(e.Shortfalls, Shortfall{start, end, short})
		e.Pools = append(e.Pools, pools)
		e.PoolIDs = append(e.PoolIDs, p.poolIDs(pools))
	}
	return e
}

// explained completes the error of a problem with limits or service levels that has no plan: it names those that
// conflict, and says how much can be served within all the limits.
func (c *call) explained(err error) error {
	if search, packs := c.method.(*packing.Search); packs {
		return c.explainedWithMachines(search, err)
	}
	var e *InfeasibleError
	search, searches := c.method.(*auto.Search)
	if !searches || len(c.in.Links) == 0 || !errors.Is(err, ErrInfeasible) || errors.As(err, &e) && e.MinCost > 0 {
		return err
	}
	if e != nil && len(c.p.Limits) == 0 { // Capacity is short whatever the service levels are.
		return err
	}
	why := search.Explain(c.m, e == nil)
	if e == nil {
		e = c.conflict(why.Links)
	}
	e.MaxServed = why.MaxServed
	e.Exact = why.Exact
	e.MaxShare = why.MaxShare
	return e
}

// conflict returns the error that names the limits and the service levels of some links, which are in order.
func (c *call) conflict(links []int) *InfeasibleError {
	e, limits := &InfeasibleError{}, len(c.p.Limits)
	if links[0] >= limits {
		e = c.shortfalls(nil, false)
	}
	for _, i := range links {
		if i < limits {
			e.Limits = append(e.Limits, i)
			e.LimitIDs = append(e.LimitIDs, c.p.Limits[i].ID)
		} else {
			e.ServiceLevels = append(e.ServiceLevels, i-limits)
			e.ServiceLevelIDs = append(e.ServiceLevelIDs, c.p.ServiceLevels[i-limits].ID)
		}
	}
	return e
}
