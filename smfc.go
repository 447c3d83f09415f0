package resall

import (
	"context"
	"errors"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// An SMFCProblem is the paper's single-multiple full cover (Section 5): meet
// the demand of every slot with two kinds of resource. Slot t is the time
// [t, t+1). A resource may reach outside the slots, and leaves MinCopies and
// MaxCopies at 0.
type SMFCProblem struct {
	Demands  []int64    `json:"demands"`  // of slots 0, 1, ...; here 0 means no demand
	Single   []Resource `json:"single"`   // each can be bought once
	Multiple []Resource `json:"multiple"` // each can be bought any number of times
}

// An SMFCSolution is a purchase that meets every demand of an [SMFCProblem].
type SMFCSolution struct {
	Single     []int      `json:"single"`   // ascending indices into the problem's Single
	Multiple   []Purchase `json:"multiple"` // ascending, with indices into the problem's Multiple
	Cost       float64    `json:"cost"`
	LowerBound float64    `json:"lower_bound"` // no purchase that meets the demands costs less
	Status     Status     `json:"status"`
}

// SolveSMFC returns a purchase that meets every demand, from which no copy can
// be removed, and whose Cost is at most 4 times LowerBound (Theorem 13).
//
// The error is an [*InputError] or an [*InfeasibleError]. When ctx ends, a
// purchase that meets the demands without those guarantees comes back as
// [Interrupted]; with none yet, the error wraps ctx.Err().
//
// For T slots and m resources it takes O(T + m log T + m√m) time and O(T + m)
// memory, whatever the demands.
func SolveSMFC(ctx context.Context, p SMFCProblem) (SMFCSolution, error) {
	return run(ctx, nil, func(m *work.Meter, _ settings) (SMFCSolution, error) {
		in, err := p.instance(m)
		if err != nil {
			return SMFCSolution{}, err
		}
		o, err := solveResAll(m, in)
		if err != nil {
			return SMFCSolution{}, err
		}
		all := newSolution(in, o)
		resources := slices.Concat(p.Single, p.Multiple)
		for i := range p.Single {
			resources[i].MaxCopies = 1
		}
		if err := verifySlots(p.Demands, resources, all); err != nil {
			return SMFCSolution{}, err
		}
		s := SMFCSolution{
			Single: []int{}, Multiple: []Purchase{}, Cost: all.Cost, LowerBound: all.LowerBound, Status: all.Status,
		}
		for _, b := range all.Purchases {
			if b.Resource < len(p.Single) {
				s.Single = append(s.Single, b.Resource)
			} else {
				s.Multiple = append(s.Multiple, Purchase{Resource: b.Resource - len(p.Single), Copies: b.Copies})
			}
		}
		return s, nil
	})
}

// instance returns a valid and feasible problem as a load without jobs. The
// single resources come first, each with a limit of one copy.
func (p SMFCProblem) instance(m *work.Meter) (*instance.Instance, error) {
	if _, err := validateSlotDemands(p.Demands); err != nil {
		return nil, err
	}
	single, err := slotOffers(m, "single resource", p.Single, len(p.Demands), 1)
	if err != nil {
		return nil, err
	}
	multiple, err := slotOffers(m, "multiple resource", p.Multiple, len(p.Demands), arith.Unlimited)
	if err != nil {
		return nil, err
	}
	in := &instance.Instance{Goal: instance.All, Resources: slices.Concat(single, multiple), Load: p.Demands}
	if short, missing := slotShortfalls(p.Demands, slotSupplies(in.Resources, len(p.Demands))); missing > 0 {
		return nil, &InfeasibleError{Shortfalls: short}
	}
	return in, nil
}

// slotOffers checks resources, which errors call element, and returns them cut
// to the slots. The list that holds a resource decides its maxCopies.
func slotOffers(
	m *work.Meter, element string, resources []Resource, slots int, maxCopies int64,
) ([]instance.Offer, error) {
	if err := validateResources(resources); err != nil {
		if e := (*InputError)(nil); errors.As(err, &e) && e.Element != "" {
			e.Element = element
		}
		return nil, err
	}
	const fixed = "must be 0: the list that holds the resource sets its copy limits"
	row := func(t int64) int { return int(min(max(t, 0), int64(slots))) }
	offers := make([]instance.Offer, len(resources))
	for i, r := range resources {
		switch {
		case r.MinCopies != 0:
			return nil, invalidAmount("MinCopies", r.MinCopies, fixed).of(element, i, r.ID)
		case r.MaxCopies != 0:
			return nil, invalidAmount("MaxCopies", r.MaxCopies, fixed).of(element, i, r.ID)
		case !m.Spend(4):
			return nil, stopped(m)
		}
		span := interval.Span{Lo: row(r.Start), Hi: row(r.End)}
		offers[i] = instance.Offer{Span: span, Capacity: r.Capacity, Cost: r.Cost, MaxCopies: maxCopies}
	}
	return offers, nil
}

// slotSupplies returns the capacity on each slot when every copy is bought.
func slotSupplies(offers []instance.Offer, slots int) []int64 {
	offered := interval.NewProfile(slots)
	for _, r := range offers {
		offered.Add(r.Span, arith.Supply(r.MaxCopies, r.Capacity))
	}
	return offered.Levels()
}

// slotShortfalls returns the runs of slots whose demand is above their supply,
// and the sum over all slots of what is missing.
func slotShortfalls(demands, supply []int64) (short []Shortfall, missing int64) {
	var steps []interval.Step
	for t, d := range demands {
		if d > supply[t] {
			missing += d - supply[t]
			steps = interval.AppendStep(steps, interval.Step{Start: int64(t), End: int64(t) + 1, Amount: d - supply[t]})
		}
	}
	return asShortfalls(steps), missing
}
