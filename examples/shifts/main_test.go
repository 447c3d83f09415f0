package main

import (
	"strings"
	"testing"
	"time"

	"github.com/resall/resall"
)

func TestRosterShowsTheLongNight(t *testing.T) {
	text, err := run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(text, "Sat 22:00 CEST to Sun 06:00 CET   9 hours") || strings.Count(text, "9 hours") != 1 || strings.Count(text, "night") != 7 {
		t.Errorf("want seven nights, Saturday's of nine hours:\n%s", text)
	}
}

func TestWeekIsStaffedWhicheverWayTheClocksGo(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for hours, first := range map[int]time.Time{
		167: time.Date(2025, time.March, 24, 6, 0, 0, 0, zone),
		169: time.Date(2025, time.October, 20, 6, 0, 0, 0, zone),
	} {
		p := resall.Problem{Kind: resall.Curve, Share: 1}
		if p.Levels, p.Resources = week(first); len(p.Levels) != hours {
			t.Errorf("the week of %v has %d hours, want %d", first, len(p.Levels), hours)
		}
		s, err := resall.Solve(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		if err := resall.Check(p, s); err != nil {
			t.Errorf("the week of %v: %v", first, err)
		}
	}
}
