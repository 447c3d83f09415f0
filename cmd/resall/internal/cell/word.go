package cell

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

func isAmong(text string, words []string) bool {
	return slices.ContainsFunc(words, func(word string) bool {
		return len(word) == len(text) && strings.EqualFold(word, text)
	})
}

var (
	blankWords = []string{
		"-", "--", "–", "—", "null", "none", "unknown", "undefined", "n/a", "#n/a", "na", "<na>", "nan", "nat", `\N`,
	}
	totalLabels = []string{
		"total", "totals", "subtotal", "sum", "average", "summe", "gesamt", "gesamtergebnis", "totaal", "totale",
	}
)

// IsBlank reports whether a cell is empty, or has a word that programs write for no value.
func IsBlank(text string) bool {
	return text == "" || !isDigit(text[0]) && isAmong(text, blankWords)
}

// IsTotal reports whether a cell is the label of a row of totals, such as "Total:" or "Grand total".
func IsTotal(text string) bool {
	if len(text) < len("sum") || isDigit(text[0]) && (isDigit(text[len(text)-1]) || isDigit(text[len(text)-2])) {
		return false // This spares most cells the rest.
	}
	text = strings.TrimRight(text, ":*")
	first, _, several := strings.Cut(text, " ")
	if isAmong(strings.TrimSuffix(first, ":"), totalLabels) {
		return true
	}
	return several && isAmong(text[strings.LastIndexByte(text, ' ')+1:], totalLabels)
}

// Bool reads a yes or a no. An empty cell is a no.
func Bool(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "1", "true", "t", "yes", "y", "x":
		return true, nil
	case "", "0", "false", "f", "no", "n":
		return false, nil
	}
	return false, fmt.Errorf("%.40q is neither yes nor no", text)
}

// Resembles reports whether a header is a word of four letters or more, with at most one added, lost or transposed.
func Resembles(header, word string) bool {
	header = strings.ToLower(header)
	long := len(word) >= 4
	for header != "" && word != "" && header[0] == word[0] {
		header, word = header[1:], word[1:]
	}
	for header != "" && word != "" && header[len(header)-1] == word[len(word)-1] {
		header, word = header[:len(header)-1], word[:len(word)-1]
	}
	return long && (len(header)+len(word) <= 1 || len(word) == 2 && header == word[1:]+word[:1])
}

// Words returns the runs of letters in a header, in lower case. A capital after a small letter starts a word.
func Words(header string) []string {
	spaced := strings.ToLower(hump.ReplaceAllString(header, "$1 $2"))
	return strings.FieldsFunc(spaced, func(r rune) bool { return !unicode.IsLetter(r) })
}

var (
	hump      = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	bracketed = regexp.MustCompile(`^(.*?\S)\s*[(\[]([^(\[]*)[)\]]$`)
	lastWord  = regexp.MustCompile(`^(.*?\S)(?:[ _]in)?[ _,]+(\pL+)$`)
)

// Heading splits a header such as "Cost (USD)", "length in hours" or "duration_s" into its name and its unit, which
// is "" if it has none.
func Heading(header string) (name, unit string) {
	if f := bracketed.FindStringSubmatch(header); f != nil {
		return f[1], f[2]
	}
	f := lastWord.FindStringSubmatch(header)
	if f != nil && (IsTimeUnit(f[2]) || isCurrency(f[2]) || strings.EqualFold(f[2], "utc")) {
		return f[1], f[2]
	}
	return header, ""
}
