package read

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// Cent is the money an hour that one copy of an offer with a discount commits to.
const Cent = 0.01

// findDiscounts notes whether a price list has discounts in place of prices, and if so returns its longest term. The
// demand is then money at list prices, in a unit so small that a cent buys a whole number of it at each discount, or
// else so small that rounding that number down loses a hundred-thousandth at most.
func (s *sheet) findDiscounts() (longest resall.Term, err error) {
	const (
		whole = 10_000  // a discount is taken to a hundredth of a percent
		parts = 100_000 // the least into which a cent is divided
	)
	priced := func(r table.Row) bool { return s.value(r, "cost")+s.value(r, "rate") != "" }
	if !s.Has("discount") || slices.ContainsFunc(s.rows, priced) {
		return longest, nil
	}
	if s.o.Unit != 0 || s.Has("capacity") || s.o.Calls {
		return longest, s.Faultf("a discount is for money, and does not go with -unit, -answer or a column capacity")
	}
	exact := int64(1)
	err = s.each(func(r *record) {
		share := r.discount()
		if text := r.Cell(r.row, "discount"); r.hasTwoReadings(text) {
			s.Warnf("%s under %s is read as %s; write it with a percent sign if that is wrong",
				text, s.Header("discount"), phrase.Percent(share))
		}
		paid := max(int64(math.Round(whole*(1-share))), 1)
		if needed := paid / series.GCD(paid, whole*exact) * exact; needed <= parts {
			exact = needed
		}
		if term := r.length("length", r.text("length"), series.Hour); series.Micros(term) > series.Micros(longest) {
			longest = term
		}
	})
	s.o.spending, s.o.Unit = true, Cent/float64((parts+exact-1)/exact*exact)
	s.unit = s.o.Unit
	return longest, err
}

// discount reads a share such as 28% or 0.28, or 28 under a header that has a percent sign.
func (r *record) discount() float64 {
	text, percent := strings.CutSuffix(r.Cell(r.row, "discount"), "%")
	share, err := r.mark.Number(strings.TrimSpace(text))
	if percent || strings.Contains(r.Header("discount"), "%") && share >= 1 {
		share /= 100
	}
	if ambiguous := new(cell.AmbiguousError); !errors.As(err, &ambiguous) && (err != nil || share < 0 || share >= 1) {
		err = fmt.Errorf("%.40q is not a discount such as 28%%", r.Cell(r.row, "discount"))
	}
	r.fail("discount", err)
	return min(share, 0.9999)
}

// hasTwoReadings reports whether a discount is a bare number below 1 under a header that has a percent sign. A workbook
// stores 50% as 0.5, but a person may mean half a percent.
func (r *record) hasTwoReadings(discount string) bool {
	n, err := r.mark.Number(discount)
	return err == nil && n > 0 && n < 1 && strings.Contains(r.Header("discount"), "%")
}

// namesMoney reports whether a header is that of an amount of money.
func namesMoney(header string) bool {
	named := says(header, "cost", "costs", "spend", "usd", "eur", "gbp", "chf", "jpy", "inr")
	return (named || strings.ContainsAny(header, "$€£¥₹")) && !says(header, "centre", "center")
}

// inMoney reports whether the demand is shown to be sums of money, and not a rate.
func (s *sheet) inMoney() bool {
	header := s.Header("demand")
	_, sign := cell.Currency(s.Cell(s.rows[0], "demand"))
	isRate := says(header, "per", "rate", "hourly") || says(header, hourWords...)
	return (namesMoney(header) || sign != "") && !isRate
}

// readMoney takes sums of money for quantities. Against discounts, it prices other demand as -on-demand says.
func (s *sheet) readMoney() error {
	price := s.o.OnDemand
	if s.inMoney() && s.unitHours == 0 {
		s.unitHours = 1
	}
	switch {
	case !s.o.spending || price == 0 || price == 1:
	case s.inMoney():
		return s.Faultf("the column %s is money at list prices already, so leave out -on-demand", s.Header("demand"))
	default:
		s.unit /= price
	}
	return nil
}
