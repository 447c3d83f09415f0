package table

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// The delimiters of a file whose cells are not parted by one character.
const (
	Spaces rune = ' ' // any run of spaces and tabs
	Ruled  rune = '-' // fixed widths, which a line of dashes under the header shows
)

// A syntax is a way to split lines into cells.
type syntax struct {
	delimiter rune
	unquoted  bool  // a quote is a character like any other
	starts    []int // of the columns, if they are Ruled
}

var (
	// ruler matches the line of dashes under a header of fixed widths.
	ruler = regexp.MustCompile(`^ *-+( +-+)+ *$`)
	// dashes matches the part of that line under one column.
	dashes = regexp.MustCompile(`-+`)
)

// syntaxes returns the ways in which a line may be split, given the line below it.
func syntaxes(line, below string) (all []syntax) {
	if ruler.MatchString(below) {
		s := syntax{delimiter: Ruled}
		for _, run := range dashes.FindAllStringIndex(below, -1) {
			s.starts = append(s.starts, run[0])
		}
		return []syntax{s}
	}
	for _, delimiter := range ",;\t|" {
		if strings.ContainsRune(line, delimiter) {
			all = append(all, syntax{delimiter: delimiter, unquoted: !strings.Contains(line, `"`)})
		}
	}
	if all == nil && !strings.Contains(strings.TrimSpace(line), " ") {
		return []syntax{{delimiter: ','}} // A file of one column may have spaces in its cells.
	}
	if !strings.ContainsAny(line, ",;|") {
		all = append(all, syntax{delimiter: Spaces})
	}
	return all
}

// split returns the cells of one line, or none if its quotes or widths are not in order.
func (s syntax) split(line string) []string { return s.splitInto(nil, line) }

// splitInto is split with an empty slice whose room it may use.
func (s syntax) splitInto(cells []string, line string) []string {
	switch {
	case s.delimiter == Spaces:
		return slices.AppendSeq(cells, strings.FieldsSeq(line))
	case s.delimiter == Ruled:
		return s.cut(line)
	case s.unquoted:
		return slices.AppendSeq(cells, strings.SplitSeq(line, string(s.delimiter)))
	}
	cells, _ = s.csvReader(strings.NewReader(line)).Read()
	return cells
}

func (s syntax) cut(line string) []string {
	cells := make([]string, len(s.starts))
	for i := len(cells) - 1; i >= 0; i-- {
		start := min(s.starts[i], len(line))
		if 0 < start && start < len(line) && line[start-1] != ' ' {
			return nil
		}
		line, cells[i] = line[:start], line[start:]
	}
	return cells
}

func (s syntax) csvReader(r io.Reader) *csv.Reader {
	c := csv.NewReader(r)
	c.Comma, c.FieldsPerRecord, c.TrimLeadingSpace, c.ReuseRecord = s.delimiter, -1, s.delimiter != '\t', true
	return c
}

// rows passes the cells of each row of a text to visit, with the number of its line, given the lines before the text.
func (s syntax) rows(text *bufio.Reader, before int, visit func(line int, cells []string) error) error {
	if s.unquoted || s.delimiter == Spaces || s.delimiter == Ruled {
		return s.lines(text, before, visit)
	}
	for r := s.csvReader(text); ; {
		cells, err := r.Read()
		var bad *csv.ParseError
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case errors.As(err, &bad):
			reason := fmt.Sprintf("%v, at character %d of line %d", bad.Err, bad.Column, before+bad.Line)
			return &Error{Line: before + bad.StartLine, Reason: reason}
		case err != nil:
			return err
		}
		line, _ := r.FieldPos(0)
		if err := visit(before+line, cells); err != nil {
			return err
		}
	}
}

func (s syntax) lines(text *bufio.Reader, before int, visit func(line int, cells []string) error) error {
	var cells []string
	for line := before + 1; ; line++ {
		row, end := text.ReadString('\n')
		if end != nil && !errors.Is(end, io.EOF) {
			return end
		}
		cells = s.splitInto(cells[:0], strings.TrimSuffix(row, "\n"))
		if cells == nil && s.delimiter == Ruled {
			return &Error{Line: line, Reason: "its cells do not line up with the dashes under the header"}
		}
		err := visit(line, cells)
		if err != nil || end != nil {
			return err
		}
	}
}

// trim returns a cell without the space and the invisible marks around it.
func trim(cell string) string {
	visible := func(b byte) bool { return ' ' < b && b <= '~' }
	if cell == "" || visible(cell[0]) && visible(cell[len(cell)-1]) {
		return cell
	}
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' || r == '\x1a'
	})
}

// trimmed trims each of some cells, and returns them without the empty ones at the end.
func trimmed(cells []string) []string {
	filled := 0
	for i, cell := range cells {
		cells[i] = trim(cell)
		if cells[i] != "" {
			filled = i + 1
		}
	}
	return cells[:filled]
}
