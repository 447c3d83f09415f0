package instance

import (
	"errors"
	"fmt"

	"github.com/resall/resall/internal/arith"
)

// A Query asks a method for the cheapest plan at one service level.
type Query struct {
	Left   float64 // how much may be left out, as for [Instance.MayLeave]
	Served []bool  // enough jobs that fit, to make a first plan from; nil for a curve
	Only   bool    // no other query comes before or after it

	// These tell a method that searches how hard to try, and mean what they do in the solver's options.
	Portion      float64
	CostTarget   float64
	TolerableGap float64
}

// A Plan is a method's answer, indexed like the instance's resources and jobs.
type Plan struct {
	Copies    []int64 // committed copies included
	Served    []bool
	Uncovered []int64 // the demand left out of each tier of a curve
}

// An Outcome is a plan with what its method has proven. Beside an error it has no plan, but may have the rest.
type Outcome struct {
	Plan
	Bound       float64 // no plan costs less
	Factor      float64 // 0 if none applies
	Interrupted bool

	// A method that searches also sets these, which steer the next query.
	Slope      float64 // what leaving out a unit more would save, by the relaxation
	SearchCost float64 // of the search's own best plan; +Inf if it has none
	Spent      float64 // the work, in whole solves
}

// Price returns what a plan pays for resources, and for what it leaves out.
func (in *Instance) Price(p Plan) (resources, penalties float64) {
	var bought, dropped arith.Sum
	for i, copies := range p.Copies {
		bought = bought.Plus(float64(copies) * in.Resources[i].Cost)
	}
	for j, served := range p.Served {
		if !served {
			dropped = dropped.Plus(in.Jobs[j].Penalty)
		}
	}
	for i, left := range p.Uncovered {
		dropped = dropped.Plus(float64(left) * in.Curve.Tiers[i].Price)
	}
	return bought.Value(), dropped.Value()
}

// LeftOut returns how much a plan leaves out, as for [Instance.MayLeave].
func (in *Instance) LeftOut(p Plan) (weight float64) {
	for i, left := range p.Uncovered {
		weight += float64(left) * in.Curve.Tiers[i].Weight
	}
	return weight + float64(len(p.Served)-CountServed(p.Served))
}

// CountServed returns the number of jobs that are served.
func CountServed(served []bool) (n int) {
	for _, s := range served {
		if s {
			n++
		}
	}
	return n
}

// A method ends without a plan with one of these errors, a [*LimitError], a shortage of memory, or the error of its
// meter. The root package puts each in the caller's terms.
var (
	// ErrInfeasible says that no plan exists.
	ErrInfeasible = errors.New("no plan exists")
	// ErrNoPlanFound says that the search has found neither a plan nor a proof that there is none.
	ErrNoPlanFound = errors.New("no plan was found")
)

// A LimitError refuses a problem that passes a limit which only shows once time is compressed.
type LimitError struct {
	Quantity string // in the caller's terms
	Value    int64
	Rule     string
	TooLarge bool // The limit is on the size of the problem, and not on the size of its numbers.
}

func (e *LimitError) Error() string { return fmt.Sprintf("%s is %d: %s", e.Quantity, e.Value, e.Rule) }

// MostElements is the most elements of each kind that a problem may have.
const MostElements = 10_000_000
