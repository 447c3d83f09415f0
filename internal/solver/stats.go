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

// measure runs a step, and records its work and its gains.
func (s *Solver) measure(name string, run func()) {
	stats := s.opts.Stats
	if stats == nil {
		run()
		return
	}
	step := Step{Form: s.path(), Relaxation: s.root.Method.String(), Name: name}
	at := slices.IndexFunc(stats.Steps, func(t Step) bool {
		return t.Form == step.Form && t.Relaxation == step.Relaxation && t.Name == name
	})
	if at < 0 {
		at, stats.Steps = len(stats.Steps), append(stats.Steps, step)
	}
	was, began := s.standing(), s.m.Work()-stats.total
	run()
	t, units := &stats.Steps[at], s.m.Work()-stats.total-began
	t.Runs++
	t.Work += units
	stats.total += units
	if !math.IsInf(was.cost, 1) {
		t.Saved += was.cost - s.Cost()
	}
	if !math.IsInf(s.bound, 1) {
		t.Raised += s.bound - was.bound
	}
}

// path names the forms that lead from the caller's problem to the solver's.
func (s *Solver) path() string {
	if s.parent == nil {
		return ""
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
