package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"
	"unicode"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// printable keeps text from a file from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// inThousands puts commas between the thousands of a number that is not negative.
func inThousands(number string) string {
	whole, _, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// grouped writes a count.
func grouped[N int | int64](count N) string { return inThousands(strconv.FormatInt(int64(count), 10)) }

// counted writes a count with its noun.
func counted[N int | int64](count N, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return grouped(count) + " " + noun + "s"
}

// money writes a sum with two decimals and its thousands grouped, or with more digits if it is small.
func money(v float64) string {
	switch size := math.Abs(v); {
	case size >= 1e15 || size > 0 && size < 0.1:
		return strconv.FormatFloat(v, 'g', 4, 64)
	case v < 0:
		return "-" + money(size)
	default:
		return inThousands(strconv.FormatFloat(size, 'f', 2, 64))
	}
}

// rateText writes a price for an hour, with four digits if it is under 1.
func rateText(v float64) string {
	if 0 < v && v < 1 {
		return strconv.FormatFloat(v, 'g', 4, 64)
	}
	return money(v)
}

func percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// plainNumber writes a number in full, without an exponent.
func plainNumber(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// roundNumber writes an amount with up to three decimals, or three digits if it is small.
func roundNumber(v float64) string {
	if math.Abs(v) < 1 {
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 3, 64), "0"), ".")
}

// lengthText writes a length in microseconds as the flags and the price list take it.
func lengthText(length int64) string {
	if length > 0 && length%week == 0 {
		return fmt.Sprint(length/week, "w")
	}
	text := ""
	for i, unit := range []int64{day, hour, minute} {
		if length >= unit {
			text, length = text+fmt.Sprint(length/unit, "dhm"[i:i+1]), length%unit
		}
	}
	if length > 0 || text == "" {
		text += plainNumber(float64(length)/second) + "s"
	}
	return text
}

// termText writes a term as the flags and the price list take it.
func termText(t resall.Term) string {
	switch rest := series.Micros(resall.Term{Days: t.Days, Clock: t.Clock}); {
	case t.Months == 0:
		return lengthText(rest)
	case rest > 0:
		return fmt.Sprint(t.Months, "mo", lengthText(rest))
	case t.Months%12 == 0:
		return fmt.Sprint(t.Months/12, "y")
	}
	return fmt.Sprint(t.Months, "mo")
}

// quoted writes some values of a file as a list.
func quoted(values []string) string {
	parts := make([]string, len(values))
	for i, value := range values {
		parts[i] = fmt.Sprintf("%.40q", value)
	}
	return strings.Join(parts, ", ")
}

// aligned returns rows as a table.
func aligned(rows [][]string) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i := range row {
			row[i] = printable(row[i])
		}
		_, _ = fmt.Fprintln(w, strings.Join(row, "\t"))
	}
	_ = w.Flush() // a strings.Builder does not fail
	return text.String()
}
