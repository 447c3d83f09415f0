// Package covertest draws covers for the tests of the solver's engines, and solves tiny
// ones by exhaustive search.
package covertest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Shape says what may be drawn.
type Shape struct {
	Rows, Jobs, Resources int
	Demand, Capacity      int64 // the largest of each
	Links                 int   // the most
	Levels                int   // the links on the drops
	Gaps                  bool  // some resources have one
}

// Tiny is a shape that exhaustive search solves in about a millisecond.
var Tiny = Shape{Rows: 6, Jobs: 6, Resources: 4, Demand: 3, Capacity: 5}

// TinyGeneral is Tiny with links and gaps.
var TinyGeneral = Shape{Rows: 6, Jobs: 5, Resources: 5, Demand: 3, Capacity: 5, Links: 2, Gaps: true}

// Large is a shape for benchmarks.
var Large = Shape{Rows: 1000, Jobs: 5000, Resources: 1000, Demand: 1, Capacity: 8}

// Meter returns a meter that never stops.
func Meter() *work.Meter { return work.NewMeter(context.Background()) }

// Draw returns a presolved problem that has a plan and leaves something to decide. Its jobs
// are all served, or have penalties, or have weights; one in five has prices that range
// over many orders of magnitude.
func Draw(rng *rand.Rand, s Shape) *cover.Problem {
	for {
		raw := DrawRaw(rng, s)
		c := &raw.Presolve(Meter(), raw.Bounds()).Problem
		if first := FirstPlan(c); first.Plan() != nil && first.Cost() > c.Base {
			return c
		}
	}
}

// DrawRaw returns a problem that is not presolved, and need not have a plan.
func DrawRaw(rng *rand.Rand, s Shape) *cover.Problem {
	const (
		full    = iota // Every job is served.
		prize          // A job may be dropped at a price.
		partial        // Some number of jobs may be dropped.
	)
	kind, spread := rng.IntN(3), rng.IntN(5) == 0
	span := func(longest int) interval.Span {
		lo := rng.IntN(s.Rows)
		return interval.Span{Lo: lo, Hi: min(lo+1+rng.IntN(longest), s.Rows)}
	}
	price := func(worth float64) float64 {
		price := math.Ceil(worth * (1 + 3*rng.Float64()))
		if spread {
			price *= math.Pow10(rng.IntN(25) - 12)
		}
		return price
	}
	c := &cover.Problem{Need: make([]int64, s.Rows)}
	for range s.Jobs {
		job := cover.Column{Span: span(min(s.Rows, 8)), Size: 1 + rng.Int64N(s.Demand), Limit: 1, Drop: true}
		for t := job.Lo; t < job.Hi; t++ {
			c.Need[t] += job.Size
		}
		switch kind {
		case full:
			continue
		case prize:
			job.Price = price(job.Area())
		case partial:
			job.Weight, c.MaxWeight = 1, float64(1+rng.IntN(s.Jobs/2))
		}
		c.Cols = append(c.Cols, job)
	}
	for i := range s.Resources {
		r := cover.Column{Span: span(min(s.Rows, 24)), Size: 1 + rng.Int64N(s.Capacity)}
		r.Limit = int64(s.Jobs) * s.Demand
		if i == 0 {
			r.Span = interval.Span{Hi: s.Rows}
		} else if rng.IntN(3) == 0 {
			r.Limit = 1 + rng.Int64N(2)
		}
		r.Price = price(float64(r.Len()) * math.Pow(float64(r.Size), 0.8))
		if i > 0 && s.Links > 0 && rng.IntN(5) == 0 { // the twin of the last, as price lists have
			r = c.Cols[len(c.Cols)-1]
		}
		c.Cols = append(c.Cols, r)
	}
	if s.Links > 0 || s.Gaps {
		generalise(rng, s, c)
	}
	if s.Levels > 0 {
		addLevels(rng, s.Levels, c)
	}
	return c
}

// addLevels adds some service levels, each of which allows about a third of its drops. They may replace the side
// constraint.
func addLevels(rng *rand.Rand, levels int, c *cover.Problem) {
	first, weightless := len(c.Links), rng.IntN(2) == 0
	c.Links = append(c.Links, make([]float64, levels)...)
	for j := 0; j < len(c.Cols) && c.Cols[j].Drop; j++ {
		col := &c.Cols[j]
		var terms []cover.Term
		for link := first; link < len(c.Links); link++ {
			if link-first == j%levels || rng.IntN(3*levels) == 0 {
				coefficient := float64(1 + rng.IntN(1+link%3))
				terms = append(terms, cover.Term{Link: link, Coefficient: coefficient})
				c.Links[link] += coefficient
			}
		}
		col.SetShape([]interval.Span{col.Span}, terms)
		if weightless {
			col.Weight = 0
		}
	}
	for link := first; link < len(c.Links); link++ {
		c.Links[link] = math.Ceil(c.Links[link] / 3)
	}
}

