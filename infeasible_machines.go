package resall

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing"
	"github.com/resall/resall/internal/packing/model"
)

// misfits returns the error for jobs that fit no machine type, or nil if a plan may drop them all.
func (c *call) misfits(all []model.Misfit) *InfeasibleError {
	e := &InfeasibleError{MaxServed: len(c.p.Jobs) - len(all)}
	dropped := make([]float64, len(c.in.Links))
	tooMany := e.MaxServed < c.in.K
	for _, misfit := range all {
		for _, term := range c.in.DropTerms(misfit.Job) {
			dropped[term.Link] += term.Coefficient
		}
	}
	for i, level := range c.p.ServiceLevels {
		if link := c.in.Limits() + i; dropped[link] > c.in.Links[link] {
			e.ServiceLevels, e.ServiceLevelIDs = append(e.ServiceLevels, i), append(e.ServiceLevelIDs, level.ID)
			tooMany = true
			break
		}
	}
	isOptional := func(misfit model.Misfit) bool { return !c.in.Jobs[misfit.Job].Required }
	if required := slices.DeleteFunc(slices.Clone(all), isOptional); len(required) > 0 {
		all, e.ServiceLevels, e.ServiceLevelIDs = required, nil, nil
	} else if !tooMany {
		return nil
	}
	for _, misfit := range all {
		e.Jobs, e.JobIDs = append(e.Jobs, misfit.Job), append(e.JobIDs, c.p.Jobs[misfit.Job].ID)
		e.addDimension(c.p, misfit.Dimension-1)
	}
	return e
}

// shortDimension returns the error for the first dimension of which the jobs that must be served need more than all the
// machines on offer have, or nil.
func (c *call) shortDimension() *InfeasibleError {
	if len(c.p.Dimensions) == 0 {
		return nil
	}
	line, typeOf := c.p.laidOut(c.m), c.p.typeOfResources()
	for d := 0; d < len(c.p.Dimensions) && c.m.Err() == nil; d++ {
		var excess interval.Curve
		for j, job := range line.Jobs {
			if c.in.Jobs[j].Required {
				excess.Add(c.m, job.Start, job.End, c.p.Dimensions[d].Jobs[j])
			}
		}
		for i, r := range c.p.Resources {
			supply := arith.Supply(r.mostCopies(), c.p.Dimensions[d].Types[typeOf[i]])
			for at, end := line.resources.Of(i); at < end; at++ {
				excess.Add(c.m, line.Resources[at].Start, line.Resources[at].End, -supply)
			}
		}
		var steps []interval.Step
		for s := range excess.Positive(c.m) {
			steps = interval.AppendStep(steps, s)
		}
		if len(steps) > 0 {
			e := &InfeasibleError{Shortfalls: asShortfalls(steps), MaxServed: len(c.p.Jobs) - 1}
			for range steps {
				e.addDimension(c.p, d)
			}
			return e
		}
	}
	return nil
}

// addDimension adds dimension d to those that are short. It is Capacity if d is -1.
func (e *InfeasibleError) addDimension(p Problem, d int) {
	id := ""
	if d >= 0 {
		id = p.Dimensions[d].ID
	}
	e.Dimensions, e.DimensionIDs = append(e.Dimensions, d), append(e.DimensionIDs, id)
}

// shortDimension names what is short for one of the jobs or the shortfalls.
func (e *InfeasibleError) shortDimension(at int) string {
	if at >= min(len(e.Dimensions), len(e.DimensionIDs)) || e.Dimensions[at] < 0 {
		return "capacity"
	}
	return describe("dimension", e.Dimensions[at], e.DimensionIDs[at])
}

// misfits names the first few jobs that fit no machine type.
func (e *InfeasibleError) misfits() string {
	const shown = 3
	var parts []string
	for at := range min(shown, len(e.Jobs)) {
		job := listed("job", e.Jobs[at:at+1], e.JobIDs[min(at, len(e.JobIDs)):])
		parts = append(parts, e.shortDimension(at)+" is short for "+job)
	}
	if more := len(e.Jobs) - shown; more > 0 {
		parts = append(parts, "and so on for "+withNoun(fmt.Sprint(more), "more job", "more jobs"))
	}
	return "on every machine type that is accepted and on offer throughout, " + strings.Join(parts, ", ")
}

// explainedWithMachines completes the error of a problem with machine types. The pooled problem shows what it can, and
// how many of its jobs fit on machines is not known.
func (c *call) explainedWithMachines(search *packing.Search, err error) error {
	pooled := *c
	pooled.method = search.Pooled()
	err = pooled.explained(err)
	var e *InfeasibleError
	switch {
	case !errors.Is(err, ErrInfeasible):
		return err
	case !errors.As(err, &e):
		e = &InfeasibleError{MaxServed: len(c.p.Jobs)}
	}
	e.MaxServed, e.Exact = min(e.MaxServed, search.Fit().Most, max(len(c.p.Jobs)-1, 0)), false
	return e
}
