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

// The oracle is time.AddDate from each start, on the days that every month has.
func TestEachIntervalLastsItsTermFromItsOwnStart(t *testing.T) {
	first := date(t, "Europe/Berlin", 2023, 1, 5, 12)
	everies := []Term{{Days: 1}, {Days: 7}, {Months: 1}, {Months: 1, Days: 3}, {Years: 1}, {Clock: 48 * time.Hour}}
	for _, every := range everies {
		for _, length := range []Term{{Months: 1}, {Months: 3, Days: 2}, {Years: 1}, {Days: 30}} {
			s := Schedule{First: first, Length: length, Every: every}
			for i := range int64(500) {
				start := time.Unix(s.At(i, 0), 0).In(first.Location())
				want := start.AddDate(length.Years, length.Months, length.Days)
				if got := s.At(i, math.MaxInt64); start.Day() <= 28 && got != want.Unix() {
					t.Fatalf("%+v every %+v from %v ends at %v, want %v", length, every, start, time.Unix(got, 0), want)
				}
			}
		}
	}
}

func TestAMonthFromTheEndOfAMonth(t *testing.T) {
	for _, test := range []struct {
		every Term
		i     int64
		want  string
	}{
		{Term{Days: 1}, 0, "Jan 31 to Feb 28"},
		{Term{Days: 1}, 28, "Feb 28 to Mar 28"},
		{Term{Days: 1}, 59, "Mar 31 to Apr 30"},
		{Term{Months: 1}, 1, "Feb 28 to Mar 31"},
	} {
		s := Schedule{First: date(t, "UTC", 2026, 1, 31, 0), Length: Term{Months: 1}, Every: test.every}
		show := func(offset int64) string { return time.Unix(s.At(test.i, offset), 0).UTC().Format("Jan 2") }
		if got := show(0) + " to " + show(math.MaxInt64); got != test.want {
			t.Errorf("start %d of every %+v runs from %s, want %s", test.i, test.every, got, test.want)
		}
	}
}
