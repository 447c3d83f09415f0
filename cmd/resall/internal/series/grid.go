package series

import (
	"math"
	"slices"
	"time"

	"github.com/resall/resall"
)

// A Fit says how the times of some samples lie on their grid.
type Fit int

// The fits.
const (
	Exact     Fit = iota // each is the start of a step
	Jittered             // each is within a twentieth of a step of the start of one
	MonthEnds            // each is the last day of a month, and stands for the step that holds it
	Scattered            // they lie anywhere in their steps
)

// A Grid is the steps of a sampled series.
type Grid struct {
	Step  resall.Term
	Fit   Fit
	first time.Time
	// calendar says that steps of days and of months follow the calendar.
	calendar bool
}

// NewGrid returns the grid of some different times in rising order. If no step is given, there must be two or more, and
// the step is the commonest distance between them. If they are dates, they follow the calendar of the zone.
func NewGrid(times []int64, step resall.Term, zone *time.Location, dates bool) Grid {
	g := Grid{Step: step, first: time.UnixMicro(times[0]).In(zone), calendar: dates}
	inferred := Micros(step) == 0
	if inferred {
		g.Step = g.termOf(commonest(times), times)
	}
	if g.calendar && (inferred || step.Months > 0) && g.areMonthEnds(times) {
		g.Step, g.Fit = resall.Term{Months: monthsIn(Micros(g.Step))}, MonthEnds
		g.first = time.Date(g.first.Year(), g.first.Month()+1-time.Month(g.Step.Months), 1, 0, 0, 0, 0, zone)
		return g
	}
	if g.FirstOff(times) < 0 {
		return g
	}
	near := g
	near.Fit = Jittered
	if inferred {
		near.Step = roundStep(times)
	}
	for _, first := range []time.Time{near.aligned(times[0] + near.slack()), g.first} {
		near.first = first
		if near.FirstOff(times) < 0 {
			return near
		}
	}
	if !inferred {
		g.first = g.aligned(times[0])
	}
	g.Fit = Scattered
	return g
}

// Aligned returns the grid on the calendar of a zone whose first step holds a time and starts at a round one.
func Aligned(t int64, step resall.Term, zone *time.Location) Grid {
	g := Grid{Step: step, first: time.UnixMicro(t).In(zone), calendar: true}
	g.first = g.aligned(t)
	return g
}

// commonest returns the commonest distance between neighbours, and the least of equals.
func commonest(times []int64) (distance int64) {
	counts, most := map[int64]int{}, 0
	for i := 1; i < len(times); i++ {
		d := times[i] - times[i-1]
		counts[d]++
		if count := counts[d]; count > most || count == most && d < distance {
			distance, most = d, count
		}
	}
	return distance
}

// roundStep returns the median distance between neighbours, in the largest unit of which it is nearly a multiple.
func roundStep(times []int64) resall.Term {
	distances := make([]int64, len(times)-1)
	for i := range distances {
		distances[i] = times[i+1] - times[i]
	}
	slices.Sort(distances)
	median := distances[(len(distances)-1)/2]
	for _, unit := range []int64{Day, Hour, 5 * Minute, Minute, 5 * Second, Second} {
		if round := (median + unit/2) / unit * unit; max(round-median, median-round) <= round/10 {
			return elapsed(round)
		}
	}
	return elapsed(median)
}

// elapsed returns a length as a term with whole days apart, since a time.Duration holds only three centuries.
func elapsed(length int64) resall.Term {
	return resall.Term{Days: int(length / Day), Clock: time.Duration(length%Day) * time.Microsecond}
}

func monthsIn(length int64) int { return int(math.Round(12 * float64(length) / Year)) }

// termOf returns the months or days for which a distance stands if the times are all at one time of day.
func (g Grid) termOf(distance int64, times []int64) resall.Term {
	zone, monthly := g.first.Location(), distance >= 27*Day
	for _, t := range times {
		if !g.calendar || distance < Day-Hour || (Wall(t, zone)-Wall(times[0], zone))%Day != 0 {
			return elapsed(distance)
		}
		monthly = monthly && time.UnixMicro(t).In(zone).Day() == g.first.Day()
	}
	if monthly {
		return resall.Term{Months: monthsIn(distance)}
	}
	return resall.Term{Days: int((distance + Day/2) / Day)}
}

// areMonthEnds reports whether the times are the last days of different months of different lengths.
func (g Grid) areMonthEnds(times []int64) (differ bool) {
	for i, t := range times {
		d := time.UnixMicro(t).In(g.first.Location())
		if d.AddDate(0, 0, 1).Day() != 1 || i > 0 && t-times[i-1] < 27*Day {
			return false
		}
		differ = differ || d.Day() != g.first.Day()
	}
	return differ
}

// aligned returns the last time up to t at which a step would start by the clock: at the start of a month or of a day,
// or a whole number of steps after midnight.
func (g Grid) aligned(t int64) time.Time {
	d := time.UnixMicro(t).In(g.first.Location())
	switch {
	case g.calendar && g.Step.Months > 0:
		return time.Date(d.Year(), d.Month(), 1, 0, 0, 0, 0, d.Location())
	case Micros(g.Step) >= Day:
		return time.Date(d.Year(), d.Month(), d.Day(), 0, 0, 0, 0, d.Location())
	}
	return d.Add(-time.Duration(Modulo(Wall(t, d.Location()), Day)%Micros(g.Step)) * time.Microsecond)
}

// slack returns how far a time may lie from the start of its step.
func (g Grid) slack() int64 {
	if g.Fit == Jittered {
		return Micros(g.Step) / 20
	}
	return 0
}

// FirstOff returns the index of the first time that is not at the start of a step, or -1.
func (g Grid) FirstOff(times []int64) int {
	return slices.IndexFunc(times, func(t int64) bool { return t-g.At(g.Index(t)) > g.slack() })
}

// At returns the start of a step.
func (g Grid) At(step int64) int64 {
	if g.calendar && g.Step.Clock == 0 && (g.Step.Months > 0) != (g.Step.Days > 0) {
		return g.first.AddDate(0, int(step)*g.Step.Months, int(step)*g.Step.Days).UnixMicro()
	}
	return g.first.UnixMicro() + step*Micros(g.Step)
}

// Index returns the step to which a time belongs.
func (g Grid) Index(t int64) int64 {
	t += g.slack()
	step := (t - g.first.UnixMicro()) / Micros(g.Step)
	for g.At(step) > t {
		step--
	}
	for g.At(step+1) <= t {
		step++
	}
	return step
}
