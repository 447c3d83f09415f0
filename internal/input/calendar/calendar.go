// Package calendar lays out intervals that repeat on the calendar and the wall clock.
//
// Every start is computed from the first, as first + i·every on the fields of the date, so that a short month or a
// change of the clocks does not shift the starts after it. Each end is computed from its own start. A time that the
// clocks skip is the moment of the change, and a time that they repeat is its first occurrence from the first start on.
//
// The caller checks its terms with [Term.Valid] and its times with [Within], and makes a [Schedule] of them.
// [Schedule.Count] gives the number of intervals, and [Schedule.At] the times of each.
package calendar

import (
	"math"
	"sort"
	"time"
)

// These lengths are in seconds on the wall clock.
const (
	hour = 3600
	day  = 24 * hour
	year = 366 * day // a leap year, so that no year is longer
)

// widestChange is more than any two offsets of one location differ by. Samoa's differ by 25 hours.
const widestChange = 2 * day

// A Term is a length of time on the calendar and the clock.
type Term struct {
	Years, Months, Days int
	Clock               time.Duration
}

// Valid reports whether a term is positive, in whole seconds, and under 10,000 years, with no part negative.
func (t Term) Valid() bool {
	years := float64(t.Years) + float64(t.Months)/12 + float64(t.Days)/365
	negative := min(t.Years, t.Months, t.Days) < 0 || t.Clock < 0
	return !negative && t != Term{} && t.Clock%time.Second == 0 && years < 10_000
}

// Shortest returns the seconds on the wall clock that a valid term has at least.
func (t Term) Shortest() int64 {
	return (365*int64(t.Years+t.Months/12)+28*int64(t.Months%12)+int64(t.Days))*day + t.seconds()
}

func (t Term) months() int64 { return int64(12*t.Years + t.Months) }

func (t Term) seconds() int64 { return int64(t.Clock / time.Second) }

// Within reports whether a time is near enough to the present that no sum of terms overflows.
func Within(t time.Time) bool { return -100_000*year < t.Unix() && t.Unix() < 100_000*year }

// A Schedule is intervals of a valid length that start at valid distances.
type Schedule struct {
	First         time.Time
	Length, Every Term
}

// At returns the Unix time that is offset seconds after the i-th start, or with math.MaxInt64 that interval's end.
func (s Schedule) At(i, offset int64) int64 {
	var length Term
	if offset == math.MaxInt64 {
		length, offset = s.Length, s.Length.seconds()
	}
	if s.Every.Shortest() < day {
		start := time.Unix(s.First.Unix()+i*s.Every.seconds(), 0).In(s.First.Location())
		return firstShowing(start, monthsLater(wallTime(start), length.months())+int64(length.Days)*day) + offset
	}
	first := wallTime(s.First)
	months := i * s.Every.months()
	rest := i * (int64(s.Every.Days)*day + s.Every.seconds())
	var wall int64
	if rest == 0 {
		// A start that a short month has moved from the 31st still ends on the 31st, where the next one begins.
		wall = monthsLater(first, months+length.months())
	} else {
		wall = monthsLater(monthsLater(first, months)+rest, length.months())
	}
	return firstShowing(s.First, wall+int64(length.Days)*day+offset)
}

// wallTime returns what the clocks of its location show at a time, counted like a Unix time.
func wallTime(t time.Time) int64 {
	_, offset := t.Zone()
	return t.Unix() + int64(offset)
}

// monthsLater adds months to a wall time. It stops at the last day of a month that is too short.
func monthsLater(wall, months int64) int64 {
	t := time.Unix(wall, 0).UTC()
	month := t.Month() + time.Month(months)
	date := min(t.Day(), time.Date(t.Year(), month+1, 0, 0, 0, 0, 0, time.UTC).Day())
	return time.Date(t.Year(), month, date, t.Hour(), t.Minute(), t.Second(), 0, time.UTC).Unix()
}

// firstShowing returns the first Unix time, from a given one on, at which the clocks of its location show a wall time
// or a later one. The wall time is counted like a Unix time. [time.Date] will not do, as it promises nothing about
// a time that the clocks skip or repeat.
func firstShowing(from time.Time, wall int64) int64 {
	_, offset := from.Zone()
	at := max(from.Unix(), wall-int64(offset)-widestChange)
	for {
		t := time.Unix(at, 0).In(from.Location())
		_, offset = t.Zone()
		_, end := t.ZoneBounds()
		next := end.Unix()
		if next <= at {
			next = at + hour // On the last day of a leap year, ZoneBounds can report an end that has passed.
		}
		if shown := max(at, wall-int64(offset)); end.IsZero() || shown < next {
			return shown
		}
		at = next
	}
}

// Count returns the number of starts before a time, which is after the first.
func (s Schedule) Count(until time.Time) uint64 {
	most := (until.Unix()-s.First.Unix()-1)/s.Every.Shortest() + 1
	if s.Every.Shortest() < day {
		return uint64(most)
	}
	tooLate := func(i int) bool { return s.At(int64(i), 0) >= until.Unix() }
	return uint64(sort.Search(int(most)+widestChange/day, tooLate))
}
