package table

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
)

// uncalculated stands for a formula whose value the workbook does not hold.
const uncalculated = "#UNCALCULATED"

// A worksheet is one sheet of a workbook as it is shown: with merged cells filled in, and without what is hidden.
type worksheet struct {
	book   *workbook
	source Source
	target string

	rows          [][]string
	cells         int64 // in the rows, with the empty ones
	hiddenRows    map[int]bool
	hiddenColumns [mostColumns]bool
	decimals      [mostColumns]bool // whether a column stores a number that is not whole
	hidden        int               // the cells that have a value, and are left out
	text          []byte            // a line of CSV for each row, once the sheet has been read
}

// An element is a row, a range of columns or a range of merged cells.
type element struct {
	Place  string       `xml:"r,attr"`
	Range  string       `xml:"ref,attr"`
	Min    int          `xml:"min,attr"`
	Max    int          `xml:"max,attr"`
	Hidden bool         `xml:"hidden,attr"`
	Height string       `xml:"ht,attr"`
	Cells  []storedCell `xml:"c"`
}

type storedCell struct {
	Place   string    `xml:"r,attr"`
	Type    string    `xml:"t,attr"`
	Style   int       `xml:"s,attr"`
	Formula *struct{} `xml:"f"`
	Value   *string   `xml:"v"`
	Inline  richText  `xml:"is"`
}

// open returns the sheet as CSV, in which the number of a line is that of its row.
func (w *worksheet) open() (io.Reader, error) {
	if w.text != nil {
		return bytes.NewReader(w.text), nil
	}
	decoder, err := w.book.open(w.target)
	w.hiddenRows = map[int]bool{}
	readers := map[string]func(element) error{"col": w.hideColumns, "row": w.addRow, "mergeCell": w.fillMerged}
	for err == nil {
		var token xml.Token
		token, err = decoder.Token()
		if start, ok := token.(xml.StartElement); ok && readers[start.Name.Local] != nil {
			var e element
			if err = decoder.DecodeElement(&e, &start); err == nil {
				err = readers[start.Name.Local](e)
			}
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	for row, cells := range w.rows {
		for column, text := range cells {
			if text != "" && (w.hiddenRows[row] || w.hiddenColumns[column]) {
				cells[column] = ""
				w.hidden++
			}
		}
	}
	var text bytes.Buffer
	err = csv.NewWriter(&text).WriteAll(w.rows)
	w.rows, w.text = nil, text.Bytes()
	return &text, err
}

func (w *worksheet) hideColumns(e element) error {
	for column := max(e.Min, 1); e.Hidden && column <= min(e.Max, mostColumns); column++ {
		w.hiddenColumns[column-1] = true
	}
	return nil
}

// place returns the row and the column of a cell such as B7, from 0. Each is -1 if it is not there.
func place(name string) (row, column int) {
	name = strings.ToUpper(name)
	digits := strings.TrimLeft(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range name[:len(name)-len(digits)] {
		column = min(26*column+int(letter-'A'+1), mostColumns)
	}
	row, _ = strconv.Atoi(digits)
	return max(row, 0) - 1, column - 1
}

func (w *worksheet) addRow(e element) error {
	row, _ := place(e.Place)
	if err := w.source.checkSize(0, row); err != nil {
		return err
	}
	w.rows = append(w.rows, make([][]string, max(row+1-len(w.rows), 1))...)
	row, column := len(w.rows)-1, -1
	if e.Hidden || e.Height == "0" {
		w.hiddenRows[row] = true
	}
	w.source.Progress(fmt.Sprintf("row %d", row+1))
	for _, c := range e.Cells {
		_, named := place(c.Place)
		column = min(max(named, column+1), mostColumns-1)
		text, err := w.book.show(c)
		if err := cmp.Or(err, w.set(row, column, text)); err != nil {
			return err
		}
		if (c.Type == "" || c.Type == "n") && strings.Contains(text, ".") {
			w.decimals[column] = true
		}
	}
	return nil
}

// show returns the text of a cell.
func (b *workbook) show(c storedCell) (string, error) {
	text := c.Inline.String()
	if c.Value != nil {
		text = strings.TrimSpace(*c.Value)
	}
	v, err := strconv.ParseFloat(text, 64)
	// Programs that write formulas without calculating them leave no value, or a 0 and the request to calculate.
	unsaved := text == "" && (c.Type != "str" || c.Value == nil) || text == "0" && b.Calculation.Pending
	switch {
	case c.Formula != nil && unsaved:
		return uncalculated, nil
	case c.Type == "d": // The strict form of the standard writes times out, with the errors of their binary fractions.
		for _, layout := range []string{"2006-01-02T15:04:05", time.TimeOnly} {
			if t, err := time.Parse(layout, text); err == nil {
				return t.Round(time.Second).Format(layout), nil
			}
		}
	case err != nil:
	case c.Type == "s" && 0 <= v && v < float64(len(b.Strings)):
		text = b.Strings[int(v)].String()
	case c.Type == "s":
		return "", fmt.Errorf("the text of the cell %.20s is missing", c.Place)
	case c.Type == "b":
		return strings.ToUpper(strconv.FormatBool(v != 0)), nil
	case c.Type == "" || c.Type == "n":
		return b.number(v, c.Style), nil
	}
	if strings.Contains(text, "_x") {
		text = escape.ReplaceAllStringFunc(text, func(code string) string {
			r, _ := strconv.ParseUint(strings.Trim(code, "_x"), 16, 16)
			return string(rune(r))
		})
	}
	return oneLine.Replace(text), nil
}

var (
	escape  = regexp.MustCompile(`_x[[:xdigit:]]{4}_`) // of a character by its code
	oneLine = strings.NewReplacer("\n", " ", "\r", "")
)

// set gives a cell its text, unless the sheet then grows too large.
func (w *worksheet) set(row, column int, text string) error {
	const perCell = 16 // bytes
	added := max(column+1-len(w.rows[row]), 0)
	if text != "" {
		w.rows[row] = append(w.rows[row], make([]string, added)...)
		w.rows[row][column] = text
		w.cells += int64(perCell*added + len(text))
	}
	return w.source.checkSize(w.cells, 0)
}

// fillMerged gives the value of a merged cell to each of its rows that has other values, and a number also to each of
// its columns.
func (w *worksheet) fillMerged(e element) (err error) {
	from, to, _ := strings.Cut(e.Range, ":")
	top, left := place(from)
	bottom, right := place(to)
	if min(top, left) < 0 || top >= len(w.rows) || left >= len(w.rows[top]) {
		return nil
	}
	text := w.rows[top][left]
	if !cell.IsNumber(text) {
		right = left
	}
	for row := top; row <= min(bottom, len(w.rows)-1); row++ {
		for column := left; column <= right && err == nil && w.rows[row] != nil; column++ {
			err = w.set(row, column, text)
		}
	}
	return err
}
