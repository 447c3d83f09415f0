package resall_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/google/go-cmp/cmp"
	"github.com/resall/resall"
	"github.com/resall/resall/internal/acceptance/fixture"
)

func TestAddOffer(t *testing.T) {
	p := resall.Problem{Resources: []resall.Resource{{End: 1, Capacity: 1}}}
	indices, err := p.AddOffer(resall.Offer{ID: "a", First: -2, Until: 5, Length: 9, Every: 6, Breaks: []resall.Pause{{After: 6, Length: 1}, {After: 2, Length: 2}}, Capacity: 3, Cost: 7, MaxCopies: 2})
	want := resall.Problem{
		Resources: []resall.Resource{{End: 1, Capacity: 1}, {ID: "a", Start: -2, End: 7, Capacity: 3, Cost: 7, MinCopies: 0, MaxCopies: 2}, {ID: "a", Start: 4, End: 13, Capacity: 3, Cost: 7, MinCopies: 0, MaxCopies: 2}},
		Breaks:    []resall.Break{{Resource: 1, Start: 0, End: 2}, {Resource: 1, Start: 4, End: 5}, {Resource: 2, Start: 6, End: 8}, {Resource: 2, Start: 10, End: 11}},
	}
	if diff := cmp.Diff(want, p) + cmp.Diff([]int{1, 2}, indices); err != nil || diff != "" {
		t.Fatal(err, diff)
	}
	for text, o := range map[string]resall.Offer{
		`offer "": Length is 0`:   {Until: 1, Capacity: 1},
		"Every is -1":             {Until: 1, Length: 1, Every: -1, Capacity: 1},
		"Until is 0":              {Length: 1, Capacity: 1},
		`offer "b": Capacity is`:  {ID: "b", Until: 1, Length: 1},
		"past the greatest time":  {First: 5, Until: 6, Length: math.MaxInt64, Capacity: 1},
		"let it start less often": {First: math.MinInt64, Until: math.MaxInt64 - 1, Length: 1, Capacity: 1},
		"starts is 6000000":       {Until: 6e6, Length: 4, Every: 1, Capacity: 1, Breaks: []resall.Pause{{After: 0, Length: 1}, {After: 2, Length: 1}}},
		"{After:1 Length:2}":      {Until: 1, Length: 4, Capacity: 1, Breaks: []resall.Pause{{After: 0, Length: 2}, {After: 1, Length: 2}}},
		"{After:3 Length:2}":      {Until: 1, Length: 4, Capacity: 1, Breaks: []resall.Pause{{After: 3, Length: 2}}},
		"{After:0 Length:4}":      {Until: 1, Length: 4, Capacity: 1, Breaks: []resall.Pause{{After: 0, Length: 4}}},
	} {
		_, err := p.AddOffer(o)
		fixture.CheckInputError(t, err, text)
	}
	if diff := cmp.Diff(want, p); diff != "" {
		t.Error("a refused offer changed the problem:", diff)
	}
}

