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

// InZone returns the first time at which a zone's clocks show what those of UTC show at the given one.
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
		return Date{}, fmt.Errorf("the clocks of %v skip %s", zone, wall.Format(time.DateTime))
	}
	return Date{Time: found[0], Again: found[len(found)-1].Sub(found[0])}, nil
}
