package families

import (
	"math/rand/v2"

	"github.com/resall/resall"
)

const year = 8760 * hour

// A term is a line of a cloud price list, for one machine and hour.
type term struct {
	length int64
	hourly float64
}

// onDemand is the list price of an m5.large for an hour.
const onDemand = 0.096

// reservations are its list prices when it is reserved for one year and for three.
var reservations = []term{{year, 0.056393}, {3 * year, 0.036111}}

// usage draws n levels over three years: growth, a daily wave, and noise.
func usage(rng *rand.Rand, n int) []resall.Level {
	levels, step := make([]resall.Level, n), max(3*year/int64(n), 1)
	for i := range levels {
		at := int64(i) * step
		trend := 200 + 300*float64(i)/float64(n)
		demand := int64(trend * (0.5 + busyness(at)) * (0.8 + 0.4*rng.Float64()))
		levels[i] = resall.Level{Start: at, End: at + step, Demand: demand}
	}
	return levels
}

// commitments returns terms that start every month, in blocks of a size. The part of a term after
// the three years counts at half its price.
func commitments(block int64) []resall.Resource {
	var offers []resall.Resource
	for start := int64(0); start < 3*year; start += year / 12 {
		for _, t := range reservations {
			hours := float64(t.length-max(start+t.length-3*year, 0)/2) / hour
			cost := cents(float64(block) * t.hourly * hours)
			offers = append(offers, resall.Resource{Start: start, End: start + t.length, Capacity: block, Cost: cost})
		}
	}
	return offers
}

// drawReserved draws usage for reservations beside on-demand machines, which are resources too.
func drawReserved(rng *rand.Rand, n int) resall.Problem {
	p := resall.Problem{Levels: usage(rng, n), Resources: commitments(1 + 15*rng.Int64N(2))}
	for _, l := range p.Levels {
		cost := cents(onDemand * float64(l.End-l.Start) / hour)
		p.Resources = append(p.Resources, resall.Resource{Start: l.Start, End: l.End, Capacity: 1, Cost: cost})
	}
	return p
}

// drawMetered draws usage that is billed on demand, a third of it at a quarter more.
func drawMetered(rng *rand.Rand, n int) resall.Problem {
	p := resall.Problem{Resources: commitments(1 + 15*rng.Int64N(2))}
	for i, l := range usage(rng, n) {
		rate := onDemand / hour * (1 + float64(i%3/2)/4)
		p.Metered = append(p.Metered, resall.MeteredLevel{Start: l.Start, End: l.End, Demand: l.Demand, Rate: rate})
	}
	return p
}

// drawFleet draws the jobs of a supercomputer, for two kinds of machine that are owned throughout.
func drawFleet(rng *rand.Rand, n int) resall.Problem {
	jobs := drawHPC(rng, n).Jobs
	machines := leases(1, 0.002, lease{end(jobs), 1, 8, 0.5}, lease{end(jobs), 1, 100, 0.46})
	return resall.Problem{Jobs: jobs, Resources: machines}
}

// drawBurst adds machines by the hour to a fleet.
func drawBurst(rng *rand.Rand, n int) resall.Problem {
	p := drawFleet(rng, n)
	p.Resources = append(p.Resources, leases(end(p.Jobs), 0.002, lease{hour, hour, 12, 1.2})...)
	return p
}

// drawSizes draws one need, and n sizes of nearly the same price for a unit.
func drawSizes(rng *rand.Rand, n int) resall.Problem {
	p := resall.Problem{Jobs: make([]resall.Job, n)}
	for j := range p.Jobs {
		size := 1000 + rng.Int64N(30_000)
		p.Jobs[j] = resall.Job{End: day, Demand: 1 + rng.Int64N(5000)}
		cost := cents(float64(size) * (1 + rng.Float64()/20) / 100)
		p.Resources = append(p.Resources, resall.Resource{End: day, Capacity: size, Cost: cost})
	}
	return p
}
