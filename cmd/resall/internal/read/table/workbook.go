package table

import (
	"archive/zip"
	"encoding/xml"
	"fmt"
	"io"
	"math"
	"path"
	"regexp"
	"strconv"
	"strings"
	"time"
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
	Strings []richText     `xml:"si"`
	Formats []numberFormat `xml:"numFmts>numFmt"`
	Styles  []numberFormat `xml:"cellXfs>xf"`
	kinds   []numberKind   // of each style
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
	for _, name := range []string{"workbook.xml", "_rels/workbook.xml.rels"} {
		if err := b.decode(name); err != nil {
			return nil, err
		}
	}
	targets := map[string]string{}
	for _, link := range b.Links {
		targets[link.ID] = link.Target
		if kind := path.Base(link.Type); kind == "styles" || kind == "sharedStrings" {
			if err := b.decode(link.Target); err != nil {
				return nil, err
			}
		}
	}
	b.classifyStyles()
	_, wanted := SplitName(s.Name)
	for _, entry := range b.Sheets {
		if wanted != "" || entry.State == "" || entry.State == "visible" {
			sheet := &worksheet{book: b, source: s, target: targets[entry.Link], hiddenRows: map[int]bool{}}
			parts = append(parts, part{name: entry.Name, open: sheet.open, hidden: &sheet.hidden})
		}
	}
	return parts, nil
}

// open returns the part of the workbook that a link leads to.
func (b *workbook) open(target string) (io.Reader, error) {
	if !path.IsAbs(target) {
		target = path.Join("/xl", target)
	}
	return b.archive.Open(target[1:])
}

// decode adds to the workbook what one of its parts holds.
func (b *workbook) decode(target string) error {
	r, err := b.open(target)
	if err == nil {
		err = xml.NewDecoder(r).Decode(b)
	}
	return damaged(err)
}

// A numberKind is what the format of a cell makes of its number. A date or a time is stored as a number of days.
type numberKind int

const (
	plainNumber numberKind = iota
	date                   // with or without a time of day
	clock                  // a time of day, or a duration
)

// literals matches the parts of a number format that are not placeholders: quotes, escapes, colours and locales.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^hms][^\]]*\]|\[magenta\]|general|am/pm`)

// classifyStyles finds the kind of each style, by the code of its format or else by the ID that is built in.
func (b *workbook) classifyStyles() {
	codes := map[int]string{}
	for _, f := range b.Formats {
		codes[f.ID] = literals.ReplaceAllString(strings.ToLower(f.Code), "")
	}
	b.kinds = make([]numberKind, len(b.Styles))
	for i, style := range b.Styles {
		switch code, own := codes[style.ID]; {
		case strings.ContainsAny(code, "hs") && !strings.ContainsAny(code, "yd"):
			b.kinds[i] = clock
		case strings.ContainsAny(code, "ymd"):
			b.kinds[i] = date
		case own:
		case 18 <= style.ID && style.ID <= 21, 32 <= style.ID && style.ID <= 35, 45 <= style.ID && style.ID <= 47:
			b.kinds[i] = clock
		case 14 <= style.ID && style.ID <= 22, 27 <= style.ID && style.ID <= 36, 50 <= style.ID && style.ID <= 58:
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
	case style < 0 || style >= len(b.kinds) || b.kinds[style] == plainNumber || !(0 <= v && v <= lastDay):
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
