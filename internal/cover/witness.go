package cover

import (
	"fmt"
	"slices"

	"github.com/resall/resall/internal/arith"
)

// A Witness is a valid plan that a test knows beforehand, at best an optimal one. It goes along with
// its problem through every presolve, and any bound, reduction or pruned node that contradicts it is
// reported as it arises. A false bound would otherwise show only if the search also missed the best
// plan.
//
// Only tests set a witness. No search reads it, and checking it counts no work, so the plans are the
// same without it.
type Witness struct {
	X    []int64 // nil if all that is known is that some plan costs no more than Cost
	Cost float64
	Fail func(message string) // may be called from several goroutines at once
}

// CostOnly returns the witness, which may be nil, for another problem whose optimum is no higher.
func (w *Witness) CostOnly() *Witness {
	if w == nil {
		return nil
	}
	return &Witness{Cost: w.Cost, Fail: w.Fail}
}

// Within reports whether there is a witness with a plan, and that plan is within some bounds.
func (w *Witness) Within(b Bounds) bool {
	if w == nil || w.X == nil {
		return false
	}
	for j, n := range w.X {
		if n < b.Lo[j] || n > b.Hi[j] {
			return false
		}
	}
	return true
}

// CheckBound reports a bound that is above the cost of the witness, if there is one. The source names
// what gave it.
func (w *Witness) CheckBound(source string, bound float64) {
	if w != nil && bound > arith.Most(w.Cost) {
		w.Fail(fmt.Sprintf("%s gives the bound %v, but a plan costs %v", source, bound, w.Cost))
	}
}

// CheckPlan reports a problem with the same columns that has lost the witness, if that is within some bounds.
func (w *Witness) CheckPlan(source string, c *Problem, b Bounds) {
	if w.Within(b) && !c.Valid(w.X) {
		w.Fail(fmt.Sprintf("%s has lost a plan that costs %v", source, w.Cost))
	}
}

// withMaxWeight returns the witness of a problem when that has another bound on the weight.
func (w *Witness) withMaxWeight(c *Problem, maxWeight float64) *Witness {
	if w != nil && maxWeight < c.MaxWeight && (w.X == nil || c.Weight(w.X) > maxWeight) {
		return nil
	}
	return w
}

// carryWitness gives the presolved problem the witness of its parent, and checks that presolve has kept
// that plan.
func (r *Presolved) carryWitness(w *Witness) {
	x := r.Crush(w.X)
	if !r.Valid(x) || r.Cost(x) > arith.Most(w.Cost) {
		w.Fail(fmt.Sprintf("presolve has lost a plan that costs %v", w.Cost))
		return
	}
	r.Witness = &Witness{X: x, Cost: min(r.Cost(x), w.Cost), Fail: w.Fail}
}

// extended returns the witness with one more column, whose copies are the sum of those of a group.
func (w *Witness) extended(group []int) *Witness {
	if w == nil || w.X == nil {
		return w
	}
	var sum int64
	for _, j := range group {
		sum += w.X[j]
	}
	return &Witness{X: append(slices.Clip(w.X), sum), Cost: w.Cost, Fail: w.Fail}
}
