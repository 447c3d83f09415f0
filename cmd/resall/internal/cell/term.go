package cell

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall"
)

var (
	termPart    = newPattern(`^(\d+(?:[.,]\d+)?)[ -]?([a-z]+) ?`)
	elapsedTime = newPattern(`^(?:(\d+)(?:-| days?,? ))?(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?$`)
)

// usualMonths are the counts of months in which terms are sold. Before a capital M they may be months or minutes.
var usualMonths = []int{1, 2, 3, 4, 6, 9, 12, 18, 24, 36, 48}

// TimeUnit returns the length of a unit of time such as h or Minutes, or the zero Term for any other word.
func TimeUnit(word string) resall.Term {
	switch strings.ToLower(word) {
	case "ms", "millisecond", "milliseconds":
		return resall.Term{Clock: time.Millisecond}
	case "s", "sec", "secs", "second", "seconds":
		return resall.Term{Clock: time.Second}
	case "m", "min", "mins", "minute", "minutes":
		return resall.Term{Clock: time.Minute}
	case "h", "hr", "hrs", "hour", "hours":
		return resall.Term{Clock: time.Hour}
	case "d", "day", "days":
		return resall.Term{Days: 1}
	case "w", "wk", "week", "weeks":
		return resall.Term{Days: 7}
	case "mo", "month", "months":
		return resall.Term{Months: 1}
	case "y", "yr", "yrs", "year", "years":
		return resall.Term{Months: 12}
	}
	return resall.Term{}
}

// IsTimeUnit reports whether a word is a unit that Term reads, such as h or Minutes.
func IsTimeUnit(word string) bool { return TimeUnit(word) != resall.Term{} }

// Term reads a length of time such as 8h, 1h30m, 1d, 2 weeks, 1mo, 1y, 8:30 or 2-08:30:00.
func Term(text string) (t resall.Term, err error) {
	const most = 100 * 365 * 24 * time.Hour // on the clock, and as many days, months or years as it has hours
	count, capitalM := strings.CutSuffix(text, "M")
	if capitalM && slices.Contains(usualMonths, number(strings.TrimSpace(count))) {
		return t, &AmbiguousError{fmt.Sprintf("%q may be months or minutes; write %smo or %[2]smin", text, count)}
	}
	rest := folded(text)
	if f, ok := elapsedTime.match(text); ok && number(f[3]) < 60 && f[4] < "60" {
		rest = "0" + f[1] + "d" + f[2] + "h" + f[3] + "m0" + f[4] + "s"
	}
	for first := true; first || rest != ""; first = false {
		f, _ := termPart.match(rest)
		unit := TimeUnit(f[2])
		if unit == (resall.Term{}) {
			return t, fmt.Errorf("%.40q is not a length such as 30m, 8h, 1d, 1w, 1mo or 1y", text)
		}
		rest = rest[len(f[0]):]
		n, _ := strconv.ParseFloat(strings.ReplaceAll(f[1], ",", "."), 64)
		months := n * float64(unit.Months)
		days, partOfDay := math.Modf(n * float64(unit.Days))
		clock := n*float64(unit.Clock) + partOfDay*float64(24*time.Hour)
		tooLong := clock > float64(most-t.Clock) || float64(t.Months+t.Days)+months+days > most.Hours()
		if tooLong || months != math.Floor(months) {
			return t, fmt.Errorf("%.40q is too long, or has part of a month", text)
		}
		t.Months += int(months)
		t.Days += int(days)
		t.Clock += time.Duration(math.Round(clock))
	}
	return t, nil
}

// Seconds returns the length of a term off the calendar, where a year has 365 days and a month a twelfth of that.
func Seconds(t resall.Term) float64 {
	return (float64(12*t.Years+t.Months)*365/12+float64(t.Days))*24*3600 + t.Clock.Seconds()
}
