package cover

import "github.com/resall/resall/internal/work"

// A Relaxation is the linear relaxation of one problem. It keeps its basis from one
// solve to the next, and is for one goroutine at a time.
type Relaxation interface {
	// Solve solves it within some bounds. What it returns may refer to them.
	Solve(m *work.Meter, b Bounds, s MultiplierSearch) Relaxed
	// For returns a relaxation that starts from the same basis, for a problem that differs at
	// most in its MaxWeight and prices. The two share no memory that changes.
	For(c *Problem) Relaxation
}

// A Resumable is a relaxation that can go back to the basis of an earlier solve, its own or a clone's,
// for much less than it takes to get there by pivots.
type Resumable interface {
	// Basis returns the basis of the last solve.
	Basis() Basis
	// Resume makes the next solve start from a basis.
	Resume(m *work.Meter, b Basis)
}

// A Basis is in a form that only its relaxation knows.
type Basis []int32

// A Value is a number of copies, Floor + Fraction.
type Value struct {
	Floor    int64
	Fraction float64 // from 0 to 1
	Whole    bool    // the relaxation leaves nothing to round or branch on
}

// A Relaxed is what a solve of a relaxation has found.
type Relaxed interface {
	// Value returns the copies of column j, held within lo and hi.
	Value(j int, lo, hi int64) Value
	// Solved reports whether there is a point. There is none if the bounds leave no
	// plan, or if the solve was stopped.
	Solved() bool
	// Bound returns a cost below which no valid plan within the bounds can be.
	Bound() float64
	// Settled reports whether the solve had work enough.
	Settled() bool
	// Duals returns the prices behind the bound.
	Duals() *Duals
	// ReducedCost returns by how much the bound rises, at least, for each copy of column j
	// above its lower bound, or if it is negative, for each copy below its upper bound.
	ReducedCost(j int) float64
	// Radius returns an amount such that some best plan within the bounds differs from the
	// point by less supply than that on every column, or 0 if it knows of none.
	Radius(b Bounds) int64
	// RoundUp sets x to a plan near the point that is likely to be valid.
	RoundUp(x []int64)
	// Rounded returns such a plan with more care.
	Rounded(m *work.Meter) []int64
	// Nearest returns the point rounded to the nearest copies, which need not cover.
	Nearest() []int64
}
