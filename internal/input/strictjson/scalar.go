package strictjson

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"strconv"
)

// A Scalar is a type that one token can hold.
type Scalar interface {
	int | int64 | float64 | string | bool
}

// Convert reads a scalar. A whole number may be written as 2.0 or 2e3.
func Convert[V Scalar](d *Decoder, into *V) error {
	var ok bool
	want := "a whole number within the range of its type"
	switch into := any(into).(type) {
	case *string:
		ok, want = d.kind == stringToken, "a string"
		if ok {
			*into = string(d.token)
		}
	case *bool:
		ok, want = d.kind == boolToken, "true or false"
		*into = ok && d.token[0] == 't'
	case *float64:
		want = "a number within the range of float64"
		*into, ok = d.float()
	case *int64:
		*into, ok = d.whole()
	case *int:
		var n int64
		n, ok = d.whole()
		*into = int(n)
		ok = ok && int64(*into) == n
	}
	if !ok {
		return d.mismatch(want)
	}
	return nil
}

// float returns the value of the token, if it is a number within range.
func (d *Decoder) float() (float64, bool) {
	if d.kind != numberToken {
		return 0, false
	}
	x, err := strconv.ParseFloat(string(d.token), 64)
	return x, err == nil
}

// whole returns the exact value of the token, if it is a whole number within range.
func (d *Decoder) whole() (int64, bool) {
	if d.kind != numberToken {
		return 0, false
	}
	if n, ok := plainWhole(d.token); ok {
		return n, true
	}
	const longest = 400 // characters; with the range below, it bounds the exact arithmetic
	rough, ok := d.float()
	if !ok || len(d.token) > longest || math.Abs(rough) > 1<<63 {
		return 0, false
	}
	if math.Abs(rough) < 1 {
		digits, _, _ := bytes.Cut(bytes.ToLower(d.token), []byte("e"))
		return 0, !bytes.ContainsAny(digits, "123456789")
	}
	exact, ok := new(big.Rat).SetString(string(d.token))
	if !ok || !exact.IsInt() || !exact.Num().IsInt64() {
		return 0, false
	}
	return exact.Num().Int64(), true
}

// plainWhole is the quick way for the usual spellings of a whole number, such as 12, -12 and 12.0.
func plainWhole(number []byte) (int64, bool) {
	const mostDigits = 19 // A number of 19 digits cannot overflow a uint64.
	sign := int64(1)
	if number[0] == '-' {
		sign, number = -1, number[1:]
	}
	var n uint64
	digits := 0
	for ; digits < len(number) && isDigit(number[digits]); digits++ {
		n = 10*n + uint64(number[digits]-'0')
	}
	plain := digits == len(number) || string(number[digits:]) == ".0"
	return sign * int64(n), plain && digits <= mostDigits && n <= math.MaxInt64
}

// mismatch returns the error for a token that does not start the value that is wanted.
func (d *Decoder) mismatch(want string) error {
	var value string
	switch d.kind {
	case stringToken:
		value = quoted(string(d.token))
	case objectToken:
		value = "an object"
	case arrayToken:
		value = "an array"
	default:
		value = fmt.Sprintf("%.*s", longestQuote, d.token)
	}
	return &Error{Value: value, Reason: "must be " + want}
}

// longestQuote is the most characters of the input that an error repeats.
const longestQuote = 60

func quoted(s string) string { return fmt.Sprintf("%.*q", longestQuote, s) }
