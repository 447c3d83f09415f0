package report

import (
	"cmp"
	"slices"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/pose"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// longTerm is the length from which an offer is a commitment, whose start and term matter beyond the data.
const longTerm = 28 * series.Day

// AdviseOnDemand warns where the times of some demand very likely call for -period or -fold. It comes before the demand
// is posed, and folded says whether that will fold it.
func AdviseOnDemand(d *read.Demand, folded bool) {
	a, first, last := d.Axis, d.Total[0], d.Total[len(d.Total)-1]
	onTheClock := a.Notation == timeline.Clock
	busyAtBothEnds := first.Start == 0 && first.Float() > 0 && last.End == a.Cycle() && last.Float() > 0
	wraps := last.End > a.Cycle() || busyAtBothEnds
	// Jobs at times of the clock may run past the end of their day or week without a second period being meant.
	mayHavePeriods := !onTheClock || a.Weekly && a.Period < series.Week || d.Jobs == nil
	switch {
	case onTheClock && a.Period == 0 && wraps:
		d.Warnf("its demand runs through midnight, but time does not repeat; give -period %s if it should",
			phrase.Length(a.Cycle()))
	case a.Period > 0 && !folded && a.Last-a.First > a.Period && mayHavePeriods:
		d.Warnf("it spans more than the period, so the demands of times a period apart add up; " +
			"-fold mean or -fold peak makes a typical period of them")
	}
}

// AdviseOnPrices warns where a price list very likely means something other than what was read, given the demand as it
// has been posed. Each kind of notice names the first offer that it holds of.
func AdviseOnPrices(list *read.PriceList, d *read.Demand, q pose.Question) {
	a, offers := d.Axis, list.Offers
	first := func(holds func(read.Offer) bool) (read.Offer, bool) {
		if at := slices.IndexFunc(offers, holds); at >= 0 {
			return offers[at], true
		}
		return read.Offer{}, false
	}
	if q.Goal == pose.PayOnDemand && d.Unit < 1 && !list.HasCapacity && !d.Spending {
		list.Warnf("a copy has the capacity 1, whatever -unit says; to buy parts, add a column capacity with %s, "+
			"or commit to money with a column discount", phrase.Plain(d.Unit))
	}
	if offer, ok := first(func(offer read.Offer) bool { return outlasts(offer, a, q) }); ok {
		list.Warnf("%s lasts %s and the demand only %s, so most of it would go unused; "+
			"-ahead %[2]s plans for that long from the end of the data",
			offer.ID, phrase.Term(offer.Length), phrase.Length(a.Last-a.First))
	}
	if offer, ok := first(goesRoundTheClock); ok {
		list.Warnf("%s starts at %s and again every %s, round the clock; "+
			"if it starts only then, write %s in the column every",
			offer.ID, offer.FirstCell, phrase.Term(offer.Every), phrase.Length(firstCycle(offer)))
	}
	if offer, ok := first(missesTheDemand(a, d.Total)); ok {
		list.Warnf("%s may start only every %s from %s, which fits the demand badly; "+
			"if it may start at other times, write 1mo or 1d in the column every",
			offer.ID, phrase.Term(offer.Every), a.Moment(offer.Firsts[0]))
	}
	adviseOnRates(list, d.Unit, q.Price)
}

// outlasts reports whether a commitment is much longer than the demand.
func outlasts(offer read.Offer, a *timeline.Axis, q pose.Question) bool {
	length := series.Micros(offer.Length)
	commitment := length >= longTerm || q.Goal == pose.PayOnDemand && length >= series.Week
	optional := offer.UnitRate(1) > 0 && offer.MinCopies == 0
	return a.Period == 0 && commitment && optional && pose.Outlasts(offer.Length, a)
}

// firstCycle returns the day or the week in which the column first gives a time, or 0 if it gives no such time.
func firstCycle(offer read.Offer) int64 {
	switch _, weekday, ok := cell.TimeOfWeek(offer.FirstCell); {
	case !ok:
		return 0
	case weekday < 0:
		return series.Day
	}
	return series.Week
}

// goesRoundTheClock reports whether an offer looks like a shift at a fixed time, but repeats back to back.
func goesRoundTheClock(offer read.Offer) bool {
	length := series.Micros(offer.Length)
	return !offer.HasEvery && length > series.Hour && length < firstCycle(offer) && offer.Starts > 1
}

// missesTheDemand returns a test of whether a commitment that has only its default starts would meet much more demand
// from another.
func missesTheDemand(a *timeline.Axis, curve series.Curve) func(read.Offer) bool {
	const (
		tries  = 100  // the other starts that are tried, spread evenly over the demand
		better = 1.25 // the factor by which one of them must meet more demand to be worth a notice
	)
	unitHours := curve.UnitHours()
	return func(offer read.Offer) bool {
		length, span := series.Micros(offer.Length), a.Last-a.First
		if offer.HasEvery || offer.FirstCell != "" || length < longTerm || length >= span || span/length > tries {
			return false
		}
		var offered, best float64
		for start := a.First; start < a.Last; start += length {
			offered = max(offered, unitHours(start, start+length))
		}
		for i := range int64(tries + 1) {
			start := a.First + (span-length)/tries*i
			best = max(best, unitHours(start, start+length))
		}
		return best > better*offered
	}
}

// adviseOnRates warns of a price for a unit and an hour that is far from that on demand, or from those of other offers.
func adviseOnRates(list *read.PriceList, unit, onDemand float64) {
	paid := slices.DeleteFunc(slices.Clone(list.Offers), func(offer read.Offer) bool {
		return offer.UnitRate(1) == 0 || offer.MinCopies > 0
	})
	if len(paid) == 0 {
		return
	}
	slices.SortStableFunc(paid, func(a, b read.Offer) int { return cmp.Compare(a.UnitRate(1), b.UnitRate(1)) })
	cheapest, dearest := paid[0], paid[len(paid)-1]
	low, high := cheapest.UnitRate(unit), dearest.UnitRate(unit)
	nearlyFree := cheapest.Cost < 1 && series.Micros(cheapest.Length) >= longTerm
	switch {
	case cheapest.Cost > 0 && cheapest.HourlyCost == 0 && (10*low < onDemand || 100*low < high || nearlyFree):
		list.Warnf("%s costs %s for all of %s, which is %s for a unit and an hour; "+
			"if that price is by the hour, name the column rate",
			cheapest.ID, money(cheapest.Cost), phrase.Term(cheapest.Length), rateText(low))
	case low > onDemand && onDemand > 0:
		list.Warnf("no offer is cheaper than -on-demand, which is for one unit and an hour; "+
			"the cheapest, %s, comes to %s by its length, capacity and price", cheapest.ID, rateText(low))
	case high > 10*onDemand && onDemand > 0:
		list.Warnf("%s comes to %s for a unit and an hour, far above -on-demand; check its length, %s, and its price",
			dearest.ID, rateText(high), phrase.Term(dearest.Length))
	}
}
