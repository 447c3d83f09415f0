// Shifts staffs a help desk round the clock, for a week that repeats. Full shifts have a lunch break,
// Sunday's night shift covers Monday morning, and at most a quarter of the shifts are part-time.
//
//	go run ./examples/shifts [-plots folder]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/internal/chart"
)

// Time is in hours since Monday began.
const (
	day  = 24
	week = 7 * day
)

// A shift can be worked on any day.
type shift struct {
	name  string
	start int64 // the hour of the day
	hours int64 // its length, lunch included
	lunch int64 // the hours from its start to its lunch hour, or 0 if it has none
	pay   float64
}

var shifts = []shift{
	{"early", 6, 9, 4, 168}, {"early", 6, 9, 5, 168},
	{"day", 8, 9, 4, 160}, {"day", 9, 9, 4, 160}, {"day", 9, 9, 5, 160},
	{"late", 13, 9, 4, 176}, {"late", 14, 9, 4, 176},
	{"night", 22, 9, 3, 224}, {"night", 22, 9, 5, 224},
	{"part-time", 9, 4, 0, 76}, {"part-time", 17, 4, 0, 84},
}

// needed is the people needed in each hour of a weekday. A weekend needs half.
var needed = [day]int64{2, 1, 1, 1, 1, 2, 3, 4, 6, 11, 12, 12, 10, 10, 9, 9, 8, 7, 7, 6, 5, 4, 3, 2}

// partTimeShare is the largest share of the shifts that may be part-time.
const partTimeShare = 0.25

func main() {
	folder := flag.String("plots", "", "draw a picture into this `folder`")
	flag.Parse()
	text, err := run(context.Background(), *folder)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
}

// helpDesk returns the problem, in which the resources of shifts[i] are 7i to 7i+6.
func helpDesk() (resall.Problem, error) {
	p := resall.Problem{Kind: resall.Curve, Share: 1, Period: week}
	people := make([]int64, week)
	for hour := range people {
		people[hour] = needed[hour%day]
		if hour >= 5*day {
			people[hour] = (people[hour] + 1) / 2
		}
	}
	if err := p.AddSeries(0, 1, people); err != nil {
		return p, err
	}
	// The limit is part-time <= share · all, or (1 - share) · part-time - share · full-time <= 0.
	limit := resall.Limit{ID: "part-time share"}
	for _, s := range shifts {
		o := resall.Offer{
			ID: s.name, First: s.start, Until: week, Every: day, Length: s.hours, Capacity: 1, Cost: s.pay,
		}
		weight := 1 - partTimeShare
		if s.lunch > 0 {
			o.Breaks = []resall.Pause{{After: s.lunch, Length: 1}}
			weight = -partTimeShare
		}
		days, err := p.AddOffer(o)
		if err != nil {
			return p, err
		}
		for _, i := range days {
			limit.Resources = append(limit.Resources, i)
			limit.Weights = append(limit.Weights, weight)
		}
	}
	p.Limits = []resall.Limit{limit}
	return p, nil
}

func run(ctx context.Context, folder string) (string, error) {
	p, err := helpDesk()
	if err != nil {
		return "", err
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		return "", err
	}
	usage, err := resall.Measure(ctx, p, s)
	if err == nil && folder != "" {
		err = drawWeek(folder, p, s, usage)
	}
	summary := fmt.Sprintf("\n$%.0f a week (%v); people on duty are needed %.0f%% of the time\n",
		s.Cost, s.Status, 100*usage.Utilisation)
	return roster(s) + summary, err
}

// roster returns the people on each shift and day.
func roster(s resall.Solution) string {
	people := make([][7]int64, len(shifts))
	for _, b := range s.Purchases {
		people[b.Resource/7][b.Resource%7] = b.Copies
	}
	text := "shift      hours        lunch  Mon Tue Wed Thu Fri Sat Sun\n"
	for i, s := range shifts {
		if people[i] == [7]int64{} {
			continue
		}
		lunch := "     "
		if s.lunch > 0 {
			lunch = fmt.Sprintf("%02d:00", (s.start+s.lunch)%day)
		}
		text += fmt.Sprintf("%-9s  %02d:00-%02d:00  %s ", s.name, s.start, (s.start+s.hours)%day, lunch)
		for _, n := range people[i] {
			text += strings.Replace(fmt.Sprintf("%4d", n), " 0", " -", 1)
		}
		text += "\n"
	}
	return text
}

func drawWeek(folder string, p resall.Problem, s resall.Solution, usage resall.Usage) error {
	pic := chart.Plan(p, s, chart.View{
		Title: fmt.Sprintf("The help desk's shifts cost $%s a week", chart.Figure(s.Cost, 0)),
		Unit:  "people on duty", Until: week, Hour: 1, Steps: usage.Steps,
	})
	pic.X.Tick.Marker = chart.Week(day)
	return chart.Save(pic, folder, "shifts.png")
}
