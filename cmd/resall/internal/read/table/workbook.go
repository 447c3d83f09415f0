package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/encoding/htmlindex"
)

// A workbook is what the sheets of an .xlsx file share, under the names of ECMA-376. Its parts are decoded here, since
// the modules that stream a sheet tell neither the format nor the formula of a cell, nor that the sheet is cut short.
type workbook struct {
	archive *zip.Reader
	Sheets  []struct {
		Name  string `xml:"name,attr"`
		State string `xml:"state,attr"`
		Link  string `xml:"id,attr"`
	} `xml:"sheets>sheet"`
	Properties struct {
		From1904 bool `xml:"date1904,attr"`
	} `xml:"workbookPr"`
	Calculation struct {
		Pending bool `xml:"fullCalcOnLoad,attr"`
	} `xml:"calcPr"`
	Links []struct {
		ID     string `xml:"Id,attr"`
		Type   string `xml:"Type,attr"`
		Target string `xml:"Target,attr"`
	} `xml:"Relationship"`
	Strings []richText         `xml:"si"`
	Formats []numberFormat     `xml:"numFmts>numFmt"`
	Styles  []numberFormat     `xml:"cellXfs>xf"`
	kinds   map[int]numberKind // of each style
}

type richText struct {
	Text string   `xml:"t"`
	Runs []string `xml:"r>t"`
}

func (t richText) String() string { return t.Text + strings.Join(t.Runs, "") }

type numberFormat struct {
	ID   int    `xml:"numFmtId,attr"`
	Code string `xml:"formatCode,attr"`
}

// sheets returns the visible sheets of a workbook, or all if the name of the source asks for one.
func (s Source) sheets(archive *zip.Reader) (parts []part, err error) {
	b := &workbook{archive: archive}
	if err := cmp.Or(b.decode("workbook.xml"), b.decode("_rels/workbook.xml.rels")); err != nil {
		return nil, damaged(err)
	}
	targets := map[string]string{"styles": "styles.xml", "sharedStrings": "sharedStrings.xml"} // by ID and by type
	for _, link := range b.Links {
		targets[link.ID], targets[path.Base(link.Type)] = link.Target, link.Target
	}
	for _, optional := range []string{"styles", "sharedStrings"} {
		err := b.decode(targets[optional])
		if err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, io.EOF) {
			return nil, damaged(err)
		}
	}
	b.classifyStyles()
	_, wanted := SplitName(s.Name)
	for _, entry := range b.Sheets {
		if wanted != "" || entry.State == "" || entry.State == "visible" {
			sheet := &worksheet{book: b, source: s, target: targets[entry.Link]}
			parts = append(parts, part{name: entry.Name, open: sheet.open, sheet: sheet})
		}
	}
	return parts, nil
}

// open returns a decoder of the part that a link leads to. The names of parts have no letter case.
func (b *workbook) open(target string) (*xml.Decoder, error) {
	if !path.IsAbs(target) {
		target = path.Join("/xl", target)
	}
	at := slices.IndexFunc(b.archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, target[1:]) })
	if at < 0 {
		return nil, fmt.Errorf("%.60s: %w", target, fs.ErrNotExist)
	}
	r, err := b.archive.File[at].Open()
	decoder := xml.NewDecoder(r)
	decoder.CharsetReader = func(name string, text io.Reader) (io.Reader, error) {
		codePage, err := htmlindex.Get(name)
		if err != nil {
			return nil, err
		}
		return codePage.NewDecoder().Reader(text), nil
	}
	return decoder, err
}

// decode adds to the workbook what one of its parts holds.
func (b *workbook) decode(target string) error {
	decoder, err := b.open(target)
	if err != nil {
		return err
	}
	return decoder.Decode(b)
}

// A numberKind is what the format of a cell makes of its number. A date or a time is stored as a number of days.
type numberKind int

const (
	plainNumber numberKind = iota
	date                   // with or without a time of day
	clock                  // a time of day, or a duration
)

// literals matches the parts of a number format that are not placeholders: quotes, escapes, colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general|standard|am/pm`)

// The formats of times and dates that ECMA-376 builds in, with those of East Asia and Thailand.
var (
	builtInClocks = []int{18, 19, 20, 21, 32, 33, 34, 35, 45, 46, 47, 75, 76, 78, 79, 80}
	builtInDates  = []int{
		14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 52, 53, 54, 55, 56, 57, 58, 71, 72, 73, 74, 77, 81,
	}
)

// classifyStyles finds the kind of each style, by the code of its format or else by the ID that is built in.
func (b *workbook) classifyStyles() {
	codes := map[int]string{}
	for _, f := range b.Formats {
		codes[f.ID] = literals.ReplaceAllString(strings.ToLower(f.Code), "")
	}
	b.kinds = map[int]numberKind{}
	for i, style := range b.Styles {
		switch code, own := codes[style.ID]; {
		case strings.ContainsAny(code, "hs[") && !strings.ContainsAny(code, "yd"),
			!own && slices.Contains(builtInClocks, style.ID):
			b.kinds[i] = clock
		case strings.ContainsAny(code, "ymd"), !own && slices.Contains(builtInDates, style.ID):
			b.kinds[i] = date
		}
	}
}

// number writes a number to the 15 digits that a spreadsheet keeps, or as a date or a time to the second.
func (b *workbook) number(v float64, style int) string {
	const (
		lastDay     = 2_958_465 // the end of the year 9999
		longestTime = 10_000    // days; a greater number that is shown as a time of day has a date too
	)
	seconds := int64(math.Round(v * 24 * 3600))
	switch {
	case b.kinds[style] == plainNumber || !(0 <= v && v <= lastDay):
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'g', 15, 64), 64)
		return strconv.FormatFloat(v, 'f', -1, 64)
	case b.kinds[style] == clock && v < longestTime:
		return fmt.Sprintf("%d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	}
	origin := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if b.Properties.From1904 {
		origin = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	return time.Unix(origin.Unix()+seconds, 0).UTC().Format(time.DateTime)
}
