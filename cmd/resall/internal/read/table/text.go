package table

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	byteOrderMark = "\ufeff"
	chunkSize     = 64 << 10
)

// A survey is what a pass over the bytes of a part finds.
type survey struct {
	size     int64
	lines    int
	encoding encoding.Encoding // nil for UTF-8
	guessed  bool              // nothing says what the encoding is
	foreign  error             // names the kind of the file, if that is not a table
}

// survey reads a part without keeping any of it, and stops as soon as it passes a limit.
func (s Source) survey(p part) (found survey, err error) {
	r, err := p.open()
	if err != nil {
		return found, damaged(err)
	}
	in := bufio.NewReaderSize(r, chunkSize)
	feeds, returns, isUTF8 := 0, 0, true
	for more := true; more; {
		chunk, err := in.Peek(chunkSize)
		more = err == nil
		if !more && !errors.Is(err, io.EOF) {
			return found, damaged(err)
		}
		if found.size == 0 {
			found.encoding, found.foreign = utf16Of(chunk), nameForeign(chunk)
		}
		if more {
			chunk = beforeLastRune(chunk)
		}
		feeds += bytes.Count(chunk, []byte{'\n'})
		returns += bytes.Count(chunk, []byte{'\r'})
		found.size += int64(len(chunk))
		found.lines = max(feeds, returns)
		isUTF8 = isUTF8 && utf8.Valid(chunk)
		if err := s.checkSize(found.size, found.lines); err != nil {
			return found, err
		}
		_, _ = in.Discard(len(chunk)) // it has been peeked at
	}
	if found.encoding == nil && !isUTF8 {
		found.encoding = cmp.Or[encoding.Encoding](s.Encoding, charmap.Windows1252)
		found.guessed = s.Encoding == nil
	}
	return found, nil
}

func damaged(err error) error {
	if err == nil || errors.Is(err, errLimit) {
		return err
	}
	return fmt.Errorf("it is damaged: %v", err) //nolint:errorlint // The cause is no fault of the file system.
}

// beforeLastRune cuts off the last character of a full chunk, which may be incomplete.
func beforeLastRune(chunk []byte) []byte {
	end := len(chunk) - 1
	for end > len(chunk)-utf8.UTFMax && !utf8.RuneStart(chunk[end]) {
		end--
	}
	return chunk[:end]
}

// utf16Of returns the form of UTF-16 that a text starts in, or nil. Without a byte-order mark, UTF-16 shows by a zero
// in the first character.
func utf16Of(text []byte) encoding.Encoding {
	switch {
	case len(text) < 2:
	case string(text[:2]) == "\xff\xfe" || text[0] != 0 && text[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case string(text[:2]) == "\xfe\xff" || text[0] == 0 && text[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

// A textReader gives a part as UTF-8 whose lines end in a line feed.
type textReader struct {
	decoded     io.Reader
	afterReturn bool
	rowSize     int // the bytes given since the caller, at the end of a row, last set this to 0
}

func newTextReader(r io.Reader, e encoding.Encoding) *textReader {
	in := bufio.NewReaderSize(r, chunkSize)
	for {
		start, _ := in.Peek(len(byteOrderMark))
		if string(start) != byteOrderMark {
			break
		}
		_, _ = in.Discard(len(byteOrderMark))
	}
	if e == nil {
		return &textReader{decoded: in}
	}
	return &textReader{decoded: e.NewDecoder().Reader(in)}
}

func (t *textReader) Read(p []byte) (int, error) {
	const longestRow = 4 << 20
	n, err := t.decoded.Read(p)
	t.rowSize += n
	switch {
	case bytes.IndexByte(p[:n], 0) >= 0:
		return 0, errors.New("it is not text, a workbook or an archive")
	case t.rowSize > longestRow:
		return 0, fmt.Errorf("it has a row of over %d MB, which is the limit; a quote may not be closed",
			longestRow>>20)
	case !t.afterReturn && bytes.IndexByte(p[:n], '\r') < 0:
		return n, err
	}
	kept := 0
	for _, b := range p[:n] {
		switch {
		case b == '\r':
			p[kept] = '\n'
			kept++
		case b != '\n' || !t.afterReturn:
			p[kept] = b
			kept++
		}
		t.afterReturn = b == '\r'
	}
	return kept, err
}
