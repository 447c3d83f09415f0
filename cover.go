package resall

import "math"

// A column is an interval of supply that can be taken up to limit times. Buying
// a copy of a resource and dropping a job are the same thing here: each eases
// the rows under it by its size, at a price.
type column struct {
	span
	size   int64
	limit  int64
	price  float64
	weight float64 // what taking it once uses of the cover's allowance
	drop   bool    // it stands for demand left out, not for a resource
}

// charged returns the column's price when a unit of allowance costs toll.
func (c *column) charged(toll float64) float64 { return c.price + toll*c.weight }

// relief returns the room that a column with weight frees for a unit of allowance.
func (c *column) relief() float64 { return float64(c.size) * float64(c.len()) / c.weight }

// A cover is the one problem that the default solver solves:
//
//	minimise  base + Σ price·x
//	such that Σ size·x over the columns on row t >= need[t], for every row
//	          Σ weight·x <= allowance
//	          0 <= x <= limit, in whole numbers
//
// The allowance is the number of jobs that a partial cover may drop. Its
// Lagrange multiplier is called the toll throughout.
type cover struct {
	need      []int64
	cols      []column
	base      float64
	allowance float64
}

// cost returns the objective at x.
func (c *cover) cost(x []int64) float64 {
	sum := c.base
	for j, n := range x {
		sum += float64(n) * c.cols[j].price
	}
	return sum
}

// weight returns how much of the allowance x uses.
func (c *cover) weight(x []int64) float64 {
	sum := 0.0
	for j, n := range x {
		sum += float64(n) * c.cols[j].weight
	}
	return sum
}

// limits returns the limit of each column.
func (c *cover) limits() []int64 {
	x := make([]int64, len(c.cols))
	for j := range x {
		x[j] = c.cols[j].limit
	}
	return x
}

// rationed reports whether the allowance can bind.
func (c *cover) rationed() bool {
	sum := 0.0
	for j := range c.cols {
		sum += float64(c.cols[j].limit) * c.cols[j].weight
	}
	return sum > c.allowance
}

// A scratch is memory to reuse from one call to the next. The zero value is ready.
type scratch struct {
	supply  profile
	surplus []int64
	ending  []int64
	open    queue
}

// supply returns what x supplies.
func (c *cover) supply(x []int64, mem *scratch) profile {
	mem.supply = resized(mem.supply, len(c.need)+1)
	for j, n := range x {
		if n > 0 {
			mem.supply.add(c.cols[j].span, supplyOf(n, c.cols[j].size))
		}
	}
	return mem.supply
}

// surplus returns the supply of x less the need, on each row. A surplus beyond
// MaxAmount may be understated.
func (c *cover) surplus(x []int64) []int64 { return c.surplusIn(x, new(scratch)) }

// surplusIn is surplus, with a result that lasts until mem is used again.
func (c *cover) surplusIn(x []int64, mem *scratch) []int64 {
	s := c.supply(x, mem).levelsIn(mem.surplus)
	mem.surplus = s
	for t, need := range c.need {
		s[t] -= need
	}
	return s
}

// covers reports whether x meets the need of every row.
func (c *cover) covers(x []int64) bool {
	for _, s := range c.surplus(x) {
		if s < 0 {
			return false
		}
	}
	return true
}

// grain returns a step of which every plan's cost, less base, is a multiple, or
// 0 if it finds none. It tries whole numbers and a few decimal places.
func (c *cover) grain() float64 {
	const (
		finest  = 1e6     // more decimal places than prices are quoted in
		largest = 1 << 40 // beyond this, a float64 is too coarse to tell
	)
scales:
	for scale := 1.0; scale <= finest; scale *= 10 {
		var g int64
		for j := range c.cols {
			p := c.cols[j].price * scale
			whole := math.Round(p)
			if whole > largest || math.Abs(p-whole) > 2*roundoff*p {
				continue scales
			}
			g = gcd(g, int64(whole))
		}
		return float64(g) / scale
	}
	return 0
}

// affordable returns the most copies of a column in any plan up to the given cost.
func (c *cover) affordable(j int, cost float64) int64 {
	col := &c.cols[j]
	limit := col.limit
	if col.price > 0 {
		limit = wholeTimes(cost*(1+optimalGap)-c.base, col.price, limit)
	}
	if col.weight > 0 {
		limit = wholeTimes(c.allowance, col.weight, limit)
	}
	return limit
}
