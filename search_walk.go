package resall

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A terrain is what all local searches on a cover share: where the flow's duals
// suggest looking.
type terrain struct {
	c      *cover
	starts []int     // for each row, the first column that starts there or later
	appeal []float32 // of each column, up to 1 for one that is worth its price
	odds   []float64 // the running total of each column's odds of being picked
}

// newTerrain returns the terrain of a cover whose first row is the given one of the duals.
func newTerrain(m *meter, c *cover, d *duals, firstRow int) *terrain {
	const (
		leastAppeal = 0.1  // whole copies can make any column the right one
		dropOdds    = 0.05 // jobs far outnumber resources, and decide less
	)
	t := &terrain{c: c, appeal: make([]float32, len(c.cols)), starts: make([]int, len(c.need)+1), odds: make([]float64, len(c.cols))}
	total := 0.0
	for j := 0; j < len(c.cols) && m.spend(8); j++ {
		col := c.cols[j]
		t.starts[col.lo+1]++
		col.span = span{col.lo + firstRow, col.hi + firstRow}
		worth := 1.0
		if reduced := d.reduced(&col); reduced > 0 {
			worth -= reduced / col.charged(d.toll)
		}
		t.appeal[j] = float32(max(leastAppeal, worth*worth))
		// A search around a long column costs more, so it comes up less often.
		odds := float64(t.appeal[j]) / math.Sqrt(float64(col.len()))
		if col.drop {
			odds *= dropOdds
		}
		total += odds
		t.odds[j] = total
	}
	for row := range c.need {
		t.starts[row+1] += t.starts[row]
	}
	return t
}

// A walker improves a covering plan by local search, with the allowance priced at
// a toll. Its moves are comb and resolve.
type walker struct {
	*terrain
	m       *meter
	rng     *rand.Rand
	toll    float64
	x       []int64
	surplus []int64
	noise   float64 // a change in cost below this is rounding
	nest    nest
}

func newWalker(m *meter, t *terrain, x []int64, toll float64, rng *rand.Rand) *walker {
	w := &walker{terrain: t, m: m, rng: rng, toll: toll, x: slices.Clone(x), surplus: t.c.surplus(x)}
	m.spend(2*len(x) + 2*len(w.surplus))
	w.noise = pricingTolerance * (t.c.cost(x) - t.c.base + toll*t.c.weight(x))
	m.spend(2 * len(x))
	return w
}

func (w *walker) price(j int) float64 { return w.c.cols[j].charged(w.toll) }

// ease adds to the surplus of some rows.
func (w *walker) ease(rows span, supply int64) {
	if supply != 0 {
		for t := rows.lo; t < rows.hi; t++ {
			w.surplus[t] += supply
		}
	}
}

// all returns all the rows.
func (t *terrain) all() span { return span{0, len(t.c.need)} }

// pick draws a column that starts in some rows, or takes the last before them.
func (w *walker) pick(rows span) int {
	last := max(w.starts[rows.hi], 1)
	first, from := min(w.starts[rows.lo], last-1), 0.0
	if first > 0 {
		from = w.odds[first-1]
	}
	return min(first+sort.SearchFloat64s(w.odds[first:last], from+w.rng.Float64()*(w.odds[last-1]-from)), last-1)
}

// logUniform draws a number between two positive ones, each scale as likely as another.
func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
