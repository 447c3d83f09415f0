package read

import (
	"math"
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
	return slices.ContainsFunc(cell.Words(header), func(word string) bool { return slices.Contains(words, word) })
}

var hourWords = []string{"h", "hr", "hrs", "hour", "hours"}

// adviseOnJobs warns where a file of jobs very likely means something other than what was read.
func (s *sheet) adviseOnJobs(a *timeline.Axis) {
	size, sized := s.unused(func(u table.Unused) bool {
		isSerial := says(u.Header, "id", "number", "no", "index", "line", "row")
		return cell.IsNumber(u.FirstValue) && !isSerial && len(cell.Words(u.Header)) > 0
	})
	if !s.Has("demand") && sized && s.format.name == "" {
		s.Warnf("it has no column demand, so every job counts as 1; name one as in -columns 'demand=%s'", size.Header)
	}
	if s.leftOut.count(blankDemand) > 0 && s.format.name == "" {
		s.Warnf("the column %s is blank for %s, which are left out",
			s.Header("demand"), phrase.Counted(s.leftOut.count(blankDemand), "job"))
	}
	if s.leftOut.count(noLength) > 0 && isDay(s.Cell(s.rows[0], "end")) && isDay(s.Cell(s.rows[0], "start")) {
		s.Warnf("a job ends as the day in the column %s begins, so those that start on that day are left out",
			s.Header("end"))
	}
	if s.changed.count(roundedUp) > 0 && s.o.Unit == 0 {
		s.Warnf("the demand of %s is not whole, and is rounded up; -unit 0.01 counts it in parts",
			phrase.Counted(s.changed.count(roundedUp), "job"))
	}
	namedTotal := func(r table.Row) bool { return s.SaysTotal(r) && cell.IsTotal(s.Cell(r, "id")) }
	if at := slices.IndexFunc(s.rows, namedTotal); at >= 0 {
		s.Warnf("line %d is read as a job; if it is a total, give -where '%s!=%s'",
			s.Line(s.rows[at]), s.Header("id"), s.Cell(s.rows[at], "id"))
	}
	date, dated := s.unused(func(u table.Unused) bool { return isDay(u.FirstValue) })
	if dated && a.Notation == timeline.Clock && !a.Weekly {
		s.Warnf("all its jobs are taken to be on one day; if %s has their dates, give -columns 'date=%[1]s'",
			date.Header)
	}
}

// adviseOnSamples warns where rows were added up that very likely should not be.
func (s *sheet) adviseOnSamples(a *timeline.Axis, samples []sample) {
	if s.changed.count(addedToOthers) == 0 || s.format.name != "" {
		return
	}
	isOrdinary := func(r table.Row) bool { return !s.SaysTotal(r) }
	if at := slices.IndexFunc(s.rows, s.SaysTotal); at >= 0 && slices.ContainsFunc(s.rows, isOrdinary) {
		s.Warnf("line %d looks like a total, and is added to the other rows of its time; "+
			"-where 'HEADER!=Total' leaves such rows out", s.Line(s.rows[at]))
	}
	if finer, ok := s.unused(hasTimesOfDay); ok && isDay(s.Cell(s.rows[0], "time")) {
		s.Warnf("the rows of each day are added up; if %s has their times, give -columns 'time=%[1]s,date=%s'",
			finer.Header, s.Header("time"))
	}
	if date, ok := s.unused(hasDays); ok && a.Notation != timeline.Dates {
		s.Warnf("rows with one time are added up, whatever their %s; "+
			"give that as a date with -columns 'date=%[1]s', or pick one with -where", date.Header)
	}
	for i := 1; i < len(samples) && a.Notation == timeline.Dates && s.o.Zone == nil; i++ {
		if samples[i].rows == 2*samples[i-1].rows && mayGoBack(a.Date(samples[i].Start)) {
			s.Warnf("%s has twice the rows of the time before, and they add up; "+
				"if the clocks went back then, give -zone", a.Date(samples[i].Start).Format("2006-01-02 15:04"))
			return
		}
	}
}

