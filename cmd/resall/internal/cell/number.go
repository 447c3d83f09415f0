// Package cell reads the numbers, times and lengths in the cells of a table. Where one cell cannot say how it is
// written, as with 1,234 or 03/04, the other cells of its file do, and failing that the caller must.
package cell

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/currency"
)

// An AmbiguousError says that a cell can be read in two ways, and which flag settles it.
type AmbiguousError struct{ Reason string }

func (e *AmbiguousError) Error() string { return e.Reason }

// A Mark is a decimal mark: '.' or ',', or 0 if it is not known.
type Mark byte

var (
	// either matches a number whose one mark may part the decimals or the thousands.
	either   = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	grouped  = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(_\d{2,3})*_\d{3}(\.\d*)?$`)
	withUnit = newPattern(`^[\d.,]+ ?([a-z%][a-z/]*)$`)
	decimal  = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
)

// isCurrency reports whether a word is a sign of currency such as $ or US$, or a code such as EUR.
func isCurrency(word string) bool {
	_, err := currency.ParseISO(word)
	sign := strings.Trim(word, "ABCDEFGHIJKLMNOPQRSTUVWXYZ ")
	isSymbol := func(r rune) bool { return unicode.Is(unicode.Sc, r) }
	isSign := sign != "" && strings.TrimFunc(sign, isSymbol) == ""
	return err == nil || isSign || isAmong(word, []string{"kr", "zł", "Kč", "Fr", "Ft", "Rs"})
}

// Currency splits a sum such as "$5" or "5 EUR" into its number and its currency, which is "" if it has none.
func Currency(text string) (number, name string) {
	inNumber := func(r rune) bool { return '0' <= r && r <= '9' || strings.ContainsRune(".,+-−", r) }
	start, end := strings.IndexFunc(text, inNumber), strings.LastIndexAny(text, "0123456789.,")+1
	if start < 0 || end < start {
		return text, ""
	}
	name = strings.TrimSpace(text[:start] + text[end:])
	if name != "" && !isCurrency(name) {
		return text, ""
	}
	return text[start:end], name
}

// Unit returns what follows the number in a cell such as "1.5 GiB" or "40%", or "" for any other cell.
func Unit(text string) string {
	f, _ := withUnit.match(text)
	if _, name := Currency(text); name != "" || !strings.HasSuffix(strings.ToLower(text), f[1]) {
		return ""
	}
	return text[len(text)-len(f[1]):]
}

// isPlain reports whether a number is digits, with at most one point between them.
func isPlain(text string) bool {
	whole, decimals, point := strings.Cut(text, ".")
	return allDigits(whole) && (!point || allDigits(decimals))
}

// IsNumber reports whether a cell is a number under either decimal mark.
func IsNumber(text string) bool {
	if isPlain(text) || strings.Contains(text, ":") {
		return isPlain(text)
	}
	if digits, _ := Currency(text); strings.ContainsAny(digits, "dhmsw") {
		return false // a length of time, which this tells sooner than the patterns
	}
	_, withPoint := Mark('.').normal(text)
	_, withComma := Mark(',').normal(text)
	return withPoint == nil || withComma == nil
}

// Shown returns the mark that a number shows, or 0.
func Shown(text string) Mark {
	if !strings.ContainsAny(text, ".,") {
		return 0
	}
	if s, _ := Currency(text); either.MatchString(s) {
		return 0
	}
	for _, m := range []Mark{'.', ','} {
		if _, err := m.normal(text); err == nil {
			return m
		}
	}
	return 0
}

// normal returns a number as Go writes it.
func (m Mark) normal(text string) (string, error) {
	if allDigits(text) || m == '.' && isPlain(text) {
		return text, nil
	}
	if pointed := strings.Replace(text, ",", ".", 1); m == ',' && pointed != text && isPlain(pointed) {
		return pointed, nil
	}
	s, _ := Currency(text)
	if len(text) > len("()") && text[0] == '(' && text[len(text)-1] == ')' { // as accountants write a negative number
		s, _ = Currency(text[1 : len(text)-1])
		s = "-" + s
	}
	if m == 0 && either.MatchString(s) {
		return "", &AmbiguousError{fmt.Sprintf("%q may have decimals or thousands; "+
			"give -decimal point or -decimal comma", text)}
	}
	s = strings.Map(func(r rune) rune {
		switch {
		case r == rune(m):
			return '.'
		case r == '−':
			return '-'
		case r == '_':
			return '?'
		case strings.ContainsRune(".,'’", r) || unicode.IsSpace(r):
			return '_'
		}
		return r
	}, s)
	switch {
	case text == "":
		return "", errors.New("it is empty")
	case grouped.MatchString(s):
		return strings.ReplaceAll(s, "_", ""), nil
	case Unit(text) != "":
		return "", fmt.Errorf("%.40q has a unit of its own; export plain numbers in one unit, without formatting", text)
	case !decimal.MatchString(s) && m != 0:
		return "", fmt.Errorf("%.40q is not a number with the decimal mark %q", text, rune(m))
	case !decimal.MatchString(s):
		return "", fmt.Errorf("%.40q is not a number", text)
	}
	return s, nil
}

// Number reads a finite number, which may have its thousands grouped and a sign or a code of currency.
func (m Mark) Number(text string) (float64, error) {
	if n := number(text); n > 0 {
		return float64(n), nil
	}
	s, err := m.normal(text)
	if err != nil {
		return 0, err
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil {
		return 0, fmt.Errorf("%.40q is out of range", text)
	}
	return v, nil
}

// Scaled reads a number and returns it times a factor, rounded to the nearest whole number within ±2⁶², and whether
// that is exact. A whole number times a whole factor keeps all its digits.
func (m Mark) Scaled(text string, factor float64) (n int64, exact bool, err error) {
	const (
		most     = 1 << 62 // leaves room to add two results in an int64
		rounding = 1e-14   // the relative error that is put down to the arithmetic
	)
	v, err := m.Number(text)
	if err != nil {
		return 0, false, err
	}
	v *= factor
	if !(math.Abs(v) <= most) {
		return 0, false, fmt.Errorf("%.40q is out of range", text)
	}
	if math.Abs(v) > 1<<53 && factor == math.Trunc(factor) {
		s, _ := m.normal(text)
		if whole, err := strconv.ParseInt(s, 10, 64); err == nil {
			return whole * int64(factor), true, nil
		}
	}
	return int64(math.Round(v)), math.Abs(v-math.Round(v)) <= rounding*math.Abs(v), nil
}
