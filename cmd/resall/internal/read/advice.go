package read

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// unused returns the first column that is not used and fits, if there is one.
func (s *sheet) unused(fits func(table.Unused) bool) (table.Unused, bool) {
	if at := slices.IndexFunc(s.Unused, fits); at >= 0 {
		return s.Unused[at], true
	}
	return table.Unused{}, false
}

// says reports whether a header has one of some words.
func says(header string, words ...string) bool {
	return slices.ContainsFunc(cell.Words(header), oneOf(words...))
}

var (
	hourWords = []string{"h", "hr", "hrs", "hour", "hours"}
	sizeWords = []string{"cpu", "cpus", "vcpu", "vcpus", "cores", "gpu", "gpus", "size", "units", "seats"}
	hourly    = regexp.MustCompile(`(?i)(per|/)[ _]?(h|hr|hour)\b|hourly|\brate\b`)
	// hints holds the words of headers that may be meant for a column of the price list, by its key.
	hints = map[string][]string{"cost": {"upfront", "prepaid"}, "rate": {"hourly", "recurring"}}
	local = regexp.MustCompile(`^(.*[ T])?[\d:]+:\d\d( ?[aApP][mM])?$`) // a time without an offset
)

// adviseOnJobs warns where a file of jobs very likely means something other than what was read.
func (s *sheet) adviseOnJobs(a *timeline.Axis) {
	size, sized := s.unused(func(u table.Unused) bool {
		isSerial := says(u.Header, "id", "number", "no", "index", "line", "row")
		return cell.IsNumber(strings.TrimSuffix(u.FirstValue, "m")) && !isSerial && len(cell.Words(u.Header)) > 0
	})
	if !s.Has("demand") && sized && s.format.name == "" {
		s.Warnf("it has no column demand, so every job counts as 1; name one as in -columns 'demand=%s'", size.Header)
	}
	if s.leftOut.index(noLength) >= 0 && isDay(s.Cell(s.rows[0], "end")) && isDay(s.Cell(s.rows[0], "start")) {
		s.Warnf("a job ends as the day in the column %s begins, so those that start on that day are left out",
			s.Header("end"))
	}
	var models []string
	for i := 0; s.resource == gpu && s.pools == nil && i < len(s.rows) && len(models) < 2; i++ {
		models = slices.Compact(append(models, s.models(s.rows[i])...))
	}
	if len(models) > 1 {
		s.Warnf("GPUs of different models are added up, such as %s; give the price list a column pool with the models",
			quoted(models))
	}
	date, dated := s.unused(func(u table.Unused) bool { return isDay(u.FirstValue) })
	if dated && a.Notation == timeline.Clock && !a.Weekly {
		s.Warnf("all its jobs are taken to be on one day; if %s has their dates, give -columns 'date=%[1]s'",
			date.Header)
	}
}

// adviseOnDimensions warns of a column of numbers that both files have, and that machines are not held to.
func (s *sheet) adviseOnDimensions(prices *sheet) {
	shared, ok := s.unused(func(u table.Unused) bool {
		name, _ := cell.Heading(u.Header)
		_, both := prices.unused(func(p table.Unused) bool { return says(p.Header, name) })
		return both && strings.IndexAny(u.FirstValue, "0123456789") == 0 && !isWritten(u.FirstValue)
	})
	if ok && s.o.placing {
		s.Warnf("the column %s is not used, so a machine may get more of it than it has; add it to -dimensions",
			shared.Header)
	}
}

// adviseOnSamples warns where rows were added up that very likely should not be.
func (s *sheet) adviseOnSamples(a *timeline.Axis, samples []sample) {
	if s.changed.index(addedToOthers) < 0 || s.format.name != "" {
		return
	}
	isOrdinary := func(r table.Row) bool { return !s.SaysTotal(r) }
	if at := slices.IndexFunc(s.rows, s.SaysTotal); at >= 0 && slices.ContainsFunc(s.rows, isOrdinary) {
		s.Warnf("line %d looks like a total, and is added to the other rows of its time; "+
			"-where 'HEADER!=Total' leaves such rows out", s.Line(s.rows[at]))
	}
	finer, ok := s.unused(func(u table.Unused) bool {
		return cell.IsClock(u.FirstValue) || says(u.Header, "interval", "slot", "hour") && isTimeOfDay(u.FirstValue)
	})
	if ok && isDay(s.Cell(s.rows[0], "time")) {
		s.Warnf("the rows of each day are added up; if %s has their times, give -columns 'time=%[1]s,date=%s'",
			finer.Header, s.Header("time"))
	}
	date, ok := s.unused(func(u table.Unused) bool {
		return cell.IsDate(u.FirstValue) || isSerial(u.FirstValue) || says(u.Header, "date", "day", "week")
	})
	if ok && a.Notation != timeline.Dates {
		s.Warnf("rows with one time are added up, whatever their %s; "+
			"give that as a date with -columns 'date=%[1]s', or pick one with -where", date.Header)
	}
	for i := 1; i < len(samples) && s.o.Zone == nil && a.Notation == timeline.Dates; i++ {
		d, text := a.Date(samples[i].Start), s.Cell(samples[i].row, "time")
		sundayNight := d.Weekday() == time.Sunday && d.Hour() < 4
		if sundayNight && samples[i].rows == 2*samples[i-1].rows && local.MatchString(text) {
			s.Warnf("%s has twice the rows of the time before; if the clocks went back then, give -zone", text)
			return
		}
	}
}

