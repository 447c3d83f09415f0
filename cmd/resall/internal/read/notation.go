package read

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// An epoch is a way to write a date as a number.
type epoch struct {
	unit, origin float64 // in microseconds
	least, most  float64 // the numbers from about 1998 to 2100
}

var epochs = map[string]epoch{
	"unix":    {series.Second, 0, 9e8, 4.1e9},
	"unix-ms": {series.Second / 1000, 0, 9e11, 4.1e12},
	"serial":  {series.Day, -25_569 * series.Day, 36_000, 73_000},
}

// A spelling turns a time that is written in digits alone into one with separators, and reports whether it could.
type spelling func(string) (string, bool)

var spellings = map[string]spelling{"hhmm": cell.FromHHMM, "yyyymmdd": cell.FromCompact}

func asWritten(text string) (string, bool) { return text, true }

func hourOfDay(text string) (string, bool) {
	if _, ok := cell.FromHHMM(text + "00"); !ok {
		return text, false
	}
	return text + ":00", true
}

// partOfDay spells a time of day as a spreadsheet stores it, such as 0.375 for 09:00.
func partOfDay(text string) (string, bool) {
	part, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil || !(0 <= part && part < 1) {
		return text, false
	}
	return time.Unix(int64(math.Round(part*24*3600)), 0).UTC().Format(time.TimeOnly), true
}

// newTimeReader finds how some columns write times: the notation from their first cell, and for plain numbers the unit.
func newTimeReader(s *sheet, keys ...string) (*timeReader, error) {
	a := &timeline.Axis{
		Zone: cmp.Or(s.zone, time.UTC), Tick: series.Second, First: math.MaxInt64, Last: math.MinInt64,
		Period: series.Micros(s.o.Period),
	}
	t := &timeReader{
		Axis: a, ranged: s.hasRanges(), spell: s.spelling(keys), leastOffset: math.MaxInt, mostOffset: math.MinInt,
	}
	least, most := math.Inf(1), math.Inf(-1)
	for _, r := range s.rows {
		for _, key := range keys {
			text, _ := t.stamp(s, r, key)
			v, err := s.mark.Number(text)
			if err == nil {
				least, most = min(least, v), max(most, v)
				continue
			}
			switch _, weekday, isClock := cell.TimeOfWeek(text); {
			case least <= most:
			case isClock:
				a.Notation, a.Weekly = timeline.Clock, weekday >= 0
				return t, nil
			case cell.IsDate(text):
				a.Notation = timeline.Dates
				return t, nil
			}
		}
	}
	if least > most && !cell.IsNumber(s.Cell(s.rows[0], keys[0])) {
		a.Notation = timeline.Dates // so that the first row is refused as no date
		return t, nil
	}
	return t, t.chooseUnit(s, keys, least, most)
}

// hasRanges reports whether the times of a series are ranges. A date with a range looks like one with an offset, but
// the end of a range moves on with its start, and an offset does not.
func (s *sheet) hasRanges() bool {
	var first, firstUntil string
	for _, r := range s.rows {
		text := s.value(r, "time")
		from, until := cell.Range(text)
		_, _, isClock := cell.TimeOfWeek(from)
		switch {
		case text == "" && s.Has("time") || text == first && first != "":
		case until == "" || isClock || !cell.IsDate(text):
			return until != ""
		case first == "":
			first, firstUntil = text, until
		default:
			_, err := cell.Zone("-" + until)
			start, _ := s.order.Date(from, time.UTC)
			end, _, _ := cell.TimeOfWeek(until)
			earlier, _, _ := cell.TimeOfWeek(firstUntil)
			followsFirst := series.Modulo(start.UnixMicro(), series.Day) == earlier.Microseconds()
			return err != nil || until != firstUntil && followsFirst && end > earlier
		}
	}
	return false
}

// allSpelt reports whether some columns have a time, and a spelling takes each of them.
func (s *sheet) allSpelt(keys []string, spell spelling) (some bool) {
	for _, r := range s.rows {
		for _, key := range keys {
			text := s.value(r, key)
			if text == "" {
				continue
			}
			if _, ok := spell(text); !ok {
				return false
			}
			some = true
		}
	}
	return some
}

