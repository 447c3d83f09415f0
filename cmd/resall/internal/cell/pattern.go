package cell

import (
	"regexp"
	"strings"
	"sync"
)

// A pattern is a regular expression that treats all digits alike. The cells of a column differ in little but their
// digits, so it runs the expression once for each shape of text, such as 0000-00-00, and remembers where the groups
// lie.
type pattern struct {
	expression *regexp.Regexp
	mutex      sync.Mutex
	places     map[string][]int
}

// groups holds the whole of a match, and then its parts.
type groups [11]string

func newPattern(expression string) *pattern {
	return &pattern{expression: regexp.MustCompile(expression), places: map[string][]int{}}
}

// match returns the groups of a text, in lower case and with single spaces.
func (p *pattern) match(text string) (g groups, ok bool) {
	const longest = 96
	if text == "" || len(text) > longest {
		return g, false
	}
	text = folded(text)
	shape := append(make([]byte, 0, longest), text...)
	for i, b := range shape {
		if isDigit(b) {
			shape[i] = '0'
		}
	}
	places := p.find(shape)
	for i := range len(places) / 2 {
		if places[2*i] >= 0 {
			g[i] = text[places[2*i]:places[2*i+1]]
		}
	}
	return g, places != nil
}

func (p *pattern) find(shape []byte) []int {
	const mostShapes = 1 << 14
	p.mutex.Lock()
	defer p.mutex.Unlock()
	places, known := p.places[string(shape)]
	if !known {
		if len(p.places) == mostShapes {
			clear(p.places)
		}
		places = p.expression.FindStringSubmatchIndex(string(shape))
		p.places[string(shape)] = places
	}
	return places
}

// folded returns text in lower case, with single spaces between its words.
func folded(text string) string {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' || text[i] == ' ' && (i == 0 || i == len(text)-1 || text[i-1] == ' ') {
			return strings.ToLower(strings.Join(strings.Fields(text), " "))
		}
	}
	return strings.ToLower(text)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func allDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

// mostDigits is the length of a number that an int holds on every platform.
const mostDigits = 9

// number returns the value of up to mostDigits digits, or 0 for any other text.
func number(digits string) int {
	if len(digits) > mostDigits || !allDigits(digits) {
		return 0
	}
	n := 0
	for i := range len(digits) {
		n = 10*n + int(digits[i]-'0')
	}
	return n
}
