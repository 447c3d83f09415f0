package families

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall"
)

// logUniform draws from lo to hi, with each order of magnitude as likely as the next.
func logUniform(rng *rand.Rand, lo, hi int64) int64 {
	return int64(float64(lo) * math.Pow(float64(hi)/float64(lo), rng.Float64()))
}

// cents rounds a price to two decimal places.
func cents(price float64) float64 { return math.Round(100*price) / 100 }

// busyness runs from 0.2 at midnight to 1 at noon.
func busyness(at int64) float64 { return 0.6 - 0.4*math.Cos(2*math.Pi*float64(at%day)/day) }

// arrivals draws n jobs that come in a daily wave. A job's penalty is about rate for
// each minute and unit of demand.
func arrivals(rng *rand.Rand, n int, perDay, shortest, longest int64, rate float64, demand func() int64) []resall.Job {
	horizon := 1 + int64(n)*day/perDay
	jobs := make([]resall.Job, 0, n)
	for len(jobs) < n {
		start := rng.Int64N(horizon)
		if rng.Float64() > busyness(start) {
			continue
		}
		length, size := logUniform(rng, shortest, longest), demand()
		penalty := cents(rate * float64((length+hour/4)*size) * (0.4 + 1.6*rng.Float64()))
		jobs = append(jobs, resall.Job{Start: start, End: start + length, Demand: size, Penalty: penalty})
	}
	return jobs
}

// end returns the time at which the last job ends.
func end(jobs []resall.Job) int64 {
	var last int64
	for _, j := range jobs {
		last = max(last, j.End)
	}
	return last
}

// A lease is a line of a price list. Its field every is the minutes between the starts of its offers.
type lease struct {
	length, every, capacity int64
	factor                  float64 // on the rate for each minute and unit of capacity
}

// leases lays a price list out from time 0. Leases under a day cost more at busy hours.
func leases(horizon int64, rate float64, list ...lease) []resall.Resource {
	var offers []resall.Resource
	for _, l := range list {
		for start := int64(0); start < horizon; start += l.every {
			price := rate * l.factor * float64(l.length*l.capacity)
			if l.length < day {
				price *= 0.85 + 0.3*busyness(start+l.length/2)
			}
			offers = append(offers, resall.Resource{
				Start: start, End: start + l.length, Capacity: l.capacity, Cost: cents(price),
			})
		}
	}
	return offers
}

// randomOffers draws m offers with a discount on size, after dear small ones that
// cover all of the horizon.
func randomOffers(rng *rand.Rand, m int, horizon, longest, largest int64) []resall.Resource {
	offers := leases(horizon, 0.1, lease{longest / 4, longest / 4, 1, 1})
	for range m {
		length, capacity := logUniform(rng, longest/24, longest), 1+rng.Int64N(largest)
		start := rng.Int64N(horizon) - length/2
		price := 0.05 * float64(length) * math.Pow(float64(capacity), 0.75) * (0.75 + 0.5*rng.Float64())
		offers = append(offers, resall.Resource{
			Start: start, End: start + length, Capacity: capacity, Cost: cents(price),
		})
	}
	return offers
}