// adviseOnMeaning warns where the demand of some samples is very likely of another kind than it was read as.
func (s *sheet) adviseOnMeaning(samples []sample) {
	header, hours := s.Header("demand"), samples[0].Hours()
	_, billed := s.unused(func(u table.Unused) bool {
		return says(u.Header, "unit", "units", "uom") && says(u.FirstValue, hourWords...)
	})
	billed = billed || says(header, "usage", "consumed", "billed") && says(header, "amount", "quantity")
	spent := namesMoney(header) || s.o.spending && s.o.OnDemand == 0
	switch {
	case s.o.Calls && hours > 1:
		s.Warnf("its calls are taken to come evenly through each step of %s, which hides the busy hours",
			phrase.Length(samples[0].End-samples[0].Start))
	case s.unitHours > 0 || hourly.MatchString(header):
	case hours != 1 && (billed || spent || says(header, hourWords...)):
		s.Warnf("the column %s is read as a level that holds throughout each step; "+
			"if it is the sum over the step, give -unit-hours", header)
	case says(header, "calls", "contacts", "chats", "offered"):
		s.Warnf("the column %s is read as agents; if it is calls, give -handle-time and -answer", header)
	}
	guessed := s.Has("date") && !says(s.Header("date"), "date", "day", "weekday")
	if guessed && !s.Has("end") && cell.IsDate(s.Cell(s.rows[0], "time")) && cell.IsDate(s.Cell(s.rows[0], "date")) {
		s.Warnf("each row holds for a step; if it holds until %s, give -columns 'end=%[1]s'", s.Header("date"))
	}
	if s.Has("date") && strings.TrimLeft(s.Cell(samples[len(samples)-1].row, "time"), "0") == "24" {
		s.Warnf("the column %s runs to 24, and each row is read as starting at its hour, not as ending then",
			s.Header("time"))
	}
}

// adviseOnPriceColumns warns of columns of a price list that would change the plan if they were used, and of prices in
// several currencies.
func (s *sheet) adviseOnPriceColumns() {
	for _, c := range priceColumns {
		like, ok := s.unused(func(u table.Unused) bool {
			return cell.Resembles(u.Header, c.Key) || says(u.Header, hints[c.Key]...) && cell.IsNumber(u.FirstValue)
		})
		if ok && !s.Has(c.Key) {
			s.Warnf("the column %s is not used; if it is %s, give -columns '%[2]s=%[1]s'", like.Header, c.Key)
		}
	}
	size, sized := s.unused(func(u table.Unused) bool {
		return says(u.Header, sizeWords...) && cell.IsNumber(u.FirstValue)
	})
	if (sized || s.o.Dimensions != nil) && !s.Has("capacity") && !s.o.spending {
		s.Warnf("it has no column capacity, so a copy serves a demand of 1; name one as in -columns 'capacity=%s'",
			cmp.Or(size.Header, "cpu"))
	}
	if s.Has("discount") && !s.o.spending {
		s.Warnf("the column %s is not used, since the list has prices", s.Header("discount"))
	}
	var currencies []string
	for _, r := range s.rows {
		for _, key := range []string{"cost", "rate"} {
			_, name := cell.Currency(s.Cell(r, key))
			if name != "" && !slices.Contains(currencies, name) && len(currencies) < 4 {
				currencies = append(currencies, name)
			}
		}
	}
	if len(currencies) > 1 {
		s.Warnf("its prices are in %s, and are taken as one currency", strings.Join(currencies, " and "))
	}
}
