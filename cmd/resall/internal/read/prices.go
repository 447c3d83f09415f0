package read

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// A PriceList is the offers of a file, in an order that does not depend on that of the rows.
type PriceList struct {
	File
	Offers     []Offer
	Pools      *Pools // nil unless both files have the column
	Dimensions []Dimension

	HasCapacity, HasMachine bool // whether the file has these columns

	table *table.Table
}

// Starts returns the number of starts of all the offers, each of which becomes a resource.
func (p *PriceList) Starts() (count int64) {
	for _, offer := range p.Offers {
		count += offer.Starts
	}
	return count
}

// Fault returns the error for an offer's cell in the column with some key, or for its whole row if the key is "".
func (p *PriceList) Fault(offer Offer, key, reason string) error {
	return p.table.Fault(offer.row, key, reason)
}

// An Offer is a row of a price list. It repeats from each of Firsts, and its First and Until are not set.
type Offer struct {
	resall.CalendarOffer
	Firsts   []int64   // the first starts, in microseconds; a window of starts has several
	Starts   int64     // the number of starts in all
	MaxTotal int64     // the most copies over all its starts, or -1
	Choice   int       // the pools that it is in, as an index into the Choices of [Pools]
	Machine  string    // the type that it pays for
	Has      []float64 // what that has of each dimension

	FirstCell string // the value in the column first, or ""
	HasEvery  bool   // whether the row has a value in that column

	row table.Row
}

// readPrices returns the offers of a price list that may be bought, in an order that does not depend on that of the
// rows.
func readPrices(s *sheet, t *timeReader) (offers []Offer, err error) {
	const perOffer = 600 // bytes
	if err := cmp.Or(s.checkPriceUnits(), s.Reserve(int64(len(s.rows)), "offers", perOffer)); err != nil {
		return nil, err
	}
	size := 0.0
	err = s.each(func(r *record) {
		offer := t.readOffer(r)
		if r.fault != nil {
			return
		}
		if offer.MaxCopies == 0 { // to the library, 0 would mean any number
			s.leftOut.add("with a max of 0", 1)
			return
		}
		offer.MaxCopies = max(offer.MaxCopies, 0)
		offer.Starts = offer.count(t.Axis)
		size += float64(offer.Starts) * float64(max(len(offer.Breaks), 1))
		if size > resall.MaxIntervals {
			r.fail("every", fmt.Errorf("with this line the price list comes to %.0f starts or breaks, "+
				"and the limit is %d; let it start less often", size, resall.MaxIntervals))
		}
		offers = append(offers, offer)
	})
	nameApart(offers, func(offer Offer) string { return offer.Machine })
	if s.pools != nil {
		nameApart(offers, func(offer Offer) string { return s.pools.text(s.pools.Choices[offer.Choice]) })
	}
	slices.SortStableFunc(offers, func(a, b Offer) int {
		return cmp.Or(
			cmp.Compare(series.Micros(b.Length), series.Micros(a.Length)),
			cmp.Compare(a.ID, b.ID),
			cmp.Compare(a.Firsts[0], b.Firsts[0]),
			cmp.Compare(a.Cost, b.Cost),
			cmp.Compare(a.HourlyCost, b.HourlyCost),
		)
	})
	return offers, err
}

// nameApart adds their kinds to the names of offers that have one name and different kinds.
func nameApart(offers []Offer, kindOf func(Offer) string) {
	first, shared := map[string]string{}, map[string]bool{}
	for _, offer := range offers {
		if kind, seen := first[offer.ID]; !seen {
			first[offer.ID] = kindOf(offer)
		} else if kind != kindOf(offer) {
			shared[offer.ID] = true
		}
	}
	for i, offer := range offers {
		if shared[offer.ID] && kindOf(offer) != "" {
			offers[i].ID += " (" + kindOf(offer) + ")"
		}
	}
}

// checkPriceUnits refuses a header such as "Price (per month)", whose unit says that it is not what its name says.
func (s *sheet) checkPriceUnits() error {
	for _, key := range []string{"cost", "rate"} {
		_, unit := cell.Heading(s.Header(key))
		words := slices.DeleteFunc(cell.Words(unit), func(word string) bool {
			return !cell.IsTimeUnit(word) || len(word) == 1 && word != "h"
		})
		if len(words) > 0 && s.o.Columns[key] == "" && (key == "cost" || !says(words[0], hourWords...)) {
			return s.Faultf("the column %s is a price for some time; "+
				"give -columns 'rate=%[1]s' if it is for one unit and an hour, "+
				"or 'cost=%[1]s' if it is for a whole copy", s.Header(key))
		}
	}
	return nil
}