// onFiveMinutes takes a time such as 0830 if it is a multiple of five minutes, as few counts of hours are throughout.
func onFiveMinutes(text string) (string, bool) {
	spelt, ok := cell.FromHHMM(text)
	return spelt, ok && strings.ContainsAny(text[len(text)-1:], "05")
}

// spelling returns what the times of some columns are, if they are digits that can be nothing else.
func (s *sheet) spelling(keys []string) spelling {
	notUnix := func(text string) (string, bool) {
		spelt, ok := cell.FromCompact(text)
		return spelt, ok && len(text) != len("yyyymmddhh")
	}
	padded := func(text string) (string, bool) {
		spelt, ok := onFiveMinutes(text)
		return spelt, ok && len(text) == len("hhmm")
	}
	hasMinutes := func(text string) bool { return len(text) >= len("hmm") }
	some := func(holds func(string) bool) bool {
		return slices.ContainsFunc(s.rows, func(r table.Row) bool { return holds(s.value(r, keys[0])) })
	}
	switch {
	case spellings[s.o.TimeUnit] != nil:
		return spellings[s.o.TimeUnit]
	case s.Has("date") && s.allSpelt(keys, hourOfDay):
		return hourOfDay
	case isSerial(s.Cell(s.rows[0], "date")) && s.allSpelt(keys, partOfDay):
		return partOfDay
	case s.o.TimeUnit != "" || s.units[keys[0]] != "":
	case s.allSpelt(keys, notUnix):
		return cell.FromCompact
	case s.Has("date") && s.allSpelt(keys, onFiveMinutes) && some(hasMinutes),
		s.allSpelt(keys, padded) && some(func(text string) bool { return strings.HasPrefix(text, "0") }):
		return cell.FromHHMM
	}
	return asWritten
}

// chooseUnit settles what plain numbers count, given the least and the greatest.
func (t *timeReader) chooseUnit(s *sheet, keys []string, least, most float64) error {
	const mostHours = 30_000 // over three years; spreadsheets' dates and logs in seconds lie beyond
	unit := s.o.TimeUnit
	for _, name := range []string{"unix", "unix-ms"} {
		if e := epochs[name]; unit == "" && e.least <= least && least <= most && most <= e.most {
			unit = name
			s.Warnf("times are read as %s time; -time-unit says otherwise", name)
		}
	}
	if unit == "" && s.units[keys[0]] != "" {
		unit = "1" + s.units[keys[0]]
	}
	onTheClock := most >= 100 && s.allSpelt(keys, onFiveMinutes)
	switch e, named := epochs[unit]; {
	case named:
		t.Notation, t.Unit, t.origin, t.serial = timeline.Dates, e.unit, int64(e.origin), unit == "serial"
	case spellings[unit] != nil:
		return s.Faultf("its times are not written as -time-unit %s says", unit)
	case unit != "":
		term, _ := cell.Term(unit)
		t.Unit = float64(series.Micros(term))
		if !s.origin.IsZero() {
			t.Notation, t.origin = timeline.Dates, s.origin.UnixMicro()
		}
	case most > mostHours:
		return s.Faultf("its times are plain numbers up to %s, of no known unit; "+
			"give -time-unit s, h or the like, or serial for a spreadsheet's dates", phrase.Plain(most))
	case onTheClock && s.Has("time") && (least >= 100 || most >= 2300):
		return s.Faultf("its times, from %v to %v, may be times of day or hours; give -time-unit hhmm or -time-unit h",
			least, most)
	case onTheClock:
		t.Unit = series.Hour
		s.Warnf("times are plain numbers, and are read as hours; -time-unit hhmm reads them as times of day")
	default:
		t.Unit = series.Hour
		s.Warnf("times are plain numbers, and are read as hours; -time-unit says otherwise")
	}
	return nil
}

// IsTimeNotation reports whether a name, such as unix or hhmm, stands for a way to write a time in digits.
func IsTimeNotation(name string) bool {
	_, isEpoch := epochs[name]
	return isEpoch || spellings[name] != nil
}
