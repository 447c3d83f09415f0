// Package cover defines the covering integer program that the default solver solves, and
// the operations on its plans that every search needs.
//
//	minimise   Base + Σ price·x
//	such that  Σ size·x over the columns on row t >= need[t], for every row
//	           Σ weight·x <= MaxWeight                    (the side constraint)
//	           Σ coefficient·x <= Links[i], for every link
//	           0 <= x <= limit, in whole numbers
//
// A column covers consecutive rows, or several parts with gaps between them. A problem with
// such a column or with a link is general. A plan is a value of x; it covers if it meets every
// row and link, and is valid if it also keeps the side constraint. Most searches move that
// constraint into the objective with a Lagrange multiplier λ, which gives a column the
// Lagrangian cost price + λ·weight.
//
// A solver uses the package in this order:
//
//	Problem.Presolve      makes the problem small and tight
//	Problem.Repair, Trim  make a first plan, and mend any rounded one
//	Relaxation.Solve      gives a point, its Duals and a bound; the engines implement it
//	Incumbent.Try, Merge  check each plan, and keep the best
//	Presolved.Postsolve   maps the best plan back
//
// [Duals.Bound] is the lower bound from any row prices, made safe against rounding as in
// Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer linear programming",
// Math. Program. 99 (2004). [Problem.Crossover] is the partition crossover of Whitley,
// Hains and Howe, "Tunneling between optima", GECCO 2009, with a knapsack over the
// components for the side constraint.
package cover

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Column is supply on some rows that can be taken up to Limit times. Buying a copy
// of a resource and dropping a job are the same thing here: each supplies its Size to
// the rows under it, at a price.
type Column struct {
	interval.Span        // from its first row to its last
	Shape         *Shape // nil if it has no gap and is in no link
	Size          int64
	Limit         int64
	Price         float64
	Weight        float64 // in the side constraint
	Drop          bool    // it stands for demand left out, not for a resource
}

// Lagrangian returns the column's cost with the side constraint priced at a multiplier.
func (c *Column) Lagrangian(multiplier float64) float64 { return c.Price + multiplier*c.Weight }

// Free reports whether the column is a resource that costs nothing and is in no link.
func (c *Column) Free() bool { return !c.Drop && c.Price == 0 && c.Len() > 0 && c.Terms() == nil }

// Area returns the supply of one copy, summed over its rows, or on one row if it has none.
func (c *Column) Area() float64 { return float64(c.Size) * float64(max(c.Rows(), 1)) }

// A Problem is the program of the package comment. It is not changed once it is built.
type Problem struct {
	Need      []int64
	Cols      []Column
	Base      float64
	MaxWeight float64
	Links     []float64 // the bound of each
	// Divisible says that the drops are the units of a demand curve: each has size 1 and one
	// row. Which of them a plan takes then follows from its resources.
	Divisible bool
	Witness   *Witness // nil outside tests
}

// WithMaxWeight returns the same problem with another bound on the weight.
func (c *Problem) WithMaxWeight(maxWeight float64) *Problem {
	return &Problem{c.Need, c.Cols, c.Base, maxWeight, c.Links, c.Divisible, c.Witness.withMaxWeight(c, maxWeight)}
}

// Cost returns the objective at x.
func (c *Problem) Cost(x []int64) float64 {
	sum := c.Base
	for j, n := range x {
		sum += float64(n) * c.Cols[j].Price
	}
	return sum
}

// Weight returns the left side of the side constraint at x.
func (c *Problem) Weight(x []int64) float64 {
	sum := 0.0
	for j, n := range x {
		sum += float64(n) * c.Cols[j].Weight
	}
	return sum
}

// Most returns the limit of each column.
func (c *Problem) Most() []int64 {
	x := make([]int64, len(c.Cols))
	for j := range x {
		x[j] = c.Cols[j].Limit
	}
	return x
}

