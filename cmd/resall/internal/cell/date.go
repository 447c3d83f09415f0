package cell

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// An Order says which of the day and the month comes first in a date such as 03/04/2025. It is "" if that is not known.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
)

var (
	// The groups of fullDate are the three parts of the date with the first separator, the clock, and the offset.
	fullDate = newPattern(`^(?:` + weekdayPattern + `,? )?` +
		`(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})[-/., ]+(\d{1,4})` +
		`(?:(?:t|,? )` + clockPattern + ` ?` +
		`(?:(z|utc|msk|mes?z|[a-z]{2,3}t|(?:(?:utc|gmt)[-+]\d\d?|[-+]\d\d)(?::?\d\d)?)(?: [a-z]{3,4})?)?)?$`)
	yearAndMonth = newPattern(`^(\d{4})[-/ m](\d\d?|[a-z]{3,9})$`)
	monthAndYear = newPattern(`^(?:(\d\d?)[-/]|([a-z]{3,9})\.?[-/, ]*)(\d{4})$`)
	shortMonth   = newPattern(`^([a-z]{3,9})(?:-| ?')(\d\d)$`)
	compactDate  = newPattern(`^(\d{4})(\d\d)(?:(\d\d)(?:[t ]?(\d\d)(\d\d)?(\d\d)?(z)?)?)?$`)

	months = []string{
		"january", "february", "march", "april", "may", "june",
		"july", "august", "september", "october", "november", "december",
	}
)

// monthNumber returns the month that some digits or a name stand for, or 0.
func monthNumber(text string) time.Month {
	if len(text) <= 2 {
		return time.Month(number(text))
	}
	return time.Month(1 + slices.IndexFunc(months, func(name string) bool { return strings.HasPrefix(name, text) }))
}

// matchDate returns the groups of fullDate. A month stands for its first day.
func matchDate(text string) (groups, bool) {
	f, ok := fullDate.match(text)
	if ok {
		return f, (isDigit(f[1][0]) || monthNumber(f[1]) > 0) && (isDigit(f[3][0]) || monthNumber(f[3]) > 0)
	}
	m, ok := yearAndMonth.match(text)
	year, month := m[1], m[2]
	if !ok {
		m, ok = monthAndYear.match(text)
		year, month = m[3], m[1]+m[2]
	}
	if !ok {
		m, ok = shortMonth.match(text)
		year, month = fmt.Sprint(fullYear(m[2])), m[1]
	}
	return groups{1: year, 2: "-", 3: month, 4: "1"}, ok && monthNumber(month) > 0
}

// fullYear reads a year. One of two digits lies from 1969 to 2068, as in Go.
func fullYear(digits string) int {
	switch year := number(digits); {
	case len(digits) != 2:
		return year
	case year <= 68:
		return 2000 + year
	default:
		return 1900 + year
	}
}

// IsDate reports whether a cell is written as a date or a month.
func IsDate(text string) bool {
	_, ok := matchDate(text)
	return ok
}

// IsShortMonth reports whether a cell is like Jan-26, which is read as a month but may be a day without its year.
func IsShortMonth(text string) bool {
	_, ok := shortMonth.match(text)
	return ok
}

// FromCompact returns a date that is written like 202503, 20250324 or 20250324T0600 with its separators, and whether
// it is one from 1970 to 2099.
func FromCompact(text string) (string, bool) {
	f, ok := compactDate.match(text)
	if !ok || f[1] < "1970" || f[1] > "2099" {
		return text, false
	}
	date := f[1] + "-" + f[2]
	for i, separator := range []string{"-", " ", ":", ":", ""} {
		if f[3+i] != "" {
			date += separator + f[3+i]
		}
	}
	_, err := Order("").Date(date, time.UTC)
	if err != nil {
		return text, false
	}
	return date, true
}

// Day returns a date or a weekday in a form to which a time of day may be added, and whether the cell is one.
func Day(text string) (string, bool) {
	for _, midnight := range []string{" 00:00:00", "T00:00:00", " 00:00", " 0:00"} {
		text = strings.TrimSuffix(text, midnight)
	}
	text, _ = FromCompact(text)
	f, ok := fullDate.match(text)
	return text, ok && f[5] == "" || Weekday(text) >= 0
}

// ShownOrder returns the order that a date shows, or "". Dots always have the day first.
func ShownOrder(text string) Order {
	if len(text) < 6 || allDigits(text[:3]) {
		return ""
	}
	switch f, ok := fullDate.match(text); {
	case !ok || len(f[1]) > 2 || len(f[3]) > 2:
	case number(f[1]) > 12 || f[2] == ".":
		return DayFirst
	case number(f[3]) > 12:
		return MonthFirst
	}
	return ""
}

// A Date is the time that a cell stands for.
type Date struct {
	time.Time
	Offset int           // the seconds of the offset that the cell gave, or 0
	Again  time.Duration // if the clocks show the time twice, how much later they show it again
}

// Date reads a date with or without a time of day, which is in the given zone unless it has an offset.
func (o Order) Date(text string, zone *time.Location) (Date, error) {
	if wall, ok := usualDate(text); ok && strings.HasSuffix(text, "Z") {
		return Date{Time: wall}, nil
	} else if ok {
		return InZone(wall, zone)
	}
	return o.anyDate(text, zone)
}

// usualDate reads the layout that long files mostly have, with or without its Z and seconds, faster than anyDate.
func usualDate(text string) (wall time.Time, ok bool) {
	stamp := []byte("2006-01-02T15:04:00Z")
	if !slices.Contains([]int{16, 19, 20}, len(text)) || text[4] != '-' || text[13] != ':' {
		return wall, false
	}
	if copy(stamp, text); stamp[10] == ' ' {
		stamp[10] = 'T'
	}
	ok = wall.UnmarshalText(stamp) == nil && wall.Year() > 0
	return wall, ok
}

func (o Order) anyDate(text string, zone *time.Location) (Date, error) {
	f, ok := matchDate(text)
	if !ok {
		return Date{}, fmt.Errorf("%.40q is not a date such as 2025-03-24 06:00", text)
	}
	year, month, day := f[4], f[1], f[3]
	switch numeric := len(f[1]) <= 2 && len(f[3]) <= 2; {
	case len(f[1]) == 4 && number(f[1]) > 0:
		year, month, day = f[1], f[3], f[4]
	case len(f[3]) > 2 || numeric && o == DayFirst:
		month, day = f[3], f[1]
	case numeric && o == "" && number(month) != number(day):
		return Date{}, &AmbiguousError{fmt.Sprintf("in %q the day or the month may come first, "+
			"and no date in the file has a day above 12; give -dates dmy or -dates mdy", text)}
	}
	clock, ok := readClock(f[5:10])
	midnight := time.Date(fullYear(year), monthNumber(month), number(day), 0, 0, 0, 0, time.UTC)
	if _, m, d := midnight.Date(); !ok || len(year)%2 == 1 || m != monthNumber(month) || d != number(day) {
		return Date{}, fmt.Errorf("%.40q is not on the calendar", text)
	}
	return withOffset(midnight.Add(clock), f[10], zone)
}
