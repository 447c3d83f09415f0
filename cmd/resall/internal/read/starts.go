package read

import (
	"errors"
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
	"github.com/resall/resall/internal/input/calendar"
)

// readStarts reads the column first of an offer whose lengths are valid.
func (t *timeReader) readStarts(r *record, offer *Offer) {
	text := offer.FirstCell
	if text != "" {
		text, _ = t.spell(text)
	}
	since, weekday, isClock := cell.TimeOfWeek(text)
	switch window, isWindow := cell.ReadWindow(text); {
	case text == "":
		offer.Firsts = []int64{t.First - series.Modulo(t.First, series.Second)}
	case (isWindow || isClock) && t.Notation == timeline.Numbers:
		r.fail("first", errors.New("it is a time of day, but the times of the demand are plain numbers; "+
			"write it as they are, or say with -time-unit what they count"))
	case isWindow:
		t.readWindow(r, offer, window)
	case isClock && t.Notation == timeline.Dates:
		offer.Firsts = []int64{firstAt(t.Axis, weekday, since, offer)}
	default:
		first, _ := t.read(r, "first", text)
		offer.Firsts = []int64{first}
	}
	if slices.ContainsFunc(offer.Firsts, func(first int64) bool { return first%series.Second != 0 }) {
		r.fail("first", errors.New("it must be a whole second"))
	}
	offer.Firsts = slices.DeleteFunc(offer.Firsts, func(first int64) bool { return first >= t.StartsUntil(first) })
	if len(offer.Firsts) == 0 {
		r.fail("first", errors.New("it is after the last demand"))
	}
}

// readWindow gives an offer first starts from one end of a window to the other, as far apart as the column every says.
// Each then repeats daily, or weekly if the window names its days.
func (t *timeReader) readWindow(r *record, offer *Offer, w cell.Window) {
	apart := time.Duration(min(series.Micros(offer.Every), series.Day)) * time.Microsecond
	offer.Every = resall.Term{Days: 1}
	if w.Days[0] >= 0 {
		offer.Every.Days = 7
	}
	switch {
	case w.From < w.Until && (r.text("every") == "" || apart > w.Until-w.From || apart < time.Minute):
		r.fail("first", errors.New("a window of starts needs the time between them in the column every, such as 30m, "+
			"and at least 1m"))
	case t.Notation == timeline.Clock && !t.Weekly && w.Days[0] >= 0:
		r.fail("first", errors.New("it names days, and the times of the demand do not"))
	case t.Period%series.Micros(offer.Every) != 0:
		r.fail("first", errors.New("the period must be whole days for a window of starts, "+
			"and whole weeks if the window names its days"))
	}
	for _, weekday := range w.Days {
		for since := w.From; since <= w.Until && since < w.From+24*time.Hour && r.fault == nil; since += apart {
			offer.Firsts = append(offer.Firsts, firstAt(t.Axis, weekday, since, offer))
		}
	}
}

// firstAt returns the first start of an offer at a time of the day, or of the week unless the weekday is -1. That is
// the last such time before the demand, or the next if no start until then would meet the demand.
func firstAt(a *timeline.Axis, weekday int, since time.Duration, offer *Offer) int64 {
	days, cycle := 0, 1
	if weekday >= 0 {
		days, cycle = weekday-(int(a.Date(a.First).Weekday())+6)%7, 7
	}
	for a.AtClock(a.First, days, since) > a.First {
		days -= cycle
	}
	endsTooEarly := a.AtClock(a.First, days, since)+series.Micros(offer.Length) <= a.First
	if endsTooEarly && series.Micros(offer.Every) >= int64(cycle)*series.Day {
		days += cycle
	}
	return a.AtClock(a.First, days, since)
}

// count returns the number of starts of an offer.
func (offer Offer) count(a *timeline.Axis) (starts int64) {
	for _, first := range offer.Firsts {
		if every := calendar.Term(offer.Every); a.OnCalendar() && every.Valid() {
			schedule := calendar.Schedule{First: a.Date(first), Length: every, Every: every}
			starts += int64(schedule.Count(a.Date(a.StartsUntil(first))))
		} else {
			starts += (a.StartsUntil(first)-first-1)/series.Micros(offer.Every) + 1
		}
	}
	return starts
}
