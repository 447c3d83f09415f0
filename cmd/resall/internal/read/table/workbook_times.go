package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/xuri/excelize/v2"
)

// A workbook stores a date or a time as a number of days, and only the format of its cell says so. The rows that
// excelize streams do not tell their formats, so the formats are replaced by ones that put these marks in front of the
// number.
const (
	dateMark  = "\ue000" // marks a date, with or without a time of day
	clockMark = "\ue001" // marks a time of day or a duration
)

// markedRows is the number of rows of a sheet that are read with their formats. Applying a format is slow, so the later
// rows are read as they are stored, and each cell is taken to be of the kind of those above it.
const markedRows = 500

// timeColumns knows which columns of a sheet hold dates or times.
type timeColumns struct {
	from1904 bool           // the workbook counts its days from that year
	marks    map[int]string // by column
}

// learn notes the kind of a column from one of its cells, and returns the cell without its mark.
func (c timeColumns) learn(column int, text string) string {
	for _, mark := range []string{dateMark, clockMark} {
		if strings.Contains(text, mark) {
			c.marks[column] = mark
			return strings.Replace(text, mark, "", 1)
		}
	}
	if cell.IsNumber(text) {
		delete(c.marks, column)
	}
	return text
}

// format writes out a number in a column of dates or times, to the second.
func (c timeColumns) format(column int, text string) string {
	const (
		secondsOfDay = 24 * 3600
		lastDay      = 2_958_465 // the end of the year 9999
	)
	if c.marks[column] == "" {
		return text
	}
	days, err := strconv.ParseFloat(text, 64)
	if err != nil || !(0 <= days && days <= lastDay) {
		return text
	}
	seconds := int64(math.Round(days * secondsOfDay))
	if c.marks[column] == clockMark {
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	midnight, _ := excelize.ExcelDateToTime(float64(seconds/secondsOfDay), c.from1904) // It fails only below 0.
	return midnight.Add(time.Duration(seconds%secondsOfDay) * time.Second).Format(time.DateTime)
}

// literals matches the parts of a number format that are not placeholders: quotes, escapes, colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general|am/pm`)

// markTimes gives the dates and times of a workbook their marks. It takes the formats from all other numbers, since a
// format may round them.
func markTimes(book *excelize.File) error {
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
		if mark := markOf(style); mark != "" {
			format := `"` + mark + `"0.000000000`
			marked, err := book.NewStyle(&excelize.Style{CustomNumFmt: &format})
			if err != nil {
				return err
			}
			id = *styles.CellXfs.Xf[marked].NumFmtID
		}
		styles.CellXfs.Xf[i].NumFmtID = &id
	}
	return nil
}

// markOf returns the mark for the cells of a style, or "" unless they are dates or times.
func markOf(style *excelize.Style) string {
	if style.CustomNumFmt != nil {
		switch code := literals.ReplaceAllString(strings.ToLower(*style.CustomNumFmt), ""); {
		case strings.ContainsAny(code, "yd"):
			return dateMark
		case strings.ContainsAny(code, "hs"):
			return clockMark
		case strings.Contains(code, "m"):
			return dateMark
		}
		return ""
	}
	switch id := style.NumFmt; { // the formats that ECMA-376 builds in, those of East Asia included
	case 18 <= id && id <= 21, 32 <= id && id <= 35, 45 <= id && id <= 47:
		return clockMark
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58:
		return dateMark
	}
	return ""
}
