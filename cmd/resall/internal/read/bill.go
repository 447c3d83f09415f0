package read

import (
	"cmp"
	"math"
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
func bill(name, start, end, listCost string, quantities ...string) format {
	return format{
		name: name, spend: listCost, prepare: readBill,
		Layout: table.Layout{
			Marks: func(h *table.Header) bool { return h.Has(start) && h.Has(end) },
			Columns: []table.Column{
				{Key: "time", Matches: named(start), Required: true, Fits: isTime},
				{Key: "end", Matches: named(end), Required: true},
				{Key: "demand", Matches: named(quantities...), Required: true},
				{Key: "ConsumedQuantity", Matches: named("ConsumedUnit")}, // The key of a unit is what it is of.
				{Key: "PricingQuantity", Matches: named("PricingUnit")},
				{Key: "lineItem/UsageAmount", Matches: named("pricing/unit")},
				{Key: "currency", Matches: named("BillingCurrency", "lineItem/CurrencyCode")},
				{Key: "category", Matches: named("ChargeCategory", "lineItem/LineItemType")},
				{Key: "class", Matches: named("ChargeClass", "bill/BillType")},
				{Key: "pricing", Matches: named("PricingCategory", "pricing/term")},
				{Key: "commitment", Matches: named("CommitmentDiscountStatus")},
				{Key: "reservation", Matches: named("CapacityReservationStatus")},
				{Key: "service", Matches: named("ServiceName", "ServiceCategory", "lineItem/ProductCode")},
				{Key: "sku", Matches: named("SkuId", "lineItem/UsageType")},
				{Key: "price", Matches: named("ListUnitPrice", "pricing/publicOnDemandRate")},
			},
		},
		rules: []rule{
			when("category", func(text string) bool { return !isUsage(text) }, "not of usage"),
			when("class", oneOf("Correction", "Refund"), "of corrections to earlier periods"),
			when("commitment", oneOf("Unused"), "of unused commitments"),
			when("reservation", oneOf("Unused"), "of unused reservations"),
			when("sku", regexp.MustCompile(`Unused(Box|Ded)`).MatchString, "of unused reservations"),
			when("demand", oneOf(""), "blank"),
		},
	}
}

var (
	focus = bill("FOCUS billing data", "ChargePeriodStart", "ChargePeriodEnd", "ListCost",
		"ConsumedQuantity", "PricingQuantity")
	costAndUsage = bill("AWS's cost and usage report", "lineItem/UsageStartDate", "lineItem/UsageEndDate",
		"pricing/publicOnDemandCost", "lineItem/UsageAmount")

	isUsage = oneOf("Usage", "DiscountedUsage", "SavingsPlanCoveredUsage")
	// covered holds the rules for usage that no new commitment can serve. It still shows how far the bill reaches.
	covered = []rule{
		when("category", oneOf("DiscountedUsage", "SavingsPlanCoveredUsage"), "already committed"),
		when("commitment", oneOf("Used"), "already committed"),
		when("pricing", oneOf("Committed", "Reserved"), "already committed"),
		when("pricing", oneOf("Dynamic", "Spot"), "of spot usage"),
		when("sku", regexp.MustCompile(`SpotUsage`).MatchString, "of spot usage"),
	}
)

// readBill leaves the usage that is paid at standard prices, and warns where that adds up unlike things.
func readBill(s *sheet) error {
	for _, r := range covered {
		s.idle = append(s.idle, s.apply(r)...)
	}
	if len(s.rows) == 0 {
		return s.nothingLeft()
	}
	s.unitHours = 1
	unit := s.KeyFor(s.Header("demand"))
	if s.inMoney() && len(s.distinct("currency", s.rows)) > 1 {
		return s.Faultf("its costs are in several currencies: %s", s.pickOne("currency"))
	}
	if s.Has(unit) {
		if err := s.readUnit(unit); err != nil {
			return err
		}
	}
	switch {
	case s.Has("pool"):
	case len(s.distinct("service", s.rows)) > 1:
		s.Warnf("the usage of several services is added up: %s", s.pickOne("service"))
	case s.inMoney() || says(s.Header("demand"), "normalized"):
	case s.pricesDiffer():
		s.Warnf("the hours of SKUs that need not be of one size are added up: %s, "+
			"or commit to money with a column discount in the price list", s.pickOne(s.KeyFor("sku", "price")))
	}
	return nil
}

// pickOne lists the values of a column, and says how to pick the first.
func (s *sheet) pickOne(key string) string {
	values := s.distinct(key, s.rows)
	return quoted(values) + "; pick one as in -where '" + s.Header(key) + "=" + values[0] + "'"
}

// pricesDiffer reports whether the rows have different list prices, or else different SKUs.
func (s *sheet) pricesDiffer() bool {
	least, most := math.Inf(1), 0.0
	for _, r := range s.rows {
		if price, err := s.mark.Number(s.Cell(r, "price")); err == nil {
			least, most = min(least, price), max(most, price)
		}
	}
	return least < most || least > most && len(s.distinct("sku", s.rows)) > 1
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
		s.apply(rule{"not in a unit of time", func(*sheet) func(table.Row) bool {
			return func(r table.Row) bool { return units[s.Cell(r, key)].hours == 0 }
		}})
		if len(s.rows) == 0 {
			return s.Faultf("its usage is in %.40q, which is not so much capacity for some time; "+
				"-unit-hours takes it as unit-hours all the same", first)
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
