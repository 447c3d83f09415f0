package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
)

// A Source is a file to be read, with the limits on its size.
type Source struct {
	// Name is a path, or - for Stdin. After a # it may name one file of a zip archive or one sheet of a workbook.
	Name      string
	Stdin     io.Reader
	Megabytes int64                // the size to which it may unpack
	Lines     int                  // the most lines that a table may have
	Encoding  encoding.Encoding    // the code page of text that is not Unicode; nil means Windows-1252
	Progress  func(reached string) // is told how far the reading has come
}

// A part is a text that may hold the table: a whole file, a file of an archive, or a sheet of a workbook.
type part struct {
	name  string
	open  func() (io.Reader, error) // from its start, as often as needed
	sheet *worksheet                // nil unless it is one
}

// spool keeps input that can be read only once, such as a pipe, so that it can be read again. A short input stays in
// memory, and a long one goes to a temporary file, which the caller must remove.
func spool(r io.Reader) (kept *io.SectionReader, remove func(), err error) {
	const mostInMemory = 16 << 20
	start, err := io.ReadAll(io.LimitReader(r, mostInMemory))
	if err != nil || len(start) < mostInMemory {
		return io.NewSectionReader(bytes.NewReader(start), 0, int64(len(start))), func() {}, err
	}
	f, err := os.CreateTemp("", "resall")
	if err != nil {
		return nil, func() {}, errors.New("it is long, and needs a temporary file: " + err.Error())
	}
	_ = os.Remove(f.Name()) // where an open file can be removed, none is left behind however the process ends
	size, err := io.Copy(f, io.MultiReader(bytes.NewReader(start), r))
	return io.NewSectionReader(f, 0, size), func() { _, _ = f.Close(), os.Remove(f.Name()) }, err
}

// fault returns an error as an [*Error] of the source.
func (s Source) fault(err error) error {
	var own *Error
	var system *fs.PathError
	switch {
	case err == nil || errors.As(err, &own):
		return err
	case errors.As(err, &system):
		err = system.Err
	}
	return &Error{File: s.Name, Reason: strings.TrimPrefix(err.Error(), "resall: ")}
}

var errLimit = errors.New("limit")

// checkSize returns an error if the size in bytes or the number of lines is over its limit.
func (s Source) checkSize(size int64, lines int) error {
	switch {
	case size > s.Megabytes<<20:
		return fmt.Errorf("it is over %d MB; -max-mb raises that %w", s.Megabytes, errLimit)
	case s.Lines > 0 && lines > s.Lines:
		return fmt.Errorf("it has more than %d lines, which is the %w", s.Lines, errLimit)
	}
	return nil
}

// Stream passes the unpacked bytes of a source to use, once it has found them to be within the limits. The error is an
// [*Error].
func (s Source) Stream(use func(io.Reader) error) error {
	return s.fault(s.withParts(func(parts []part) error {
		if len(parts) > 1 {
			return s.choiceError(parts)
		}
		found, err := s.survey(parts[0])
		if err != nil {
			return err
		}
		r, err := parts[0].open()
		if err != nil {
			return err
		}
		return use(&progressReader{Reader: r, size: found.size, report: s.Progress})
	}))
}

func (s Source) choiceError(parts []part) error {
	return fmt.Errorf("it holds several tables, %s; choose one as in '%s#%s'", partNames(parts), s.Name, parts[0].name)
}

func partNames(parts []part) string {
	var names []string
	for _, p := range parts {
		names = append(names, p.name)
	}
	return fmt.Sprintf("%.300s", strings.Join(names, ", "))
}

// withParts passes the parts of a source to use. There is at least one.
func (s Source) withParts(use func([]part) error) error {
	name, wanted := SplitName(s.Name)
	in := s.Stdin
	var file *io.SectionReader
	if name != "-" {
		f, err := os.Open(name)
		if err != nil {
			return err
		}
		defer func() { _ = f.Close() }()
		info, err := f.Stat()
		if err == nil && info.Mode().IsRegular() && info.Size() > 0 {
			file = io.NewSectionReader(f, 0, info.Size())
		}
		in = f
	}
	if file == nil {
		kept, remove, err := spool(io.LimitReader(in, s.Megabytes<<20+1))
		defer remove()
		if err != nil {
			return err
		}
		file = kept
	}
	parts, err := s.unpack(file)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(slices.Clone(parts), func(p part) bool {
		return wanted != "" && !strings.EqualFold(p.name, wanted)
	})
	switch {
	case len(parts) == 0:
		return errors.New("it holds no table")
	case len(chosen) == 0:
		return fmt.Errorf("it has no sheet or file %q among %q", wanted, partNames(parts))
	}
	return use(chosen)
}

// SplitName returns the path in the name of a source, and the part that it names after a #, if any.
func SplitName(name string) (file, part string) {
	_, err := os.Stat(name)
	if at := strings.LastIndexByte(name, '#'); err != nil && at > 0 {
		return name[:at], name[at+1:]
	}
	return name, ""
}

// unpack returns the parts of a file, whose kind its first bytes show.
func (s Source) unpack(file *io.SectionReader) ([]part, error) {
	if err := s.checkSize(file.Size(), 0); err != nil {
		return nil, err
	}
	magic := make([]byte, 4)
	_, _ = file.ReadAt(magic, 0) // a shorter file is text, and a fault shows again when that is read
	switch {
	case bytes.HasPrefix(magic, []byte{0x1f, 0x8b}):
		return []part{{open: func() (io.Reader, error) { return gzip.NewReader(fromStart(file)) }}}, nil
	case string(magic) == "PK\x03\x04":
		return s.unzip(file)
	}
	return []part{{open: func() (io.Reader, error) { return fromStart(file), nil }}}, nil
}

func fromStart(file *io.SectionReader) io.Reader { return io.NewSectionReader(file, 0, file.Size()) }

// unzip returns the files of an archive, or the sheets if it is a workbook.
func (s Source) unzip(file *io.SectionReader) (parts []part, err error) {
	archive, err := zip.NewReader(file, file.Size())
	if err != nil {
		return nil, fmt.Errorf("it is a damaged archive or workbook: %w", err)
	}
	var size int64
	for _, f := range archive.File {
		// The reader of an archive holds each file to the size that it declares.
		size += int64(min(f.UncompressedSize64, 1<<50))
		if err := s.checkSize(size, 0); err != nil {
			return nil, err
		}
		if !f.FileInfo().IsDir() && !strings.HasPrefix(path.Base(f.Name), ".") {
			parts = append(parts, part{name: f.Name, open: func() (io.Reader, error) { return f.Open() }})
		}
	}
	has := func(name string) bool { return slices.ContainsFunc(parts, func(p part) bool { return p.name == name }) }
	switch {
	case has("xl/workbook.xml"):
		const perByte = 4 // of memory, for the shared strings, the cells and their text
		if err := Reserve(perByte * size); err != nil {
			return nil, err
		}
		return s.sheets(archive)
	case has("xl/workbook.bin") || has("mimetype"):
		return nil, errors.New("it is a workbook, but not .xlsx; save the sheet as CSV or .xlsx")
	}
	return parts, nil
}

// A progressReader reports the share of its bytes that has been read.
type progressReader struct {
	io.Reader
	done, size int64
	report     func(reached string)
}

func (r *progressReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	r.done += int64(n)
	r.report(fmt.Sprintf("%.0f%%", 100*r.share()))
	return n, err
}

func (r *progressReader) share() float64 { return float64(r.done) / float64(max(r.size, 1)) }
