package read

import (
	"math"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// A format describes a kind of file: how to find its columns, which of its rows to leave out, and how it writes values.
// All but the layout may be left out.
type format struct {
	table.Layout
	name  string // for the user, if it is a program's own
	rules []rule
	units map[string]string // of time, for the columns that have plain numbers
	spend string            // the header of the cost at list prices
	// container returns the header of the column that holds a demand which -columns names and which is no header
	// itself.
	container func(demand string) string
	// prepare notes in a sheet what holds for all of the rows that are left.
	prepare func(*sheet) error
	// translate returns the text of a cell as an ordinary file would have it.
	translate func(s *sheet, r table.Row, key, text string) string
}

// A rule leaves out some rows of a sheet, and returns them.
type rule func(*sheet) []table.Row

// when returns the rule that leaves out rows by their value in a column, if the file has it.
func when(key string, holds func(string) bool, reason string) rule {
	return func(s *sheet) []table.Row {
		if !s.Has(key) {
			return nil
		}
		return s.leaveOut(reason, func(r table.Row) bool { return holds(s.value(r, key)) })
	}
}

// oneOf returns the test of whether a text is one of some words, in any letter case.
func oneOf(words ...string) func(string) bool {
	return func(text string) bool {
		return slices.ContainsFunc(words, func(word string) bool { return strings.EqualFold(word, text) })
	}
}

// totals returns the rule for rows that say "Total" where the given columns should have a time or a length.
func totals(fits func(string) bool, keys ...string) rule {
	return func(s *sheet) []table.Row {
		return s.leaveOut(ofTotals, func(r table.Row) bool {
			hasValue := func(key string) bool { return fits(s.Cell(r, key)) }
			return s.SaysTotal(r) && (cell.IsTotal(s.Cell(r, "date")) || !slices.ContainsFunc(keys, hasValue))
		})
	}
}

// bareTotals returns the rule for a last row that has only a demand, which is the sum of those of the other rows.
func bareTotals(keys ...string) rule {
	const rounding = 1e-6
	return func(s *sheet) []table.Row {
		lastHas := func(key string) bool { return s.value(s.rows[len(s.rows)-1], key) != "" }
		if len(s.rows) < 3 || slices.ContainsFunc(keys, lastHas) {
			return nil
		}
		var sum, demand float64
		for _, r := range s.rows {
			sum += demand
			demand, _ = s.mark.Number(s.Cell(r, "demand"))
		}
		last := s.rows[len(s.rows)-1]
		isSum := sum > 0 && math.Abs(demand-sum) <= rounding*sum
		return s.leaveOut(ofTotals, func(r table.Row) bool { return r == last && isSum })
	}
}

// The files of each flag may have these formats. Of two that fit alike, the first is taken.
var (
	jobFormats = []format{
		{Layout: table.Layout{Columns: append(slices.Clip(jobColumns), firstColumn)}, rules: jobRules},
		headless(jobColumns, jobRules, "start", "end"),
		headless(jobColumns, jobRules, "start", "end", "demand"),
		headless(jobColumns, jobRules, "id", "start", "end"),
		headless(jobColumns, jobRules, "id", "start", "end", "demand"),
		sacct,
		swf,
	}
	demandFormats = []format{
		{Layout: table.Layout{Columns: demandColumns}, rules: demandRules},
		{Layout: table.Layout{Columns: spanColumns}, rules: demandRules},
		{Layout: table.Layout{Columns: daysAcrossColumns}, rules: demandRules},
		{Layout: table.Layout{Columns: timesAcrossColumns}, rules: demandRules},
		headless(demandColumns, demandRules, "time", "demand"),
		headless(demandColumns, demandRules, "date", "time", "demand"),
		{Layout: table.Layout{Columns: datesAcrossColumns, Doubt: 3}, rules: []rule{anyTotal}},
		focus,
		costAndUsage,
		sacctAsDemand,
	}
	priceFormats = []format{
		{Layout: table.Layout{Columns: priceColumns}, rules: priceRules},
		headless(priceColumns, priceRules, "name", "length", "capacity", "cost"),
	}

	jobRules    = []rule{totals(isTime, "start", "end"), bareTotals("id", "start", "end"), bareSteps}
	demandRules = []rule{totals(isTime, "time"), bareTotals("time")}
	anyTotal    = func(s *sheet) []table.Row { return s.leaveOut(ofTotals, s.SaysTotal) }
	priceRules  = []rule{totals(isLength, "length")}
)

// headless returns the format of a file without a header that has just the given columns.
func headless(columns []table.Column, rules []rule, keys ...string) format {
	f := format{Layout: table.Layout{Fields: keys, Doubt: 6}, rules: rules}
	for _, c := range columns {
		if slices.Contains(keys, c.Key) {
			c.Matches, c.Required = named(c.Key), true
			f.Columns = append(f.Columns, c)
		}
	}
	return f
}
