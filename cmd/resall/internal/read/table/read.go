package table

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/internal/input/memory"
)

// Read returns the table of a source that has one of some layouts. The error is an [*Error].
func (s Source) Read(layouts []Layout) (t *Table, err error) {
	err = s.withParts(func(parts []part) error {
		p, err := s.choose(parts, layouts)
		if err != nil {
			return err
		}
		r, err := s.newReader(p, layouts)
		if err != nil {
			return err
		}
		t = r.table
		return r.readRows()
	})
	return t, s.fault(err)
}

// choose returns the part whose header fits with the least doubt, unless there are several.
func (s Source) choose(parts []part, layouts []Layout) (part, error) {
	if len(parts) == 1 {
		return parts[0], nil
	}
	var best []part
	var least int
	var firstErr error
	for _, p := range parts {
		switch r, err := s.newReader(p, layouts); {
		case err != nil:
			firstErr = cmp.Or(firstErr, err)
		case best == nil || r.doubt < least:
			best, least = []part{p}, r.doubt
		case r.doubt == least:
			best = append(best, p)
		}
	}
	switch len(best) {
	case 0:
		return part{}, firstErr
	case 1:
		return best[0], nil
	}
	return part{}, s.choiceError(best)
}

// A reader stores the rows of a part whose header has been found.
type reader struct {
	*fit
	source  Source
	kind    Layout
	bytes   *progressReader
	text    *textReader
	body    *bufio.Reader
	written int // the cells of the header's line, with the empty ones at its end

	table      *Table
	cellText   []byte // of the block that is being filled
	filling    block
	held, room int64 // the bytes that the blocks take, and that they may take
}

