package resall

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/resall/resall/internal/input/calendar"
	"github.com/resall/resall/internal/input/memory"
)

// An Offer is a line of a price list: a resource that starts at First, and again every so often.
type Offer struct {
	ID                   string  // of every resource that it makes
	First, Until         int64   // the first start, and the time from which there is none
	Length               int64   // of each, its breaks included
	Every                int64   // from one start to the next; 0 means Length
	Breaks               []Pause // in each
	Capacity             int64
	Cost                 float64 // of one copy
	MinCopies, MaxCopies int64   // of each resource; to count them together, use a Limit
}

// A Pause is a break in an offer, from so long after each start.
type Pause struct{ After, Length int64 }

// AddOffer appends the resources of an offer with their breaks, and returns their indices, which suit a [Limit].
// If the error matches [ErrInvalid], p is as it was. An offer that would take p past [MaxIntervals], or that
// does not fit in memory, is refused with [ErrTooLarge] before any memory is spent on it.
//
// Like the other Add methods, it changes no copy of p, so several variants can be built on one base.
func (p *Problem) AddOffer(o Offer) ([]int, error) {
	every := cmp.Or(o.Every, o.Length)
	switch {
	case o.Length <= 0:
		return nil, offerError(o.ID, invalidAmount("Length", o.Length, "must be positive"))
	case every < 0:
		return nil, offerError(o.ID, invalidAmount("Every", o.Every, "must not be negative"))
	case o.Until <= o.First:
		return nil, offerError(o.ID, invalidAmount("Until", o.Until, fmt.Sprintf("must be after First, %d", o.First)))
	}
	count := (length(o.First, o.Until)-1)/uint64(every) + 1
	if last := o.First + int64(count-1)*every; last > math.MaxInt64-o.Length {
		reason := fmt.Sprintf("the last start, %d, would end past the greatest time", last)
		return nil, offerError(o.ID, invalidAmount("Length", o.Length, reason))
	}
	r := Resource{ID: o.ID, Capacity: o.Capacity, Cost: o.Cost, MinCopies: o.MinCopies, MaxCopies: o.MaxCopies}
	at := func(i, offset int64) int64 { return o.First + i*every + min(offset, o.Length) }
	return p.addRepeated(r, o.Length, o.Breaks, 0, count, at)
}

// A Term is a length of time on the calendar and the clock. No part of it is negative.
type Term struct {
	Years, Months, Days int
	Clock               time.Duration // in whole seconds
}

// A CalendarOffer is an [Offer] that follows the calendar and the wall clock of First's location. Its resources
// are in Unix seconds.
//
// An offer that comes every day or more seldom keeps its times of day when the clocks change, so the night from
// 22:00 to 06:00 has 7 hours once a year and 9 once. For one that comes more often, Clock is elapsed time.
//
// Each resource lasts for Length from its own start. A month after the 31st is the last day of the next month, if that
// is sooner. An offer that comes every month keeps First's day of the month, so its resources leave no day between
// them.
//
// In every location, a time of day that the clocks skip stands for the moment at which they change, and one that
// they repeat stands for its first occurrence that is not before First.
type CalendarOffer struct {
	ID                   string
	First, Until         time.Time
	Length               Term
	Every                Term    // the zero Term means Length
	Breaks               []Pause // in seconds
	Capacity             int64
	Cost, HourlyCost     float64 // a copy costs Cost, plus HourlyCost for each hour that passes outside its breaks
	MinCopies, MaxCopies int64
}

