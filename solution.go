package resall

import (
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/internal/arith"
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
	PenaltyCost  float64    `json:"penalty_cost"`  // of the dropped jobs in prize collecting; the bill for use in Metered
	LowerBound   float64    `json:"lower_bound"`   // no plan costs less
	Factor       float64    `json:"factor"`        // proven worst case: Cost <= Factor * optimum; 0 if none applies
	Status       Status     `json:"status"`
	Uncovered    []Level    `json:"uncovered,omitempty"` // the demand left out, in order of time; Curve and Metered only
}

// Gap returns (Cost - LowerBound) / Cost: the largest share of Cost that a
// better plan could save. It is between 0 and 1, and 0 for a plan that costs
// nothing.
func (s Solution) Gap() float64 { return arith.RelativeGap(s.Cost, s.LowerBound) }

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
	copies    []int64 // committed copies included
	served    []bool
	uncovered []int64 // the demand left out of each part of a curve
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
	if in.curve != nil {
		o.served = nil
	}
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
	if in.curve != nil {
		s.Uncovered = in.curve.uncovered(o.uncovered)
	}
	s.ResourceCost, s.PenaltyCost = in.price(o.plan)
	s.Cost = s.ResourceCost + s.PenaltyCost
	s.LowerBound = statedBound(o.bound, s.Cost)
	s.setStatus(o.interrupted)
	return s
}

// statedBound returns a solver's bound as the caller sees it. One that passes the cost by rounding is the cost. One
// that passes it by more is false, and is left as it is for the checker to refuse.
func statedBound(bound, cost float64) float64 {
	if bound <= cost*(1+arith.OptimalGap) {
		return min(max(bound, 0), cost)
	}
	return bound
}

// setStatus sets the status that goes with the cost and the bound.
func (s *Solution) setStatus(interrupted bool) {
	switch {
	case interrupted:
		s.Status = Interrupted
	case s.Gap() <= arith.OptimalGap:
		s.Status = Optimal
	default:
		s.Status = Feasible
	}
}

// price returns what a plan pays for resources and for dropped jobs.
func (in *instance) price(p plan) (resources, penalties float64) {
	var bought, dropped arith.Sum
	for i, copies := range p.copies {
		bought = bought.Plus(float64(copies) * in.resources[i].cost)
	}
	for j, served := range p.served {
		if !served {
			dropped = dropped.Plus(in.jobs[j].penalty)
		}
	}
	for i, left := range p.uncovered {
		dropped = dropped.Plus(float64(left) * in.curve.parts[i].price)
	}
	return bought.Value(), dropped.Value()
}

// String sums up a plan in one line, however large it is:
//
//	feasible: cost 125, lower bound 120 (gap 4%), 7 copies of 3 resources, 19 of 20 jobs served
//
// The line is for people and its wording may change; programs should read the fields.
func (s Solution) String() string {
	parts := []string{fmt.Sprintf("%v: cost %.10g", s.Status, s.Cost)}
	if s.PenaltyCost != 0 && len(s.Uncovered) > 0 {
		parts[0] += fmt.Sprintf(" (%.10g of it paid by the use)", s.PenaltyCost)
	} else if s.PenaltyCost != 0 {
		parts[0] += fmt.Sprintf(" (%.10g of it in penalties)", s.PenaltyCost)
	}
	if s.Status == Feasible || s.Status == Interrupted {
		parts = append(parts, fmt.Sprintf("lower bound %.10g (gap %.3g%%)", s.LowerBound, 100*s.Gap()))
	}
	if len(s.Purchases) == 0 {
		parts = append(parts, "nothing bought")
	} else {
		var copies, more big.Int
		for _, b := range s.Purchases {
			copies.Add(&copies, more.SetInt64(b.Copies))
		}
		parts = append(parts, withNoun(copies.String(), "copy", "copies")+" of "+withNoun(fmt.Sprint(len(s.Purchases)), "resource", "resources"))
	}
	if jobs := len(s.Served) + len(s.Dropped); jobs > 0 {
		parts = append(parts, fmt.Sprintf("%d of %s served", len(s.Served), withNoun(fmt.Sprint(jobs), "job", "jobs")))
	}
	if len(s.Uncovered) > 0 {
		parts = append(parts, "demand uncovered on "+withNoun(fmt.Sprint(len(s.Uncovered)), "interval", "intervals"))
	}
	return strings.Join(parts, ", ")
}

func withNoun(number, singular, plural string) string {
	if number == "1" {
		return "1 " + singular
	}
	return number + " " + plural
}
