// Package timeline holds the time axis of a run, on which reading, posing and reporting agree.
//
// Files are read in microseconds, and the library counts in ticks of a second, or of a microsecond if some time needs
// that. The reader fills in an [Axis] and widens its span with [Axis.Cover]. [Axis.Moment] and [Axis.Text] then write a
// time back in the way that the user wrote it.
package timeline

import (
	"math"
	"strconv"
	"time"

	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// A Notation is a way to write times.
type Notation int

// The notations.
const (
	Numbers Notation = iota // plain numbers of some unit, from any origin
	Dates                   // dates, or numbers that count from an epoch
	Clock                   // times of a day, or of a week from Monday
)

// An Axis is the time of one run: its span, and how the user writes it. All its times are in microseconds.
type Axis struct {
	Notation Notation
	Unit     float64 // the time that a plain number counts, or 0 if times are not numbers
	Weekly   bool    // whether times of the clock name their days
	Zone     *time.Location
	Tick     int64 // the time that the library counts as 1
	First    int64 // the start of the demand
	Last     int64 // the end of the demand
	Period   int64 // the time after which everything repeats, or 0
}

// Cover widens the span of the demand.
func (a *Axis) Cover(start, end int64) {
	a.First, a.Last = min(a.First, start), max(a.Last, end)
	if start%series.Second != 0 || end%series.Second != 0 {
		a.Tick = 1
	}
}

// Clocks returns the zone whose clocks show the times.
func (a *Axis) Clocks() *time.Location {
	if a.Notation == Dates {
		return a.Zone
	}
	return time.UTC
}

// Cycle returns the time after which times of the clock come round again.
func (a *Axis) Cycle() int64 {
	if a.Weekly {
		return series.Week
	}
	return series.Day
}

// Date returns a time in microseconds as a date. Times of the clock start on a Monday.
func (a *Axis) Date(t int64) time.Time {
	if a.Notation == Clock {
		t += 4 * series.Day // 1970 began on a Thursday
	}
	return time.UnixMicro(t).In(a.Clocks())
}

// AtClock returns the time at which the clocks show a time of day, the given number of days after the day of t.
func (a *Axis) AtClock(t int64, days int, since time.Duration) int64 {
	d := time.UnixMicro(t).In(a.Clocks())
	seconds, nanoseconds := int(since/time.Second), int(since%time.Second)
	return time.Date(d.Year(), d.Month(), d.Day()+days, 0, 0, seconds, nanoseconds, d.Location()).UnixMicro()
}

// Unfolded returns a time that is within the period as it is within the first period of the demand.
func (a *Axis) Unfolded(t int64) int64 {
	if a.Period == 0 {
		return t
	}
	first := a.First / a.Tick
	return first + series.Modulo(t-first, a.Period/a.Tick)
}

// Number returns one of the library's times as a number: the user's own, or else seconds.
func (a *Axis) Number(t int64) string {
	unit := float64(series.Second)
	if a.Notation == Numbers {
		unit = a.Unit
	}
	if unit == float64(a.Tick) {
		return strconv.FormatInt(t, 10)
	}
	return phrase.Plain(float64(t) * float64(a.Tick) / unit)
}

// Text writes one of the library's times as the user would, or in RFC 3339 if it is for a program.
func (a *Axis) Text(t int64, forProgram bool) string {
	d, layout := a.Date(t*a.Tick), "15:04"
	if d.Second() != 0 || d.Nanosecond() != 0 {
		layout = "15:04:05.999999"
	}
	switch {
	case a.Notation == Numbers:
		return a.Number(t)
	case a.Notation == Clock && a.Weekly:
		return d.Format("Mon " + layout)
	case a.Notation == Clock:
		return d.Format(layout)
	case forProgram:
		return d.Format(time.RFC3339Nano)
	}
	return d.Format("Mon 2006-01-02 " + layout)
}

// Moment writes a time in microseconds as the user would.
func (a *Axis) Moment(t int64) string { return a.Text(t/a.Tick, false) }

// Span makes the span of the demand that of a curve.
func (a *Axis) Span(curve series.Curve) {
	a.First, a.Last = math.MaxInt64, math.MinInt64
	for _, p := range curve {
		a.Cover(p.Start, p.End)
	}
}

// StartsUntil returns the whole second from which an offer has no more starts, given its first.
func (a *Axis) StartsUntil(first int64) int64 {
	if a.Period > 0 {
		return first + a.Period
	}
	return a.Last + series.Modulo(-a.Last, series.Second)
}

// OnCalendar reports whether offers follow the calendar.
func (a *Axis) OnCalendar() bool { return a.Notation == Dates && a.Period == 0 }
