package resall

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// Evaluate prices a plan that was made elsewhere, such as the one that a test expects, and returns it as a Solution
// that [Check] accepts. The purchases count committed copies too, and served holds indices into the jobs. Both lists
// may be in any order, and purchases of one resource add up. Every other job is dropped. For a curve or metered
// demand, served is empty and Uncovered is the least that the purchases leave.
//
// Nothing is searched, so LowerBound and Factor are 0, and Status is [Feasible] unless the plan costs nothing.
//
// The error matches [ErrInvalid] if the problem is not valid. It is a [*ViolationError] if the plan breaks a rule, as
// when capacity is short or too few jobs are served. The time is that of [Check].
func Evaluate(p Problem, purchases []Purchase, served []int) (Solution, error) {
	if err := p.Validate(); err != nil {
		return Solution{}, err
	}
	s := Solution{Purchases: []Purchase{}, Served: []int{}, Dropped: []int{}}
	if err := s.setPurchases(p, purchases); err != nil {
		return Solution{}, err
	}
	if err := s.setServed(p, served); err != nil {
		return Solution{}, err
	}
	m := work.NewMeter(context.Background())
	c := newChecker(m, p)
	if p.Kind.levelled() {
		s.Uncovered = c.leastUncovered(m, s)
		bill, err := c.sweep(m, s)
		if err != nil {
			return Solution{}, err
		}
		s.PenaltyCost = bill
	}
	s.Cost = s.ResourceCost + s.PenaltyCost
	s.setStatus(false)
	if err := c.check(m, s); err != nil {
		return Solution{}, err
	}
	return s, nil
}

// setPurchases sets Purchases and ResourceCost from purchases in any order.
func (s *Solution) setPurchases(p Problem, purchases []Purchase) error {
	copies := make([]int64, len(p.Resources))
	for _, b := range purchases {
		switch {
		case b.Resource < 0 || b.Resource >= len(copies):
			return violation("Purchases", fmt.Sprintf("there is no resource %d", b.Resource))
		case b.Copies < 0:
			return violation("Purchases", fmt.Sprintf("%d copies of resource %d", b.Copies, b.Resource))
		case b.Copies > math.MaxInt64-copies[b.Resource]:
			return violation("Purchases", fmt.Sprintf("the copies of resource %d overflow an int64", b.Resource))
		}
		copies[b.Resource] += b.Copies
	}
	var cost arith.Sum
	for i, n := range copies {
		if n > 0 {
			s.Purchases = append(s.Purchases, Purchase{Resource: i, Copies: n})
			cost = cost.Plus(float64(n) * p.Resources[i].Cost)
		}
	}
	s.ResourceCost = cost.Value()
	return nil
}

// setServed sets Served, Dropped and PenaltyCost from served jobs in any order. It leaves a job that is listed twice
// for the checker to find.
func (s *Solution) setServed(p Problem, served []int) error {
	isServed := make([]bool, len(p.Jobs))
	for _, j := range served {
		if j < 0 || j >= len(p.Jobs) {
			return violation("Served", fmt.Sprintf("there is no job %d", j))
		}
		isServed[j] = true
	}
	s.Served = append(s.Served, served...)
	slices.Sort(s.Served)
	var penalties arith.Sum
	for j, job := range p.Jobs {
		if isServed[j] {
			continue
		}
		s.Dropped = append(s.Dropped, j)
		if p.Kind == PrizeCollecting {
			penalties = penalties.Plus(job.Penalty)
		}
	}
	s.PenaltyCost = penalties.Value()
	return nil
}

// leastUncovered returns the demand that may be left out and that the purchases of s cannot cover.
func (c *checker) leastUncovered(m *work.Meter, s Solution) (levels []Level) {
	r := c.newReplay(m, s)
	for start, end := range r.intervals(m) {
		all := r.now.firm + r.now.optional
		left := min(all-r.now.capacity.AtMost(all), r.now.optional)
		if r.flow != nil {
			_, left = r.flow.Divide()
		}
		switch last := len(levels) - 1; {
		case left == 0:
		case last >= 0 && levels[last].End == start && levels[last].Demand == left:
			levels[last].End = end
		default:
			levels = append(levels, Level{Start: start, End: end, Demand: left})
		}
	}
	return levels
}
