package resall

import (
	"errors"
	"fmt"
)

// SMFC and LSPC are posed on numbered slots, slot t being the time [t, t+1).
// This file checks such input and makes each slot a row.

// validateSlotDemands returns the sum of the demands.
func validateSlotDemands(demands []int64) (total int64, err error) {
	if err := validateCount("Demands", len(demands)); err != nil {
		return 0, err
	}
	for t, d := range demands {
		switch {
		case d < 0:
			return 0, invalidAmount("Demand", d, "must not be negative").of("slot", t, "")
		case d > MaxAmount-total:
			return 0, invalidAmount("Demand", d, fmt.Sprintf("the sum of all demands overflows the limit of %d", MaxAmount)).of("slot", t, "")
		}
		total += d
	}
	return total, nil
}

// slotOffers checks resources, which errors call element, and returns them cut
// to the slots. The list that holds a resource decides its maxCopies.
func slotOffers(m *meter, element string, resources []Resource, slots int, maxCopies int64) ([]offer, error) {
	if err := validateResources(resources); err != nil {
		if e := (*InputError)(nil); errors.As(err, &e) && e.Element != "" {
			e.Element = element
		}
		return nil, err
	}
	const fixed = "must be 0: the list that holds the resource sets its copy limits"
	row := func(t int64) int { return int(min(max(t, 0), int64(slots))) }
	offers := make([]offer, len(resources))
	for i, r := range resources {
		switch {
		case r.MinCopies != 0:
			return nil, invalidAmount("MinCopies", r.MinCopies, fixed).of(element, i, r.ID)
		case r.MaxCopies != 0:
			return nil, invalidAmount("MaxCopies", r.MaxCopies, fixed).of(element, i, r.ID)
		case !m.spend(4):
			return nil, m.stopped()
		}
		offers[i] = offer{span: span{row(r.Start), row(r.End)}, capacity: r.Capacity, cost: r.Cost, maxCopies: maxCopies}
	}
	return offers, nil
}

// slotRoom returns the capacity on each slot when every copy is bought.
func slotRoom(offers []offer, slots int) []int64 {
	offered := newProfile(slots)
	for _, r := range offers {
		offered.add(r.span, supplyOf(r.maxCopies, r.capacity))
	}
	return offered.levels()
}

// slotShortfalls returns the runs of slots whose demand is above their room,
// and the sum over all slots of what is missing.
func slotShortfalls(demands, room []int64) (short []Shortfall, missing int64) {
	for t, d := range demands {
		s := Shortfall{Start: int64(t), End: int64(t) + 1, Amount: d - room[t]}
		if s.Amount <= 0 {
			continue
		}
		missing += s.Amount
		if last := len(short) - 1; last >= 0 && short[last].End == s.Start && short[last].Amount == s.Amount {
			short[last].End = s.End
		} else {
			short = append(short, s)
		}
	}
	return short, missing
}