func (t *timeReader) readOffer(r *record) Offer {
	offer := Offer{row: r.row, MaxTotal: r.count("max_total"), Choice: r.choice()}
	offer.Machine, offer.Has = r.Cell(r.row, "machine"), r.dimensions()
	offer.FirstCell = r.text("first")
	offer.HasEvery = r.text("every") != ""
	offer.ID = r.Cell(r.row, "name")
	offer.MinCopies = max(r.count("min"), 0)
	offer.MaxCopies = r.count("max")
	offer.Length = t.offerLength(r, "length", r.text("length"))
	offer.Every = offer.Length
	if offer.HasEvery {
		offer.Every = t.offerLength(r, "every", r.text("every"))
	}
	capacity := r.amount("capacity", "1")
	if r.Has("capacity") {
		capacity = r.amount("capacity", cmp.Or(r.text("capacity"), r.Cell(r.row, "capacity")))
	}
	offer.Breaks = t.readBreaks(r)
	if r.o.spending {
		const rounding = 1e-6
		capacity, offer.HourlyCost = series.Amount{Whole: int64(Cent/(1-r.discount())/r.unit + rounding)}, Cent
	}
	offer.Capacity = capacity.Whole
	if r.text("rate") != "" || !r.Has("cost") && !r.o.spending {
		offer.HourlyCost = r.price("rate") * float64(offer.Capacity) * r.unit
	}
	if r.text("cost") != "" || r.text("rate") == "" && !r.o.spending {
		offer.Cost = r.price("cost")
	}
	t.checkOffer(r, offer, capacity)
	if r.fault == nil {
		t.readStarts(r, &offer)
	}
	return offer
}

// checkOffer fails a row whose cells could each be read, but make no offer.
func (t *timeReader) checkOffer(r *record, offer Offer, capacity series.Amount) {
	const wholeSeconds = "it must be a positive, whole number of seconds"
	length, every := series.Micros(offer.Length), series.Micros(offer.Every)
	switch {
	case offer.ID == "":
		r.fail("name", errors.New("it is empty"))
	case length < series.Second || length%series.Second != 0:
		r.fail("length", errors.New(wholeSeconds))
	case every < series.Second || every%series.Second != 0:
		r.fail("every", errors.New(wholeSeconds))
	case t.Period > 0 && length > t.Period:
		r.fail("length", errors.New("it is longer than the period"))
	case capacity.Whole <= 0 || capacity.Fraction != 0:
		r.fail("capacity", errors.New("it must be a positive multiple of the unit, "+
			"which is 1 unless -unit gives another"))
	case offer.MaxCopies >= 0 && offer.MinCopies > offer.MaxCopies:
		r.fail("min", errors.New("it is above max"))
	}
}

// offerLength reads a length of time. Where times are plain numbers, it may be one too.
func (t *timeReader) offerLength(r *record, key, text string) resall.Term {
	if t.Notation == timeline.Numbers {
		return r.length(key, text, t.Unit)
	}
	return r.length(key, text, 0)
}

var breakSpacing = strings.NewReplacer(" + ", "+", " - ", "-", ";", " ", ", ", " ")

// readBreaks reads breaks such as "2h+15m 4h-5h". Each gives its time from the start of the offer, and then its length
// after a plus or its end after a minus.
func (t *timeReader) readBreaks(r *record) (breaks []resall.Pause) {
	text := breakSpacing.Replace(r.text("breaks"))
	read := func(text string) int64 { return series.Micros(t.offerLength(r, "breaks", strings.ToLower(text))) }
	for word := range strings.FieldsSeq(text) {
		at := strings.IndexAny(word, "+-")
		if at < 0 {
			r.fail("breaks", fmt.Errorf("%.40q is not a break such as 4h+30m, "+
				"for half an hour from four hours after the start", word))
			return nil
		}
		after, length := read(word[:at]), read(word[at+1:])
		if word[at] == '-' {
			length -= after
		}
		if after%series.Second != 0 || length%series.Second != 0 {
			r.fail("breaks", errors.New("a break must be in whole seconds"))
		}
		breaks = append(breaks, resall.Pause{After: after / series.Second, Length: length / series.Second})
	}
	return breaks
}

// OpenHours returns the hours of a copy outside its breaks, off the calendar.
func (offer Offer) OpenHours() float64 {
	seconds := cell.Seconds(offer.Length)
	for _, pause := range offer.Breaks {
		seconds -= float64(pause.Length)
	}
	return math.Max(seconds, 1) / 3600
}

// UnitRate returns what one unit of capacity costs for an hour, given the amount that the library counts as 1.
func (offer Offer) UnitRate(unit float64) float64 {
	return (offer.Cost/offer.OpenHours() + offer.HourlyCost) / (float64(offer.Capacity) * unit)
}
