package read

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// bill describes a cloud's bill in the FinOps Open Cost and Usage Specification, from version 1.0, or as AWS's cost and
// usage report, whose two versions differ in their punctuation. A row of usage is a quantity of its unit over a period
// whose end is exclusive.
func bill(name, start, end, category, listCost string, quantities ...string) format {
	return format{
		name: name, spend: listCost, prepare: readBill,
		Layout: table.Layout{
			Marks: func(h *table.Header) bool { return h.Has(start) && h.Has(end, category) },
			Columns: []table.Column{
				{Key: "time", Matches: named(start), Required: true, Fits: isTime},
				{Key: "end", Matches: named(end)},
				{Key: "demand", Matches: named(quantities...), Required: true},
				{Key: "ConsumedQuantity", Matches: named("ConsumedUnit")}, // The key of a unit is what it is of.
				{Key: "PricingQuantity", Matches: named("PricingUnit")},
				{Key: "lineItem/UsageAmount", Matches: named("pricing/unit")},
				{Key: "currency", Matches: named("BillingCurrency", "lineItem/CurrencyCode")},
				{Key: "category", Matches: named(category, "ChargeType")},
				{Key: "class", Matches: named("ChargeClass", "bill/BillType")},
				{Key: "pricing", Matches: named("PricingCategory", "pricing/term")},
				{Key: "commitment", Matches: named("CommitmentDiscountStatus")},
				{Key: "committed to", Matches: named("CommitmentDiscountId", "CommitmentDiscountType")},
				{Key: "host", Matches: named("splitLineItem/ParentResourceId")},
				{Key: "reservation", Matches: named("CapacityReservationStatus")},
				{Key: "service", Matches: named("ServiceName", "ServiceCategory", "lineItem/ProductCode")},
				{Key: "sku", Matches: named("SkuId", "SkuPriceId", "lineItem/UsageType", "product/instanceType")},
				{Key: "price", Matches: named("ListUnitPrice", "pricing/publicOnDemandRate")},
			},
		},
		rules: []rule{
			when("category", func(text string) bool { return !isUsage(text) }, "not of usage"),
			when("class", oneOf("Correction", "Refund"), "of corrections to earlier periods"),
			when("commitment", oneOf("Unused"), "of unused commitments"),
			when("reservation", oneOf("Unused"), "of unused reservations"),
			when("sku", mentions("UnusedBox", "UnusedDed"), "of unused reservations"),
			when("sku", mentions("Reservation:", "DedicatedRes:"), "of reservations whose instances have rows too"),
			when("host", isSet, "of pods and tasks whose instances have rows too"),
			when("demand", oneOf(""), "blank"),
		},
	}
}

var (
	focus = bill("FOCUS billing data", "ChargePeriodStart", "ChargePeriodEnd", "ChargeCategory", "ListCost",
		"ConsumedQuantity", "PricingQuantity")
	costAndUsage = bill("AWS's cost and usage report", "lineItem/UsageStartDate", "lineItem/UsageEndDate",
		"lineItem/LineItemType", "pricing/publicOnDemandCost", "lineItem/UsageAmount")

	isUsage = oneOf("Usage", "DiscountedUsage", "SavingsPlanCoveredUsage")
	// covered holds the rules for usage that no new commitment can serve. It still shows how far the bill reaches.
	covered = []rule{
		when("category", oneOf("DiscountedUsage", "SavingsPlanCoveredUsage"), "already committed"),
		when("commitment", oneOf("Used"), "already committed"),
		when("committed to", isSet, "already committed"),
		when("pricing", oneOf("Committed", "Commitment-Based", "Reserved"), "already committed"),
		when("pricing", oneOf("Dynamic", "Spot"), "of spot usage"),
		when("sku", mentions("SpotUsage"), "of spot usage"),
	}
)

func isSet(text string) bool { return text != "" }

// mentions returns the test of whether a text has one of some parts.
func mentions(parts ...string) func(string) bool {
	return func(text string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(text, part) })
	}
}

// readBill leaves the usage that is paid at standard prices, and warns where that adds up unlike things.
func readBill(s *sheet) error {
	for _, apply := range covered {
		s.idle = append(s.idle, apply(s)...)
	}
	if len(s.rows) == 0 {
		return s.nothingLeft()
	}
	s.unitHours = 1
	unit := s.KeyFor(s.Header("demand"))
	if s.inMoney() && s.mixes("currency", nil) {
		return s.Faultf("its costs are in several currencies: %s", s.pickOne("currency"))
	}
	if s.Has(unit) {
		if err := s.readUnit(unit); err != nil {
			return err
		}
	}
	s.adviseOnBill()
	return nil
}