// generalise gives gaps and terms to every resource but the first, so that the first can still cover every row.
func generalise(rng *rand.Rand, s Shape, c *cover.Problem) {
	for range rng.IntN(s.Links + 1) {
		c.Links = append(c.Links, float64(rng.IntN(2*s.Resources)))
	}
	for j := len(c.Cols) - s.Resources + 1; j < len(c.Cols); j++ {
		col := &c.Cols[j]
		parts := []interval.Span{col.Span}
		if gap := col.Lo + 1 + rng.IntN(col.Len()); s.Gaps && gap+1 < col.Hi {
			parts = []interval.Span{{Lo: col.Lo, Hi: gap}, {Lo: gap + 1, Hi: col.Hi}}
		}
		var terms []cover.Term
		for link := range c.Links {
			if coefficient := rng.IntN(6) - 1; coefficient != 0 && rng.IntN(3) > 0 {
				terms = append(terms, cover.Term{Link: link, Coefficient: float64(coefficient)})
			}
		}
		col.SetShape(parts, terms)
	}
}

// Witnessed gives a tiny problem its optimal plan as a witness, and returns the cost of that.
func Witnessed(t testing.TB, c *cover.Problem) float64 {
	x, cost := Optimum(c)
	c.Witness = &cover.Witness{X: x, Cost: cost, Fail: func(message string) { t.Errorf("%s\n%+v", message, *c) }}
	return cost
}

// FirstPlan returns an incumbent with a greedy plan that drops only what it must.
func FirstPlan(c *cover.Problem) cover.Incumbent {
	best, x := cover.NewIncumbent(c), make([]int64, len(c.Cols))
	if c.Repair(Meter(), x, math.Inf(1), func(j int) float64 { return c.Cols[j].Weight }) {
		best.Try(Meter(), x, 0)
	}
	return best
}

// Exactly returns a search for the exact multiplier, within the given work of a new meter.
func Exactly(c *cover.Problem, until int64) cover.MultiplierSearch {
	first := FirstPlan(c)
	guess := c.GuessMultiplier(Meter(), first.Cost())
	return cover.MultiplierSearch{Guess: guess, Stride: 2, Cutoff: math.Inf(1), Until: until}
}

// Optimum returns the cheapest valid plan of a tiny problem and its cost, or nil and +Inf.
//
// It tries every number of copies of each column in turn, the most first. It turns back where the
// copies so far are too heavy or too dear, or where the columns that are left cannot cover the rest.
func Optimum(c *cover.Problem) (plan []int64, cost float64) {
	x, cost := make([]int64, len(c.Cols)), math.Inf(1)
	utmost := c.Most() // x on the columns that have been decided, and the limit on the others
	var mem cover.Scratch
	covers := func(x []int64) bool {
		return !slices.ContainsFunc(c.SurplusIn(x, &mem), func(surplus int64) bool { return surplus < 0 })
	}
	var try func(j int)
	try = func(j int) {
		switch {
		case c.Weight(x) > c.MaxWeight || c.Cost(x) >= cost || !covers(utmost):
		case covers(x) && c.Slack(x).Kept():
			plan, cost = slices.Clone(x), c.Cost(x)
		case j < len(x):
			for n := c.Cols[j].Limit; n >= 0; n-- {
				x[j], utmost[j] = n, n
				try(j + 1)
			}
			utmost[j] = c.Cols[j].Limit
		}
	}
	try(0)
	return plan, cost
}

// Each runs a test on count seeded problems, or on a tenth of that in a short run.
func Each(count int, s Shape, test func(c *cover.Problem, rng *rand.Rand)) {
	rng := rand.New(rand.NewPCG(uint64(count), uint64(s.Jobs)))
	if testing.Short() {
		count = count/10 + 1
	}
	for range count {
		test(Draw(rng, s), rng)
	}
}

// Within reports whether every column of x is within its limit.
func Within(c *cover.Problem, x []int64) bool {
	for j, n := range x {
		if n < 0 || n > c.Cols[j].Limit {
			return false
		}
	}
	return true
}

// AtMost reports whether a cost is at most another, to the tolerance of a proof.
func AtMost(a, b float64) bool { return a <= b*(1+arith.OptimalGap) }

