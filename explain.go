package resall

import (
	"errors"
	"math"
	"slices"

	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// explained completes the error of a problem with limits that has no plan: it names the limits that conflict, and
// says how much can be served within them all. The proof is already there, so this gets a brief effort, and a
// deadline only makes it less precise.
func (q *prepared) explained(m *work.Meter, err error) error {
	// Each of the two searches gets under a second's work, or a few times what the proof took.
	const leastWork, proofs = 100e6, 3
	var e *InfeasibleError
	if !errors.Is(err, ErrInfeasible) || len(q.p.Limits) == 0 || errors.As(err, &e) && e.MinCost > 0 {
		return err
	}
	units := int64(min(max(leastWork*q.Effort, proofs*float64(m.Work())), math.MaxInt64/2))
	if e == nil {
		e = &InfeasibleError{Limits: q.conflict(m.Within(units))}
		for _, i := range e.Limits {
			e.LimitIDs = append(e.LimitIDs, q.p.Limits[i].ID)
		}
	}
	switch {
	case q.in.curve == nil:
		e.MaxServed, e.Exact = q.maxServed(m.Within(units))
	case q.p.Kind == Curve:
		e.MaxShare = q.maxShare(m.Within(units))
	}
	return e
}

// conflict returns limits that leave no plan, given that all of them together leave none. It leaves out
// each run of them that is proven not to matter, halving the runs down to single limits.
func (q *prepared) conflict(m *work.Meter) []int {
	const portion = 0.1 // the work of a probe, as a share of a solve's
	s := q.probe()
	s.Gap, s.Portion = 1, portion
	refuted := func(limits []int) bool {
		_, err := newSeries(q.in.withLimits(limits), q.fit.served, s).at(m, q.in.maxWeight())
		return errors.Is(err, ErrInfeasible)
	}
	kept := order.Indices(len(q.p.Limits))
	for run := len(kept); run > 1; {
		run = (run + 1) / 2
		for at := 0; at < len(kept) && m.Err() == nil; {
			fewer := slices.Concat(kept[:at], kept[min(at+run, len(kept)):])
			if len(fewer) > 0 && refuted(fewer) {
				kept = fewer
			} else {
				at += run
			}
		}
	}
	return kept
}

// maxShare returns the largest share of a curve that a search can cover within the limits.
func (q *prepared) maxShare(m *work.Meter) float64 {
	in := q.in.fewestDrops()
	o, err := newSeries(in, nil, q.probe()).at(m, in.maxWeight())
	if err != nil {
		return 0
	}
	return coveredShare(q.in.curve.total, q.in.leftOut(o.plan))
}

// maxServed returns a number of jobs that no plan within the limits exceeds, and whether so many can be served.
func (q *prepared) maxServed(m *work.Meter) (most int, exact bool) {
	in := q.in
	if in.kind == Full {
		in = in.noneRequired()
	}
	f, err := unknownFit(in).searched(m, in, q.probe())
	if errors.Is(err, ErrInfeasible) && in == q.in {
		f, err = unknownFit(in).searched(m, in.noneRequired(), q.probe())
	}
	if errors.Is(err, ErrInfeasible) {
		return 0, false
	}
	return f.most, err == nil && f.most == f.count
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
		if last >= 0 && e.Shortfalls[last].End == start && e.Shortfalls[last].Amount == short && slices.Equal(e.Pools[last], pools) {
			e.Shortfalls[last].End = end
		} else {
			e.Shortfalls, e.Pools, e.PoolIDs = append(e.Shortfalls, Shortfall{start, end, short}), append(e.Pools, pools), append(e.PoolIDs, p.poolIDs(pools))
		}
	}
	return e
}