// AddCalendarOffer is [Problem.AddOffer] for an offer on the calendar. A resource or a break that falls within the
// time that the clocks skip is left out.
func (p *Problem) AddCalendarOffer(o CalendarOffer) ([]int, error) {
	const terms = "must be positive, in whole seconds, and under 10,000 years, with no part negative"
	s := calendar.Schedule{
		First: o.First, Length: calendar.Term(o.Length), Every: calendar.Term(cmp.Or(o.Every, o.Length)),
	}
	switch {
	case !s.Length.Valid():
		return nil, offerError(o.ID, invalidArgument("Length", fmt.Sprintf("%+v", o.Length), terms))
	case !s.Every.Valid():
		return nil, offerError(o.ID, invalidArgument("Every", fmt.Sprintf("%+v", o.Every), terms))
	case !calendar.Within(o.First):
		return nil, offerError(o.ID, invalidArgument("First", o.First.String(), "must be within 100,000 years of now"))
	case o.Until.Unix() <= o.First.Unix() || !calendar.Within(o.Until):
		reason := fmt.Sprintf("must be after First, %v, and within 100,000 years of now", o.First)
		return nil, offerError(o.ID, invalidArgument("Until", o.Until.String(), reason))
	case !validPrice(o.HourlyCost):
		return nil, offerError(o.ID, invalidPrice("HourlyCost", o.HourlyCost))
	}
	r := Resource{ID: o.ID, Capacity: o.Capacity, Cost: o.Cost, MinCopies: o.MinCopies, MaxCopies: o.MaxCopies}
	return p.addRepeated(r, s.Length.Shortest(), o.Breaks, o.HourlyCost, s.Count(o.Until), s.At)
}

// addRepeated appends count resources like r, none of them shorter than shortest. The function at gives the time at an
// offset from the start of the i-th, or its end for an offset of math.MaxInt64.
func (p *Problem) addRepeated(
	r Resource, shortest int64, pauses []Pause, hourly float64, count uint64, at func(i, offset int64) int64,
) ([]int, error) {
	const hour = 3600
	pauses = slices.SortedFunc(slices.Values(pauses), func(a, b Pause) int { return cmp.Compare(a.After, b.After) })
	if err := p.validateOffer(r, shortest, pauses, count); err != nil {
		return nil, err
	}
	n := int(count)
	resources, breaks := claimRoom(p.Resources, n, Resource{End: 1}), claimRoom(p.Breaks, n*len(pauses), Break{End: 1})
	need := memory.ToGrow(resources, n) + memory.ToGrow(breaks, n*len(pauses)) + memory.ToGrow([]int{}, n)
	if available, ok := memory.Fits(need); !ok {
		field := offerField(r.ID, "the number of starts")
		return nil, memoryError(field, fmt.Sprint(count), "holding them needs about", need, available)
	}
	indices, cost := make([]int, 0, count), r.Cost
	p.Resources, p.Breaks = slices.Grow(resources, n), slices.Grow(breaks, n*len(pauses))
	for i := range int64(count) {
		r.Start, r.End = at(i, 0), at(i, math.MaxInt64)
		breaks := p.Breaks
		open, from := r.End-r.Start, r.Start
		for _, pause := range pauses {
			start := max(at(i, pause.After), from)
			end := min(at(i, pause.After+pause.Length), r.End)
			if start < end {
				breaks = append(breaks, Break{len(p.Resources), start, end})
				open -= end - start
				from = end
			}
		}
		r.Cost = cost + hourly*float64(open)/hour
		if open > 0 {
			indices = append(indices, len(p.Resources))
			p.Resources = append(p.Resources, r)
			p.Breaks = breaks
		}
	}
	return indices, nil
}

// validateOffer checks what addRepeated is to append, given the pauses in order.
func (p *Problem) validateOffer(r Resource, shortest int64, pauses []Pause, count uint64) error {
	if p == nil {
		return offerError(r.ID, invalidArgument("the problem", "nil", "must point to a Problem"))
	}
	r.End = shortest
	var e *InputError
	if errors.As(validateResources([]Resource{r}), &e) {
		return offerError(r.ID, e)
	}
	var end, off int64
	for _, pause := range pauses {
		misplaced := pause.After < end || pause.Length <= 0 || pause.Length > shortest-pause.After
		if misplaced || off+pause.Length == shortest {
			return invalidArgument(offerField(r.ID, "a break"), fmt.Sprintf("%+v", pause),
				fmt.Sprintf("breaks must lie apart within the length, %d, and leave some of it", shortest))
		}
		end, off = pause.After+pause.Length, off+pause.Length
	}
	resources := uint64(len(p.Resources)) + count
	breaks := uint64(len(p.Breaks)) + count*uint64(len(pauses))
	if count > MaxIntervals || resources > MaxIntervals || breaks > MaxIntervals {
		const rule = "a problem may have at most %d resources and as many breaks; let it start less often"
		field := offerField(r.ID, "the number of starts")
		return tooLarge(invalidArgument(field, fmt.Sprint(count), fmt.Sprintf(rule, MaxIntervals)))
	}
	return nil
}