// newReader finds the header of a part.
func (s Source) newReader(p part, layouts []Layout) (*reader, error) {
	found, err := s.survey(p)
	if err := cmp.Or(err, found.foreign); err != nil {
		return nil, err
	}
	raw, err := p.open()
	if err != nil {
		return nil, err
	}
	r := &reader{source: s, bytes: &progressReader{Reader: raw, size: found.size, report: s.Progress}}
	r.text = newTextReader(r.bytes, found.encoding)
	r.body = bufio.NewReaderSize(r.text, headSize)
	head, err := r.body.Peek(headSize)
	lines := strings.Split(string(head), "\n")
	if err == nil {
		lines = lines[:len(lines)-1] // the last is cut short
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	name := s.Name
	if _, named := SplitName(name); named == "" && p.name != "" {
		name += "#" + p.name
	}
	var fault *Error
	r.fit, fault = findHeader(lines, layouts)
	if fault != nil {
		fault.File = name
		if p.sheet != nil && p.sheet.hidden > 0 {
			fault.Reason += "; hidden rows and columns are not read"
		}
		return nil, fault
	}
	if values := found.lines * len(r.across); values > s.Lines {
		return nil, fmt.Errorf("it is a grid of %d values, and may have at most %d", values, s.Lines)
	}
	r.kind = layouts[r.layout]
	r.written = len(r.syntax.split(lines[r.line-1]))
	r.table = &Table{
		Name: name, Layout: r.layout, Delimiter: r.Delimiter, Title: slices.Clone(lines[:r.line-1]),
		Headless: r.implied, Guessed: found.guessed, width: len(r.cells),
	}
	if p.sheet != nil {
		r.table.Hidden = p.sheet.hidden
		for at := range r.cells {
			r.table.Decimals = r.table.Decimals || p.sheet.decimals[at] && r.taken(at)
		}
	}
	r.describeColumns()
	return r, nil
}

// describeColumns tells the table which columns it has and has not. Those of a grid have the place -1.
func (r *reader) describeColumns() {
	t := r.table
	add := func(key, header string, place int) {
		t.keys = append(t.keys, key)
		t.headers = append(t.headers, header)
		t.places = append(t.places, place)
	}
	for _, c := range r.kind.Columns {
		switch at, found := r.places[c.Key]; {
		case c.Across != "":
			add(c.Key, r.cells[at]+" to "+r.cells[r.across[len(r.across)-1]], -1)
			add(c.Across, "the grid", -1)
		case found:
			add(c.Key, r.cells[at], at)
		}
	}
	for at, header := range r.cells {
		if !r.taken(at) && header != "" && !r.implied {
			t.Unused = append(t.Unused, Unused{header, r.values[at]})
		}
	}
	r.syntax.unquoted = r.syntax.unquoted && r.kind.FreeText != nil && r.Delimiter == '|'
}

func (r *reader) readRows() error {
	for range r.before {
		_, _ = r.body.ReadSlice('\n') // these lines have been peeked at
	}
	r.filling.ends = []uint32{0}
	err := r.syntax.rows(r.body, r.before, r.addRow)
	var fault *Error
	if errors.As(err, &fault) {
		fault.File = r.table.Name
	}
	if err != nil {
		return err
	}
	return r.closeBlock()
}

func (r *reader) addRow(line int, cells []string) error {
	r.text.rowSize = 0
	cells, open := r.rejoined(cells)
	if !open {
		cells = trimmed(cells)
	}
	switch {
	case len(cells) == 0 || r.kind.isComment(cells[0]) || r.Delimiter == Ruled && strings.HasPrefix(cells[0], "---"):
		return nil
	case r.repeatsHeader(cells):
		r.table.Repeats++
		return nil
	}
	n := note{
		line: int32(line), surplus: int32(max(len(cells)-len(r.cells), 0)),
		total: slices.ContainsFunc(cells, cell.IsTotal),
	}
	if r.implied && r.Delimiter == Spaces {
		n.surplus = int32(len(cells) - len(r.cells)) // Nothing shows which cells a short row lacks.
	}
	if r.across == nil {
		return r.store(n, cells)
	}
	for _, at := range r.across {
		n.place = int16(at)
		if err := r.store(n, cells); err != nil {
			return err
		}
	}
	return nil
}

// repeatsHeader reports whether a row is the header again, as at the top of each page of a report.
func (r *reader) repeatsHeader(cells []string) bool {
	first := r.kind.Columns[0]
	return !r.implied && slices.Equal(cells, r.cells) && (r.across != nil || first.Fits != nil &&
		!first.Fits(cells[r.table.places[0]]))
}

// rejoined returns the cells of a row with those that a pipe in free text has parted as one again. Of several columns
// of free text it takes the one that leaves fitting values in the others. If that is open, it says so, and leaves
// the row as it is.
func (r *reader) rejoined(cells []string) (row []string, open bool) {
	surplus := len(cells) - r.written
	if !r.syntax.unquoted || surplus <= 0 {
		return cells, false
	}
	var found []string
	for from, name := range r.plain {
		to := from + surplus + 1
		row := slices.Concat(cells[:from], []string{strings.Join(cells[from:to], "|")}, cells[to:])
		misfit := func(c Column) bool {
			at, has := r.places[c.Key]
			return has && c.Fits != nil && !cell.IsBlank(trim(row[at])) && !c.Fits(trim(row[at]))
		}
		switch {
		case !slices.Contains(r.kind.FreeText, name) || slices.ContainsFunc(r.kind.Columns, misfit):
		case found != nil && slices.ContainsFunc(r.table.places, func(at int) bool { return row[at] != found[at] }):
			return cells, true
		default:
			found = row
		}
	}
	if found == nil {
		return cells, false
	}
	return found, false
}

func (r *reader) store(n note, cells []string) error {
	for i, at := range r.table.places {
		row := cells
		if at < 0 {
			at = int(n.place)
		}
		if r.table.keys[i] == r.grid.Key {
			row = r.cells
		}
		if at < len(row) && row[at] == uncalculated && !n.total {
			return &Error{Line: int(n.line), Column: at + 1, Header: r.table.headers[i], Reason: "its formula has no " +
				"saved value; open the workbook in a spreadsheet, recalculate it and save it"}
		} else if at < len(row) {
			r.cellText = append(r.cellText, row[at]...)
		}
		r.filling.ends = append(r.filling.ends, uint32(len(r.cellText)))
	}
	r.filling.notes = append(r.filling.notes, n)
	if len(r.filling.notes) < blockRows {
		return nil
	}
	return r.closeBlock()
}

// closeBlock adds the block that is being filled to the table. Whenever the blocks have doubled, it checks that the
// rest of the file will fit in memory too.
func (r *reader) closeBlock() error {
	const (
		perEnd  = 4  // the bytes of a uint32
		perNote = 12 // the bytes of a note, with its padding
	)
	t, b := r.table, r.filling
	t.blocks = append(t.blocks, block{string(r.cellText), slices.Clone(b.ends), slices.Clone(b.notes)})
	t.rows += Row(len(b.notes))
	r.held += int64(len(r.cellText) + perEnd*len(b.ends) + perNote*len(b.notes))
	r.cellText, r.filling = r.cellText[:0], block{ends: b.ends[:1], notes: b.notes[:0]}
	if r.held < r.room {
		return nil
	}
	r.room = 2 * r.held
	return Reserve(int64(float64(r.held)/r.bytes.share()) - r.held)
}

// Reserve returns an error unless need more bytes fit in memory. It does not count on what the heap has freed, since
// that lies in pieces, and a long list needs its room in one.
func Reserve(need int64) error {
	const small = 32 << 20
	if need < small {
		return nil
	}
	available := memory.Contiguous()
	if need > available {
		return fmt.Errorf("it needs about %s more memory, and %s is available",
			memory.Format(need), memory.Format(available))
	}
	return nil
}
