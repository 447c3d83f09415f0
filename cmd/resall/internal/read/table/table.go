// Package table reads the wanted columns of a table as people and programs save it: as delimited text or a workbook,
// packed or not, in any usual encoding, and under a title.
//
// A [Source] is unpacked into parts. A survey of each part enforces the limits on size and finds the encoding, without
// keeping anything. The first lines are then searched for a header that fits one of the caller's layouts, and a second
// pass stores the cells of that layout's columns.
package table

import (
	"fmt"
	"slices"
)

// A Table is the wanted columns of a file.
type Table struct {
	Name      string
	Layout    int // the index of the layout that it has
	Delimiter rune
	Title     []string // the lines above it
	Unused    []Unused
	Headless  bool // it has no header
	Guessed   bool // the text is not Unicode, and was read as Windows-1252
	Hidden    int  // the cells in the hidden rows and columns of a sheet, which are left out
	Decimals  bool // its columns are a sheet's, and store numbers that are written here with a decimal point
	Repeats   int  // the rows that repeat the header, and are left out

	keys    []string // of the columns that are there
	headers []string
	places  []int
	width   int // of the header
	blocks  []block
	rows    Row
}

// An Unused is a column that the layout does not have.
type Unused struct{ Header, FirstValue string }

// A Row is the index of a row that is not empty. A row of a grid gives one for each of its values.
type Row int32

// blockRows is the number of rows in a full block.
const blockRows = 256

// A block holds the cells of some rows in one string, which takes a fraction of the memory of a string for each.
type block struct {
	text  string
	ends  []uint32 // of each cell within text, after a 0
	notes []note
}

// A note is what is known of a row apart from its cells.
type note struct {
	line    int32
	surplus int32 // its cells beyond those of the header, or below 0 if it is too short to read
	place   int16 // of its value, in a grid
	total   bool
}

// An Error is a fault in a file. Line and Column are 0 where it has no such place.
type Error struct {
	File         string
	Line, Column int
	Header       string
	Reason       string
}

func (e *Error) Error() string {
	where := e.File
	if e.Line > 0 {
		where += fmt.Sprintf(", line %d", e.Line)
	}
	if e.Column > 0 {
		where += fmt.Sprintf(", column %d (%s)", e.Column, e.Header)
	}
	return where + ": " + e.Reason
}

// Len returns the number of rows, which are counted from 0 in the order of the file.
func (t *Table) Len() Row { return t.rows }

// Has reports whether the file has a column.
func (t *Table) Has(key string) bool { return slices.Contains(t.keys, key) }

// KeyFor returns the first of the table's keys that is one of some names but for punctuation, or "".
func (t *Table) KeyFor(names ...string) string {
	for _, key := range t.keys {
		if slices.ContainsFunc(names, func(name string) bool { return plain(name) == plain(key) }) {
			return key
		}
	}
	return ""
}

// Drop makes the table one without some column.
func (t *Table) Drop(key string) {
	if i := slices.Index(t.keys, key); i >= 0 {
		t.keys[i] = "dropped " + key
	}
}

// IsGrid reports whether the rows come from a grid.
func (t *Table) IsGrid() bool { return slices.Contains(t.places, -1) }

// Header returns the header of a column, or "" if the file has no such column.
func (t *Table) Header(key string) string {
	if i := slices.Index(t.keys, key); i >= 0 {
		return t.headers[i]
	}
	return ""
}

// Cell returns the text of a cell without the space around it, or "" if the file has no such column.
func (t *Table) Cell(r Row, key string) string {
	i := slices.Index(t.keys, key)
	if i < 0 {
		return ""
	}
	b, at := &t.blocks[r/blockRows], int(r%blockRows)*len(t.keys)+i
	return b.text[b.ends[at]:b.ends[at+1]]
}

func (t *Table) note(r Row) note { return t.blocks[r/blockRows].notes[r%blockRows] }

// Line returns the number of the line on which a row starts.
func (t *Table) Line(r Row) int { return int(t.note(r).line) }

// SaysTotal reports whether a cell of a row, in any column of the file, is a label such as "Total".
func (t *Table) SaysTotal(r Row) bool { return t.note(r).total }

// Check returns an error if the cells of a row cannot be told apart.
func (t *Table) Check(r Row) error {
	switch surplus := int(t.note(r).surplus); {
	case surplus != 0 && t.Headless:
		return fmt.Errorf("it has %d cells and the first row %d", t.width+surplus, t.width)
	case surplus > 0:
		return fmt.Errorf("it has %d cells and the header %d; a cell that holds %q needs quotes",
			t.width+surplus, t.width, t.Delimiter)
	}
	return nil
}

// Fault returns the error for a cell, or for a row if the file has no such column.
func (t *Table) Fault(r Row, key, reason string) *Error {
	e := &Error{File: t.Name, Line: t.Line(r), Reason: reason}
	if i := slices.Index(t.keys, key); i >= 0 {
		e.Column, e.Header = t.places[i]+1, t.headers[i]
		if t.places[i] < 0 {
			e.Column = int(t.note(r).place) + 1
		}
	}
	return e
}