// claims makes each call of claimRoom one step, since copies of a Problem may be extended on several goroutines.
var claims sync.Mutex

// claimRoom returns a list to which n elements can be appended without changing any other list. Copies of a Problem
// share the spare capacity of their slices. Valid elements are never zero, so that capacity is free while it is all
// zero, and the first copy to need it takes it by writing a marker there. Any other copy gets a list without spare
// capacity, which the append then moves. To move it every time would make a long run of appends quadratic.
func claimRoom[T comparable](list []T, n int, marker T) []T {
	if n == 0 || n > cap(list)-len(list) {
		return list
	}
	claims.Lock()
	defer claims.Unlock()
	var zero T
	room := list[len(list) : len(list)+n]
	if slices.ContainsFunc(room, func(element T) bool { return element != zero }) {
		return slices.Clip(list)
	}
	room[0] = marker
	return list
}

// offerError makes an error about a field name the offer. An offer has no index.
func offerError(id string, e *InputError) error {
	return invalidArgument(offerField(id, e.Field), e.Value, e.Reason)
}

func offerField(id, field string) string { return fmt.Sprintf("offer %q: %s", id, field) }

// AddSeries appends a sampled series to Levels: the i-th demand holds for one step from start + i·step. Zeros
// give no level. If the error matches [ErrInvalid], p is as it was. A series that would take p past [MaxIntervals],
// or that does not fit in memory, is refused before any memory is spent on it.
func (p *Problem) AddSeries(start, step int64, demands []int64) error {
	if err := p.validateSeries(start, step, demands); err != nil {
		return err
	}
	return appendSeries(&p.Levels, start, step, demands, func(l Level) Level { return l })
}

// AddMeteredSeries is [Problem.AddSeries] for Metered, at a rate for one unit of demand and one unit of time.
func (p *Problem) AddMeteredSeries(start, step int64, demands []int64, rate float64) error {
	if !validPrice(rate) {
		return invalidPrice("rate", rate)
	}
	if err := p.validateSeries(start, step, demands); err != nil {
		return err
	}
	atRate := func(l Level) MeteredLevel { return MeteredLevel{l.Start, l.End, l.Demand, rate} }
	return appendSeries(&p.Metered, start, step, demands, atRate)
}

func (p *Problem) validateSeries(start, step int64, demands []int64) error {
	switch negative := slices.IndexFunc(demands, func(d int64) bool { return d < 0 }); {
	case p == nil:
		return invalidArgument("the problem", "nil", "must point to a Problem")
	case step <= 0 || uint64(len(demands)) > length(start, math.MaxInt64)/uint64(step):
		return invalidAmount("step", step, "must be positive, and end the series before the greatest time")
	case negative >= 0:
		return invalidAmount(fmt.Sprintf("demands[%d]", negative), demands[negative], "must not be negative")
	}
	return nil
}

// appendSeries appends a level for each positive demand of a valid series, if there is room for them all.
func appendSeries[T Level | MeteredLevel](
	levels *[]T, start, step int64, demands []int64, convert func(Level) T,
) error {
	const field = "the number of positive demands"
	count := 0
	for _, demand := range demands {
		if demand > 0 {
			count++
		}
	}
	if count > MaxIntervals-len(*levels) {
		const rule = "a problem may have at most %d levels, and has %d already; use a longer step"
		return tooLarge(invalidArgument(field, fmt.Sprint(count), fmt.Sprintf(rule, MaxIntervals, len(*levels))))
	}
	own := claimRoom(*levels, count, convert(Level{End: 1}))
	need := memory.ToGrow(own, count)
	if available, ok := memory.Fits(need); !ok {
		return memoryError(field, fmt.Sprint(count), "holding them needs about", need, available)
	}
	*levels = slices.Grow(own, count)
	for _, demand := range demands {
		if demand > 0 {
			*levels = append(*levels, convert(Level{start, start + step, demand}))
		}
		start += step
	}
	return nil
}
