package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/pose"
)

// Infeasibility returns the library's error for a model that has no plan, in the user's terms.
func Infeasibility(err *resall.InfeasibleError, m *pose.Model) error { return infeasibility{err, m} }

// An infeasibility is the library's error in the user's terms.
type infeasibility struct {
	*resall.InfeasibleError
	model *pose.Model
}

func (e infeasibility) Error() string {
	const shown = 3
	if len(e.Jobs) > 0 && len(e.Dimensions) == len(e.Jobs) {
		return e.misfits()
	}
	if len(e.Shortfalls) == 0 {
		return e.InfeasibleError.Error()
	}
	text := "no plan exists"
	var levels []string
	for _, level := range e.ServiceLevels {
		levels = append(levels, e.model.LevelName(level))
	}
	if levels != nil {
		text += fmt.Sprintf(" that serves the share of %.200s", strings.Join(levels, " and of "))
	}
	text += ": all that is on offer is short"
	amount := func(n int64) string { return "by " + e.model.Amount(n) }
	if len(e.Dimensions) > 0 && e.Dimensions[0] >= 0 {
		amount = func(int64) string { return "of " + e.model.DimensionName(e.Dimensions[0]) }
	}
	for at, s := range e.Shortfalls[:min(shown, len(e.Shortfalls))] {
		start, end := e.model.Stretch(s.Start, s.End)
		from, to := e.model.Axis.Text(start, false), e.model.Axis.Text(end, false)
		text += fmt.Sprintf(" %s%s from %s to %s,", amount(s.Amount), e.where(at), from, to)
	}
	if more := len(e.Shortfalls) - shown; more > 0 {
		text += fmt.Sprintf(" and at %d more times,", more)
	}
	if len(e.model.Jobs) > 0 {
		return text + fmt.Sprintf(" so at most %d of the %d jobs can be served", e.MaxServed, len(e.model.Jobs))
	}
	if e.MaxShare > 0 {
		return text + fmt.Sprintf(" so at most -serve %.2f%% can be covered", math.Floor(e.MaxShare*1e4)/100)
	}
	return strings.TrimSuffix(text, ",")
}

// misfits names the first few jobs that fit no machine, each with what is short.
func (e infeasibility) misfits() string {
	const shown = 5
	var parts []string
	for at, job := range e.Jobs[:min(shown, len(e.Jobs))] {
		parts = append(parts, "the "+e.model.DimensionName(e.Dimensions[at])+" for "+e.model.JobName(job))
	}
	if more := len(e.Jobs) - shown; more > 0 {
		parts = append(parts, fmt.Sprintf("enough for %d more jobs", more))
	}
	return "no plan exists: no machine on offer has " + strings.Join(parts, ", or ")
}

// where names the first few pools of a shortfall, if it has any.
func (e infeasibility) where(shortfall int) string {
	const shown = 5
	if shortfall >= len(e.Pools) || len(e.Pools[shortfall]) == 0 {
		return ""
	}
	var names []string
	for _, pool := range e.Pools[shortfall][:min(shown, len(e.Pools[shortfall]))] {
		names = append(names, e.model.PoolName(pool))
	}
	if more := len(e.Pools[shortfall]) - shown; more > 0 {
		names = append(names, fmt.Sprintf("%d more pools", more))
	}
	return " in " + strings.Join(names, " and ")
}
