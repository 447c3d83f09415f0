package pooled

import (
	"errors"
	"math"
	"slices"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// A Relaxation is a pooled instance that has a plan for each plan with machines, at the same cost.
type Relaxation struct {
	*auto.Search
	jobs  int
	pools bool
}

// NewRelaxation returns the relaxation that an instance is.
func NewRelaxation(m *work.Meter, in *instance.Instance, config auto.Config) (*Relaxation, error) {
	config.Paper = NoPaper{}
	search, err := auto.New(m, in, config)
	return &Relaxation{search, len(in.Jobs), in.Pools != nil}, err
}

// HasPools reports whether pools restrict some of the jobs.
func (r *Relaxation) HasPools() bool { return r.pools }

// Relax answers a query. The outcome has no plan if none was found, and a bound of +Inf if none exists. The error is a
// shortage of memory, or nil.
func (r *Relaxation) Relax(m *work.Meter, q instance.Query) (instance.Outcome, error) {
	fit, k := r.Fit(), r.jobs-int(q.Left)
	switch {
	case !fit.RequiredFit || fit.Most < k:
		return instance.Outcome{Bound: math.Inf(1)}, nil
	case fit.Count < k:
		return instance.Outcome{}, nil
	}
	q.Served = fit.Served
	o, err := r.Solve(m, q)
	switch {
	case errors.Is(err, instance.ErrInfeasible):
		return instance.Outcome{Bound: math.Inf(1)}, nil
	case errors.Is(err, instance.ErrNoPlanFound) || errors.Is(err, m.Err()):
		return o, nil
	}
	return o, err
}

// WithHandovers returns a problem's instance with a further row for each handover, or nil if it has none.
//
// A handover is a place between two rows at which some type ceases to be on offer while jobs go on, as at the end of a
// shift. Those jobs are on machines of types that are on offer on both sides, and such machines were paid for on the
// row before. So the handover's row has those jobs, and the leases that such types have on the row before.
func WithHandovers(m *work.Meter, p *model.Problem) *instance.Instance {
	crossing := interval.NewProfile(p.Rows) // on each row, the demand that was also on the row before
	for _, job := range p.Jobs {
		crossing.Add(interval.Span{Lo: job.Lo + 1, Hi: job.Hi}, job.Need[0])
	}
	goesOn, handover := crossing.Levels(), make([]bool, p.Rows+1)
	for _, o := range p.Openings() {
		handover[o.Hi] = o.Hi < p.Rows && goesOn[o.Hi] > 0
	}
	if !m.Spend(8*len(p.Jobs)) || !slices.Contains(handover, true) {
		return nil
	}
	in := *p.Line
	in.Load, in.Jobs, in.Resources = nil, slices.Clone(in.Jobs), slices.Clone(in.Resources)
	in.ResourceShapes = slices.Clone(in.ResourceShapes)
	moved := make([]int, p.Rows) // where each row is now
	for row, load := range p.Line.Load {
		if handover[row] {
			in.Load = append(in.Load, goesOn[row])
		}
		moved[row], in.Load = len(in.Load), append(in.Load, load)
	}
	for j, job := range in.Jobs {
		in.Jobs[j].Span = interval.Span{Lo: moved[job.Lo], Hi: moved[job.Hi-1] + 1}
	}
	var parts []interval.Span
	for i := 0; i < len(p.Leases) && m.Spend(16); i++ {
		lease := &p.Leases[i]
		parts = parts[:0]
		for _, slots := range lease.Parts {
			lo, hi := p.Slots[slots.Lo].Lo, p.Slots[slots.Hi-1].Hi
			part := interval.Span{Lo: moved[lo], Hi: moved[hi-1] + 1}
			if handover[hi] && slots.Hi < p.Types[lease.Type].Slots.Hi && p.Slots[slots.Hi].Offered > 0 {
				part.Hi++
			}
			parts = append(parts, part)
		}
		lay(&in, i, parts, lease.Terms)
	}
	return &in
}