func TestAddCalendarOffer(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	at := func(month time.Month, day, hour int) time.Time {
		return time.Date(2025, month, day, hour, 0, 0, 0, zone)
	}
	daily, hours := resall.Term{Days: 1}, func(n time.Duration) resall.Term { return resall.Term{Clock: n * time.Hour} }
	for name, c := range map[string]struct {
		o     resall.CalendarOffer
		hours []float64 // that each resource is open
		last  time.Time // the end of the last
	}{
		"nights in spring":      {resall.CalendarOffer{First: at(3, 28, 22), Until: at(3, 31, 0), Length: hours(8), Every: daily}, []float64{8, 7, 8}, at(3, 31, 6)},
		"nights with a break":   {resall.CalendarOffer{First: at(10, 24, 22), Until: at(10, 26, 22), Length: hours(8), Every: daily, Breaks: []resall.Pause{{After: 6 * 3600, Length: 1800}}}, []float64{7.5, 8.5}, at(10, 26, 6)},
		"hours in autumn":       {resall.CalendarOffer{First: at(10, 26, 1), Until: at(10, 26, 4), Length: hours(1)}, []float64{1, 1, 1, 1}, at(10, 26, 4)},
		"the skipped hour":      {resall.CalendarOffer{First: at(3, 29, 2), Until: at(4, 1, 0), Length: hours(1), Every: daily}, []float64{1, 1}, at(3, 31, 3)},
		"months from the 31st":  {resall.CalendarOffer{First: at(1, 31, 0), Until: at(4, 1, 0), Length: resall.Term{Months: 1}}, []float64{28 * 24, 31*24 - 1, 30 * 24}, at(4, 30, 0)},
		"a year from each half": {resall.CalendarOffer{First: at(1, 1, 0), Until: at(7, 1, 1), Length: resall.Term{Years: 1}, Every: resall.Term{Months: 6}}, []float64{8760, 8760}, at(19, 1, 0)},
	} {
		var p resall.Problem
		c.o.Capacity, c.o.HourlyCost = 1, 1
		indices, err := p.AddCalendarOffer(c.o)
		var open []float64
		for _, i := range indices {
			open = append(open, p.Resources[i].Cost)
		}
		if p.Kind = resall.Full; err != nil || p.Validate() != nil || !cmp.Equal(open, c.hours) || p.Resources[len(indices)-1].End != c.last.Unix() {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
	}
	for text, o := range map[string]resall.CalendarOffer{
		"Length is {Years:0":      {Until: at(1, 1, 0)},
		"Every is {Years:1":       {Until: at(1, 1, 0), Length: daily, Every: resall.Term{Years: 1, Days: -1}},
		"Until is":                {First: at(1, 1, 0), Length: daily},
		"let it start less often": {Until: at(1, 1, 0), Length: hours(1), Capacity: 1},
	} {
		_, err := new(resall.Problem).AddCalendarOffer(o)
		fixture.CheckInputError(t, err, text)
	}
}

func TestAddCalendarOfferWhenTheClocksChange(t *testing.T) {
	const minute, hour = time.Minute, time.Hour
	for _, c := range []struct {
		zone, first string // The offer comes daily, and the second day is examined.
		length      time.Duration
		pause       resall.Pause
		want        string // the resource, and then its break
	}{
		{"America/New_York", "2025-03-08 01:00", hour, resall.Pause{}, "01:00-0500 03:00-0400"},
		{"America/New_York", "2025-03-08 02:00", hour, resall.Pause{}, ""},
		{"America/New_York", "2025-03-08 02:30", 4 * hour, resall.Pause{}, "03:00-0400 06:30-0400"},
		{"America/New_York", "2025-03-08 00:00", 6 * hour, resall.Pause{After: 8100, Length: 1800}, "00:00-0500 06:00-0400"},
		{"America/New_York", "2025-03-08 00:00", 6 * hour, resall.Pause{After: 5400, Length: 3600}, "00:00-0500 06:00-0400 01:30-0500 03:00-0400"},
		{"Europe/Berlin", "2025-03-29 02:10", 40 * minute, resall.Pause{}, ""},
		{"Europe/Berlin", "2025-03-29 00:00", 150 * minute, resall.Pause{}, "00:00+0100 03:00+0200"},
		{"Europe/Berlin", "2025-03-29 00:00", 6 * hour, resall.Pause{After: 9000, Length: 3600}, "00:00+0100 06:00+0200 03:00+0200 03:30+0200"},
		{"America/New_York", "2025-11-01 01:30", hour, resall.Pause{}, "01:30-0400 02:30-0500"},
		{"Europe/Berlin", "2025-10-25 02:30", hour, resall.Pause{}, "02:30+0200 03:30+0100"},
		{"Europe/Berlin", "2025-10-25 00:00", 150 * minute, resall.Pause{}, "00:00+0200 02:30+0200"},
		{"Australia/Lord_Howe", "2025-10-04 02:15", hour, resall.Pause{}, "02:30+1100 03:15+1100"},
		{"Australia/Lord_Howe", "2025-04-05 01:45", hour, resall.Pause{}, "01:45+1100 02:45+1030"},
		{"America/Santiago", "2025-09-06 00:00", 24 * hour, resall.Pause{}, "01:00-0300 00:00-0300"},
		{"Pacific/Apia", "2011-12-29 09:00", 8 * hour, resall.Pause{}, ""},
		{"Pacific/Apia", "2011-12-29 22:00", 8 * hour, resall.Pause{}, "00:00+1400 06:00+1400"},
	} {
		zone, err := time.LoadLocation(c.zone)
		if err != nil {
			t.Fatal(err)
		}
		first, err := time.ParseInLocation("2006-01-02 15:04", c.first, zone)
		if err != nil {
			t.Fatal(err)
		}
		o := resall.CalendarOffer{First: first, Until: first.Add(36 * hour), Length: resall.Term{Clock: c.length}, Every: resall.Term{Days: 1}, Capacity: 1}
		if c.zone == "Pacific/Apia" {
			o.Until = first.Add(23 * hour) // The third start comes 24 hours after the first.
		}
		if c.pause.Length > 0 {
			o.Breaks = []resall.Pause{c.pause}
		}
		p := resall.Problem{Kind: resall.Full}
		if _, err := p.AddCalendarOffer(o); err != nil || p.Validate() != nil {
			t.Fatal(c, err, p.Validate())
		}
		var times []string
		add := func(start, end int64) {
			times = append(times, time.Unix(start, 0).In(zone).Format("15:04-0700"), time.Unix(end, 0).In(zone).Format("15:04-0700"))
		}
		for _, r := range p.Resources[1:] {
			add(r.Start, r.End)
		}
		for _, b := range p.Breaks[len(o.Breaks):] {
			add(b.Start, b.End)
		}
		if got := strings.Join(times, " "); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestAddSeries(t *testing.T) {
	var p resall.Problem
	if err := errors.Join(p.AddSeries(10, 5, []int64{1, 0, 3}), p.AddMeteredSeries(0, 2, []int64{4}, 0.5)); err != nil {
		t.Fatal(err)
	}
	fixture.CheckInputError(t, p.AddSeries(0, 0, nil), "step is 0")
	fixture.CheckInputError(t, p.AddSeries(math.MaxInt64-3, 2, []int64{1, 1}), "before the greatest time")
	fixture.CheckInputError(t, p.AddSeries(0, 1, []int64{1, -1}), "demands[1] is -1")
	fixture.CheckInputError(t, p.AddMeteredSeries(0, 1, nil, -1), "rate is -1")
	if !testing.Short() {
		long := slices.Repeat([]int64{1}, resall.MaxIntervals)
		fixture.CheckInputError(t, p.AddSeries(0, 1, long[1:]), "is 9999999: a problem may have at most 10000000 levels, and has 2 already")
		fixture.CheckInputError(t, p.AddMeteredSeries(0, 1, long, 1), "and has 1 already")
	}
	if diff := cmp.Diff(resall.Problem{Levels: []resall.Level{{Start: 10, End: 15, Demand: 1}, {Start: 20, End: 25, Demand: 3}}, Metered: []resall.MeteredLevel{{Start: 0, End: 2, Demand: 4, Rate: 0.5}}}, p); diff != "" {
		t.Error(diff)
	}
}

func TestCopiesOfAProblemStayApart(t *testing.T) {
	base := resall.Problem{Kind: resall.Metered, Resources: make([]resall.Resource, 0, 8), Breaks: make([]resall.Break, 0, 8)}
	base.Levels, base.Metered, base.Limits = make([]resall.Level, 0, 8), make([]resall.MeteredLevel, 0, 8), make([]resall.Limit, 0, 8)
	copies := []resall.Problem{base, base, base.AtShare(1), base.AtShare(1)}
	var wg sync.WaitGroup
	for i := range copies {
		wg.Add(1)
		go func() {
			defer wg.Done()
			p, n := &copies[i], int64(i+1)
			_, err := p.AddOffer(resall.Offer{Until: 1, Length: 9, Breaks: []resall.Pause{{After: n, Length: 1}}, Capacity: n})
			if err := errors.Join(err, p.AddSeries(0, 1, []int64{n}), p.AddMeteredSeries(0, 1, []int64{n}, 1)); err != nil {
				t.Error(err)
			}
		}()
	}
	wg.Wait()
	for i, p := range copies {
		got := []int64{p.Resources[0].Capacity, p.Breaks[0].Start, p.Levels[0].Demand, p.Metered[0].Demand}
		if !slices.Equal(got, slices.Repeat([]int64{int64(i + 1)}, 4)) {
			t.Errorf("copy %d has the additions of copies %v, counted from 1", i, got)
		}
	}
	if cap(copies[2].Limits) > 0 {
		t.Error("an append to the limits of one share would show in another")
	}
}

func TestARunOfOffersIsNotCopiedEachTime(t *testing.T) {
	p := resall.Problem{Kind: resall.Full}
	moves := 0
	for i := range int64(1000) {
		before := cap(p.Resources)
		if _, err := p.AddOffer(resall.Offer{First: i, Until: i + 1, Length: 1, Capacity: 1}); err != nil {
			t.Fatal(err)
		}
		if cap(p.Resources) != before {
			moves++
		}
	}
	if moves > 20 || p.Validate() != nil {
		t.Errorf("the resources were moved %d times: %v", moves, p.Validate())
	}
}
