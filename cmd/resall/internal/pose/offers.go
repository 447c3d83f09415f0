package pose

import (
	"errors"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// AddOffers gives a model a resource for each start of each offer in a price list.
func (m *Model) AddOffers(list *read.PriceList) error {
	const perStart = 160 // bytes, for a resource and its index while their lists grow
	if err := list.Reserve(list.Starts(), "starts", perStart); err != nil {
		return err
	}
	for _, l := range list.Offers {
		first := len(m.Resources)
		err := addOffer(l, &m.Problem, m.Axis)
		var invalid *resall.InputError
		switch {
		case errors.As(err, &invalid) && strings.HasSuffix(invalid.Field, "a break"):
			return list.Fault(l, "breaks", "breaks must lie apart within the length, and leave some of it")
		case err != nil:
			return list.Fault(l, "", strings.TrimPrefix(err.Error(), "resall: "))
		case list.Pools != nil:
			m.joinPools(list.Pools.Choices[l.Choice], first)
		}
	}
	return nil
}

// addOffer adds the resources of an offer, in the library's time.
func addOffer(l read.Offer, p *resall.Problem, a *timeline.Axis) error {
	resources, breaks := len(p.Resources), len(p.Breaks)
	var all []int
	for _, first := range l.Firsts {
		indices, err := addFrom(l, first, p, a)
		if err != nil {
			return err
		}
		if l.MaxTotal >= 0 {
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
	if l.MaxTotal >= 0 {
		p.Limits = append(p.Limits, resall.Limit{ID: "max_total of " + l.ID, Resources: all, Bound: float64(l.MaxTotal)})
	}
	return nil
}

// addFrom adds the resources from one first start, in seconds.
func addFrom(l read.Offer, first int64, p *resall.Problem, a *timeline.Axis) ([]int, error) {
	if a.OnCalendar() {
		l.First, l.Until = a.Date(first), a.Date(a.StartsUntil(first))
		return p.AddCalendarOffer(l.CalendarOffer)
	}
	return p.AddOffer(resall.Offer{
		ID: l.ID, First: first / series.Second, Until: a.StartsUntil(first) / series.Second, Length: series.Micros(l.Length) / series.Second, Every: series.Micros(l.Every) / series.Second,
		Breaks: l.Breaks, Capacity: l.Capacity, Cost: l.Cost + l.HourlyCost*l.OpenHours(), MinCopies: l.MinCopies, MaxCopies: l.MaxCopies,
	})
}
