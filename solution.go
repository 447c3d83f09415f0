package resall

import (
	"fmt"
	"slices"
	"strconv"
)

// A Purchase is a number of copies of one resource.
type Purchase struct {
	Resource int   `json:"resource"` // index into the caller's resources
	Copies   int64 `json:"copies"`   // MinCopies included
}

// A Solution is a plan, its cost, and what is proven about it.
type Solution struct {
	Purchases    []Purchase `json:"purchases"`     // ascending, one for each resource bought
	Served       []int      `json:"served"`        // ascending indices into the caller's jobs
	Dropped      []int      `json:"dropped"`       // the other jobs, ascending
	Cost         float64    `json:"cost"`          // ResourceCost + PenaltyCost
	ResourceCost float64    `json:"resource_cost"` // of the purchases
	PenaltyCost  float64    `json:"penalty_cost"`  // of the dropped jobs; prize collecting only
	LowerBound   float64    `json:"lower_bound"`   // no plan costs less
	Factor       float64    `json:"factor"`        // proven worst case: Cost <= Factor * optimum; 0 if none applies
	Status       Status     `json:"status"`
	Uncovered    []Level    `json:"uncovered,omitempty"` // the demand left out, in order of time; demand curves only
}

// Gap returns (Cost - LowerBound) / Cost: the largest share of Cost that a
// better plan could save. It is between 0 and 1, and 0 for a plan that costs
// nothing.
func (s Solution) Gap() float64 { return relativeGap(s.Cost, s.LowerBound) }

func relativeGap(cost, bound float64) float64 {
	if cost > 0 && bound < cost {
		return min((cost-bound)/cost, 1)
	}
	return 0
}

// optimalGap is the relative gap at which a plan counts as proven optimal.
const optimalGap = 1e-9

// A Status says what is known about a plan. The zero Status claims nothing.
type Status int

// The statuses of a Solution.
const (
	Optimal     Status = iota + 1 // proven optimal, to a relative 1e-9
	Feasible                      // valid, and within Gap of optimal
	Interrupted                   // valid, and the best found before the context or time limit ended
)

// String returns "optimal", "feasible" or "interrupted", and "unknown" for any
// other value.
func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Feasible:
		return "feasible"
	case Interrupted:
		return "interrupted"
	}
	return "unknown"
}

// MarshalText returns the text of [Status.String]. It never fails.
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads what MarshalText writes. Any other text is an
// [*InputError].
func (s *Status) UnmarshalText(text []byte) error {
	i := slices.IndexFunc([]Status{0, Optimal, Feasible, Interrupted}, func(c Status) bool { return c.String() == string(text) })
	if i < 0 {
		return invalidArgument("Status", strconv.Quote(string(text)), fmt.Sprintf("must be %v, %v or %v", Optimal, Feasible, Interrupted))
	}
	*s = Status(i)
	return nil
}

// A plan is a solver's answer, indexed like the instance's resources and jobs.
type plan struct {
	copies []int64 // committed copies included
	served []bool
}

// An outcome is a plan with what its solver proved.
type outcome struct {
	plan
	bound       float64 // no plan costs less
	factor      float64 // 0 if none applies
	interrupted bool
}

// solution turns an outcome into the caller's terms.
func (in *instance) solution(o outcome) Solution {
	served := countTrue(o.served)
	s := Solution{Purchases: []Purchase{}, Served: make([]int, 0, served), Dropped: make([]int, 0, len(o.served)-served), Factor: o.factor}
	for i, copies := range o.copies {
		if copies > 0 {
			s.Purchases = append(s.Purchases, Purchase{Resource: i, Copies: copies})
		}
	}
	for j, served := range o.served {
		if served {
			s.Served = append(s.Served, j)
		} else {
			s.Dropped = append(s.Dropped, j)
		}
	}
	s.ResourceCost, s.PenaltyCost = in.price(o.plan)
	s.Cost = s.ResourceCost + s.PenaltyCost
	s.LowerBound = min(max(o.bound, 0), s.Cost)
	switch {
	case o.interrupted:
		s.Status = Interrupted
	case s.Gap() <= optimalGap:
		s.Status = Optimal
	default:
		s.Status = Feasible
	}
	return s
}

// price returns what a plan pays for resources and for dropped jobs.
func (in *instance) price(p plan) (resources, penalties float64) {
	for i, copies := range p.copies {
		resources += float64(copies) * in.resources[i].cost
	}
	for j, served := range p.served {
		if !served {
			penalties += in.jobs[j].penalty
		}
	}
	return resources, penalties
}
