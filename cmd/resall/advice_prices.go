package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// longTerm is the length from which an offer is a commitment, whose start and term matter beyond the data.
const longTerm = 28 * series.Day

// adviseOnPrices warns where a price list very likely means something other than what was read. Each kind of notice
// names the first offer that it holds of.
func (s *sheet) adviseOnPrices(a *timeline.Axis, lines []priceLine, curve series.Curve) {
	if len(s.Unused) > 0 {
		s.warn("these columns are not used: %s", s.unusedHeaders())
	}
	s.adviseOnCurrencies()
	first := func(holds func(priceLine) bool) (priceLine, bool) {
		if at := slices.IndexFunc(lines, holds); at >= 0 {
			return lines[at], true
		}
		return priceLine{}, false
	}
	if l, ok := first(func(l priceLine) bool { return l.Cost > 0 && s.value(l.row, "rate") != "" }); ok {
		s.warn("%s has both a cost and a rate, and the column %s is not used; leave the cost empty to pay by the rate", l.ID, s.Header("rate"))
	}
	if l, ok := first(func(l priceLine) bool { return s.outlasts(l, a) }); ok {
		s.warn("%s lasts %s and the demand only %s, so most of it would go unused; -ahead %[2]s plans for that long from the end of the data", l.ID, phrase.Term(l.Length), phrase.Length(a.Last-a.First))
	}
	if l, ok := first(s.goesRoundTheClock); ok {
		s.warn("%s starts at %s and again every %s, round the clock; if it starts only then, write %s in the column every", l.ID, s.Cell(l.row, "first"), phrase.Term(l.Every), phrase.Length(s.firstCycle(l)))
	}
	if l, ok := first(s.missesTheDemand(a, curve)); ok {
		s.warn("%s may start only every %s from %s, which fits the demand badly; if it may start at other times, write 1mo or 1d in the column every", l.ID, phrase.Term(l.Every), a.Moment(l.firsts[0]))
	}
	s.adviseOnRates(lines)
}

func (s *sheet) adviseOnCurrencies() {
	var currencies []string
	for _, r := range s.rows {
		if _, name := cell.Currency(s.Cell(r, "cost") + s.Cell(r, "rate")); name != "" && !slices.Contains(currencies, name) && len(currencies) < 4 {
			currencies = append(currencies, name)
		}
	}
	if len(currencies) > 1 {
		s.warn("its prices are in %s, and are taken as one currency", strings.Join(currencies, " and "))
	}
}

// outlasts reports whether a commitment is much longer than the demand.
func (s *sheet) outlasts(l priceLine, a *timeline.Axis) bool {
	length := series.Micros(l.Length)
	return a.Period == 0 && l.rate(1) > 0 && l.MinCopies == 0 && length > (a.Last-a.First)/4*5 && (length >= longTerm || given(s.o.onDemand) && length >= series.Week)
}

// firstCycle returns the day or the week in which the column first gives a time, or 0 if it gives no such time.
func (s *sheet) firstCycle(l priceLine) int64 {
	switch _, weekday, ok := cell.TimeOfWeek(s.Cell(l.row, "first")); {
	case !ok:
		return 0
	case weekday < 0:
		return series.Day
	}
	return series.Week
}

// goesRoundTheClock reports whether a line looks like a shift at a fixed time, but repeats back to back.
func (s *sheet) goesRoundTheClock(l priceLine) bool {
	length := series.Micros(l.Length)
	return s.value(l.row, "every") == "" && length > series.Hour && length < s.firstCycle(l) && l.starts > 1
}

// missesTheDemand returns a test of whether a commitment that has only its default starts would meet much more demand
// from another.
func (s *sheet) missesTheDemand(a *timeline.Axis, curve series.Curve) func(priceLine) bool {
	const tries, better = 100, 1.25
	unitHours := curve.UnitHours()
	return func(l priceLine) bool {
		length, span := series.Micros(l.Length), a.Last-a.First
		if s.value(l.row, "every") != "" || s.value(l.row, "first") != "" || length < longTerm || length >= span || span/length > tries {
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
func (s *sheet) adviseOnRates(lines []priceLine) {
	paid := slices.DeleteFunc(slices.Clone(lines), func(l priceLine) bool { return l.rate(1) == 0 || l.MinCopies > 0 })
	if len(paid) == 0 {
		return
	}
	slices.SortStableFunc(paid, func(a, b priceLine) int { return cmp.Compare(a.rate(1), b.rate(1)) })
	cheapest, dearest := paid[0], paid[len(paid)-1]
	low, high, onDemand := cheapest.rate(s.o.quantum()), dearest.rate(s.o.quantum()), s.o.onDemand
	switch {
	case cheapest.Cost > 0 && (10*low < onDemand || 100*low < high || cheapest.Cost < 1 && series.Micros(cheapest.Length) >= longTerm):
		s.warn("%s costs %s for all of %s, which is %s for a unit and an hour; if that price is by the hour, name the column rate", cheapest.ID, money(cheapest.Cost), phrase.Term(cheapest.Length), rateText(low))
	case low > onDemand && onDemand > 0:
		s.warn("no offer is cheaper than -on-demand, which is for one unit and an hour; the cheapest, %s, comes to %s by its length, capacity and price", cheapest.ID, rateText(low))
	case high > 10*onDemand && onDemand > 0:
		s.warn("%s comes to %s for a unit and an hour, far above -on-demand; check its length, %s, and its price", dearest.ID, rateText(high), phrase.Term(dearest.Length))
	}
}
