package resall

import (
	"context"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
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
	// PenaltyCost is that of the dropped jobs in prize collecting, and the bill for use in Metered.
	PenaltyCost float64 `json:"penalty_cost"`
	LowerBound  float64 `json:"lower_bound"` // no plan costs less
	Factor      float64 `json:"factor"`      // proven worst case: Cost <= Factor * optimum; 0 if none applies
	Status      Status  `json:"status"`
	// Uncovered is the demand left out, in order of time. Only Curve and Metered have any.
	Uncovered []Level `json:"uncovered,omitempty"`
	// Machines holds each served job once, if the problem has machine types. It begins with the machines of Running, in
	// their order. Beyond those it has no more machines of a type than are busy at once. The jobs of each are
	// ascending.
	Machines []Machine `json:"machines,omitempty"`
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
	named := func(c Status) bool { return c.String() == string(text) }
	i := slices.IndexFunc([]Status{0, Optimal, Feasible, Interrupted}, named)
	if i < 0 {
		rule := fmt.Sprintf("must be %v, %v or %v", Optimal, Feasible, Interrupted)
		return invalidArgument("Status", strconv.Quote(string(text)), rule)
	}
	*s = Status(i)
	return nil
}

// newSolution puts an outcome in the caller's terms.
func newSolution(in *instance.Instance, o instance.Outcome) Solution {
	s := Solution{Purchases: purchasesOf(o.Copies), Factor: o.Factor}
	if in.Curve != nil {
		o.Served = nil
		for _, step := range in.Curve.Uncovered(o.Uncovered) {
			s.Uncovered = append(s.Uncovered, Level{Start: step.Start, End: step.End, Demand: step.Amount})
		}
	}
	s.Served, s.Dropped = splitJobs(o.Served)
	s.ResourceCost, s.PenaltyCost = in.Price(o.Plan)
	s.Cost = s.ResourceCost + s.PenaltyCost
	s.LowerBound = statedBound(o.Bound, s.Cost)
	s.setStatus(o.Interrupted)
	return s
}

// purchasesOf lists the resources that have copies. The list is not nil.
func purchasesOf(copies []int64) []Purchase {
	purchases := []Purchase{}
	for i, n := range copies {
		if n > 0 {
			purchases = append(purchases, Purchase{Resource: i, Copies: n})
		}
	}
	return purchases
}

// splitJobs lists the jobs that are served, and the others. Neither list is nil.
func splitJobs(isServed []bool) (served, dropped []int) {
	count := instance.CountServed(isServed)
	served, dropped = make([]int, 0, count), make([]int, 0, len(isServed)-count)
	for j := range isServed {
		if isServed[j] {
			served = append(served, j)
		} else {
			dropped = append(dropped, j)
		}
	}
	return served, dropped
}

// planOf returns what a Solution, perhaps of another problem, says of an instance.
func planOf(in *instance.Instance, s *Solution) instance.Plan {
	p := instance.Plan{Copies: make([]int64, len(in.Resources))}
	if in.Curve == nil {
		p.Served = slices.Repeat([]bool{true}, len(in.Jobs))
	}
	for _, b := range s.Purchases {
		if b.Resource < len(p.Copies) {
			p.Copies[b.Resource] = b.Copies
		}
	}
	for _, j := range s.Dropped {
		if 0 <= j && j < len(p.Served) {
			p.Served[j] = false
		}
	}
	return p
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
		resources := withNoun(fmt.Sprint(len(s.Purchases)), "resource", "resources")
		parts = append(parts, withNoun(copies.String(), "copy", "copies")+" of "+resources)
	}
	if jobs := len(s.Served) + len(s.Dropped); jobs > 0 {
		parts = append(parts, fmt.Sprintf("%d of %s served", len(s.Served), withNoun(fmt.Sprint(jobs), "job", "jobs")))
	}
	if len(s.Machines) > 0 {
		parts[len(parts)-1] += " on " + withNoun(fmt.Sprint(len(s.Machines)), "machine", "machines")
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

// Evaluate prices a plan that was made elsewhere, such as the one that a test expects, and returns it as a Solution
// that [Check] accepts. The purchases count committed copies too, and served holds indices into the jobs. Both lists
// may be in any order, and purchases of one resource add up. Every other job is dropped. For a curve or metered
// demand, served is empty and Uncovered is the least that the purchases leave.
//
// Nothing is searched, so LowerBound and Factor are 0, and Status is [Feasible] unless the plan costs nothing.
//
// The error matches [ErrInvalid] if the problem is not valid. It is a [*ViolationError] if the plan breaks a rule, as
// when capacity is short or too few jobs are served. The time is that of [Check].
//
// With machine types it does search, for a way to put the served jobs on the machines that the purchases pay for. That
// can take as long as a solve, and end in [ErrNoPlanFound]. To have it verify machines of your own, pass them as the
// problem's Running.
func Evaluate(p Problem, purchases []Purchase, served []int) (Solution, error) {
	if err := p.Validate(); err != nil {
		return Solution{}, err
	}
	var s Solution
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
	if len(p.MachineTypes) > 0 {
		if err := s.setMachines(m, c); err != nil {
			return Solution{}, err
		}
	}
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
	s.Purchases = purchasesOf(copies)
	var cost arith.Sum
	for _, b := range s.Purchases {
		cost = cost.Plus(float64(b.Copies) * p.Resources[b.Resource].Cost)
	}
	s.ResourceCost = cost.Value()
	return nil
}

// setServed sets Served, Dropped and PenaltyCost from served jobs in any order.
func (s *Solution) setServed(p Problem, served []int) error {
	isServed := make([]bool, len(p.Jobs))
	for _, j := range served {
		switch {
		case j < 0 || j >= len(p.Jobs):
			return violation("Served", fmt.Sprintf("there is no job %d", j))
		case isServed[j]:
			return violation("Served", describe("job", j, p.Jobs[j].ID)+" is listed twice")
		}
		isServed[j] = true
	}
	s.Served, s.Dropped = splitJobs(isServed)
	if p.Kind == PrizeCollecting {
		var penalties arith.Sum
		for _, j := range s.Dropped {
			penalties = penalties.Plus(p.Jobs[j].Penalty)
		}
		s.PenaltyCost = penalties.Value()
	}
	return nil
}
