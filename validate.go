package resall

import (
	"fmt"
	"strconv"
)

// The limits on input. Anything past them is refused with an [*InputError]
// before memory is allocated for it.
const (
	// MaxIntervals is the most jobs, and the most resources, in one call.
	MaxIntervals = 10_000_000
	// MaxAmount limits the sum of all demands, and the sum of all committed
	// capacity (MinCopies times Capacity).
	MaxAmount int64 = 1e18
	// MaxPrice limits each cost and penalty, so that no sum of them overflows.
	MaxPrice = 1e200
)

// validate returns the first rule that the problem breaks.
func (p Problem) validate() error {
	switch {
	case p.Kind != Full && p.Kind != PrizeCollecting && !p.Kind.counted():
		return invalidArgument("Kind", strconv.Quote(string(p.Kind)), fmt.Sprintf("must be %q, %q, %q or %q", Full, Partial, Mountain, PrizeCollecting))
	case p.K != 0 && !p.Kind.counted():
		return invalidArgument("k", strconv.Itoa(p.K), fmt.Sprintf("must be 0 when the kind is %q", p.Kind))
	case p.K < 0 || p.K > len(p.Jobs):
		return invalidArgument("k", strconv.Itoa(p.K), fmt.Sprintf("must be between 0 and the number of jobs, %d", len(p.Jobs)))
	}
	if err := validateCount("resources", len(p.Resources)); err != nil {
		return err
	}
	if err := validateJobs(p.Jobs); err != nil {
		return err
	}
	if err := validateResources(p.Resources); err != nil {
		return err
	}
	if p.Kind == Mountain {
		return validateMountain(p.Jobs)
	}
	return nil
}

func validateCount(name string, n int) error {
	if n > MaxIntervals {
		return invalidArgument("len("+name+")", strconv.Itoa(n), fmt.Sprintf("must be at most %d", MaxIntervals))
	}
	return nil
}

// of completes an error about a field with the element that has the field.
func (e *InputError) of(element string, index int, id string) error {
	e.Element, e.Index, e.ID = element, index, id
	return e
}

func validateJobs(jobs []Job) error {
	if err := validateCount("jobs", len(jobs)); err != nil {
		return err
	}
	var total int64
	for i, j := range jobs {
		var e *InputError
		switch {
		case j.End <= j.Start:
			e = invalidInterval(j.Start, j.End)
		case j.Demand < 0:
			e = invalidAmount("Demand", j.Demand, "must not be negative")
		case j.demand() > MaxAmount-total:
			e = invalidAmount("Demand", j.Demand, fmt.Sprintf("the sum of all demands overflows the limit of %d", MaxAmount))
		case !validPrice(j.Penalty):
			e = invalidPrice("Penalty", j.Penalty)
		}
		if e != nil {
			return e.of("job", i, j.ID)
		}
		total += j.demand()
	}
	return nil
}

func validateResources(resources []Resource) error {
	if err := validateCount("resources", len(resources)); err != nil {
		return err
	}
	var committed int64
	for i, r := range resources {
		var e *InputError
		switch {
		case r.End <= r.Start:
			e = invalidInterval(r.Start, r.End)
		case r.Capacity < 1:
			e = invalidAmount("Capacity", r.Capacity, "must be at least 1")
		case !validPrice(r.Cost):
			e = invalidPrice("Cost", r.Cost)
		case r.MinCopies < 0:
			e = invalidAmount("MinCopies", r.MinCopies, "must not be negative")
		case r.MaxCopies < 0:
			e = invalidAmount("MaxCopies", r.MaxCopies, "must not be negative; 0 means unlimited")
		case r.MaxCopies > 0 && r.MinCopies > r.MaxCopies:
			e = invalidAmount("MinCopies", r.MinCopies, fmt.Sprintf("must not be above MaxCopies, %d", r.MaxCopies))
		case r.MinCopies > (MaxAmount-committed)/r.Capacity:
			e = invalidAmount("MinCopies", r.MinCopies, fmt.Sprintf("the sum of all committed capacity overflows the limit of %d", MaxAmount))
		}
		if e != nil {
			return e.of("resource", i, r.ID)
		}
		committed += r.MinCopies * r.Capacity
	}
	return nil
}

// validateMountain compares the job that ends first with the one that starts
// last: if they overlap, so do all.
func validateMountain(jobs []Job) error {
	first, last := 0, 0
	for i, j := range jobs {
		if j.End < jobs[first].End {
			first = i
		}
		if j.Start > jobs[last].Start {
			last = i
		}
	}
	if len(jobs) > 0 && jobs[first].End <= jobs[last].Start {
		return &MountainError{First: first, Second: last, FirstID: jobs[first].ID, SecondID: jobs[last].ID}
	}
	return nil
}

func invalidAmount(field string, value int64, reason string) *InputError {
	return invalidArgument(field, strconv.FormatInt(value, 10), reason)
}

// invalidInterval explains an End that is not after Start, with a hint when
// the two look like hours on either side of midnight.
func invalidInterval(start, end int64) *InputError {
	const day = 24
	reason := fmt.Sprintf("must be after Start, %d", start)
	if 0 <= end && end < start && start < day {
		reason += fmt.Sprintf("; time does not wrap, so if this runs past midnight write it as %d to %d", start, end+day)
	}
	return invalidAmount("End", end, reason)
}

func validPrice(price float64) bool { return price >= 0 && price <= MaxPrice }

func invalidPrice(field string, price float64) *InputError {
	return invalidArgument(field, fmt.Sprint(price), fmt.Sprintf("must be a number between 0 and %g", MaxPrice))
}
