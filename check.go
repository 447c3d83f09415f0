package resall

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// The checker works on the caller's own times, and adds up amounts exactly. It shares nothing with the
// solvers but the validation of input, and the code for sorting and adding.

// checkTolerance is the relative difference that the checker allows between two
// sums of prices: the 1e-9 of an optimal plan, and as much again for rounding.
const checkTolerance = 2e-9

// Check verifies a Solution against its Problem, whoever made it. It returns
// nil if the purchases respect the copy limits and the Limits, the right jobs or enough of
// the curve are served, every service level is met, capacity that they accept covers them at every instant,
// the costs add up, and LowerBound, Factor and Status are consistent with the cost. It cannot tell whether
// LowerBound is true.
//
// With machine types, each served job must also be on one machine that it accepts, the jobs of a machine must fit in
// every dimension, no running job may have moved, and a copy must be active for each busy machine.
//
// The error is a [*ViolationError] for the first rule broken, or matches
// [ErrInvalid] if the problem is not valid. Check takes O(n log n) time for n
// jobs and purchases. With pools it also keeps a maximum flow between them up to date at each instant.
func Check(p Problem, s Solution) error {
	if err := p.Validate(); err != nil {
		return err
	}
	m := work.NewMeter(context.Background())
	return newChecker(m, p).check(m, s)
}

// check applies every rule of [Check]. If m stops first, the error says so.
func (c *checker) check(m *work.Meter, s Solution) error {
	sweep := func(_ Problem, s Solution) error {
		bill, err := c.sweep(m, s)
		if err != nil || c.p.Kind != Metered {
			return err
		}
		return checkSum("PenaltyCost", s.PenaltyCost, bill)
	}
	machines := func(p Problem, s Solution) error { return checkMachines(m, p, s) }
	rules := []func(Problem, Solution) error{
		checkPurchases, checkLimits, checkJobs, checkServiceLevels,
		checkUncoveredOrder, sweep, machines, checkCosts, checkClaims,
	}
	for _, rule := range rules {
		m.Poll()
		if m.Err() != nil {
			break
		}
		if err := rule(c.p, s); err != nil && m.Err() == nil {
			return err
		}
	}
	return stopped(m)
}

// verified returns a Solution that a solver has made if it passes the check, and else an error and no plan. It
// cannot be stopped, since a plan that is handed out at a deadline has to be checked too.
func (c *checker) verified(s Solution) (Solution, error) {
	if err := c.check(work.NewMeter(context.Background()), s); err != nil {
		return Solution{}, unverified(err)
	}
	return s, nil
}

// verifySlots checks that a solver's purchases cover a demand on each of the slots 0, 1, and so on.
func verifySlots(demands []int64, resources []Resource, s Solution) error {
	p := Problem{Kind: Curve, Share: 1, Resources: resources}
	for slot, demand := range demands {
		p.Levels = append(p.Levels, Level{int64(slot), int64(slot) + 1, demand})
	}
	_, err := newChecker(work.NewMeter(context.Background()), p).verified(s)
	return err
}

// unverified returns the error for a solver's own answer that breaks a rule.
func unverified(violation error) error {
	const blame = "the solver made this plan, so the fault is in this library and the plan is withheld"
	return fmt.Errorf("%w; %s", violation, blame)
}

func violation(field, reason string) error { return &ViolationError{Field: field, Reason: reason} }

func checkPurchases(p Problem, s Solution) error {
	copies := make([]int64, len(p.Resources))
	for at, b := range s.Purchases {
		switch {
		case b.Resource < 0 || b.Resource >= len(p.Resources):
			return violation("Purchases", fmt.Sprintf("there is no resource %d", b.Resource))
		case at > 0 && b.Resource <= s.Purchases[at-1].Resource:
			return violation("Purchases", fmt.Sprintf("resource %d is repeated or out of order", b.Resource))
		case b.Copies < 1:
			return violation("Purchases", fmt.Sprintf("%d copies of resource %d", b.Copies, b.Resource))
		}
		copies[b.Resource] = b.Copies
	}
	for i, r := range p.Resources {
		if copies[i] < r.MinCopies {
			return violation("Purchases", fmt.Sprintf("%d copies of %s, below MinCopies, %d",
				copies[i], describe("resource", i, r.ID), r.MinCopies))
		}
		if r.MaxCopies > 0 && copies[i] > r.MaxCopies {
			return violation("Purchases", fmt.Sprintf("%d copies of %s, above MaxCopies, %d",
				copies[i], describe("resource", i, r.ID), r.MaxCopies))
		}
	}
	return nil
}

// checkLimits verifies the limits, for purchases that are in order.
func checkLimits(p Problem, s Solution) error {
	if len(p.Limits) == 0 {
		return nil
	}
	copies := make([]float64, len(p.Resources))
	for _, b := range s.Purchases {
		copies[b.Resource] = float64(b.Copies)
	}
	for i, l := range p.Limits {
		var sum arith.Sum
		magnitude := 0.0
		for at, r := range l.Resources {
			sum, magnitude = sum.Plus(l.weight(at)*copies[r]), magnitude+math.Abs(l.weight(at))*copies[r]
		}
		excess, side := sum.Value()-l.Bound, "above"
		if l.AtLeast {
			excess, side = -excess, "below"
		}
		if excess > instance.LimitTolerance*max(math.Abs(l.Bound), magnitude) {
			return violation("Purchases", fmt.Sprintf("they come to %v in %s, %s its bound of %v",
				sum.Value(), describe("limit", i, l.ID), side, l.Bound))
		}
	}
	return nil
}

