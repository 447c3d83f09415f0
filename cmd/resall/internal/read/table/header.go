package table

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
)

const (
	headSize       = 1 << 20 // the bytes at the start of a file in which its header is sought
	mostTitleLines = 100
	mostColumns    = 20_000
	sampleLines    = 30 // below a header, in which the first value of each column is sought
)

// A search looks for the header that fits one of some layouts with the least doubt, which is a score of how much had
// to be guessed. Of equals it takes the first.
type search struct {
	lines         []string
	layouts       []Layout
	best, nearest *fit // nearest lacks a column, and explains why there is no best
}

// findHeader returns the header among the first lines of a file. Whatever stands above it is a title.
func findHeader(lines []string, layouts []Layout) (*fit, *Error) {
	s := search{lines: lines, layouts: layouts}
	s.tryFields()
	for at := 0; at < min(len(lines), mostTitleLines) && (s.best == nil || s.best.doubt > 0); at++ {
		for _, syntax := range syntaxes(lines[at], s.line(at+1)) {
			s.tryLine(at, syntax)
		}
	}
	switch f := s.best; {
	case f != nil && f.duplicate > 0:
		first := slices.Index(f.unitless, f.unitless[f.duplicate])
		reason := fmt.Sprintf("column %d has the same header; choose one with -columns KEY=NUMBER", first+1)
		return nil, &Error{Line: f.line, Column: f.duplicate + 1, Header: f.cells[f.duplicate], Reason: reason}
	case f != nil:
		return f, nil
	case s.nearest == nil:
		const reason = "it has no row of several cells, parted by commas, semicolons, tabs, pipes or spaces"
		return nil, &Error{Reason: reason}
	}
	reason := fmt.Sprintf("there is no column %q among %.300q; "+
		"name it with -columns KEY=HEADER, or KEY=NUMBER to count from the left",
		s.nearest.missing[0], strings.Join(s.nearest.cells, ", "))
	return nil, &Error{Line: s.nearest.line, Reason: reason}
}

func (s *search) line(at int) string {
	if 0 <= at && at < len(s.lines) {
		return s.lines[at]
	}
	return ""
}

// header returns a header of some cells, with the first values under them from a line on.
func (s *search) header(syntax syntax, cells []string, line, before int) *Header {
	h := &Header{
		Delimiter: syntax.delimiter, syntax: syntax, line: line, before: before, cells: cells,
		values: make([]string, len(cells)),
	}
	for _, text := range cells {
		name, _ := cell.Heading(text)
		h.plain, h.unitless = append(h.plain, plain(text)), append(h.unitless, plain(name))
	}
	for at := before; at < min(before+sampleLines, len(s.lines)); at++ {
		syntax.unquoted = !strings.Contains(s.lines[at], `"`)
		row := trimmed(syntax.split(s.lines[at]))
		for i, text := range row[:min(len(row), len(cells))] {
			if h.values[i] == "" && !cell.IsBlank(text) && !cell.IsTotal(text) && !cell.IsTotal(row[0]) {
				h.values[i] = strings.Replace(text, uncalculated, "0", 1)
			}
		}
	}
	return h
}

// tryFields tries the layouts that have no header on the first row.
func (s *search) tryFields() {
	for i, l := range s.layouts {
		at := slices.IndexFunc(s.lines, func(line string) bool { return trim(line) != "" && !l.isComment(line) })
		if l.Fields == nil || at < 0 {
			continue
		}
		for _, syntax := range syntaxes(s.lines[at], "") {
			if len(trimmed(syntax.split(s.lines[at]))) == len(l.Fields) {
				h := s.header(syntax, l.Fields, at+1, at)
				h.implied = true
				s.try(h, i, 0)
			}
		}
	}
}

func (l Layout) isComment(line string) bool {
	return l.Comment != "" && strings.HasPrefix(trim(line), l.Comment)
}

// tryLine tries a line as the header, and as the first row of a file whose columns are given by number.
func (s *search) tryLine(at int, syntax syntax) {
	const numberedDoubt = 5
	cells := trimmed(syntax.split(s.lines[at]))
	if len(cells) == 0 || len(cells) > mostColumns {
		return
	}
	before := at + 1
	if syntax.delimiter == Ruled {
		before++
	}
	named := s.header(syntax, cells, at+1, before)
	above := trimmed(syntax.split(s.line(at - 1)))
	amongRows := len(above) == len(cells) && slices.ContainsFunc(cells, isValue) && slices.ContainsFunc(above, isValue)
	numbered := s.header(syntax, counting(1, len(cells)), at+1, at)
	numbered.implied = true
	byNumber := func(c Column) bool { return c.Required && slices.Contains(numbered.cells, c.name()) }
	for i, l := range s.layouts {
		if l.Fields != nil {
			continue
		}
		if !amongRows {
			s.try(named, i, 0)
		}
		if slices.ContainsFunc(l.Columns, byNumber) {
			s.try(numbered, i, numberedDoubt)
		}
	}
}

// counting returns count consecutive numbers from first on, as text.
func counting(first, count int) []string {
	numbers := make([]string, count)
	for i := range numbers {
		numbers[i] = strconv.Itoa(first + i)
	}
	return numbers
}

// try keeps the fit of a header to a layout if it is the best so far, given the doubt that it starts with.
func (s *search) try(h *Header, layout, doubt int) {
	const markedDoubt = -100
	l := s.layouts[layout]
	if l.Marks != nil && !l.Marks(h) {
		return
	}
	f := h.fit(l)
	f.layout, f.doubt = layout, f.doubt+doubt+l.Doubt
	if l.Marks != nil {
		f.doubt += markedDoubt
	}
	switch {
	case f.missing != nil:
		if !h.implied && len(h.cells) > 1 && (s.nearest == nil || f.nearer(s.nearest)) {
			s.nearest = &f
		}
	case f.isData(l.Columns[0]):
	case s.best != nil && !s.best.implied && !s.best.hasValues() && !f.implied && f.hasValues():
	case s.best == nil || f.doubt < s.best.doubt:
		s.best = &f
	}
}

// nearer reports whether a header that lacks columns is more likely than another to be the one that was meant.
func (f *fit) nearer(other *fit) bool {
	if f.Header == other.Header {
		return f.doubt < 0 && other.doubt >= 0 // The layouts come in order of likelihood, but for their marks.
	}
	alike := len(f.places) > 0 && len(other.places) > 0 || len(f.cells) == len(other.cells)
	if alike && f.hasValues() != other.hasValues() {
		return other.hasValues()
	}
	if len(f.places) != len(other.places) {
		return len(f.places) > len(other.places)
	}
	return other.line != f.line && len(f.cells) > len(other.cells)
}

// hasValues reports whether a row has a number, a date or a time, as few headers but those of grids do.
func (h *Header) hasValues() bool { return slices.ContainsFunc(h.cells, isValue) }

func isValue(text string) bool { return cell.IsNumber(text) || cell.IsDate(text) || cell.IsClock(text) }

// isData reports whether what was taken for a header is a row of data or of totals, given the layout's first column.
// Some programs number the columns from 0, and that is a header if all the columns were found by those names.
func (f *fit) isData(first Column) bool {
	if f.implied || first.Fits == nil || first.Across != "" {
		return false
	}
	text := f.cells[f.places[first.Key]]
	apart := len(f.places) == len(slices.Compact(slices.Sorted(maps.Values(f.places))))
	numbered := slices.Equal(f.cells, counting(0, len(f.cells))) && text == first.name() && apart
	return first.Fits(text) && !numbered || f.doubt > 0 && cell.IsTotal(text) || f.across != nil && cell.IsNumber(text)
}