// hasTimesOfDay reports whether a column looks like times of day.
func hasTimesOfDay(u table.Unused) bool {
	namedSo := says(u.Header, "interval", "slot", "minute", "hour")
	return cell.IsClock(u.FirstValue) || namedSo && isTimeOfDay(u.FirstValue)
}

// hasDays reports whether a column looks like dates, days or weeks.
func hasDays(u table.Unused) bool {
	return cell.IsDate(u.FirstValue) || says(u.Header, "date", "day", "week")
}

// mayGoBack reports whether a time lies in a night of the week and of the year in which countries put their clocks
// back.
func mayGoBack(t time.Time) bool {
	night := t.Weekday() == time.Sunday && t.Hour() < 4 || t.Weekday() == time.Saturday && t.Hour() == 23
	return night && slices.Contains([]time.Month{time.March, time.April, time.October, time.November}, t.Month())
}

// adviseOnMeaning warns where the demand of some samples is very likely of another kind than it was read as.
func (s *sheet) adviseOnMeaning(samples []sample) {
	header, hours := s.Header("demand"), samples[0].Hours()
	_, billed := s.unused(func(u table.Unused) bool {
		return says(u.Header, "unit", "units", "uom") && says(u.FirstValue, hourWords...)
	})
	partOfDay := func(next sample) bool { return math.Mod(next.Float()*s.o.unit(), 24) != 0 }
	daily := hours == 24 && len(samples) >= 7
	wholeDays := s.o.OnDemand && daily && !says(header, "demand") && !slices.ContainsFunc(samples, partOfDay)
	namedUsage := says(header, "usage", "consumed", "billed") && says(header, "amount", "quantity")
	switch {
	case s.o.Calls && hours > 1:
		s.Warnf("-handle-time takes calls to come evenly through each step of %s, which hides the busy hours",
			phrase.Length(samples[0].End-samples[0].Start))
	case s.unitHours > 0:
	case hours != 1 && (billed || wholeDays || namedUsage || says(header, hourWords...)):
		s.Warnf("the column %s is read as units that are held throughout each step; "+
			"if it is unit-hours, give -unit-hours", header)
	case says(header, "calls", "contacts", "chats", "offered"):
		s.Warnf("the column %s is read as agents; if it is calls, give -handle-time and -answer", header)
	}
	if s.Has("date") && strings.TrimLeft(s.Cell(samples[len(samples)-1].row, "time"), "0") == "24" {
		s.Warnf("the column %s runs to 24, and each row is read as starting at its hour, not as ending then",
			s.Header("time"))
	}
}

// adviseOnPriceColumns warns of the columns of a price list that are not used, and of prices in several currencies.
func (s *sheet) adviseOnPriceColumns() {
	if len(s.Unused) > 0 {
		s.Warnf("these columns are not used: %s", s.unusedHeaders())
	}
	s.adviseOnCurrencies()
}

func (s *sheet) adviseOnCurrencies() {
	var currencies []string
	for _, r := range s.rows {
		_, name := cell.Currency(s.Cell(r, "cost") + s.Cell(r, "rate"))
		if name != "" && !slices.Contains(currencies, name) && len(currencies) < 4 {
			currencies = append(currencies, name)
		}
	}
	if len(currencies) > 1 {
		s.Warnf("its prices are in %s, and are taken as one currency", strings.Join(currencies, " and "))
	}
}

// adviseOnRepeatedTimes warns of rows at a time that the clocks show twice.
func (s *sheet) adviseOnRepeatedTimes(a *timeline.Axis) {
	if count := s.changed.count(shownTwice); count > 0 {
		s.Warnf("the clocks of %v show the time of %s twice, and it is read as the first; "+
			"write the offsets to say otherwise", a.Zone, phrase.Counted(count, "row"))
	}
}
