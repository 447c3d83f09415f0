// Gpu plans a month of GPU leases for a seeded list of jobs, and shows what it saves
// to serve 95% of the jobs and not all of them. With -models it plans a week on three
// GPU models, of which some jobs accept only one or two.
//
//	go run ./examples/gpu [-models] [-plots folder]
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strings"

	"github.com/resall/resall"
)

// Time is in minutes since the month began, on a Monday.
const (
	hour = 60
	day  = 24 * hour
	week = 7 * day
)

// A lease is for a node of 8 GPUs. The longer it is, the less it costs by the hour.
var leases = []struct {
	name   string
	length int64
	price  float64
}{{"weekly", week, 2100}, {"daily", day, 400}, {"hourly", hour, 24}}

func main() {
	folder := flag.String("plots", "", "draw the pictures into this `folder`")
	pooled := flag.Bool("models", false, "plan a week on three GPU models")
	flag.Parse()
	plan, days := run, int64(28)
	if *pooled {
		plan, days = runModels, 7
	}
	if err := plan(context.Background(), os.Stdout, days, *folder); err != nil {
		log.Fatal(err)
	}
}

// run plans the given number of days, writes a report, and draws pictures unless folder is empty.
func run(ctx context.Context, w io.Writer, days int64, folder string) error {
	p := resall.Problem{Kind: resall.Full, Jobs: workload(days)}
	for _, l := range leases {
		offer := resall.Offer{ID: l.name, Until: days * day, Length: l.length, Capacity: 8, Cost: l.price}
		if _, err := p.AddOffer(offer); err != nil {
			return err
		}
	}
	all, err := resall.Solve(ctx, p)
	if err != nil {
		return err
	}
	p = p.AtShare(0.95)
	most, err := resall.Solve(ctx, p)
	if err != nil {
		return err
	}
	usage, err := resall.Measure(ctx, p, most) // this also checks the plan
	if err != nil {
		return err
	}
	if _, err := io.WriteString(w, report(p, all, most, usage)); err != nil || folder == "" {
		return err
	}
	return drawPictures(ctx, folder, p, most, usage)
}

// workload draws jobs that are mostly small and short, and mostly start in office hours.
func workload(days int64) []resall.Job {
	rng := rand.New(rand.NewPCG(1, 2))
	var jobs []resall.Job
	for len(jobs) < int(days)*100 {
		start := rng.Int64N(days * day)
		office := start%week < 5*day && start%day >= 9*hour && start%day < 18*hour
		if !office && rng.IntN(4) > 0 {
			continue
		}
		length := 5 + int64(min(120*math.Exp(rng.NormFloat64()), 2*day))
		jobs = append(jobs, resall.Job{
			ID:     fmt.Sprint("job-", len(jobs)),
			Start:  start,
			End:    min(start+length, days*day),
			Demand: []int64{1, 1, 1, 1, 2, 2, 4, 4, 8, 16}[rng.IntN(10)],
		})
	}
	return jobs
}

func report(p resall.Problem, all, most resall.Solution, usage resall.Usage) string {
	text := fmt.Sprintf("%d jobs, %d leases of 8 GPUs on offer\n\n", len(p.Jobs), len(p.Resources))
	text += "To serve 95% of the jobs, buy\n"
	for _, l := range leases {
		var copies int64
		byWeek := make([]int64, p.Resources[len(p.Resources)-1].Start/week+1)
		for _, b := range most.Purchases {
			if r := p.Resources[b.Resource]; r.ID == l.name {
				copies += b.Copies
				byWeek[r.Start/week] += b.Copies
			}
		}
		text += fmt.Sprintf("  %4d %-6s leases for $%-6.0f by week: %v\n",
			copies, l.name, float64(copies)*l.price, byWeek)
	}
	var first []string
	for _, j := range most.Dropped[:min(3, len(most.Dropped))] {
		first = append(first, p.Jobs[j].ID)
	}
	text += fmt.Sprintf("and drop %d jobs (%s, ...), which hold %.0f%% of the GPU-hours.\n",
		len(most.Dropped), strings.Join(first, ", "), 100*(1-usage.Coverage))
	text += fmt.Sprintf("The leased GPUs are busy %.0f%% of the time.\n\n", 100*usage.Utilisation)
	text += fmt.Sprintf("all jobs:     $%.0f, proven within %.2f%% of optimal\n", all.Cost, 100*all.Gap())
	text += fmt.Sprintf("95%% of jobs:  $%.0f, proven within %.2f%% of optimal\n", most.Cost, 100*most.Gap())
	return text + fmt.Sprintf("saving:       $%.0f (%.0f%%)\n", all.Cost-most.Cost, 100*(1-most.Cost/all.Cost))
}
