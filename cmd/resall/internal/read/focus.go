package read

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// focus is billing data in the FinOps Open Cost and Usage Specification, from version 1.0. A row of usage is a quantity
// of its unit over its charge period, whose end is exclusive. The unused part of a commitment is billed as usage too.
var focus = format{
	name: "FOCUS billing data",
	Layout: table.Layout{
		Marks: func(h *table.Header) bool { return h.Has("ChargePeriodStart") && h.Has("ChargePeriodEnd") },
		Columns: []table.Column{
			{Key: "time", Matches: named("ChargePeriodStart"), Required: true, Fits: isTime},
			{Key: "end", Matches: named("ChargePeriodEnd"), Required: true},
			{Key: "demand", Matches: named("ConsumedQuantity", "PricingQuantity"), Required: true},
			{Key: "unit of consumedquantity", Matches: named("ConsumedUnit")},
			{Key: "unit of pricingquantity", Matches: named("PricingUnit")},
			{Key: "category", Matches: named("ChargeCategory")},
			{Key: "commitment", Matches: named("CommitmentDiscountStatus")},
			{Key: "reservation", Matches: named("CapacityReservationStatus")},
			{Key: "service", Matches: named("ServiceName", "ServiceCategory")},
		},
	},
	rules: []rule{
		when("category", func(text string) bool { return !strings.EqualFold(text, "Usage") }, "not of usage"),
		when("commitment", isUnused, "of unused commitments"),
		when("reservation", isUnused, "of unused reservations"),
		when("demand", isEmpty, "blank"),
	},
	prepare: readBilledUnit,
}

func isUnused(status string) bool { return strings.EqualFold(status, "Unused") }

// readBilledUnit notes the unit-hours that a quantity of 1 stands for. A bill must have one unit throughout.
func readBilledUnit(s *sheet) error {
	key := "unit of " + strings.ToLower(s.Header("demand"))
	s.unitHours = 1
	if !s.Has(key) {
		return nil
	}
	units := s.distinct(key, slices.Values(s.rows))
	thing, hours := readUnit(units[0])
	for _, unit := range units[1:] {
		otherThing, otherHours := readUnit(unit)
		if otherThing != thing || otherHours != hours {
			timed := max(slices.IndexFunc(units, func(unit string) bool { return says(unit, hourWords...) }), 0)
			return s.Faultf("its usage is in several units: %s; pick one as in -where '%s=%s'",
				quoted(units), s.Header(key), units[timed])
		}
	}
	if hours == 0 && !s.o.UnitHours {
		return s.Faultf("its usage is in %q, which is not so much capacity for some time; "+
			"-unit-hours takes it as unit-hours all the same", units[0])
	}
	if services := s.distinct("service", slices.Values(s.rows)); len(services) > 1 {
		s.Warnf("the usage of several services is added up: %s; pick one as in -where '%s=%s'",
			quoted(services), s.Header("service"), services[0])
	}
	s.unitHours = cmp.Or(hours, 1)
	return nil
}

// readUnit reads a unit such as Hours, vCPU-Seconds or 100 GB-Months. It returns what is held, and for how many hours
// in all, which is 0 if the unit does not end in one of time.
func readUnit(unit string) (thing string, hours float64) {
	words := strings.FieldsFunc(strings.ToLower(unit), func(r rune) bool { return r == ' ' || r == '-' })
	if len(words) == 0 || !cell.IsTimeUnit(words[len(words)-1]) || strings.Contains(unit, "/") {
		return strings.ToLower(unit), 0
	}
	hours, words = cell.Seconds(cell.TimeUnit(words[len(words)-1]))/3600, words[:len(words)-1]
	if len(words) > 0 {
		count, err := strconv.ParseUint(words[0], 10, 32)
		if err == nil {
			hours, words = hours*float64(count), words[1:]
		}
	}
	return strings.Join(words, " "), hours
}
