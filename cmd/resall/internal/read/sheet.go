package read

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read/table"
)

// A sheet is a table with its format, the rows that are to be read, and the way in which it writes numbers and dates.
type sheet struct {
	*table.Table
	File
	o         *Options
	pools     *Pools // nil unless both files have the column
	format    format
	rows      []table.Row
	idle      []table.Row // the rows that are left out, but whose times belong to the span of the demand
	skippable bool        // whether -skip-bad applies to it

	mark      cell.Mark
	order     cell.Order
	units     map[string]string // the unit of time of each column whose header or format gives one
	origin    time.Time         // the date of the time 0, if the file gives one
	zone      *time.Location    // the zone of -zone or of the file, or nil
	unit      float64           // the amount in the file that counts as 1
	suffix    string            // the unit that every cell of the demand may end in
	unitHours float64           // what a demand of 1 stands for if a row is a quantity over its step, or else 0
	monthly   bool              // whether that is a month of the calendar, of which unitHours is the mean
	oneCall   bool              // whether each row is one call
	resource  string            // the one that is counted, if the column of the demand lists several

	leftOut tally // the rows that are not used
	changed tally // the rows that are used in a way that the user should know of
}

// source returns a file with the limits on its size.
func (in *Reader) source(name string) table.Source {
	progress := func(reached string) { in.o.Progress("reading " + name + ": " + reached) }
	return table.Source{
		Name: name, Stdin: in.o.Stdin, Megabytes: in.o.Megabytes, Encoding: in.o.Encoding, Progress: progress,
	}
}

// openSheet reads a file in one of some formats, without the rows that its rules exclude, or -where if picks is true.
func (in *Reader) openSheet(name string, formats []format, picks bool) (*sheet, error) {
	layouts := make([]table.Layout, len(formats))
	for i, f := range formats {
		layouts[i] = f.layout(&in.o, picks)
	}
	source := in.source(name)
	source.Lines = resall.MaxIntervals
	t, err := source.Read(layouts)
	if err != nil {
		return nil, err
	}
	s := &sheet{
		Table: t, File: File{in.account, t.Name}, o: &in.o, format: formats[t.Layout], mark: in.o.Mark,
		order: in.o.Order, units: timeUnits(t), zone: in.o.Zone, unit: in.o.unit(), skippable: picks,
	}
	maps.Copy(s.units, s.format.units)
	if in.o.UnitHours || in.o.Calls {
		s.unitHours = 1
	}
	s.rows = make([]table.Row, t.Len())
	for r := range t.Len() {
		s.rows[r] = r
	}
	if t.Hidden > 0 {
		s.Warnf("its hidden rows and columns are left out, with %s; show them to have them read",
			phrase.Counted(t.Hidden, "value"))
	}
	if t.Len() == 0 {
		return nil, emptyError{s.Faultf("it has no rows below its header")}
	}
	if t.Guessed {
		s.Warnf("it is not UTF-8, and is read as Windows-1252; -encoding names another code page")
	}
	if t.Headless && s.format.Fields != nil && s.format.name == "" {
		s.Warnf("it has no header, and its columns are taken to be %s; -columns KEY=NUMBER says otherwise",
			strings.Join(s.format.Fields, ", "))
	}
	s.learnNotation()
	if t.Decimals && s.mark == ',' {
		s.mark = '.' // The stored numbers have no mark of their own, whatever other cells or files have.
	}
	s.leftOut.add("repeating the header", t.Repeats)
	for _, apply := range s.format.rules {
		apply(s)
	}
	if len(s.rows) == 0 {
		return nil, s.nothingLeft()
	}
	for i := 0; picks && i < len(in.o.Where); i++ {
		if err := s.pick(in.o.Where[i]); err != nil {
			return nil, err
		}
	}
	if s.format.prepare != nil {
		return s, s.format.prepare(s)
	}
	return s, nil
}

