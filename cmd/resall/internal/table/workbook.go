package table

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"regexp"
	"strings"

	"github.com/xuri/excelize/v2"
)

// sheets returns the visible sheets of a workbook as CSV, given the size that the workbook unpacks to.
func (s Source) sheets(file *io.SectionReader, size int64, temporary *spools) (parts []part, err error) {
	defer recoverDamage(&err)
	const perByte = 8 // of memory, as the workbook's shared strings are held in several forms
	if err := Reserve(perByte * size); err != nil {
		return nil, err
	}
	book, err := excelize.OpenReader(fromStart(file), excelize.Options{UnzipSizeLimit: size, UnzipXMLSizeLimit: size})
	if err != nil {
		return nil, damaged(err)
	}
	defer func() { _ = book.Close() }()
	if err := standardiseFormats(book); err != nil {
		return nil, damaged(err)
	}
	_, wanted := SplitName(s.Name)
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible && wanted == "" {
			continue
		}
		r, w := io.Pipe()
		go func() { w.CloseWithError(s.writeSheet(w, book, name)) }()
		text, err := temporary.add(r)
		_ = r.Close()
		if err != nil {
			return nil, err
		}
		parts = append(parts, part{name: name, open: func() (io.Reader, error) { return fromStart(text), nil }})
	}
	return parts, nil
}

// recoverDamage turns a panic of excelize, which some malformed workbooks cause, into an error.
func recoverDamage(err *error) {
	cause := recover()
	if cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}

// writeSheet writes a line of CSV for each row, so that a line's number is that of its row.
func (s Source) writeSheet(w io.Writer, book *excelize.File, name string) (err error) {
	defer recoverDamage(&err)
	rows, err := book.Rows(name)
	if err != nil {
		return damaged(err)
	}
	out, oneLine := csv.NewWriter(w), strings.NewReplacer("\n", " ", "\r", "")
	var size int64
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns()
		if err != nil {
			return damaged(err)
		}
		for i, text := range cells {
			cells[i], size = oneLine.Replace(text), size+int64(len(text)+1)
		}
		if err := s.checkSize(size, line); err != nil {
			return err
		}
		if err := out.Write(cells); err != nil {
			return err
		}
		s.Progress(0)
	}
	out.Flush()
	return out.Error()
}

// literals matches the parts of a number format that are not placeholders: quotes, escapes, colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general|am/pm`)

// standardiseFormats makes a workbook show every date and time in full, and every number as it is stored, since a
// format may round a number or hide the year of a date.
func standardiseFormats(book *excelize.File) error {
	const noFormat = math.MaxInt32 // an ID that no format has
	styles := book.Styles
	if styles == nil || styles.CellXfs == nil {
		return nil
	}
	for i := range len(styles.CellXfs.Xf) {
		style, err := book.GetStyle(i)
		if err != nil {
			return err
		}
		id := noFormat
		if format := standardFormat(style); format != "" {
			standard, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			if err != nil {
				return err
			}
			id = *styles.CellXfs.Xf[standard].NumFmtID
		}
		styles.CellXfs.Xf[i].NumFmtID = &id
	}
	return nil
}

// standardFormat returns the format in which to show the cells of a style, or "" unless they are dates or times.
func standardFormat(style *excelize.Style) string {
	const date, clock = "yyyy-mm-dd hh:mm:ss", "[h]:mm:ss"
	if style.CustomNumFmt != nil {
		switch code := literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), ""); {
		case strings.ContainsAny(code, "yd"):
			return date
		case strings.ContainsAny(code, "hs"):
			return clock
		case strings.Contains(code, "m"):
			return date
		}
		return ""
	}
	switch id := style.NumFmt; { // the formats that ECMA-376 builds in, those of East Asia included
	case 18 <= id && id <= 21, 32 <= id && id <= 35, 45 <= id && id <= 47:
		return clock
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return date
	}
	return ""
}
