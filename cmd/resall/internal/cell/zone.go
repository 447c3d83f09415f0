package cell

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // for machines without a time zone database
)

var (
	zoneOffset = newPattern(`^(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?$`)
	zoneWord   = regexp.MustCompile(`[a-z]+`)
)

// readOffset returns the seconds of an offset such as +01:00 or UTC-5, and whether the text is one.
func readOffset(text string) (int, bool) {
	f, ok := zoneOffset.match(text)
	seconds := 3600*number(f[2]) + 60*number(f[3])
	if f[1] == "-" {
		return -seconds, ok
	}
	return seconds, ok
}

// Zone reads the name of a time zone in any letter case, or an offset from UTC.
func Zone(text string) (*time.Location, error) {
	const farthest = 14 * 3600
	if seconds, ok := readOffset(text); ok && -farthest <= seconds && seconds <= farthest {
		return time.FixedZone(text, seconds), nil
	}
	lower := strings.ToLower(strings.ReplaceAll(text, " ", "_"))
	capitalised := zoneWord.ReplaceAllStringFunc(lower, func(word string) string {
		if word == "us" || word == "utc" || word == "gmt" {
			return strings.ToUpper(word)
		}
		return strings.ToUpper(word[:1]) + word[1:]
	})
	for _, name := range []string{text, capitalised, strings.ToUpper(text)} {
		zone, err := time.LoadLocation(name)
		if err == nil {
			return zone, nil
		}
	}
	return nil, errors.New("must be a zone such as Europe/Berlin or America/New_York, or an offset such as +01:00")
}

// zoneLetters holds the hours from UTC of the usual abbreviations. CST, IST and BST each stand for several zones.
var zoneLetters = map[string]float64{
	"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3,
	"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8,
	"hst": -10, "brt": -3, "sast": 2, "mez": 1, "mesz": 2, "awst": 8, "acst": 9.5, "acdt": 10.5,
	"sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
}

// withOffset returns the time that some clocks show, given their offset or letters, or "" for those of the zone.
func withOffset(wall time.Time, name string, zone *time.Location) (Date, error) {
	if name == "" {
		return InZone(wall, zone)
	}
	offset, known := readOffset(name)
	if hours, usual := zoneLetters[name]; usual {
		offset, known = int(3600*hours), true
	}
	for _, month := range []time.Month{time.January, time.July} {
		letters, seconds := time.Date(wall.Year(), month, 1, 0, 0, 0, 0, zone).Zone()
		if strings.EqualFold(letters, name) {
			offset, known = seconds, true
		}
	}
	if !known {
		return Date{}, &AmbiguousError{fmt.Sprintf("%s may stand for several zones; "+
			"give its own with -zone, such as Europe/London or America/Chicago", strings.ToUpper(name))}
	}
	return Date{Time: wall.Add(-time.Duration(offset) * time.Second), Offset: offset}, nil
}

// ErrSkipped is part of the error for a time that the clocks skip.
var ErrSkipped = errors.New("skip")

// InZone returns the first time at which a zone's clocks show what those of UTC show at the given one. With
// [ErrSkipped], it returns the time at which they would have.
func InZone(wall time.Time, zone *time.Location) (Date, error) {
	if zone == time.UTC {
		return Date{Time: wall}, nil
	}
	found := make([]time.Time, 0, 2)
	for _, away := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := wall.Add(away).In(zone).Zone()
		t := wall.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, then := t.Zone(); then == offset {
			found = append(found, t)
		}
	}
	if len(found) == 0 {
		_, before := wall.Add(-24 * time.Hour).In(zone).Zone()
		unchanged := Date{Time: wall.Add(-time.Duration(before) * time.Second).In(zone)}
		return unchanged, fmt.Errorf("the clocks of %v %w %s", zone, ErrSkipped, wall.Format(time.DateTime))
	}
	return Date{Time: found[0], Again: found[len(found)-1].Sub(found[0])}, nil
}
