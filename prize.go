package resall

import (
	"context"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// solvePrize is the reduction from prize collecting to SMFC (Section 5, Theorem 12). All
// the load must be covered, and each job that may be dropped brings a stand-in:
// a single-copy resource of the job's own shape, priced at its penalty. To buy
// the stand-in is to drop the job, so the two problems have the same plans at
// the same costs.
func solvePrize(m *work.Meter, in *instance.Instance) (instance.Outcome, error) {
	offers := append(make([]instance.Offer, 0, len(in.Resources)+len(in.Jobs)), in.Resources...)
	for _, j := range in.Jobs {
		if !m.Spend(4) {
			return instance.Outcome{}, stopped(m)
		}
		standIn := instance.Offer{Span: j.Span, Capacity: j.Demand, Cost: j.Penalty, MaxCopies: 1}
		if j.Required {
			standIn.MaxCopies = 0
		}
		offers = append(offers, standIn)
	}
	o, err := coverLoad(m, in.Load, offers)
	if err != nil {
		return instance.Outcome{}, err
	}
	o.Served = make([]bool, len(in.Jobs))
	for j, copies := range o.Copies[len(in.Resources):] {
		o.Served[j] = copies == 0
	}
	o.Copies = o.Copies[:len(in.Resources)]
	return o, nil
}

// SolvePrizeCollecting chooses the jobs to serve and the resources to buy so as
// to minimise the cost of the resources plus the Penalty of each dropped job.
// Factor is 4.
//
// Errors, options, cancellation and cost are as for [Solve].
func SolvePrizeCollecting(ctx context.Context, jobs []Job, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: PrizeCollecting, Jobs: jobs, Resources: resources}, opts...)
}
