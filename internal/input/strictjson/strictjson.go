// Package strictjson decodes JSON objects against a list of their keys, and refuses what
// encoding/json lets pass: keys that are unknown, repeated, missing or in another letter
// case, and null where a value is needed. It streams the input, holds one token at a time,
// and allocates nothing but the strings that it is asked for.
//
// [Decoder.Next] reads the first token of a value. [Object], [Decoder.Array] or [Convert]
// then reads the value that starts with that token, and [Decoder.End] checks that no text follows.
package strictjson

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// An Error says what is wrong with the input. Errors of the reader are passed on as they are.
type Error struct {
	Key    string // empty if the fault is not in the value of a key
	Value  string // as written
	Reason string
	// TooLarge says that the input is refused for its size alone.
	TooLarge bool
}

func (e *Error) Error() string { return fmt.Sprintf("%s is %s: %s", e.Key, e.Value, e.Reason) }

// A Field is a key of an object that is read into a T.
type Field[T any] struct {
	Key      string
	Required bool
	// List says that the value is an array, for which null stands for an empty one, as encoding/json writes it.
	List bool
	// Read reads the value, which is not null.
	Read func(d *Decoder, into *T) error
}

// Value returns the field of a key whose value goes to a scalar within a T.
func Value[T any, V Scalar](key string, required bool, place func(*T) *V) Field[T] {
	read := func(d *Decoder, into *T) error { return Convert(d, place(into)) }
	return Field[T]{Key: key, Required: required, Read: read}
}

// Keys is a set of the fields of an object, a bit for each.
type Keys uint64

// Key returns the set that holds one key of some fields.
func Key[T any](fields []Field[T], key string) Keys {
	return 1 << slices.IndexFunc(fields, func(f Field[T]) bool { return f.Key == key })
}

// Object reads an object, and returns the keys that had a value. An optional key may be null.
func Object[T any](d *Decoder, fields []Field[T], into *T) (Keys, error) {
	if d.kind != objectToken {
		return 0, d.mismatch("an object")
	}
	var seen, valued Keys
	for {
		more, err := d.nextKey(seen == 0)
		if err != nil {
			return 0, err
		}
		if !more {
			break
		}
		i := 0
		for i < len(fields) && fields[i].Key != string(d.token) {
			i++
		}
		switch {
		case i == len(fields):
			reason := "the keys are " + keyList(fields)
			return 0, &Error{Key: quoted(string(d.token)), Value: "an unknown key", Reason: reason}
		case seen>>i&1 == 1:
			return 0, &Error{Key: quoted(fields[i].Key), Value: "repeated", Reason: "a key may be given only once"}
		}
		seen |= 1 << i
		err = d.nextMember()
		switch {
		case err == nil && d.kind != nullToken:
			valued |= 1 << i
			err = fields[i].Read(d, into)
		case err == nil && fields[i].List:
			valued |= 1 << i
		case err == nil && fields[i].Required:
			err = &Error{Value: "null", Reason: "it must have a value"}
		}
		if err != nil {
			var e *Error
			if errors.As(err, &e) && e.Key == "" {
				e.Key = quoted(fields[i].Key)
			}
			return 0, err
		}
	}
	for i := range fields {
		if fields[i].Required && valued>>i&1 == 0 {
			return 0, &Error{Key: quoted(fields[i].Key), Value: "missing", Reason: "it has no default"}
		}
	}
	return valued, nil
}

func keyList[T any](fields []Field[T]) string {
	var keys []string
	for _, f := range fields {
		keys = append(keys, f.Key)
	}
	return strings.Join(keys, ", ")
}

// Array reads an array, and calls element to read each of its elements. It refuses an
// array whose length is above most.
func (d *Decoder) Array(most int, element func(index int) error) error {
	if d.kind != arrayToken {
		return d.mismatch("an array")
	}
	for n := 0; ; n++ {
		more, err := d.nextElement(n == 0)
		switch {
		case err != nil || !more:
			return err
		case n == most:
			reason := fmt.Sprintf("it may have at most %d elements", most)
			return &Error{Value: "too long", Reason: reason, TooLarge: true}
		}
		if err := element(n); err != nil {
			return err
		}
	}
}
