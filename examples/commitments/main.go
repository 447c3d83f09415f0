// Commitments decides how many machines to reserve, for one year or three, from three seeded years of
// hourly usage. What is not reserved is billed on demand.
//
//	go run ./examples/commitments [-plots folder]
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/resall/resall"
)

// onDemand is the list price of an m5.large for an hour, in dollars.
const onDemand = 0.096

// terms are its list prices for an hour when it is reserved.
var terms = []struct {
	name   string
	years  int
	hourly float64
}{{"3 years", 3, 0.036111}, {"1 year", 1, 0.056393}}

var (
	begin = time.Date(2027, time.January, 1, 0, 0, 0, 0, time.UTC)
	end   = begin.AddDate(3, 0, 0)
)

func main() {
	folder := flag.String("plots", "", "draw a picture into this `folder`")
	flag.Parse()
	text, err := run(context.Background(), *folder)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(text)
}

func run(ctx context.Context, folder string) (string, error) {
	const hour = 3600 // time is in Unix seconds
	p := resall.Problem{Kind: resall.Metered}
	if err := p.AddMeteredSeries(begin.Unix(), hour, forecast(), onDemand/hour); err != nil {
		return "", err
	}
	for _, t := range terms {
		// A term that runs past the three years is still paid in full, so few are worth buying late.
		offer := resall.CalendarOffer{
			ID:         t.name,
			First:      begin,
			Until:      end,
			Length:     resall.Term{Years: t.years},
			Every:      resall.Term{Months: 1},
			Capacity:   1,
			HourlyCost: t.hourly,
		}
		if _, err := p.AddCalendarOffer(offer); err != nil {
			return "", err
		}
	}
	s, err := resall.Solve(ctx, p)
	if err != nil {
		return "", err
	}
	usage, err := resall.Measure(ctx, p, s)
	if err == nil && folder != "" {
		err = drawLadder(folder, p, s, usage)
	}
	return report(p, s, usage), err
}

// forecast draws the machines in use in each hour: growth, office hours, a busy end of each year, and noise.
func forecast() (machines []int64) {
	rng := rand.New(rand.NewPCG(1, 2))
	for t := begin; t.Before(end); t = t.Add(time.Hour) {
		load := 300 * math.Pow(2.6, t.Sub(begin).Hours()/end.Sub(begin).Hours())
		if t.Weekday() != time.Saturday && t.Weekday() != time.Sunday && t.Hour() >= 8 && t.Hour() < 20 {
			load *= 1.3
		}
		if t.Month() >= time.November {
			load *= 1.15
		}
		machines = append(machines, int64(load*(1+0.05*rng.NormFloat64())))
	}
	return machines
}

func report(p resall.Problem, s resall.Solution, usage resall.Usage) string {
	var ladder []string
	for i, b := range s.Purchases {
		r := p.Resources[b.Resource]
		start := time.Unix(r.Start, 0).UTC().Format(time.DateOnly)
		ladder = append(ladder, fmt.Sprintf("%s  reserve %3d for %-7s  $%-7.0f busy %.0f%%\n",
			start, b.Copies, r.ID, float64(b.Copies)*r.Cost, 100*usage.PurchaseUtilisation[i]))
	}
	slices.Sort(ladder)
	text := strings.Join(ladder, "") + "\n"
	text += fmt.Sprintf("reserved:         $%.0f, which covers %.0f%% of the usage\n",
		s.ResourceCost, 100*usage.Coverage)
	text += fmt.Sprintf("on demand:        $%.0f\n", s.PenaltyCost)
	text += fmt.Sprintf("in all:           $%.0f (%v)\n", s.Cost, s.Status)
	text += fmt.Sprintf("nothing reserved: $%.0f\n", usage.OnDemandCost)
	return text + fmt.Sprintf("saving:           $%.0f (%.0f%%)\n", usage.Saving, 100*usage.Saving/usage.OnDemandCost)
}