// adviseOnBill warns where the rows that are left may not all be usage of one kind.
func (s *sheet) adviseOnBill() {
	if !s.Has("category") {
		s.Warnf("without ChargeCategory or lineItem/LineItemType, fees, taxes and usage that is already committed " +
			"may count as usage; export that column too")
	}
	unit := s.KeyFor("ConsumedQuantity", "PricingQuantity", "lineItem/UsageAmount")
	size := func(r table.Row) string { // SKUs at one list price are alike.
		if s.Has("price") {
			if price, err := s.mark.Number(s.Cell(r, "price")); err == nil {
				return strconv.FormatFloat(price, 'g', -1, 64)
			}
		}
		return s.Cell(r, "sku")
	}
	isStuff := func(text string) bool { return parseUnit(text).hours == 0 || parseUnit(text).monthly }
	switch {
	case s.mixes("service", nil):
		s.Warnf("the usage of several services is added up: %s", s.pickOne("service"))
	case s.inMoney() && s.mixes(unit, nil) && slices.ContainsFunc(s.distinct(unit, s.rows), isStuff):
		s.Warnf("spend in several units is added up, though a commitment seldom covers storage or traffic: %s",
			s.pickOne(unit))
	case s.inMoney() || says(s.Header("demand"), "normalized"):
	case s.mixes(s.KeyFor("sku", "price"), size):
		s.Warnf("the hours of SKUs that need not be of one size are added up: %s, "+
			"or commit to money with a column discount in the price list", s.pickOne(s.KeyFor("sku", "price")))
	case unit == "":
		s.Warnf("without ConsumedUnit or pricing/unit, all its quantities count as hours; export that column too")
	}
}

// mixes reports whether the rows of a pool differ in a column, in this file or from those before it. If kindOf is not
// nil, it tells the rows apart in place of that column.
func (s *sheet) mixes(key string, kindOf func(table.Row) string) bool {
	return s.Has(key) && slices.ContainsFunc(s.rows, func(r table.Row) bool {
		group, kind := [2]string{key, s.Cell(r, "pool")}, s.Cell(r, key)
		if !s.o.pooled || key == "currency" { // The costs of all pools add up.
			group[1] = ""
		}
		if kindOf != nil {
			kind = kindOf(r)
		}
		first, seen := s.o.kinds[group]
		if !seen {
			s.o.kinds[group] = kind
		}
		return seen && kind != first
	})
}

// pickOne lists the values of a column, and says how to pick the first.
func (s *sheet) pickOne(key string) string {
	values := s.distinct(key, s.rows)
	list := quoted(values)
	if len(values) == 1 && len(s.o.Demand) > 1 {
		list += " and those of other files"
	}
	return list + "; pick one as in -where '" + s.Header(key) + "=" + values[0] + "'"
}

// readUnit notes the unit-hours that a quantity of 1 stands for. The usage over time must have one unit throughout.
func (s *sheet) readUnit(key string) error {
	units := map[string]billedUnit{}
	for _, r := range s.rows {
		if _, known := units[s.Cell(r, key)]; !known {
			units[s.Cell(r, key)] = parseUnit(s.Cell(r, key))
		}
	}
	if !s.o.UnitHours {
		first := s.Cell(s.rows[0], key)
		s.leaveOut("not in a unit of time", func(r table.Row) bool { return units[s.Cell(r, key)].hours == 0 })
		if len(s.rows) == 0 {
			return emptyError{s.Faultf("its usage is in %.40q, which is not so much capacity for some time; "+
				"-unit-hours takes it as unit-hours all the same", first)}
		}
	}
	unit := units[s.Cell(s.rows[0], key)]
	if slices.ContainsFunc(s.rows, func(r table.Row) bool { return units[s.Cell(r, key)] != unit }) {
		return s.Faultf("its usage is in several units: %s", s.pickOne(key))
	}
	s.unitHours, s.monthly = cmp.Or(unit.hours, 1), unit.monthly
	s.resource = unit.thing
	return nil
}

// A billedUnit is a unit such as Hours, vCPU-Seconds or 100 GB-Months.
type billedUnit struct {
	thing   string  // what is held
	hours   float64 // for how long in all, or 0 if the unit does not end in one of time
	monthly bool    // whether that is months, which are then those of the calendar
}

// bits matches a size in bits, which differs from one in bytes only by its small b.
var bits = regexp.MustCompile(`\b([KMGTPE]i?)?b\b`)

func parseUnit(text string) billedUnit {
	text = strings.ToLower(bits.ReplaceAllString(text, "${0}it"))
	words := strings.Fields(strings.ReplaceAll(text, "-", " "))
	if len(words) == 0 || !cell.IsTimeUnit(words[len(words)-1]) || strings.Contains(text, "/") {
		return billedUnit{thing: text}
	}
	term, count := cell.TimeUnit(words[len(words)-1]), uint64(1)
	if n, err := strconv.ParseUint(words[0], 10, 32); err == nil {
		count, words = n, words[1:]
	}
	thing := strings.Join(words[:len(words)-1], " ")
	return billedUnit{thing, float64(count) * cell.Seconds(term) / 3600, term.Months == 1}
}
