package read

import (
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// named returns the matches for some headers that are taken at their word.
func named(headers ...string) []table.Match { return []table.Match{{Headers: headers}} }

// orGuess adds a match for a column whose first value fits, under one of some headers or else as the only such column.
func orGuess(matches []table.Match, fits func(string) bool, headers ...string) []table.Match {
	return append(matches, table.Match{Headers: headers, Fits: fits})
}

// The columns of files that no program has laid out. A date, where there is one, goes in front of a time of day.
var (
	jobColumns = []table.Column{
		{Key: "start", Required: true, Fits: isTime, Units: true,
			Matches: orGuess(named("start"), isTime, "start time", "started", "started at", "start at", "begin", "from",
				"start date")},
		{Key: "end", Required: true, Or: []string{"duration"}, Fits: isTime, Units: true,
			Matches: orGuess(named("end"), isTime, "end time", "ended", "ended at", "end at", "finish", "finished",
				"finished at", "stop", "to", "until", "end date")},
		{Key: "duration", Units: true, Matches: orGuess(named("duration"), isLength, "elapsed", "run time", "length",
			"hours", "minutes", "seconds")},
		{Key: "date", Matches: orGuess(orGuess(nil, isDay, "start date", "date", "day", "weekday"), isSerial, "date")},
		{Key: "end_date", Matches: orGuess(nil, isDay, "end date")},
		{Key: "demand", Fits: cell.IsNumber, Units: true, Matches: named("demand")},
		{Key: "penalty", Units: true, Matches: named("penalty")},
		{Key: "id", Matches: named("id")},
		{Key: "required", Matches: named("required")},
		{Key: "tenant", Matches: named("tenant")},
	}

	timeColumn = table.Column{Key: "time", Required: true, Fits: isTime, Units: true, Matches: []table.Match{
		{Headers: []string{"time", "timestamp"}},
		{Headers: []string{"interval", "interval start", "start time", "start", "from", "time of day", "time slot",
			"slot", "period", "half hour", "hour", "time interval", "interval time", "start interval"},
			Fits: cell.IsClock},
		{Headers: []string{"hour", "hr", "hour of day", "hour ending"}, Fits: isTimeOfDay},
		{Fits: isClockRange, Sure: true},
		{Headers: []string{"date"}},
		{Headers: []string{"date time", "interval start", "start time", "start", "start date", "hour", "day", "week",
			"month", "period", "start interval", "period start", "valid from", "started at"}, Fits: isTime},
		{Fits: cell.IsClock},
		{Fits: isWritten},
	}}
	dateColumn = table.Column{
		Key: "date", Fits: isDay, Matches: []table.Match{
			{Headers: []string{"date", "start date", "day", "weekday"}, Fits: isDay},
			{Headers: []string{"date"}, Fits: isSerial},
			{Fits: isDay},
		},
	}
	endColumn = table.Column{Key: "end", Matches: orGuess(named("end"), isWritten,
		"end time", "end date", "interval end", "end interval", "until", "to", "through", "finish", "stop",
		"ends", "ended at", "period end", "valid to")}
	demandColumn = table.Column{
		Key: "demand", Required: true, Fits: cell.IsNumber, Units: true, Matches: []table.Match{
			{Headers: []string{"demand"}},
			{Headers: []string{"calls offered", "offered calls", "offered", "calls", "contacts incoming"}},
			{Fits: cell.IsNumber},
			{Fits: func(text string) bool { return len(cell.Unit(text)) > 1 && !isTime(text) }},
		},
	}
	demandColumns = []table.Column{timeColumn, dateColumn, demandColumn, endColumn}
	spanColumns   = []table.Column{
		{Key: "time", Required: true, Fits: isTime, Matches: named("start", "from", "start time", "interval start")},
		{Key: "end", Required: true, Matches: named("end", "to", "end time", "interval end")},
		dateColumn, demandColumn,
	}
	daysAcrossColumns  = []table.Column{gridRows("time", isTimeOfDay), gridColumns("date", isDay)}
	timesAcrossColumns = []table.Column{gridRows("date", isDay), gridColumns("time", isTimeOfDay)}
	datesAcrossColumns = []table.Column{gridColumns("time", cell.IsDate)}

	priceColumns = []table.Column{
		{Key: "length", Required: true, Fits: isLength, Units: true,
			Matches: orGuess(named("length"), isLength, "term", "duration")},
		{Key: "name", Required: true, Matches: orGuess(named("name"), nil, "offer", "shift")},
		{Key: "capacity", Fits: cell.IsNumber, Units: true, Matches: named("capacity")},
		{Key: "rate", Units: true, Matches: named("rate", "hourly rate")},
		{Key: "cost", Required: true, Or: []string{"rate", "discount"}, Fits: cell.IsNumber, Units: true,
			Matches: named("cost", "price")},
		{Key: "discount", Units: true, Matches: named("discount")},
		{Key: "every", Units: true, Matches: named("every")},
		{Key: "first", Matches: named("first")},
		{Key: "breaks", Matches: named("breaks")},
		{Key: "min", Matches: named("min")},
		{Key: "max", Matches: named("max")},
		{Key: "max_total", Matches: named("max_total")},
		{Key: "machine", Matches: named("machine")},
	}
)

// gridRows returns the column that labels the rows of a grid.
func gridRows(key string, fits func(string) bool) table.Column {
	matches := orGuess(nil, fits, key, "interval", "hour", "day", "1")
	return table.Column{Key: key, Required: true, Fits: fits, Matches: matches}
}

// gridColumns returns the column that the headers of a grid make.
func gridColumns(key string, fits func(string) bool) table.Column {
	return table.Column{Key: key, Required: true, Fits: fits, Across: "demand"}
}

func isTime(text string) bool {
	from, _ := cell.Range(text)
	from, _ = cell.FromCompact(from)
	_, _, ok := cell.TimeOfWeek(from)
	return ok || cell.IsDate(from) || cell.IsNumber(text)
}

// isWritten reports whether a cell is a time that cannot be a count.
func isWritten(text string) bool { return isTime(text) && !cell.IsNumber(text) }

func isClockRange(text string) bool {
	_, until := cell.Range(text)
	return until != "" && cell.IsClock(text) && strings.Contains(text, ":")
}

// isSerial reports whether a cell may be a date as a spreadsheet counts it.
func isSerial(text string) bool {
	day, err := strconv.Atoi(text)
	return err == nil && epochs["serial"].least <= float64(day) && float64(day) <= epochs["serial"].most
}

// isTimeOfDay reports whether a cell is a time of day, perhaps as an hour or like 0830.
func isTimeOfDay(text string) bool {
	_, digits := cell.FromHHMM(text)
	return digits || cell.IsClock(text)
}

func isDay(text string) bool {
	_, ok := cell.Day(text)
	return ok
}

func isLength(text string) bool {
	_, err := cell.Term(strings.ToLower(text))
	return err == nil || cell.IsNumber(text)
}

// ColumnKeys returns the keys that -columns takes.
func ColumnKeys() (keys []string) {
	keys = []string{"pool", "handle_time"}
	for _, c := range slices.Concat(jobColumns, demandColumns, priceColumns) {
		keys = append(keys, c.Key)
	}
	return slices.Compact(slices.Sorted(slices.Values(keys)))
}

// layout returns a format's layout with the headers that -columns gives, which must then be there, and with the columns
// that other flags call for. If picks is true, the file is one whose rows -where picks.
func (f format) layout(o *Options, picks bool) table.Layout {
	l, columns := f.Layout, slices.Clone(f.Columns)
	if o.Calls && picks && o.HandleTime > 0 {
		columns = append(columns, table.Column{Key: "handle_time", Units: true, Matches: named("handle_time")})
	} else if o.Calls && picks {
		matches := named("handle_time", "aht", "average handle time", "avg handle time", "duration", "call duration")
		columns = append(columns, table.Column{Key: "handle_time", Units: true, Matches: matches})
	}
	l.Columns = nil
	for _, c := range columns {
		header := o.Columns[c.Key]
		switch {
		case c.Across != "" && (header != "" || o.Columns[c.Across] != ""):
			c.Fits = func(string) bool { return false } // the user wants one column, and not the grid
		case c.Key == "demand" && header != "" && f.container != nil:
			c.Matches, c.Required = named(slices.Compact([]string{header, f.container(header)})...), true
		case header != "":
			c.Matches, c.Required, c.Or = named(header), true, nil
		case c.Key == "demand" && o.spending && f.spend != "":
			c.Matches = named(f.spend)
		case c.Key == "id" && o.placing:
			c.Matches = orGuess(slices.Clip(c.Matches), nil, "name", "pod", "job")
		case c.Key == "cost" && o.Columns["rate"] != "":
			c.Matches = named("cost") // A column price may be the very rate.
			if strings.EqualFold(o.Columns["rate"], "cost") {
				continue
			}
		}
		l.Columns = append(l.Columns, c)
	}
	if header := o.Columns["pool"]; header != "" { // The other file may have the usual header.
		l.Columns = append(l.Columns, table.Column{Key: "pool", Matches: named(header, "pool"), Required: true})
	} else if f.Fields == nil {
		l.Columns = append(l.Columns, table.Column{Key: "pool", Matches: named("pool")})
	}
	for _, d := range o.Dimensions {
		l.Columns = append(l.Columns, d.column())
	}
	for _, c := range o.Where {
		if picks {
			l.Columns = append(l.Columns, table.Column{Key: c.key(), Matches: named(c.Header), Required: true})
		}
	}
	return l
}
