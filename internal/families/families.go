// Package families draws seeded problems like those that users bring, for the quality
// tests and for cmd/resall-bench.
//
// [All] lists the families, and [Family.Problem] draws a problem of any size from one.
// [MidSized] and [MidSizedPools] draw problems that another solver can prove optimal.
// A seed names a problem, so any change in the order of the random draws changes them all.
package families

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall"
)

// The families count time in minutes.
const (
	hour = 60
	day  = 24 * hour
	week = 7 * day
)

// serviceLevel is the share of the jobs, or of a curve, that a partial cover serves.
const serviceLevel = 0.9

// A Family draws problems that have a plan. The seed also picks one of its kinds.
type Family struct {
	Name  string
	kinds []resall.Kind
	draw  func(rng *rand.Rand, n int) resall.Problem
}

var jobKinds = []resall.Kind{resall.Full, resall.Partial, resall.PrizeCollecting}

// All holds every family.
var All = []Family{
	{"gpu", jobKinds, drawGPU},
	{"hpc", jobKinds, drawHPC},
	{"shifts", jobKinds, drawShifts},
	{"lumpy", jobKinds, drawLargeOffers},
	{"mountain", []resall.Kind{resall.Mountain}, drawMountain},
	{"curve", []resall.Kind{resall.Curve}, drawCurve},
	{"limits", jobKinds, drawLimits},
	{"reserved", []resall.Kind{resall.Curve}, drawReserved},
	{"metered", []resall.Kind{resall.Metered}, drawMetered},
	{"fleet", []resall.Kind{resall.Partial, resall.PrizeCollecting}, drawFleet},
	{"burst", jobKinds, drawBurst},
	{"sizes", []resall.Kind{resall.Full}, drawSizes},
	{"roster", []resall.Kind{resall.Curve}, drawRoster},
	{"tours", []resall.Kind{resall.Curve}, drawTours},
	{"cycle", jobKinds, drawCycle},
	{"upfront", jobKinds, drawUpfront},
	{"tenants", []resall.Kind{resall.Partial, resall.PrizeCollecting}, drawTenants},
}

// Kind returns the kind of the case of a seed.
func (f Family) Kind(seed uint64) resall.Kind { return f.kinds[seed%uint64(len(f.kinds))] }

// Problem returns the case of a seed, with n jobs or levels.
func (f Family) Problem(seed uint64, n int) resall.Problem {
	p := f.draw(rand.New(rand.NewPCG(seed, 0)), n)
	p.Kind = f.Kind(seed)
	setShare(&p, serviceLevel)
	if p.Breaks != nil && p.Kind == resall.Curve {
		p.Share = 1 // as a roster usually is
	}
	return p
}

// setShare asks for a share of the work, if the problem's kind takes one.
func setShare(p *resall.Problem, share float64) {
	switch p.Kind {
	case resall.Partial, resall.Mountain:
		p.K = int(math.Ceil(share * float64(len(p.Jobs))))
	case resall.Curve:
		p.Share = share
	}
}

// drawGPU draws 150 single-card jobs a day, from minutes to days long.
func drawGPU(rng *rand.Rand, n int) resall.Problem {
	jobs := arrivals(rng, n, 150, 3, 3*day, 0.05, func() int64 { return 1 })
	offers := leases(end(jobs), 0.05,
		lease{hour, hour, 1, 1},
		lease{day, 6 * hour, 4, 0.72},
		lease{week, day, 2, 0.62},
		lease{week, day, 8, 0.55})
	return resall.Problem{Jobs: jobs, Resources: offers}
}

// drawHPC draws 120 jobs a day, of 1 to 64 processors in powers of two.
func drawHPC(rng *rand.Rand, n int) resall.Problem {
	jobs := arrivals(rng, n, 120, 2, 18*hour, 0.002, func() int64 { return 1 << rng.IntN(7) })
	offers := leases(end(jobs), 0.002,
		lease{hour, hour, 12, 1},
		lease{6 * hour, 2 * hour, 48, 0.78},
		lease{day, 8 * hour, 24, 0.6},
		lease{week, day, 40, 0.48})
	return resall.Problem{Jobs: jobs, Resources: offers}
}