// stretches returns the times at which an interval is active: without its breaks, which are in order,
// and taken modulo the period.
func (p Problem) stretches(start, end int64, breaks []Break) (all []interval.Stretch) {
	for _, b := range append(slices.Clip(breaks), Break{Start: end}) {
		if start < b.Start {
			all = p.appendWithinPeriod(all, start, b.Start)
		}
		start = b.End
	}
	return all
}

// appendWithinPeriod appends the times from start to end, taken modulo the period if there is one.
func (p Problem) appendWithinPeriod(to []interval.Stretch, start, end int64) []interval.Stretch {
	if p.Period == 0 {
		return append(to, interval.Stretch{Start: start, End: end})
	}
	first, last := start%p.Period, (end-1)%p.Period
	if first < 0 {
		first += p.Period
	}
	if last < 0 {
		last += p.Period
	}
	if first <= last {
		return append(to, interval.Stretch{Start: first, End: last + 1})
	}
	return append(to, interval.Stretch{Start: first, End: p.Period}, interval.Stretch{End: last + 1})
}

// breaksOf returns the breaks of each resource that is bought and has any, in order.
func (p Problem) breaksOf(purchases []Purchase) map[int][]Break {
	bought, breaks := make([]bool, len(p.Resources)), map[int][]Break{}
	for _, b := range purchases {
		bought[b.Resource] = true
	}
	for _, b := range p.Breaks {
		if bought[b.Resource] {
			breaks[b.Resource] = append(breaks[b.Resource], b)
		}
	}
	for _, own := range breaks {
		slices.SortFunc(own, func(a, b Break) int { return cmp.Compare(a.Start, b.Start) })
	}
	return breaks
}

// checkUncoveredOrder verifies that the levels of Uncovered are in order, within the period.
func checkUncoveredOrder(p Problem, s Solution) error {
	for i, l := range s.Uncovered {
		if l.End <= l.Start || l.Demand < 1 || i > 0 && l.Start < s.Uncovered[i-1].End {
			return violation("Uncovered", fmt.Sprintf("%+v is empty or out of order", l))
		}
		if p.Period > 0 && (l.Start < 0 || l.End > p.Period) {
			return violation("Uncovered", fmt.Sprintf("%+v is not within the period", l))
		}
	}
	return nil
}

func checkJobs(p Problem, s Solution) error {
	listed := make([]bool, len(p.Jobs))
	list := func(field string, jobs []int) error {
		for at, j := range jobs {
			switch {
			case j < 0 || j >= len(p.Jobs):
				return violation(field, fmt.Sprintf("there is no job %d", j))
			case listed[j]:
				return violation(field, describe("job", j, p.Jobs[j].ID)+" is listed twice")
			case at > 0 && j < jobs[at-1]:
				return violation(field, describe("job", j, p.Jobs[j].ID)+" is out of order")
			}
			listed[j] = true
		}
		return nil
	}
	if err := cmp.Or(list("Served", s.Served), list("Dropped", s.Dropped)); err != nil {
		return err
	}
	if j := slices.Index(listed, false); j >= 0 {
		return violation("Dropped", describe("job", j, p.Jobs[j].ID)+" is neither served nor dropped")
	}
	for _, j := range s.Dropped {
		if p.Jobs[j].Required || p.Kind == Full {
			return violation("Dropped", describe("job", j, p.Jobs[j].ID)+" must be served")
		}
	}
	if len(s.Served) < p.K {
		return violation("Served", fmt.Sprintf("%d jobs are served, and k is %d", len(s.Served), p.K))
	}
	return nil
}

func checkCosts(p Problem, s Solution) error {
	var resources, penalties float64
	for _, b := range s.Purchases {
		resources += float64(b.Copies) * p.Resources[b.Resource].Cost
	}
	if p.Kind == PrizeCollecting {
		for _, j := range s.Dropped {
			penalties += p.Jobs[j].Penalty
		}
	}
	if p.Kind == Metered {
		penalties = max(s.PenaltyCost, 0) // which the sweep compares
	}
	return cmp.Or(
		checkSum("ResourceCost", s.ResourceCost, resources),
		checkSum("PenaltyCost", s.PenaltyCost, penalties),
		checkSum("Cost", s.Cost, resources+penalties),
	)
}

func checkSum(field string, stated, sum float64) error {
	if math.Abs(stated-sum) <= checkTolerance*sum {
		return nil
	}
	return violation(field, fmt.Sprintf("stated as %v, but it comes to %v", stated, sum))
}

func checkClaims(_ Problem, s Solution) error {
	switch {
	case !(s.LowerBound >= 0 && s.LowerBound <= s.Cost*(1+checkTolerance)):
		return violation("LowerBound", fmt.Sprintf("%v is not between 0 and the cost, %v", s.LowerBound, s.Cost))
	case s.Factor != 0 && !(s.Factor >= 1 && s.Factor <= math.MaxFloat64):
		return violation("Factor", fmt.Sprintf("%v is neither 0 nor a finite number from 1 up", s.Factor))
	case s.Status < 0 || s.Status > Interrupted:
		return violation("Status", fmt.Sprintf("there is no status %d", s.Status))
	case s.Status == Optimal && s.LowerBound < s.Cost*(1-checkTolerance):
		return violation("Status", fmt.Sprintf("optimal, but the cost is %v and the bound %v", s.Cost, s.LowerBound))
	}
	return nil
}
