package strictjson

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"math/big"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
)

// walk appends the tokens of the value in hand, in the form that encoding/json gives them.
func walk(d *Decoder, tokens *[]json.Token) error {
	add := func(t json.Token) { *tokens = append(*tokens, t) }
	switch d.kind {
	case nullToken:
		add(nil)
	case boolToken:
		add(string(d.token) == "true")
	case numberToken:
		add(json.Number(d.token))
	case stringToken:
		add(string(d.token))
	case arrayToken:
		add(json.Delim('['))
		defer add(json.Delim(']'))
		return d.Array(1<<30, func(int) error { return walk(d, tokens) })
	case objectToken:
		add(json.Delim('{'))
		defer add(json.Delim('}'))
		for first := true; ; first = false {
			more, err := d.nextKey(first)
			if err != nil || !more {
				return err
			}
			add(string(d.token))
			if err := d.nextMember(); err != nil {
				return err
			}
			if err := walk(d, tokens); err != nil {
				return err
			}
		}
	}
	return nil
}

func tokensOf(r io.Reader) (tokens []json.Token, err error) {
	d := NewDecoder(r)
	if err := d.Next(); err != nil {
		return nil, err
	}
	if err := walk(d, &tokens); err != nil {
		return nil, err
	}
	return tokens, d.End()
}

var syntaxErrors = map[string]string{
	`[1, 2  `:      `5: it ends too soon`,
	`["a`:          `1: it ends too soon`,
	`[1.`:          `1: it ends too soon`,
	`[1,]`:         `3: invalid character ']' looking for beginning of value`,
	`[01]`:         `2: invalid character '1' after array element`,
	`{'a':1}`:      `1: invalid character '\''`,
	`{"a":1,}`:     `7: invalid character '}' looking for beginning of object key string`,
	`{"a" 1}`:      `5: invalid character '1' after object key`,
	`{"a":1 "b"}`:  `7: invalid character '"' after object key:value pair`,
	`[-x]`:         `1: invalid character 'x' in numeric literal`,
	`[1.e2]`:       `1: invalid character 'e' after decimal point in numeric literal`,
	`[1e+]`:        `1: invalid character ']' in exponent of numeric literal`,
	`[nul]`:        `1: invalid character ']' in literal null (expecting 'l')`,
	"[\"a\nb\"]":   `1: invalid character '\n' in string literal`,
	`["C:\data"]`:  `1: invalid character 'd' in string escape code`,
	`["C:\users"]`: `1: invalid character 's' in \u hexadecimal character escape`,
	"[\"\xe9\"]":   `1: ` + errEncoding.Error(),
}

func TestSyntaxErrorsSayWhereAndWhy(t *testing.T) {
	for text, want := range syntaxErrors {
		_, err := tokensOf(strings.NewReader(text))
		var e *Error
		if !errors.As(err, &e) || e.Value+": "+e.Reason != "not JSON after byte "+want {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

// The decoder accepts what encoding/json does and finds the same tokens, however the reader cuts the text up.
func FuzzTokens(f *testing.F) {
	for text := range syntaxErrors {
		f.Add([]byte(text))
	}
	f.Add([]byte(` {"a": [true, false, null, -0.5e+3, 0, {}, []], "\u00E9\ud83d\ude00\ud83d\u0041\udc00": "é\"\\\/\b\f\n\r\t"}` + "\r\n"))
	f.Add([]byte(`["` + strings.Repeat(`é\n`, bufferSize/2) + `", 1` + strings.Repeat("0", bufferSize) + `]`))
	f.Fuzz(func(t *testing.T, text []byte) {
		const deepest = 10_000               // encoding/json refuses deeper nesting.
		text = append([]byte("  "), text...) // The spaces rule out UTF-16 and a byte-order mark.
		if bytes.Count(text, []byte("["))+bytes.Count(text, []byte("{")) > deepest {
			t.Skip()
		}
		got, err := tokensOf(bytes.NewReader(text))
		slowly, slowErr := tokensOf(iotest.OneByteReader(bytes.NewReader(text)))
		if !cmp.Equal(got, slowly) || !cmp.Equal(err, slowErr) {
			t.Fatalf("at once: %v, %v; a byte at a time: %v, %v", got, err, slowly, slowErr)
		}
		if valid := json.Valid(text) && utf8.Valid(text); valid != (err == nil) {
			t.Fatalf("valid is %v, but the error is %v", valid, err)
		}
		reference := json.NewDecoder(bytes.NewReader(text))
		reference.UseNumber()
		for i := 0; err == nil && i <= len(got); i++ {
			want, end := reference.Token()
			if (end != nil) != (i == len(got)) || end == nil && got[i] != want {
				t.Fatalf("token %d of %v should be %v, %v", i, got, want, end)
			}
		}
	})
}

func TestWholeNumbersAreExact(t *testing.T) {
	for _, digits := range []string{"0", "7", "999999999999999999", "9223372036854775807", "9223372036854775808", "9223372036854775809", "18446744073709551617"} {
		for _, form := range []string{"#", "-#", "#.0", "-#.0", "#.00", "#.01", "#.0e1", "#e-1"} {
			text := strings.Replace(form, "#", digits, 1)
			exact, _ := new(big.Rat).SetString(text)
			fits := exact.IsInt() && exact.Num().IsInt64()
			var got int64
			d := NewDecoder(strings.NewReader(text + " "))
			err := errors.Join(d.Next(), Convert(d, &got))
			if fits != (err == nil) || fits && got != exact.Num().Int64() {
				t.Errorf("%s: got %d, %v", text, got, err)
			}
		}
	}
}