// Scaled returns duals with each price multiplied by a factor of its own.
func Scaled(d *cover.Duals, rows int, factor func() float64) *cover.Duals {
	var scaled cover.Duals
	scaled.Reset(d.Multiplier()*factor(), rows)
	for t := range rows {
		scaled.Append(d.Row(t) * factor())
	}
	return &scaled
}

// Commitments returns a presolved problem of a few long columns, with gaps and links, beside columns of
// one row. The columns of one row have sizes up to size. Some problems have a quota for each row, and
// some have weights.
func Commitments(rng *rand.Rand, rows int, size int64) *cover.Problem {
	c := &cover.Problem{Links: []float64{float64(2 + rng.IntN(6))}}
	weighted := rng.IntN(3) == 0
	quotas := size > 1 && rng.IntN(2) == 0
	for t := range rows {
		c.Need = append(c.Need, 1+rng.Int64N(12))
		var terms []cover.Term
		if quotas {
			terms = []cover.Term{{Link: len(c.Links), Coefficient: 1}}
			c.Links = append(c.Links, float64(1+rng.IntN(3)))
		}
		row := []interval.Span{{Lo: t, Hi: t + 1}}
		for range 1 + rng.IntN(2) {
			col := cover.Column{Size: 1 + rng.Int64N(size), Limit: 1 + rng.Int64N(12)}
			col.Price = float64(col.Size * (3 + rng.Int64N(4)))
			col.SetShape(row, terms)
			c.Cols = append(c.Cols, col)
		}
		if weighted {
			c.Cols = append(c.Cols, cover.Column{Span: row[0], Size: 1, Limit: 3, Weight: 1, Drop: true})
			c.MaxWeight += 0.5
		}
	}
	c.MaxWeight = math.Floor(c.MaxWeight)
	lot, third := 1+rng.Int64N(3), rows/3
	shapes := [][]interval.Span{
		{{Hi: rows}},
		{{Hi: rows}},
		{{Hi: 2 * third}},
		{{Hi: third}, {Lo: 2 * third, Hi: rows}},
	}
	for i, parts := range shapes {
		col := cover.Column{Size: lot * (1 + rng.Int64N(2)), Limit: 12}
		col.SetShape(parts, []cover.Term{{Link: 0, Coefficient: float64(1 + rng.IntN(2))}}[:min(i, 1)])
		col.Price = math.Ceil(col.Area() * (1 + rng.Float64()) * float64(3-2*min(i, 1)))
		c.Cols = append(c.Cols, col)
	}
	return &c.Presolve(Meter(), c.Bounds()).Problem
}

// Tours returns a presolved problem of days with four rows each, in which a tour covers two rows on
// most days. Some have a link, or drops with a price.
func Tours(rng *rand.Rand, days, tours int) *cover.Problem {
	const perDay = 4
	c := &cover.Problem{Divisible: rng.IntN(2) == 0}
	for t := range days * perDay {
		c.Need = append(c.Need, 1+rng.Int64N(4))
		if c.Divisible {
			row := interval.Span{Lo: t, Hi: t + 1}
			c.Cols = append(c.Cols, cover.Column{Span: row, Size: 1, Limit: c.Need[t], Price: 6, Drop: true})
		}
	}
	if rng.IntN(2) == 0 {
		c.Links = []float64{3}
	}
	for i := range tours {
		var parts []interval.Span
		for day := range days {
			if start := day*perDay + i%(perDay-1); i < perDay-1 || rng.IntN(7) < 5 {
				parts = append(parts, interval.Span{Lo: start, Hi: start + 2})
			}
		}
		col := cover.Column{Size: 1, Limit: 4}
		col.SetShape(parts, []cover.Term{{Coefficient: 1}}[:min(len(c.Links), i/(tours/2))])
		col.Price = col.Area() + float64(rng.IntN(2))
		c.Cols = append(c.Cols, col)
	}
	return &c.Presolve(Meter(), c.Bounds()).Problem
}

// Rows writes out every constraint of a cover.
func Rows(c *cover.Problem) []cover.SparseCut {
	side := len(c.Need)
	rows := make([]cover.SparseCut, side+1+len(c.Links))
	for t, need := range c.Need {
		rows[t].Least = float64(need)
	}
	rows[side].Least = -c.MaxWeight
	for link, bound := range c.Links {
		rows[side+1+link].Least = -bound
	}
	for j := range c.Cols {
		col := &c.Cols[j]
		for part := range col.Parts() {
			for t := part.Lo; t < part.Hi; t++ {
				rows[t].Add(j, float64(col.Size))
			}
		}
		rows[side].Add(j, -col.Weight)
		for _, term := range col.Terms() {
			rows[side+1+term.Link].Add(j, -term.Coefficient)
		}
	}
	return rows
}
