// Package pooled puts the questions of the packing method to the pooled solver, which knows nothing of machines.
//
// [Buy] finds the leases for the peaks of a placement, which is a demand curve for each type. A [Relaxation] lets jobs
// straddle machines and move between them, which gives a bound, and leases to start from.
package pooled

import (
	"slices"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// An Order says how to buy leases.
type Order struct {
	Effort float64 // of the pooled solver
	Warm   []int64 // copies to start from, valid or not; or nil
	// Prices, unless it is nil, takes the place of the leases' costs, and the limits then play no part.
	Prices []float64
}

// A Purchase is copies of each lease that pay for some peaks. None of them can be spared.
type Purchase struct {
	Copies []int64
	Cost   float64
	Bound  float64 // No purchase for those peaks costs less.
}

// Buy returns the cheapest purchase that it can find for some peaks. The error is instance.ErrInfeasible if there is
// none, instance.ErrNoPlanFound, a shortage of memory, or that of m.
func Buy(m *work.Meter, p *model.Problem, peaks model.Peaks, o Order) (Purchase, error) {
	for s, peak := range peaks {
		if peak > p.Slots[s].Offered {
			return Purchase{}, instance.ErrInfeasible
		}
	}
	in := curves(m, p, peaks, o.Prices)
	config := auto.Config{Effort: o.Effort, Workers: 1, Paper: NoPaper{}}
	if o.Warm != nil {
		config.Warm = &instance.Plan{Copies: o.Warm, Served: in.FullFit().Served}
	}
	if m.Err() != nil {
		return Purchase{}, m.Err()
	}
	search, err := auto.New(m, in, config)
	if err != nil {
		return Purchase{}, err
	}
	outcome, err := search.Solve(m, instance.Query{Served: search.Fit().Served, Only: true, Portion: 1})
	if m.Err() != nil {
		return Purchase{}, m.Err()
	}
	if err != nil {
		return Purchase{}, err
	}
	cost, _ := in.Price(outcome.Plan)
	return Purchase{Copies: outcome.Copies, Cost: cost, Bound: min(outcome.Bound, cost)}, nil
}

// curves returns the instance that has a row for each slot with a busy machine, and a capacity of 1 for each lease.
func curves(m *work.Meter, p *model.Problem, peaks model.Peaks, prices []float64) *instance.Instance {
	in := &instance.Instance{Goal: instance.All, Memory: p.Line.Memory}
	rowsBefore := make([]int, len(peaks)+1)
	for s, peak := range peaks {
		if row := len(in.Load); peak > 0 {
			on := interval.Span{Lo: row, Hi: row + 1}
			in.Jobs = append(in.Jobs, instance.Job{Span: on, Demand: int64(peak), Required: true})
			in.Load = append(in.Load, int64(peak))
		}
		rowsBefore[s+1] = len(in.Load)
	}
	in.K, in.Resources = len(in.Jobs), make([]instance.Offer, len(p.Leases))
	if prices == nil {
		in.Links = slices.Clone(p.Limits)
	}
	if len(in.Links) > 0 {
		in.Extend()
	}
	var parts []interval.Span
	for i := 0; i < len(p.Leases) && m.Spend(16); i++ {
		lease := &p.Leases[i]
		parts = parts[:0]
		for _, part := range lease.Parts {
			parts = append(parts, interval.Span{Lo: rowsBefore[part.Lo], Hi: rowsBefore[part.Hi]})
		}
		cost, terms := lease.Cost, lease.Terms
		if prices != nil {
			cost, terms = prices[i], nil
		}
		in.Resources[i] = instance.Offer{Capacity: 1, Cost: cost, MinCopies: lease.Min, MaxCopies: lease.Max}
		lay(in, i, parts, terms)
	}
	return in
}

// lay puts resource i of an instance on some rows, and extends the instance if it has to.
func lay(in *instance.Instance, i int, parts []interval.Span, terms []cover.Term) {
	var col cover.Column
	col.SetShape(parts, terms)
	in.Resources[i].Span = col.Span
	if col.Shape != nil && !in.Extended {
		in.Extend()
	}
	if in.Extended {
		in.ResourceShapes[i] = col.Shape
	}
}

// Excess returns by how much some copies pass each limit. It is negative where they leave room.
func Excess(p *model.Problem, copies []int64) []float64 {
	excess := make([]float64, len(p.Limits))
	for l, bound := range p.Limits {
		excess[l] = -bound
	}
	for i, n := range copies {
		for _, term := range p.Leases[i].Terms {
			excess[term.Link] += term.Coefficient * float64(n)
		}
	}
	return excess
}

// NoPaper stands in for the paper's algorithms, whose factors do not hold with machines.
type NoPaper struct{}

// Factor returns 0.
func (NoPaper) Factor(*work.Meter, *instance.Instance) float64 { return 0 }

// Solve finds no plan.
func (NoPaper) Solve(*work.Meter, *instance.Instance) (instance.Outcome, error) {
	return instance.Outcome{}, instance.ErrNoPlanFound
}
