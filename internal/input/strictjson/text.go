package strictjson

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"unicode/utf16"
	"unicode/utf8"
)

// errEncoding marks bytes that are neither UTF-8 nor UTF-16.
var errEncoding = errors.New("must be UTF-8 or UTF-16; save the file in one of them")

// A textReader yields valid UTF-8 from UTF-8 or UTF-16, with or without a byte-order mark.
type textReader struct {
	in      *bufio.Reader
	order   binary.ByteOrder // nil for UTF-8
	pending []byte           // of a character that did not fit
	err     error
}

// newTextReader tells the encoding from the first two bytes. JSON starts with an ASCII
// character, so in UTF-16 without a mark one of them is zero.
func newTextReader(r io.Reader) *textReader {
	t := &textReader{in: bufio.NewReaderSize(r, bufferSize)}
	head, err := t.in.Peek(2)
	if err != nil {
		t.pending, t.err = slices.Clone(head), err
		return t
	}
	switch {
	case head[0] == 0xFF && head[1] == 0xFE || head[0] != 0 && head[1] == 0:
		t.order = binary.LittleEndian
	case head[0] == 0xFE && head[1] == 0xFF || head[0] == 0:
		t.order = binary.BigEndian
	}
	const mark = '\uFEFF'
	var first rune
	first, t.err = t.next()
	if t.err == nil && first != mark {
		t.pending = utf8.AppendRune(nil, first)
	}
	return t
}

func (t *textReader) Read(p []byte) (int, error) {
	n := copy(p, t.pending)
	t.pending = t.pending[n:]
	// It waits for more input only while it has nothing to return.
	for n < len(p) && t.err == nil && (n == 0 || t.in.Buffered() > 0) {
		var r rune
		r, t.err = t.next()
		switch {
		case t.err != nil:
		case r < utf8.RuneSelf:
			p[n] = byte(r)
			n++
		default:
			t.pending = utf8.AppendRune(t.pending[:0], r)
			copied := copy(p[n:], t.pending)
			n, t.pending = n+copied, t.pending[copied:]
		}
		if t.err == nil {
			n += t.readPlain(p[n:])
		}
	}
	if n > 0 {
		return n, nil
	}
	return 0, t.err
}

// readPlain is the quick way for ASCII. It copies the characters that are buffered, up to the first of another sort.
func (t *textReader) readPlain(p []byte) int {
	in, _ := t.in.Peek(t.in.Buffered()) // Neither this nor Discard can fail within the buffer.
	n := 0
	if t.order == nil {
		const highBits = 0x8080808080808080
		in = in[:min(len(in), len(p))]
		for n+8 <= len(in) && binary.LittleEndian.Uint64(in[n:])&highBits == 0 {
			n += 8
		}
		for n < len(in) && in[n] < utf8.RuneSelf {
			n++
		}
		_, _ = t.in.Discard(copy(p, in[:n]))
		return n
	}
	low := 0
	if t.order == binary.BigEndian {
		low = 1
	}
	for ; n < min(len(in)/2, len(p)); n++ {
		c := in[2*n+low]
		if c == 0 || c >= utf8.RuneSelf || in[2*n+1-low] != 0 {
			break
		}
		p[n] = c
	}
	_, _ = t.in.Discard(2 * n)
	return n
}

// next decodes one character.
func (t *textReader) next() (rune, error) {
	if t.order == nil {
		r, size, err := t.in.ReadRune()
		if err == nil && r == utf8.RuneError && size == 1 {
			// The character may have been cut short by an error of the reader.
			if _, err := t.in.Peek(utf8.UTFMax); err != nil && !errors.Is(err, io.EOF) {
				return 0, err
			}
			return 0, errEncoding
		}
		return r, err
	}
	r, err := t.unit()
	if err != nil || !utf16.IsSurrogate(r) {
		return r, err
	}
	second, err := t.unit()
	if err != nil && !errors.Is(err, io.EOF) {
		return 0, err
	}
	r = utf16.DecodeRune(r, second)
	if r == utf8.RuneError {
		return 0, errEncoding
	}
	return r, nil
}

// unit reads one code unit of UTF-16. A zero is what UTF-32 looks like.
func (t *textReader) unit() (rune, error) {
	b, err := t.in.Peek(2)
	switch {
	case len(b) == 1 && errors.Is(err, io.EOF), err == nil && b[0]|b[1] == 0:
		return 0, errEncoding
	case err != nil:
		return 0, err
	}
	r := rune(t.order.Uint16(b))
	_, err = t.in.Discard(2)
	return r, err
}