// drawTenants gives the jobs of drawHPC to twenty tenants of unequal size. Each has a service level, which for every
// fourth is a share of its work.
func drawTenants(rng *rand.Rand, n int) resall.Problem {
	const tenants = 20
	p := drawHPC(rng, n)
	p.ServiceLevels = make([]resall.ServiceLevel, tenants)
	for i := range p.ServiceLevels {
		p.ServiceLevels[i].Share = 0.8 + 0.19*rng.Float64()
	}
	for j, job := range p.Jobs {
		tenant := min(logUniform(rng, 1, tenants), tenants) - 1
		l := &p.ServiceLevels[tenant]
		l.Jobs = append(l.Jobs, j)
		if tenant%4 == 3 {
			l.Weights = append(l.Weights, float64(job.Demand*(job.End-job.Start)))
		}
	}
	return p
}

// drawShifts draws 700 short calls a day, for single workers and crews.
func drawShifts(rng *rand.Rand, n int) resall.Problem {
	jobs := arrivals(rng, n, 700, 5, 75, 0.6, func() int64 { return 1 })
	offers := leases(end(jobs), 0.4,
		lease{4 * hour, hour, 1, 1.2},
		lease{8 * hour, hour / 2, 1, 1},
		lease{10 * hour, 2 * hour, 4, 0.88})
	return resall.Problem{Jobs: jobs, Resources: offers}
}

// drawLargeOffers draws offers at random times whose capacities are large beside the load.
func drawLargeOffers(rng *rand.Rand, n int) resall.Problem {
	jobs := arrivals(rng, n, 200, 10, 12*hour, 0.04, func() int64 { return 1 })
	return resall.Problem{Jobs: jobs, Resources: randomOffers(rng, n/3, end(jobs), day, 24)}
}

// drawMountain draws jobs that all run at noon.
func drawMountain(rng *rand.Rand, n int) resall.Problem {
	jobs := make([]resall.Job, n)
	for j := range jobs {
		jobs[j] = resall.Job{Start: day/2 - logUniform(rng, 5, day/2), End: day/2 + logUniform(rng, 5, day/2)}
	}
	return resall.Problem{Jobs: jobs, Resources: randomOffers(rng, n/4, day, day/2, int64(2+n/10))}
}

// drawCurve draws a level for each quarter of an hour: a daily wave with noise.
func drawCurve(rng *rand.Rand, n int) resall.Problem {
	const step = hour / 4
	levels := make([]resall.Level, n)
	for i := range levels {
		at := int64(i) * step
		demand := int64(60 * busyness(at) * (0.7 + 0.6*rng.Float64()))
		levels[i] = resall.Level{Start: at, End: at + step, Demand: demand}
	}
	offers := leases(int64(n)*step, 0.01,
		lease{hour, hour, 3, 1},
		lease{8 * hour, 2 * hour, 10, 0.75},
		lease{day, 12 * hour, 16, 0.6})
	return resall.Problem{Levels: levels, Resources: offers}
}

// drawLimits draws unequal jobs, a tenth of them required, for capacity that is
// rationed but for the dearest, and partly committed.
func drawLimits(rng *rand.Rand, n int) resall.Problem {
	jobs := arrivals(rng, n, 200, 10, day, 0.02, func() int64 { return 1 + rng.Int64N(6) })
	for j := range jobs {
		jobs[j].Required = rng.IntN(10) == 0
	}
	rationed := leases(end(jobs), 0.02, lease{8 * hour, 4 * hour, 16, 0.75}, lease{day, day, 32, 0.55})
	for i := range rationed {
		rationed[i].MaxCopies = 1 + rng.Int64N(2)
		if rng.IntN(12) == 0 {
			rationed[i].MinCopies = 1
		}
	}
	hourly := leases(end(jobs), 0.02, lease{hour, hour, 4, 1})
	return resall.Problem{Jobs: jobs, Resources: append(rationed, hourly...)}
}
