// Bandwidth decides which of a day's transfers are worth carrying. One link is
// already owned, and more is rented by the hour at a price that follows the time of day.
//
//	go run ./examples/bandwidth
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/resall/resall"
)

// Time is in hours since midnight, and capacity in bits per second.
const gbps = 1_000_000_000

// The Penalty of a transfer is what is lost if it is turned away.
var transfers = []resall.Job{
	{ID: "web traffic", Start: 0, End: 24, Demand: 4 * gbps, Required: true},
	{ID: "night backup", Start: 1, End: 5, Demand: 12 * gbps, Penalty: 90},
	{ID: "log shipping", Start: 6, End: 9, Demand: 3 * gbps, Penalty: 5},
	{ID: "video calls", Start: 9, End: 17, Demand: 5 * gbps, Penalty: 400},
	{ID: "dataset copy", Start: 11, End: 15, Demand: 8 * gbps, Penalty: 60},
	{ID: "live stream", Start: 19, End: 22, Demand: 11 * gbps, Penalty: 500},
	{ID: "evening backup", Start: 18, End: 22, Demand: 12 * gbps, Penalty: 90},
}

func main() {
	links, err := offers()
	if err != nil {
		log.Fatal(err)
	}
	s, err := resall.SolvePrizeCollecting(context.Background(), transfers, links)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(report(links, s))
}

func offers() ([]resall.Resource, error) {
	var p resall.Problem
	for _, o := range []resall.Offer{
		// What is owned costs nothing more, and there is exactly one of it.
		{ID: "owned", Until: 24, Length: 24, Capacity: 10 * gbps, MinCopies: 1, MaxCopies: 1},
		{ID: "off-peak", First: 0, Until: 8, Length: 1, Capacity: 2 * gbps, Cost: 2},
		{ID: "daytime", First: 8, Until: 18, Length: 1, Capacity: 2 * gbps, Cost: 6},
		{ID: "peak", First: 18, Until: 23, Length: 1, Capacity: 2 * gbps, Cost: 12},
		{ID: "off-peak", First: 23, Until: 24, Length: 1, Capacity: 2 * gbps, Cost: 2},
	} {
		if _, err := p.AddOffer(o); err != nil {
			return nil, err
		}
	}
	return p.Resources, nil
}

func report(links []resall.Resource, s resall.Solution) string {
	var text string
	for _, b := range s.Purchases {
		r := links[b.Resource]
		text += fmt.Sprintf("%02d:00-%02d:00  %-8s  %2d Gbit/s  $%.0f\n",
			r.Start, r.End, r.ID, b.Copies*r.Capacity/gbps, float64(b.Copies)*r.Cost)
	}
	for _, j := range s.Dropped {
		text += fmt.Sprintf("turn away the %s, and lose $%.0f\n", transfers[j].ID, transfers[j].Penalty)
	}
	return text + fmt.Sprintln(s)
}
