package pose

import (
	"errors"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// AddOffers gives a model a resource for each start of each offer in a price list, and its machine types.
func (m *Model) AddOffers(list *read.PriceList) error {
	const perStart = 160 // bytes, for a resource and its index while their lists grow
	if err := list.Reserve(list.Starts(), "starts", perStart); err != nil {
		return err
	}
	types := &fleet{index: map[string]int{}}
	for _, offer := range list.Offers {
		first := len(m.Resources)
		err := addOffer(offer, &m.Problem, m.Axis)
		var invalid *resall.InputError
		switch {
		case errors.As(err, &invalid) && strings.HasSuffix(invalid.Field, "a break"):
			return list.Fault(offer, "breaks", "breaks must lie apart within the length, and leave some of it")
		case err != nil:
			return list.Fault(offer, "", strings.TrimPrefix(err.Error(), "resall: "))
		case list.Pools != nil:
			m.joinPools(list.Pools.Choices[offer.Choice], first)
		}
		if list.HasMachine {
			if err := m.joinMachineType(types, list, offer, first); err != nil {
				return err
			}
		}
	}
	if len(m.MachineTypes) == 0 {
		return nil
	}
	return m.addDimensions(types, list)
}

// addOffer adds the resources of an offer, in the library's time.
func addOffer(offer read.Offer, p *resall.Problem, a *timeline.Axis) error {
	resources, breaks := len(p.Resources), len(p.Breaks)
	var all []int
	for _, first := range offer.Firsts {
		indices, err := addFrom(offer, first, p, a)
		if err != nil {
			return err
		}
		if offer.MaxTotal >= 0 {
			all = append(all, indices...)
		}
	}
	for i := resources; i < len(p.Resources); i++ {
		p.Resources[i].Start *= series.Second / a.Tick
		p.Resources[i].End *= series.Second / a.Tick
	}
	for i := breaks; i < len(p.Breaks); i++ {
		p.Breaks[i].Start *= series.Second / a.Tick
		p.Breaks[i].End *= series.Second / a.Tick
	}
	if offer.MaxTotal >= 0 {
		limit := resall.Limit{ID: "max_total of " + offer.ID, Resources: all, Bound: float64(offer.MaxTotal)}
		p.Limits = append(p.Limits, limit)
	}
	return nil
}

// addFrom adds the resources from one first start, in seconds.
func addFrom(offer read.Offer, first int64, p *resall.Problem, a *timeline.Axis) ([]int, error) {
	if a.OnCalendar() {
		offer.First, offer.Until = a.Date(first), a.Date(a.StartsUntil(first))
		return p.AddCalendarOffer(offer.CalendarOffer)
	}
	return p.AddOffer(resall.Offer{
		ID:        offer.ID,
		First:     first / series.Second,
		Until:     a.StartsUntil(first) / series.Second,
		Length:    series.Micros(offer.Length) / series.Second,
		Every:     series.Micros(offer.Every) / series.Second,
		Breaks:    offer.Breaks,
		Capacity:  offer.Capacity,
		Cost:      offer.Cost + offer.HourlyCost*offer.OpenHours(),
		MinCopies: offer.MinCopies,
		MaxCopies: offer.MaxCopies,
	})
}
