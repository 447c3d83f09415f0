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
	name string
	open func() (io.Reader, error) // from its start, as often as needed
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

// checkSize returns an error if the size in bytes or the number of lines is over its limit.
func (s Source) checkSize(size int64, lines int) error {
	switch {
	case size > s.Megabytes<<20:
		return fmt.Errorf("it is over %d MB; -max-mb raises that limit", s.Megabytes)
	case s.Lines > 0 && lines > s.Lines:
		return fmt.Errorf("it has more than %d lines, which is the limit", s.Lines)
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
	var temporary spools
	defer temporary.remove()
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
	var err error
	if file == nil {
		file, err = temporary.add(io.LimitReader(in, s.Megabytes<<20+1))
		if err != nil {
			return err
		}
	}
	parts, err := s.unpack(file, &temporary)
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
func (s Source) unpack(file *io.SectionReader, temporary *spools) ([]part, error) {
	if err := s.checkSize(file.Size(), 0); err != nil {
		return nil, err
	}
	magic := make([]byte, 4)
	_, _ = file.ReadAt(magic, 0) // a shorter file is text, and a fault shows again when that is read
	switch {
	case bytes.HasPrefix(magic, []byte{0x1f, 0x8b}):
		return []part{{open: func() (io.Reader, error) { return gzip.NewReader(fromStart(file)) }}}, nil
	case string(magic) == "\xd0\xcf\x11\xe0":
		return nil, errors.New("it is an old or an encrypted workbook; save the sheet as CSV or .xlsx")
	case string(magic) == "PK\x03\x04":
		return s.unzip(file, temporary)
	}
	return []part{{open: func() (io.Reader, error) { return fromStart(file), nil }}}, nil
}

func fromStart(file *io.SectionReader) io.Reader { return io.NewSectionReader(file, 0, file.Size()) }

// unzip returns the files of an archive, or the sheets if it is a workbook.
func (s Source) unzip(file *io.SectionReader, temporary *spools) (parts []part, err error) {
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
		return s.sheets(file, size, temporary)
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
