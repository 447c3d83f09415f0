// Package phrase writes numbers and lengths of time as the command's messages and reports show them.
//
// [Grouped] and [Counted] write counts, and [Plain], [Rounded] and [Percent] other numbers. [Length] and [Term] write
// lengths of time in the form that the flags take, so that a message can suggest a value.
package phrase

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// InThousands puts commas between the thousands of a number that is not negative.
func InThousands(number string) string {
	whole, _, _ := strings.Cut(number, ".")
	for at := len(whole) - 3; at > 0; at -= 3 {
		number = number[:at] + "," + number[at:]
	}
	return number
}

// Grouped writes a count.
func Grouped[N int | int64](count N) string { return InThousands(strconv.FormatInt(int64(count), 10)) }

// Counted writes a count with its noun.
func Counted[N int | int64](count N, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return Grouped(count) + " " + noun + "s"
}

// Percent writes a share as a percentage with two decimals.
func Percent(share float64) string { return strconv.FormatFloat(100*share, 'f', 2, 64) + "%" }

// Plain writes a number in full, without an exponent.
func Plain(v float64) string { return strconv.FormatFloat(v, 'f', -1, 64) }

// Rounded writes an amount with up to three decimals, or three digits if it is small.
func Rounded(v float64) string {
	if math.Abs(v) < 1 {
		return strconv.FormatFloat(v, 'g', 3, 64)
	}
	return strings.TrimSuffix(strings.TrimRight(strconv.FormatFloat(v, 'f', 3, 64), "0"), ".")
}

// Length writes a length in microseconds as the flags and the price list take it.
func Length(length int64) string {
	if length > 0 && length%series.Week == 0 {
		return fmt.Sprint(length/series.Week, "w")
	}
	text := ""
	for i, unit := range []int64{series.Day, series.Hour, series.Minute} {
		if length >= unit {
			text += fmt.Sprint(length/unit, "dhm"[i:i+1])
			length %= unit
		}
	}
	if length > 0 || text == "" {
		text += Plain(float64(length)/series.Second) + "s"
	}
	return text
}

// Term writes a term as the flags and the price list take it.
func Term(t resall.Term) string {
	switch rest := series.Micros(resall.Term{Days: t.Days, Clock: t.Clock}); {
	case t.Months == 0:
		return Length(rest)
	case rest > 0:
		return fmt.Sprint(t.Months, "mo", Length(rest))
	case t.Months%12 == 0:
		return fmt.Sprint(t.Months/12, "y")
	}
	return fmt.Sprint(t.Months, "mo")
}
