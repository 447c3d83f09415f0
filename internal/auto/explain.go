package auto

import (
	"errors"
	"math"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// An Explanation says why an instance with links has no plan, and how much can be served within all its limits.
type Explanation struct {
	Links     []int // the limits and service levels that leave no plan between them, in order
	MaxServed int   // a number of jobs that no plan exceeds
	Exact     bool  // that many can be served
	MaxShare  float64
}

// Explain explains an instance with links that is proven to have no plan. It looks for the links that conflict only
// if they are to blame. The proof is already there, so this gets a brief effort, and a deadline only makes it less
// precise.
func (s *Search) Explain(m *work.Meter, blameLinks bool) (e Explanation) {
	const (
		leastWork = 100e6 // Each of the two searches gets this work, which takes under a second.
		proofs    = 3     // If it is more, each gets this many times the work of the proof.
	)
	units := int64(min(max(leastWork*s.config.Effort, proofs*float64(m.Work())), math.MaxInt64/2))
	if blameLinks {
		e.Links = s.conflict(m.Within(units))
	}
	switch {
	case s.problem.Curve == nil:
		e.MaxServed, e.Exact = s.maxServed(m.Within(units))
	case s.problem.Goal != instance.Metered:
		e.MaxShare = s.maxShare(m.Within(units))
	}
	return e
}

// conflict returns links that leave no plan, given that all of them together leave none. It leaves out each run of
// them that is proven not to matter, halving the runs down to single links.
func (s *Search) conflict(m *work.Meter) []int {
	const portion = 0.1 // A probe gets this share of a solve's work.
	p, anyPlan := s.problem, s.config.probe()
	anyPlan.Gap = 1
	refuted := func(links []int) bool {
		_, err := p.with(p.WithLinks(links)).solveOnce(m, anyPlan, instance.Query{Served: s.fit.Served, Portion: portion})
		return errors.Is(err, instance.ErrInfeasible)
	}
	kept := order.Indices(len(p.Links))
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
func (s *Search) maxShare(m *work.Meter) float64 {
	p := s.problem
	o, err := p.with(p.FewestDrops()).solveOnce(m, s.config.probe(), instance.Query{})
	if err != nil {
		return 0
	}
	return p.Curve.CoveredShare(p.LeftOut(o.Plan))
}

// maxServed returns a number of jobs that no plan within the limits exceeds, and whether that many can be served.
func (s *Search) maxServed(m *work.Meter) (most int, exact bool) {
	p := s.problem.with(s.problem.WithLinks(order.Indices(s.problem.Limits())))
	unknown := instance.Fit{Most: len(p.Jobs)}
	f, err := unknown, instance.ErrInfeasible
	if p.Goal != instance.All {
		f, err = p.dropFewest(m, unknown, s.config.probe(), 0)
	}
	if errors.Is(err, instance.ErrInfeasible) {
		f, err = p.with(p.NoneRequired()).dropFewest(m, unknown, s.config.probe(), 0)
	}
	if errors.Is(err, instance.ErrInfeasible) {
		return 0, false
	}
	return f.Most, err == nil && f.Most == f.Count
}
