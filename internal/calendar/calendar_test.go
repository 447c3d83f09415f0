package calendar

import (
	"math"
	"testing"
	"time"
	_ "time/tzdata"
)

func date(t *testing.T, zone string, year int, month time.Month, day, hour int) time.Time {
	t.Helper()
	location, err := time.LoadLocation(zone)
	if err != nil {
		t.Fatal(err)
	}
	return time.Date(year, month, day, hour, 0, 0, 0, location)
}

// The oracle watches the clock, a quarter of an hour at a time, for more than a year.
func TestFirstShowingAgreesWithWatchingTheClock(t *testing.T) {
	const step = hour / 4
	for zone, year := range map[string]int{
		"America/New_York": 2025, "Europe/Berlin": 2025, "Australia/Lord_Howe": 2025, "America/Havana": 2025,
		"Asia/Beirut": 2025, "Pacific/Apia": 2011, "Pacific/Kwajalein": 1969, "Antarctica/Troll": 2025, "UTC": 2025,
		"America/Santiago": 2040, "Europe/Dublin": 2040, // These are leap years past the end of the zones' tables.
	} {
		from := date(t, zone, year, 1, 1, 12)
		clock := func(at int64) int64 {
			_, offset := time.Unix(at, 0).In(from.Location()).Zone()
			return at + int64(offset)
		}
		want := from.Unix()
		for wall := clock(want); want < from.Unix()+370*day; wall += step {
			for clock(want) < wall {
				want += step
			}
			if got := firstShowing(from, wall); got != want {
				t.Fatalf("%s, %v: got %d, want %d", zone, time.Unix(wall, 0).UTC(), got, want)
			}
		}
	}
}

func TestAFirstStartInTheSecondOfTwoEqualHours(t *testing.T) {
	for _, first := range []time.Time{
		date(t, "America/New_York", 2025, 11, 2, 0).Add(2 * time.Hour),
		date(t, "Europe/Berlin", 2025, 10, 26, 0).Add(3 * time.Hour),
	} {
		s := Schedule{First: first, Length: Term{Clock: 30 * time.Minute}, Every: Term{Days: 1}}
		if start, end := s.At(0, 0), s.At(0, math.MaxInt64); start != first.Unix() || end != start+hour/2 {
			t.Errorf("%v: got %d to %d", first, start, end)
		}
	}
}

// Between these times Samoa's clocks went forward by an hour, and then by a day.
func TestCountAllowsForAllThatTheClocksSkip(t *testing.T) {
	s := Schedule{First: date(t, "Pacific/Apia", 2011, 9, 1, 12), Length: Term{Days: 1}, Every: Term{Days: 1}}
	if got := s.Count(date(t, "Pacific/Apia", 2012, 1, 1, 12).Add(time.Minute)); got != 30+31+30+31+1 {
		t.Errorf("got %d starts", got)
	}
}
