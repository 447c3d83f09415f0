package read

import (
	"errors"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// callLog is a file with a row for each call, and so without a column that counts them.
var callLog = format{
	Layout: table.Layout{Columns: []table.Column{timeColumn, dateColumn, endColumn}, Doubt: 5},
	rules:  []rule{totals(isTime, "time")},
}

// eachRow is the header by which -columns says that each row is one call.
const eachRow = "rows"

// These match times at which the intervals of a report do not start, or seldom do.
var (
	oddSecond = regexp.MustCompile(`^[^:]*:\d\d:(0[1-9]|[1-5]\d)`)
	oddMinute = regexp.MustCompile(`^[^:]*:\d[^05]|^\d{10}`)
)

// findCalls settles whether a row is one call or the calls of a step, and checks that they have a handle time.
func (s *sheet) findCalls() error {
	header := s.Header("demand")
	mostly := func(odd *regexp.Regexp) bool {
		isUsual := func(r table.Row) bool { return !odd.MatchString(s.Cell(r, "time")) }
		return 2*len(slices.DeleteFunc(slices.Clone(s.rows), isUsual)) > len(s.rows)
	}
	_, hasNumbers := s.unused(func(u table.Unused) bool { return cell.IsNumber(u.FirstValue) })
	switch asked := s.o.Columns["demand"]; {
	case asked != "":
		s.oneCall = asked == eachRow
	case says(header, "id", "ref"):
		s.oneCall = true
	case s.IsGrid() || says(header, "demand", "calls", "offered", "contacts", "volume") || oneOf("count")(header):
	case header == "" && !hasNumbers && !mostly(oddSecond) && !mostly(oddMinute):
		s.oneCall = true
		s.Warnf("no column counts the calls, so each row is taken for one; -columns demand=%s confirms that", eachRow)
	case says(header, "duration") || header == "" && (!hasNumbers || mostly(oddSecond)),
		says(header, "wait", "talk", "hold", "time") && (mostly(oddSecond) || mostly(oddMinute)):
		s.oneCall = true
	case mostly(oddSecond):
		s.oneCall = true
		s.Warnf("each row is taken for one call; if the column %s counts calls, give -columns 'demand=%[1]s'", header)
	case header == "":
		return s.Faultf("no column is known to count the calls; name one with -columns demand=HEADER, "+
			"or give -columns demand=%s if each row is one call", eachRow)
	case mostly(oddMinute):
		s.Warnf("the column %s is taken to count calls; if each row is one, give -columns demand=%s", header, eachRow)
	}
	if s.oneCall {
		s.Drop("demand")
	} else if s.o.Columns["handle_time"] == "" && says(s.Header("handle_time"), "duration") {
		s.Drop("handle_time") // It may be that of the interval, or of all its calls.
	}
	if s.o.HandleTime == 0 && !s.Has("handle_time") && (!s.oneCall || !s.Has("end")) {
		return s.Faultf("-answer needs -handle-time, or a column that -columns handle_time=HEADER names")
	}
	return nil
}

// handleHours reads how long each call of a row holds an agent. A plain number is seconds, and 3:20 has minutes.
func (t *timeReader) handleHours(r *record, start int64) float64 {
	text := r.text("handle_time")
	if strings.Count(text, ":") == 1 {
		text = strings.Replace(text, ":", "m", 1) + "s"
	}
	switch end, _ := t.stamp(r.sheet, r.row, "end"); {
	case text != "":
		return cell.Seconds(r.length("handle_time", text, series.Second)) / time.Hour.Seconds()
	case r.o.HandleTime > 0:
		return r.o.HandleTime.Hours()
	case r.oneCall && end != "":
		return float64(t.readEnd(r, "end", end, start)-start) / series.Hour
	}
	r.fail("handle_time", errors.New("the calls have no handle time; -handle-time gives one to such rows"))
	return 0
}
