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
	"slices"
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

	current       storedCell
	rows          [][]string
	cells         int64 // in the rows, with the empty ones
	hiddenRows    map[int]bool
	hiddenColumns [mostColumns]bool
	decimals      [mostColumns]bool // whether a column stores a number that is not whole
	hidden        int               // the cells that have a value, and are left out
	text          []byte            // a line of CSV for each row, once the sheet has been read
}

// A storedCell is a cell as the file has it.
type storedCell struct {
	kind, value       string
	column, style     int
	formula, hasValue bool
}

// open returns the sheet as CSV, in which the number of a line is that of its row.
func (w *worksheet) open() (io.Reader, error) {
	if w.text != nil {
		return bytes.NewReader(w.text), nil
	}
	decoder, err := w.book.open(w.target)
	w.hiddenRows = map[int]bool{}
	for inValue := false; err == nil; { // Decoding each row into a struct would take twice as long.
		var token xml.Token
		token, err = decoder.Token()
		switch t := token.(type) {
		case xml.StartElement:
			inValue = t.Name.Local == "v" || t.Name.Local == "t"
			w.current.hasValue = w.current.hasValue || inValue
			err = w.begin(t, decoder)
		case xml.CharData:
			if inValue {
				w.current.value += string(t)
			}
		case xml.EndElement:
			inValue = false
			if t.Name.Local == "c" {
				err = w.addCell()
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

// begin reads the start of an element.
func (w *worksheet) begin(e xml.StartElement, decoder *xml.Decoder) error {
	text := func(name string) string {
		if at := slices.IndexFunc(e.Attr, func(a xml.Attr) bool { return a.Name.Local == name }); at >= 0 {
			return e.Attr[at].Value
		}
		return ""
	}
	number := func(name string) int { n, _ := strconv.Atoi(cmp.Or(text(name), "0")); return n }
	hidden := text("hidden") == "1" || text("hidden") == "true" || text("ht") == "0"
	switch e.Name.Local {
	case "col":
		for column := max(number("min"), 1); hidden && column <= min(number("max"), mostColumns); column++ {
			w.hiddenColumns[column-1] = true
		}
	case "row":
		return w.addRow(number("r"), hidden)
	case "c":
		_, named := place(text("r"))
		column := min(max(named, w.current.column+1), mostColumns-1)
		w.current = storedCell{kind: cmp.Or(text("t"), "n"), column: column, style: number("s")}
	case "f":
		w.current.formula = true
	case "rPh": // how to pronounce a text
		return decoder.Skip()
	case "mergeCell":
		return w.fillMerged(text("ref"))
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

// addRow starts the row with some number, or else the next.
func (w *worksheet) addRow(number int, hidden bool) error {
	if err := w.source.checkSize(0, number); err != nil {
		return err
	}
	w.rows = append(w.rows, make([][]string, max(number-len(w.rows), 1))...)
	w.current.column = -1
	if hidden {
		w.hiddenRows[len(w.rows)-1] = true
	}
	w.source.Progress(fmt.Sprint("row ", len(w.rows)))
	return nil
}

// addCell gives the last row the cell that has been read.
func (w *worksheet) addCell() error {
	c := w.current
	if w.rows == nil || c.column < 0 {
		return errors.New("it has a cell outside its rows")
	}
	text, err := w.book.show(c)
	w.decimals[c.column] = w.decimals[c.column] || c.kind == "n" && strings.Contains(text, ".")
	return cmp.Or(err, w.set(len(w.rows)-1, c.column, text))
}

// show returns the text of a cell.
func (b *workbook) show(c storedCell) (string, error) {
	text := strings.TrimSpace(c.value)
	v, err := strconv.ParseFloat(text, 64)
	// Programs that write formulas without calculating them leave no value, or a 0 and the request to calculate.
	unsaved := text == "" && (c.kind != "str" || !c.hasValue) || text == "0" && b.Calculation.Pending
	switch {
	case c.formula && unsaved:
		return uncalculated, nil
	case c.kind == "d": // The strict form of the standard writes times out, with the errors of their binary fractions.
		for _, layout := range []string{"2006-01-02T15:04:05", time.TimeOnly} {
			if t, err := time.Parse(layout, text); err == nil {
				return t.Round(time.Second).Format(layout), nil
			}
		}
	case err != nil:
	case c.kind == "s" && 0 <= v && v < float64(len(b.Strings)):
		text = b.Strings[int(v)].String()
	case c.kind == "s":
		return "", fmt.Errorf("its shared text %.20s is missing", text)
	case c.kind == "b":
		return strings.ToUpper(strconv.FormatBool(v != 0)), nil
	case c.kind == "n":
		return b.number(v, c.style), nil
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
func (w *worksheet) fillMerged(cells string) (err error) {
	from, to, _ := strings.Cut(cells, ":")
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
