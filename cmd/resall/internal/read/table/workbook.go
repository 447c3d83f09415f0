package table

import (
	"encoding/csv"
	"fmt"
	"io"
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
	if err := markTimes(book); err != nil {
		return nil, damaged(err)
	}
	_, wanted := SplitName(s.Name)
	for _, name := range book.GetSheetList() {
		if visible, _ := book.GetSheetVisible(name); !visible && wanted == "" {
			continue
		}
		if wanted != "" && !strings.EqualFold(name, wanted) {
			parts = append(parts, part{name: name}) // It is never opened, but a message may list it.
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
	properties, err := book.GetWorkbookProps()
	if err != nil {
		return damaged(err)
	}
	times := timeColumns{from1904: properties.Date1904 != nil && *properties.Date1904, marks: map[int]string{}}
	out, oneLine := csv.NewWriter(w), strings.NewReplacer("\n", " ", "\r", "")
	var size int64
	for line := 1; rows.Next(); line++ {
		cells, err := rows.Columns(excelize.Options{RawCellValue: line > markedRows})
		if err != nil {
			return damaged(err)
		}
		for i, text := range cells {
			if line <= markedRows {
				text = times.learn(i, text)
			}
			text = times.format(i, text)
			cells[i] = oneLine.Replace(text)
			size += int64(len(text) + 1)
		}
		if err := s.checkSize(size, line); err != nil {
			return err
		}
		if err := out.Write(cells); err != nil {
			return err
		}
		s.Progress(fmt.Sprintf("row %d", line))
	}
	out.Flush()
	return out.Error()
}
