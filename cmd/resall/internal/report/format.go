package report

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/resall/resall/cmd/resall/internal/phrase"
)

// Printable replaces by spaces the characters with which text from a file could steer the terminal or break XML.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			return ' '
		}
		return r
	}, text)
}

// money writes a sum with two decimals and its thousands grouped, or with more digits if it is small.
func money(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1e15 || size > 0 && size < 0.1:
		return strconv.FormatFloat(v, 'g', 4, 64)
	case v < 0:
		return "-" + money(size)
	default:
		return phrase.InThousands(strconv.FormatFloat(size, 'f', 2, 64))
	}
}

// rateText writes a price for an hour, with four digits if it is under 1.
func rateText(v float64) string {
	if 0 < v && v < 1 {
		return strconv.FormatFloat(v, 'g', 4, 64)
	}
	return money(v)
}

// section returns a table with a blank line after it, or "" if it has only its header. It leaves out the rows beyond
// the first most, and then says how many, and where they are.
func section(rows [][]string, most int, where string) string {
	switch more := len(rows) - 1 - most; {
	case len(rows) == 1:
		return ""
	case more > 0:
		return aligned(rows[:1+most]) + fmt.Sprintf("... and %d more%s\n\n", more, where)
	}
	return aligned(rows) + "\n"
}

// aligned returns rows as a table.
func aligned(rows [][]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = Printable(row[i])
		}
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // a strings.Builder does not fail
	return text.String()
}
