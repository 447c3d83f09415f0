// Shifts staffs a help desk for a week from an hourly demand curve. The night shift
// runs past midnight, and the clocks go back during one of them.
//
//	go run ./examples/shifts
package main

import (
	"context"
	"fmt"
	"log"
	"time"
	_ "time/tzdata" // for machines without a time zone database

	"github.com/resall/resall"
)

// An hour past 24 is on the next day.
var shifts = []struct {
	name        string
	from, to    int     // hours on the wall clock
	wage        float64 // for each hour worked
	least, most int64   // people
}{
	{"early", 6, 14, 20, 2, 6},
	{"day", 9, 17, 19, 0, 4},
	{"late", 14, 22, 22, 2, 6},
	{"evening", 17, 21, 24, 0, 2},
	{"night", 22, 30, 28, 2, 3},
}

// needed is the people needed in each hour of a weekday. A weekend needs half.
var needed = [24]int64{1, 1, 1, 1, 1, 1, 2, 3, 5, 8, 9, 9, 8, 8, 7, 7, 6, 6, 6, 5, 4, 3, 3, 2}

func main() {
	text, err := run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
}

func run(ctx context.Context) (string, error) {
	zone, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		return "", err
	}
	levels, resources := week(time.Date(2025, time.October, 20, 6, 0, 0, 0, zone))
	s, err := resall.SolveCurve(ctx, levels, resources, 1)
	if err != nil {
		return "", err
	}
	var text string
	for _, b := range s.Purchases {
		r := resources[b.Resource]
		start, end := time.Unix(r.Start, 0).In(zone), time.Unix(r.End, 0).In(zone)
		text += fmt.Sprintf("%-7s  %-14s to %-14s  %.0f hours  %d on duty\n",
			r.ID, start.Format("Mon 15:04 MST"), end.Format("Mon 15:04 MST"), end.Sub(start).Hours(), b.Copies)
	}
	return text + fmt.Sprintln(s), nil
}

// week returns the demand and the shifts of seven days, in Unix seconds. Demand goes
// by elapsed hours, so an hour that the clock repeats is there twice. Shifts go by the
// wall clock, so the one that holds that hour is longer and costs more.
func week(first time.Time) (levels []resall.Level, resources []resall.Resource) {
	for t := first; t.Before(first.AddDate(0, 0, 7)); t = t.Add(time.Hour) {
		people := needed[t.Hour()]
		if t.Weekday() == time.Saturday || t.Weekday() == time.Sunday {
			people = (people + 1) / 2
		}
		levels = append(levels, resall.Level{Start: t.Unix(), End: t.Add(time.Hour).Unix(), Demand: people})
	}
	for day := range 7 {
		at := func(hour int) time.Time {
			return time.Date(first.Year(), first.Month(), first.Day()+day, hour, 0, 0, 0, first.Location())
		}
		for _, s := range shifts {
			start, end := at(s.from), at(s.to)
			resources = append(resources, resall.Resource{
				ID: s.name, Start: start.Unix(), End: end.Unix(),
				Capacity: 1, Cost: s.wage * end.Sub(start).Hours(),
				MinCopies: s.least, MaxCopies: s.most,
			})
		}
	}
	return levels, resources
}
