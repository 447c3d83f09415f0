package cell

import (
	"slices"
	"strings"
	"time"
)

const (
	weekdayPattern = `(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*`
	// clockPattern has five groups: the hour, the minute, the second, its fraction, and a or p for am or pm.
	clockPattern = `(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)? ?(?:([ap])\.?m\.?)?`
)

var (
	timeOfWeek = newPattern(`^(?:(` + weekdayPattern + `)[.,]? )?` + clockPattern + `$`)
	timeRange  = newPattern(`^(.*?\d ?(?:[ap]\.?m\.?)?) ?(?:-|–|—|to) ?(` + clockPattern + `)$`)
	dayRange   = newPattern(`^(` + weekdayPattern + `) ?(?:-|–|to) ?(` + weekdayPattern + `) (.*)$`)
	weekdays   = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}
)

// readClock returns the time since midnight, given the groups of clockPattern.
func readClock(f []string) (time.Duration, bool) {
	hour, minute, second := number(f[0]), number(f[1]), number(f[2])
	withinDay := hour < 24 || hour == 24 && minute+second == 0
	fitsAmPm := f[4] == "" || 1 <= hour && hour <= 12
	ok := minute < 60 && second < 60 && withinDay && fitsAmPm
	if f[4] != "" {
		hour %= 12
	}
	if f[4] == "p" {
		hour += 12
	}
	nanoseconds := number(f[3])
	for range 9 - len(f[3]) {
		nanoseconds *= 10
	}
	return time.Duration(3600*hour+60*minute+second)*time.Second + time.Duration(nanoseconds), ok
}

// Weekday returns the day that a name such as Tue or Tuesday stands for, from 0 for Monday, or else -1.
func Weekday(text string) int {
	if len(text) < 3 || isDigit(text[0]) {
		return -1
	}
	text = strings.ToLower(strings.TrimSuffix(text, "."))
	return slices.IndexFunc(weekdays, func(name string) bool { return len(text) >= 3 && strings.HasPrefix(name, text) })
}

// TimeOfWeek reads a time of day such as 06:00 or 6 AM, or of the week such as Mon 06:00 or Mon. It returns the time
// since midnight, and the day from 0 for Monday, or -1 if none is named.
func TimeOfWeek(text string) (clock time.Duration, weekday int, ok bool) {
	if len(text) >= 3 && allDigits(text[:3]) { // This tells a date sooner than the pattern does.
		return 0, -1, false
	}
	f, ok := timeOfWeek.match(text)
	if !ok {
		weekday = Weekday(text)
		return 0, weekday, weekday >= 0
	}
	clock, ok = readClock(f[2:])
	bareNumber := f[1] == "" && f[3] == "" && f[6] == ""
	return clock, Weekday(f[1][:min(3, len(f[1]))]), ok && !bareNumber
}

// IsClock reports whether a cell is a time of day, or a range of them, with no day.
func IsClock(text string) bool {
	from, _ := Range(text)
	_, weekday, ok := TimeOfWeek(from)
	return ok && weekday < 0
}

// Range splits a range of time such as 08:00-08:30, 2025-03-24 8-9 PM or 2025-03-24/2025-03-31 into its start and its
// end. For any other text it returns that text and "". A date with a negative offset looks like a range too.
func Range(text string) (from, until string) {
	f, ok := timeRange.match(text)
	if !ok || f[4] == "" && f[7] == "" {
		return otherRange(text)
	}
	from, until = strings.TrimSpace(f[1]), f[2]
	if f[7] != "" && !strings.ContainsAny(from[len(from)-1:], "m.") {
		// The start shares the am or pm of the end, unless noon or midnight lies between them.
		hour, _, _ := strings.Cut(from[strings.LastIndexByte(from, ' ')+1:], ":")
		if afternoon := (f[7] == "p") == (number(hour)%12 <= number(f[3])%12); afternoon {
			return from + " pm", until
		}
		return from + " am", until
	}
	return from, until
}

// otherRange is Range for two dates, for times such as 0800-0830, and for one hour such as 8-9.
func otherRange(text string) (from, until string) {
	for _, separator := range []string{" - ", " – ", " to ", "/", "-"} {
		from, until, found := strings.Cut(text, separator)
		if !found {
			continue
		}
		start, startOK := FromHHMM(from)
		end, endOK := FromHHMM(until)
		switch digits := startOK && endOK && separator != "/"; {
		case digits && len(from) > 2 && len(until) > 2 && number(from)%5+number(until)%5 == 0:
			return start, end
		case digits && number(until) <= 24 && number(until) == number(from)+1:
			return from + ":00", until + ":00"
		case len(from) > len("2025") && IsDate(from) && IsDate(until):
			return from, until
		}
	}
	return text, ""
}

// FromHHMM returns a time of day that is written like 830 or 0830 as 8:30 or 08:30, and whether it is one.
func FromHHMM(text string) (string, bool) {
	if !allDigits(text) || len(text) > 4 || number(text) > 2400 || number(text)%100 >= 60 {
		return text, false
	}
	text = strings.Repeat("0", max(3-len(text), 0)) + text
	return text[:len(text)-2] + ":" + text[len(text)-2:], true
}

// A Window is the times from one time of day to another, on every day or on some days of the week.
type Window struct {
	Days        []int         // from 0 for Monday, or -1 alone for every day
	From, Until time.Duration // since midnight; Until may lie in the next day
}

// ReadWindow reads a window such as 06:00-10:00, Sat 22:00-02:00, Mon-Fri 06:00-10:00 or Mon-Fri 06:00.
func ReadWindow(text string) (w Window, ok bool) {
	days, severalDays := dayRange.match(text)
	if severalDays {
		text = days[1] + " " + days[3]
	}
	from, until := Range(text)
	since, weekday, ok := TimeOfWeek(from)
	w = Window{Days: []int{weekday}, From: since, Until: since}
	for severalDays && weekday != Weekday(days[2][:3]) {
		weekday = (weekday + 1) % len(weekdays)
		w.Days = append(w.Days, weekday)
	}
	if until == "" {
		return w, ok && severalDays
	}
	last, _, valid := TimeOfWeek(until)
	w.Until = last
	if last < since {
		w.Until += 24 * time.Hour
	}
	return w, ok && valid
}
