package strictjson

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// scanWord reads true, false or null.
func (d *Decoder) scanWord(kind tokenKind, word string) error {
	for n := range len(word) {
		if d.ahead(n) != word[n] {
			return d.malformed(n, fmt.Sprintf(" in literal %s (expecting %q)", word, word[n]))
		}
	}
	return d.take(kind, len(word))
}

// scanNumber reads a number, which starts with a digit or a minus sign.
func (d *Decoder) scanNumber() error {
	n := 0
	if d.buffer[d.at] == '-' {
		n++
	}
	switch c := d.ahead(n); {
	case c == '0':
		n++
	case isDigit(c):
		n = d.skipDigits(n)
	default:
		return d.malformed(n, " in numeric literal")
	}
	if d.ahead(n) == '.' {
		if !isDigit(d.ahead(n + 1)) {
			return d.malformed(n+1, " after decimal point in numeric literal")
		}
		n = d.skipDigits(n + 1)
	}
	if c := d.ahead(n); c == 'e' || c == 'E' {
		n++
		if sign := d.ahead(n); sign == '+' || sign == '-' {
			n++
		}
		if !isDigit(d.ahead(n)) {
			return d.malformed(n, " in exponent of numeric literal")
		}
		n = d.skipDigits(n)
	}
	return d.take(numberToken, n)
}

// skipDigits returns the first place in the token, from n on, that holds no digit.
func (d *Decoder) skipDigits(n int) int {
	for {
		rest := d.buffer[d.at:]
		for n < len(rest) && isDigit(rest[n]) {
			n++
		}
		if n < len(rest) || !d.fill() {
			return n
		}
	}
}

func isDigit(c byte) bool { return c-'0' <= 9 }

const (
	// escapeLetters are those that may follow a backslash, besides u.
	escapeLetters = `"\/bfnrt`
	// escapedCharacters are what those letters stand for, in the same order.
	escapedCharacters = "\"\\/\b\f\n\r\t"
)

// unicodeEscape is the length of an escape such as \u00e9.
const unicodeEscape = 6

// scanString reads a string.
func (d *Decoder) scanString() error {
	n, escaped := 1, false
	for {
		rest := d.buffer[d.at:]
		for n < len(rest) && rest[n] != '"' && rest[n] != '\\' && rest[n] >= ' ' {
			n++
		}
		switch c := d.ahead(n); {
		case c == '"':
			if err := d.take(stringToken, n+1); err != nil {
				return err
			}
			d.token = d.token[1:n]
			if escaped {
				d.token = unescape(d.token)
			}
			return nil
		case c < ' ':
			return d.malformed(n, " in string literal")
		case c == '\\':
			length, err := d.scanEscape(n)
			if err != nil {
				return err
			}
			n, escaped = n+length, true
		}
	}
}

// scanEscape returns the length of the escape whose backslash is at a place in the token.
func (d *Decoder) scanEscape(n int) (int, error) {
	letter := d.ahead(n + 1)
	if letter != 'u' {
		if strings.IndexByte(escapeLetters, letter) < 0 {
			return 0, d.malformed(n+1, " in string escape code")
		}
		return 2, nil
	}
	for i := n + 2; i < n+unicodeEscape; i++ {
		if hexDigit(d.ahead(i)) < 0 {
			return 0, d.malformed(i, ` in \u hexadecimal character escape`)
		}
	}
	return unicodeEscape, nil
}

// hexDigit returns the value of a hexadecimal digit, or -1.
func hexDigit(c byte) rune {
	switch lower := c | ' '; {
	case isDigit(c):
		return rune(c - '0')
	case 'a' <= lower && lower <= 'f':
		return rune(lower-'a') + 10
	}
	return -1
}

// unescape replaces the escapes of a well-formed string in place. Half a surrogate pair becomes U+FFFD.
func unescape(s []byte) []byte {
	unit := func(escape []byte) rune {
		return hexDigit(escape[2])<<12 | hexDigit(escape[3])<<8 | hexDigit(escape[4])<<4 | hexDigit(escape[5])
	}
	out := s[:0]
	for len(s) > 0 {
		switch {
		case s[0] != '\\':
			out = append(out, s[0])
			s = s[1:]
		case s[1] != 'u':
			out = append(out, escapedCharacters[strings.IndexByte(escapeLetters, s[1])])
			s = s[2:]
		default:
			r := unit(s)
			s = s[unicodeEscape:]
			if utf16.IsSurrogate(r) && bytes.HasPrefix(s, []byte(`\u`)) {
				if pair := utf16.DecodeRune(r, unit(s)); pair != utf8.RuneError {
					r, s = pair, s[unicodeEscape:]
				}
			}
			out = utf8.AppendRune(out, r)
		}
	}
	return out
}

// take consumes a scalar of n bytes. It counts as complete only if another byte or the proper end of the text follows.
func (d *Decoder) take(kind tokenKind, n int) error {
	if d.at+n == len(d.buffer) && !d.fill() && !errors.Is(d.err, io.EOF) {
		return d.cutShort(d.offset())
	}
	d.kind, d.token = kind, d.buffer[d.at:d.at+n]
	d.at += n
	return nil
}

// malformed returns the error for a token that goes wrong, or is cut short, after n bytes.
func (d *Decoder) malformed(n int, context string) error {
	if d.at+n == len(d.buffer) {
		return d.cutShort(d.offset())
	}
	return d.unexpected(d.buffer[d.at+n], context)
}
