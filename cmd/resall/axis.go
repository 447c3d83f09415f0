package main

import (
	"strconv"
	"time"

	"github.com/resall/resall/cmd/resall/internal/series"
)

// Times are read in microseconds.
const (
	second = series.Second
	minute = series.Minute
	hour   = series.Hour
	day    = series.Day
	week   = series.Week
)

// A notation is a way to write times.
type notation int

const (
	numbers notation = iota // of some unit, from any origin
	dates                   // or numbers from an epoch
	clock                   // times of a day, or of a week from Monday
)

// An axis is the time of one run: its span, and how the user writes it.
type axis struct {
	notation
	unit   float64 // the microseconds that a plain number counts, or 0 if times are not numbers
	weekly bool    // times of the clock name their days
	zone   *time.Location
	tick   int64 // the microseconds that the library counts as 1
	first  int64 // the span of the demand, in microseconds
	last   int64
	period int64
}

// cover widens the span of the demand.
func (a *axis) cover(start, end int64) {
	a.first, a.last = min(a.first, start), max(a.last, end)
	if start%second != 0 || end%second != 0 {
		a.tick = 1
	}
}

// clocks returns the zone whose clocks show the times.
func (a *axis) clocks() *time.Location {
	if a.notation == dates {
		return a.zone
	}
	return time.UTC
}

// cycle returns the time after which times of the clock come round again.
func (a *axis) cycle() int64 {
	if a.weekly {
		return week
	}
	return day
}

// date returns a time in microseconds as a date. Times of the clock start on a Monday.
func (a *axis) date(t int64) time.Time {
	if a.notation == clock {
		t += 4 * day // 1970 began on a Thursday
	}
	return time.UnixMicro(t).In(a.clocks())
}

// atClock returns the time at which the clocks show a time of day, so many days after the day of t.
func (a *axis) atClock(t int64, days int, since time.Duration) int64 {
	d := time.UnixMicro(t).In(a.clocks())
	return time.Date(d.Year(), d.Month(), d.Day()+days, 0, 0, int(since/time.Second), int(since%time.Second), d.Location()).UnixMicro()
}

// unfolded returns a time that is within the period as it is within the first period of the demand.
func (a *axis) unfolded(t int64) int64 {
	if a.period == 0 {
		return t
	}
	first := a.first / a.tick
	return first + series.Modulo(t-first, a.period/a.tick)
}

// number returns one of the library's times as a number: the user's own, or else seconds.
func (a *axis) number(t int64) string {
	unit := float64(second)
	if a.notation == numbers {
		unit = a.unit
	}
	if unit == float64(a.tick) {
		return strconv.FormatInt(t, 10)
	}
	return plainNumber(float64(t) * float64(a.tick) / unit)
}

// text writes one of the library's times as the user would, or in RFC 3339 if it is for a program.
func (a *axis) text(t int64, forProgram bool) string {
	d, layout := a.date(t*a.tick), "15:04"
	if d.Second() != 0 || d.Nanosecond() != 0 {
		layout = "15:04:05.999999"
	}
	switch {
	case a.notation == numbers:
		return a.number(t)
	case a.notation == clock && a.weekly:
		return d.Format("Mon " + layout)
	case a.notation == clock:
		return d.Format(layout)
	case forProgram:
		return d.Format(time.RFC3339Nano)
	}
	return d.Format("Mon 2006-01-02 " + layout)
}

// moment writes a time in microseconds as the user would.
func (a *axis) moment(t int64) string { return a.text(t/a.tick, false) }
