package resall

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"slices"
)

// The checker works on the caller's own times, in arbitrary precision, and
// calls nothing that the solvers call but the validation of input.

// checkTolerance is the relative difference that the checker allows between two
// sums of prices: the 1e-9 of an optimal plan, and as much again for rounding.
const checkTolerance = 2e-9

// Check verifies a Solution against its Problem, whoever made it. It returns
// nil if the purchases respect the copy limits, the right jobs are served,
// capacity covers them at every instant, the costs add up, and LowerBound,
// Factor and Status are consistent with the cost. It cannot tell whether
// LowerBound is true.
//
// The error is a [*ViolationError] for the first rule broken, or matches
// [ErrInvalid] if the problem is not valid. Check takes O(n log n) time for n
// jobs and purchases.
func Check(p Problem, s Solution) error {
	if err := p.validate(); err != nil {
		return err
	}
	for _, check := range []func(Problem, Solution) error{checkPurchases, checkJobs, checkCapacity, checkCosts, checkClaims} {
		if err := check(p, s); err != nil {
			return err
		}
	}
	return nil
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
			return violation("Purchases", fmt.Sprintf("%d copies of %s, below MinCopies, %d", copies[i], describe("resource", i, r.ID), r.MinCopies))
		}
		if r.MaxCopies > 0 && copies[i] > r.MaxCopies {
			return violation("Purchases", fmt.Sprintf("%d copies of %s, above MaxCopies, %d", copies[i], describe("resource", i, r.ID), r.MaxCopies))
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

func checkCapacity(p Problem, s Solution) error {
	type change struct{ at, count, size int64 }
	changes := make([]change, 0, 2*(len(s.Purchases)+len(s.Served)))
	for _, b := range s.Purchases {
		r := p.Resources[b.Resource]
		changes = append(changes, change{r.Start, b.Copies, r.Capacity}, change{r.End, -b.Copies, r.Capacity})
	}
	for _, i := range s.Served {
		j := p.Jobs[i]
		changes = append(changes, change{j.Start, -1, max(j.Demand, 1)}, change{j.End, 1, max(j.Demand, 1)})
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.at, b.at) })
	var spare, count, size, product big.Int
	for i, c := range changes {
		if i > 0 && c.at > changes[i-1].at && spare.Sign() < 0 {
			return violation("Purchases", fmt.Sprintf("capacity is short by %v on [%d, %d)", spare.Neg(&spare), changes[i-1].at, c.at))
		}
		spare.Add(&spare, product.Mul(count.SetInt64(c.count), size.SetInt64(c.size)))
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
	compare := func(field string, stated, sum float64) error {
		if math.Abs(stated-sum) <= checkTolerance*sum {
			return nil
		}
		return violation(field, fmt.Sprintf("stated as %v, but it comes to %v", stated, sum))
	}
	return cmp.Or(
		compare("ResourceCost", s.ResourceCost, resources),
		compare("PenaltyCost", s.PenaltyCost, penalties),
		compare("Cost", s.Cost, resources+penalties),
	)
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