// leaveOut leaves out and returns some rows. A row whose cells cannot be told apart stays, to be reported.
func (s *sheet) leaveOut(reason string, holds func(table.Row) bool) (left []table.Row) {
	s.rows = slices.DeleteFunc(s.rows, func(row table.Row) bool {
		leave := holds(row) && s.Check(row) == nil
		if leave {
			left = append(left, row)
		}
		return leave
	})
	s.leftOut.add(reason, len(left))
	return left
}

// learnNotation takes the decimal mark and the order of dates from the first cells that show them.
func (s *sheet) learnNotation() {
	present := func(keys ...string) []string {
		return slices.DeleteFunc(keys, func(key string) bool { return !s.Has(key) })
	}
	dateKeys := present("start", "end", "time", "first", "date", "end_date")
	numberKeys := present("start", "end", "time", "first", "demand", "penalty", "length", "every", "capacity", "cost",
		"rate", "duration", "discount", "handle_time")
	for _, d := range s.o.Dimensions {
		numberKeys = append(numberKeys, d.key())
	}
	// A single letter, Mil or Bil after a number is a factor, which differs from cell to cell.
	first := slices.IndexFunc(s.rows, func(r table.Row) bool { return !cell.IsBlank(s.Cell(r, "demand")) })
	unit := cell.Unit(s.Cell(s.rows[max(first, 0)], "demand"))
	if len(unit) > 1 && !oneOf("mil", "bil", "tri", "mn", "bn")(unit) {
		s.suffix = unit
	}
	doubtful := false // a comma in a number, which a file with commas between its cells seldom has
	for r := range s.Len() {
		for i := 0; i < len(dateKeys) && s.order == ""; i++ {
			s.order = cell.ShownOrder(s.Cell(r, dateKeys[i]))
		}
		for i := 0; i < len(numberKeys) && s.mark == 0; i++ {
			text := s.Cell(r, numberKeys[i])
			hasComma := strings.Contains(text, ",")
			hasMark := hasComma || strings.Contains(text, ".")
			if hasMark && !strings.ContainsAny(text, ":=") && !cell.IsDate(text) {
				s.mark = cell.Shown(strings.TrimRight(strings.TrimSuffix(text, s.suffix), " %KMGTiB"))
				doubtful = doubtful || hasComma
			}
		}
	}
	if s.mark == 0 && (s.Delimiter == ',' || s.format.name != "" && s.Delimiter != ';') && !doubtful {
		s.mark = '.'
	}
}

// value returns the text of a cell, or "" if that stands for no value.
func (s *sheet) value(r table.Row, key string) string {
	text := s.Cell(r, key)
	switch {
	case cell.IsBlank(text):
		return ""
	case strings.HasSuffix(text, "m") && cell.Unit(text) == "m" && says(s.Header(key), "cpu", "cpus"):
		return strings.TrimSuffix(text, "m") + "e-3" // as Kubernetes writes thousandths
	case s.format.translate != nil:
		return s.format.translate(s, r, key, text)
	}
	return text
}

// distinct returns the first few different values in a column.
func (s *sheet) distinct(key string, rows []table.Row) (values []string) {
	const most = 13
	for _, r := range rows {
		text := s.Cell(r, key)
		if !slices.Contains(values, text) {
			values = append(values, text)
		}
		if len(values) == most {
			return append(values[:most-1], "...")
		}
	}
	return values
}

// timeUnits returns the unit of time that the header of a column gives, by its key.
func timeUnits(t *table.Table) map[string]string {
	units := map[string]string{}
	for _, key := range []string{"time", "start", "duration", "length", "every", "handle_time"} {
		name, unit := cell.Heading(t.Header(key))
		if unit == "" && key != "time" && key != "start" {
			unit = name
		}
		if cell.IsTimeUnit(unit) {
			units[key] = strings.ToLower(unit)
		}
	}
	return units
}

// An emptyError says that a file has no row that is used.
type emptyError struct{ error }

func (e emptyError) Unwrap() error { return e.error }

func (s *sheet) nothingLeft() error {
	return emptyError{s.Faultf("all its rows are left out: %s", s.leftOut)}
}

// quoted writes some values of a file as a list.
func quoted(values []string) string {
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = fmt.Sprintf("%.40q", value)
	}
	return strings.Join(parts, ", ")
}
