package solver

import (
	"math"
	"slices"
	"strings"

	"github.com/resall/resall/internal/solver/tuning"
)

// Stats says where the work of a solve went, and what it gained. It is for one solve at a time.
type Stats struct {
	Steps []Step // in order of first use
	total int64  // the work in all of them
}

// A Step is one operator, or the relaxation or its rounding, on one form of the problem.
type Step struct {
	Form       string // such as "without links, reduced"; empty for the problem as it is
	Relaxation string // that was chosen for the form
	Name       string
	Runs       int
	Work       int64   // without that of its subproblems, which have steps of their own
	Saved      float64 // from the cost of the form's best plan
	Raised     float64 // in the form's bound
}

// A Standing is where a search is at some moment.
type Standing struct {
	Work        int64 // on its meter
	Cost, Bound float64
}

// Measure runs a step of a search, and records its work and its gains unless stats is nil.
func (stats *Stats) Measure(step Step, standing func() Standing, run func()) {
	if stats == nil {
		run()
		return
	}
	at := slices.IndexFunc(stats.Steps, func(t Step) bool {
		return t.Form == step.Form && t.Relaxation == step.Relaxation && t.Name == step.Name
	})
	if at < 0 {
		at, stats.Steps = len(stats.Steps), append(stats.Steps, step)
	}
	was, total := standing(), stats.total
	run()
	now := standing()
	t, units := &stats.Steps[at], now.Work-was.Work-(stats.total-total)
	t.Runs++
	t.Work += units
	stats.total += units
	if !math.IsInf(was.Cost, 1) {
		t.Saved += was.Cost - now.Cost
	}
	if !math.IsInf(now.Bound, 1) {
		t.Raised += now.Bound - was.Bound
	}
}

// measure runs a step, and records it in the statistics.
func (s *Solver) measure(name string, run func()) {
	step := Step{Relaxation: s.root.Method.String(), Name: name}
	if s.opts.Stats != nil {
		step.Form = s.path()
	}
	s.opts.Stats.Measure(step, func() Standing { return Standing{s.m.Work(), s.Cost(), s.bound} }, run)
}

// path names the forms that lead from the caller's problem to the solver's.
func (s *Solver) path() string {
	if s.parent == nil {
		return s.opts.Form
	}
	name := map[tuning.Technique]string{
		fixing:             "with long columns fixed",
		tuning.LazyLinks:   "without links",
		tuning.LazyGaps:    "without gaps",
		tuning.Aggregation: "aggregated",
		tuning.Weighing:    "by weight",
		tuning.Reductions:  "reduced",
	}[s.technique]
	return strings.TrimPrefix(s.parent.path()+", "+name, ", ")
}
