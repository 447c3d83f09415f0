package families

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall"
)

// staffing draws n levels of a step each: a daily wave with noise, up to about a peak.
func staffing(rng *rand.Rand, n int, step int64, peak float64) []resall.Level {
	levels := make([]resall.Level, n)
	for i := range levels {
		at := int64(i) * step
		demand := 1 + int64(peak*busyness(at)*(0.8+0.4*rng.Float64()))
		levels[i] = resall.Level{Start: at, End: at + step, Demand: demand}
	}
	return levels
}

// addShift adds a resource for one person, with breaks that are counted from its start.
func addShift(p *resall.Problem, start, length int64, cost float64, breaks ...resall.Pause) {
	for _, b := range breaks {
		from := start + b.After
		p.Breaks = append(p.Breaks, resall.Break{Resource: len(p.Resources), Start: from, End: from + b.Length})
	}
	shift := resall.Resource{Start: start, End: start + length, Capacity: 1, Cost: cents(cost)}
	p.Resources = append(p.Resources, shift)
}

// drawRoster draws half hours for full shifts with a lunch in a window, and part-timers who are at
// most a quarter of the staff.
func drawRoster(rng *rand.Rand, n int) resall.Problem {
	const (
		step     = hour / 2 // the length of a level, and the time between the starts of shifts
		partTime = 0.25     // the largest share of the shifts that may be part-time
	)
	p := resall.Problem{Levels: staffing(rng, n, step, 20)}
	limit := resall.Limit{ID: "part-time"}
	for start := int64(-8 * hour); start < int64(n)*step; start += step {
		for lunch := int64(3 * hour); lunch <= 5*hour; lunch += hour {
			addShift(&p, start, 9*hour, 170, resall.Pause{After: lunch, Length: hour})
			limit.Weights = append(limit.Weights, -partTime)
		}
		addShift(&p, start, 4*hour, 78)
		limit.Weights = append(limit.Weights, 1-partTime)
	}
	for i := range p.Resources {
		limit.Resources = append(limit.Resources, i)
	}
	p.Limits = []resall.Limit{limit}
	return p
}

// drawTours draws a repeating week in n steps, for weekly tours with two days off in a row.
func drawTours(rng *rand.Rand, n int) resall.Problem {
	p := resall.Problem{Period: week, Levels: staffing(rng, n, max(week/int64(n), 1), 30)}
	for start := int64(0); start < week; start += hour {
		for _, pattern := range [][2]int64{{5, 8 * hour}, {4, 10 * hour}} {
			days, length := pattern[0], pattern[1]
			var nights []resall.Pause
			for d := range days - 1 {
				nights = append(nights, resall.Pause{After: d*day + length, Length: day - length})
			}
			addShift(&p, start, (days-1)*day+length, math.Round(1800-300*busyness(start+length/2)), nights...)
		}
	}
	return p
}

// drawCycle draws the calls of a repeating stretch of days, whose long shifts stop for half an hour.
func drawCycle(rng *rand.Rand, n int) resall.Problem {
	p := drawShifts(rng, n)
	p.Period = (end(p.Jobs)/day + 1) * day
	for i, r := range p.Resources {
		if r.End-r.Start > 6*hour {
			start := r.Start + 3*hour
			p.Breaks = append(p.Breaks, resall.Break{Resource: i, Start: start, End: start + hour/2})
		}
	}
	return p
}

// drawUpfront caps what the daily and weekly leases for GPU jobs may cost in all.
func drawUpfront(rng *rand.Rand, n int) resall.Problem {
	p := drawGPU(rng, n)
	limit := resall.Limit{ID: "upfront", Bound: 6 * float64(n)}
	for i, r := range p.Resources {
		if r.End-r.Start >= day {
			limit.Resources = append(limit.Resources, i)
			limit.Weights = append(limit.Weights, r.Cost)
		}
	}
	p.Limits = []resall.Limit{limit}
	return p
}
