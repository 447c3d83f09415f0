package strictjson

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/resall/resall/internal/input/memory"
)

// bufferSize is the bytes that are read at a time.
const bufferSize = 16 << 10

// A tokenKind is the sort of value that a token starts.
type tokenKind uint8

const (
	nullToken tokenKind = iota
	boolToken
	numberToken
	stringToken
	objectToken
	arrayToken
)

// A Decoder reads values. It is of no use after an error.
type Decoder struct {
	text   *textReader
	buffer []byte
	at     int   // the first byte of the buffer that has not been consumed
	passed int64 // the bytes of text before the buffer
	err    error // why the buffer cannot be filled any further

	kind  tokenKind
	token []byte // a scalar as written, or the characters of a string; valid until the next token is read
}

// NewDecoder returns a decoder of UTF-8 or UTF-16, with or without a byte-order mark.
func NewDecoder(r io.Reader) *Decoder {
	return &Decoder{text: newTextReader(r), buffer: make([]byte, 0, bufferSize)}
}

// Next reads the first token of the next value.
func (d *Decoder) Next() error {
	c, err := d.peek()
	if err != nil {
		return err
	}
	switch c {
	case '{':
		d.kind, d.at = objectToken, d.at+1
		return nil
	case '[':
		d.kind, d.at = arrayToken, d.at+1
		return nil
	case '"':
		return d.scanString()
	case 't':
		return d.scanWord(boolToken, "true")
	case 'f':
		return d.scanWord(boolToken, "false")
	case 'n':
		return d.scanWord(nullToken, "null")
	}
	if c != '-' && !isDigit(c) {
		return d.unexpected(c, " looking for beginning of value")
	}
	return d.scanNumber()
}

// End checks that nothing but white space is left.
func (d *Decoder) End() error {
	_, err := d.peek()
	switch {
	case err == nil || errors.Is(d.err, errEncoding):
		return &Error{Value: "followed by more text", Reason: "must be one JSON object"}
	case errors.Is(d.err, io.EOF):
		return nil
	}
	return err
}

// nextKey reads the next key of an object, or else its closing brace.
func (d *Decoder) nextKey(first bool) (more bool, err error) {
	c, err := d.peek()
	context := ""
	switch {
	case err != nil:
		return false, err
	case c == '}':
		d.at++
		return false, nil
	case first:
	case c != ',':
		return false, d.unexpected(c, " after object key:value pair")
	default:
		d.at++
		context = " looking for beginning of object key string"
		c, err = d.peek()
	}
	switch {
	case err != nil:
		return false, err
	case c != '"':
		return false, d.unexpected(c, context)
	}
	return true, d.scanString()
}

// nextMember reads the colon after a key, and the first token of its value.
func (d *Decoder) nextMember() error {
	c, err := d.peek()
	switch {
	case err != nil:
		return err
	case c != ':':
		return d.unexpected(c, " after object key")
	}
	d.at++
	return d.Next()
}

// nextElement reads the first token of the next element of an array, or else its closing bracket.
func (d *Decoder) nextElement(first bool) (more bool, err error) {
	c, err := d.peek()
	switch {
	case err != nil:
		return false, err
	case c == ']':
		d.at++
		return false, nil
	case first:
	case c != ',':
		return false, d.unexpected(c, " after array element")
	default:
		d.at++
	}
	return true, d.Next()
}

// peek skips white space, and returns the byte after it without consuming that.
func (d *Decoder) peek() (byte, error) {
	if d.at < len(d.buffer) && d.buffer[d.at] > ' ' {
		return d.buffer[d.at], nil
	}
	from := d.offset()
	for ; d.at < len(d.buffer) || d.fill(); d.at++ {
		if c := d.buffer[d.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c, nil
		}
	}
	return 0, d.cutShort(from)
}

// ahead returns byte n of those that have not been consumed, counting from 0, or 0 if the text ends before it.
// The bytes before it must be in the buffer.
func (d *Decoder) ahead(n int) byte {
	if d.at+n < len(d.buffer) || d.fill() {
		return d.buffer[d.at+n]
	}
	return 0
}

// fill adds at least one byte to the buffer, or reports that it cannot. It keeps what has not been consumed.
func (d *Decoder) fill() bool {
	if d.err != nil {
		return false
	}
	if d.at > 0 {
		d.passed = d.offset()
		kept := copy(d.buffer, d.buffer[d.at:])
		d.buffer, d.at = d.buffer[:kept], 0
	}
	if len(d.buffer) == cap(d.buffer) {
		need := 4 * int64(len(d.buffer)) // for a buffer of twice the size, and the string that is made of it
		available, ok := memory.Fits(need)
		if !ok {
			reason := fmt.Sprintf("reading one value needs at least %s of memory, and %s is available",
				memory.Format(need), memory.Format(available))
			d.err = &Error{Value: "too long", Reason: reason, TooLarge: true}
			return false
		}
		d.buffer = append(make([]byte, 0, 2*len(d.buffer)), d.buffer...)
	}
	var n int
	n, d.err = d.text.Read(d.buffer[len(d.buffer):cap(d.buffer)])
	d.buffer = d.buffer[:len(d.buffer)+n]
	return n > 0
}

func (d *Decoder) offset() int64 { return d.passed + int64(d.at) }

// cutShort returns the error for text that cannot be read on, and was sound up to an offset.
func (d *Decoder) cutShort(offset int64) error {
	switch {
	case errors.Is(d.err, io.EOF):
		return notJSON(offset, "it ends too soon")
	case errors.Is(d.err, errEncoding):
		return notJSON(offset, d.err.Error())
	}
	return d.err
}

// unexpected returns the error for a byte that may not stand where it does, in the words of encoding/json.
func (d *Decoder) unexpected(c byte, context string) error {
	return notJSON(d.offset(), "invalid character "+strconv.QuoteRune(rune(c))+context)
}

func notJSON(offset int64, reason string) error {
	return &Error{Value: fmt.Sprintf("not JSON after byte %d", offset), Reason: reason}
}
