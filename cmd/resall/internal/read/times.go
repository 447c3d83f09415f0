package read

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// A timeReader reads the times of one run, in microseconds.
type timeReader struct {
	*timeline.Axis
	origin int64 // the time that the plain number 0 stands for
	serial bool  // whether plain numbers count on the wall clock
	ranged bool  // whether a time of a series also gives its end
	spell  spelling

	leastOffset, mostOffset int // the range of the offsets of the dates that have been read, in seconds
}

// stamp returns the text of a time, with its date in front if that has a column of its own, and the end if the time is
// a range. A blank date is that of the row above, as under merged cells.
func (t *timeReader) stamp(s *sheet, r table.Row, key string) (text, until string) {
	text, dateKey := s.value(r, key), "date"
	if t.ranged && key == "time" {
		text, until = cell.Range(text)
	}
	if text != "" {
		text, _ = t.spell(text)
	}
	if key == "end" {
		dateKey = "end_date"
	}
	if !s.Has(dateKey) || !cell.IsClock(text) {
		return text, until
	}
	const mostMerged = 1440
	top := max(r-mostMerged, 0)
	for r > top && key != "end" && s.Cell(r, dateKey) == "" {
		r--
	}
	date, _ := cell.Day(s.Cell(r, dateKey))
	if isSerial(date) {
		day, _ := strconv.Atoi(date)
		date = time.UnixMicro(int64(epochs["serial"].origin)).UTC().AddDate(0, 0, day).Format(time.DateOnly)
	}
	if date != "" {
		text = date + " " + text
	}
	return text, until
}

// read reads the text of a time. If the clocks show that time twice, it returns the first, and how much later the
// second is.
func (t *timeReader) read(r *record, key, text string) (at, again int64) {
	if text == "" {
		r.fail(key, errors.New("it is empty"))
		return 0, 0
	}
	if t.Notation == timeline.Clock {
		since, weekday, ok := cell.TimeOfWeek(text)
		if !ok || weekday >= 0 && !t.Weekly {
			r.fail(key, fmt.Errorf("%.40q is not a time like the first, such as 06:00 or Mon 06:00", text))
		}
		return int64(max(weekday, 0))*series.Day + since.Microseconds(), 0
	}
	var d cell.Date
	var err error
	switch {
	case t.Notation == timeline.Dates && (t.Unit == 0 || cell.IsDate(text)):
		d, err = r.order.Date(text, t.Zone)
	case t.serial:
		d, err = cell.InZone(time.UnixMicro(t.readNumber(r, key, text)).UTC(), t.Zone)
	default:
		return t.readNumber(r, key, text), 0
	}
	if key == "end" && errors.Is(err, cell.ErrSkipped) && d.Minute()+d.Second() == 0 {
		err = nil // The hour before the clocks jump ends at the time from which they do.
	}
	if err != nil && key != "end" && r.Has("date") && cell.IsClock(r.text(key)) {
		key = "date"
	}
	r.fail(key, err)
	t.leastOffset, t.mostOffset = min(t.leastOffset, d.Offset), max(t.mostOffset, d.Offset)
	return d.UnixMicro(), d.Again.Microseconds()
}

func (t *timeReader) readNumber(r *record, key, text string) int64 {
	at, _, err := r.mark.Scaled(text, t.Unit)
	r.fail(key, err)
	if math.Abs(float64(at)) > series.Farthest {
		r.fail(key, fmt.Errorf("%.40q is out of range", text))
		return 0
	}
	if t.Unit >= series.Hour { // a day or an hour in decimals, such as 0.333333, is not exact
		at = int64(math.Round(float64(at)/series.Second)) * series.Second
	}
	return at + t.origin
}

// readEnd reads the end of something that has started. A time of day alone, or a time that the clocks show twice, is
// the first such time from the start on.
func (t *timeReader) readEnd(r *record, key, text string, start int64) int64 {
	since, weekday, isClock := cell.TimeOfWeek(text)
	if isClock && weekday < 0 && (t.Notation == timeline.Dates || t.Weekly) {
		if end := t.AtClock(start, 0, since); end >= start {
			return end
		}
		return t.AtClock(start, 1, since)
	}
	end, again := t.read(r, key, text)
	switch {
	case end >= start:
	case t.Notation == timeline.Clock && t.Period > 0:
		end += min(t.Period, t.Cycle())
	case t.Notation == timeline.Clock:
		end += t.Cycle()
	default:
		end += again
	}
	if end < start {
		r.fail(key, fmt.Errorf("%.40q is before the start", text))
	}
	return end
}

// settleZone takes the dates' common offset for the zone, if none was given, once they have all been read.
func (t *timeReader) settleZone(o *Options) {
	if o.Zone == nil && t.leastOffset == t.mostOffset && t.mostOffset != 0 {
		t.Zone = time.FixedZone("", t.mostOffset)
	}
}