// Bounds hold each column of a problem between Lo and Hi copies.
type Bounds struct{ Lo, Hi []int64 }

// Bounds returns the problem's own bounds, in memory of their own.
func (c *Problem) Bounds() Bounds { return Bounds{make([]int64, len(c.Cols)), c.Most()} }

// Constrained reports whether the side constraint can bind.
func (c *Problem) Constrained() bool {
	sum := 0.0
	for j := range c.Cols {
		sum += float64(c.Cols[j].Limit) * c.Cols[j].Weight
	}
	return sum > c.MaxWeight
}

// Priced reports whether some column has a price.
func (c *Problem) Priced() bool {
	return slices.ContainsFunc(c.Cols, func(col Column) bool { return col.Price > 0 })
}

// A Scratch is memory to reuse from one call to the next. The zero value is ready.
type Scratch struct {
	supply        interval.Profile
	surplus       []int64
	ending        []int64
	open, resting order.Heap
}

// supply returns what x supplies.
func (c *Problem) supply(x []int64, mem *Scratch) interval.Profile {
	mem.supply = work.Resized(mem.supply, len(c.Need)+1)
	for j, n := range x {
		if n > 0 {
			for part := range c.Cols[j].Parts() {
				mem.supply.Add(part, arith.Supply(n, c.Cols[j].Size))
			}
		}
	}
	return mem.supply
}

// Surplus returns the supply of x less the need, on each row. A surplus beyond
// MaxAmount may be understated.
func (c *Problem) Surplus(x []int64) []int64 { return c.SurplusIn(x, new(Scratch)) }

// SurplusIn is Surplus, with a result that lasts until mem is used again.
func (c *Problem) SurplusIn(x []int64, mem *Scratch) []int64 {
	s := c.supply(x, mem).LevelsIn(mem.surplus)
	mem.surplus = s
	for t, need := range c.Need {
		s[t] -= need
	}
	return s
}

// Spread returns the sum on each row of an amount for each column, none of which has a gap. The result lasts
// until mem is used again.
func (c *Problem) Spread(amounts []int64, mem *Scratch) []int64 {
	mem.supply = work.Resized(mem.supply, len(c.Need)+1)
	for j, amount := range amounts {
		if amount > 0 {
			mem.supply.Add(c.Cols[j].Span, amount)
		}
	}
	mem.surplus = mem.supply.LevelsIn(mem.surplus)
	return mem.surplus
}

// Covers reports whether x meets the need of every row.
func (c *Problem) Covers(x []int64) bool {
	return !slices.ContainsFunc(c.Surplus(x), func(s int64) bool { return s < 0 })
}

// granularity returns a step of which every plan's cost, less Base, is a multiple, or 0.
func (c *Problem) granularity() float64 {
	return arith.CommonStep(len(c.Cols), func(j int) float64 { return c.Cols[j].Price })
}

// Affordable returns the most copies of column j in any valid plan up to the given cost.
func (c *Problem) Affordable(j int, cost float64) int64 {
	col := &c.Cols[j]
	limit := col.Limit
	if col.Price > 0 {
		limit = arith.FloorDiv(cost*(1+arith.OptimalGap)-c.Base, col.Price, limit)
	}
	if col.Weight > 0 {
		limit = arith.FloorDiv(c.MaxWeight, col.Weight, limit)
	}
	return limit
}

// Valid reports whether x meets every row and link, and the side constraint.
func (c *Problem) Valid(x []int64) bool {
	return c.Weight(x) <= c.MaxWeight && c.Slack(x).Kept() && c.Covers(x)
}

// AffordableBounds returns bounds that hold every valid plan up to the given cost.
func (c *Problem) AffordableBounds(cost float64) Bounds {
	b := Bounds{make([]int64, len(c.Cols)), make([]int64, len(c.Cols))}
	for j := range c.Cols {
		b.Hi[j] = c.Affordable(j, cost)
	}
	return b
}
