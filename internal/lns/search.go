// Package lns improves a covering plan by large-neighbourhood search (Shaw, "Using
// Constraint Programming and Local Search Methods to Solve Vehicle Routing Problems",
// CP 1998): it frees some columns, holds the rest, and minimises
//
//	Σ (price + λ·weight)·x
//
// over the free ones. There are three neighbourhoods. [Search.FixAndOptimise] frees a window
// of time for a short branch and bound, [Search.OptimiseLaminar] a laminar family of columns
// for a dynamic programme, and [Search.Rebuild] some copies of a general problem for a plunge.
// All draw columns by their reduced costs.
package lns

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Sampler holds the sampling weights that all searches on a problem share.
type Sampler struct {
	c          *cover.Problem
	starts     []int     // for each row, the first column that starts there or later
	score      []float32 // of each column, up to 1 for one whose reduced cost is not positive
	doubt      []float32 // of each column in use, likewise: 1 unless the duals pay more than its cost
	linkPrices []float64
	odds       []float64 // the running total of each column's odds of being picked
}

// NewSampler returns the sampler of a problem whose first row is the given one of the duals. The gap is
// that between their bound and a good plan: the wider it is, the more whole copies can make any column the right one.
func NewSampler(m *work.Meter, c *cover.Problem, d *cover.Duals, firstRow int, gap float64) *Sampler {
	const (
		scoreFloor, scorePerGap = 0.1, 3
		dropOdds                = 0.05 // jobs far outnumber resources, and decide less
	)
	leastScore := min(max(scorePerGap*gap, scoreFloor), 1)
	t := &Sampler{c: c, linkPrices: d.Links(), doubt: make([]float32, len(c.Cols)), score: make([]float32, len(c.Cols)), starts: make([]int, max(len(c.Need), 1)+1), odds: make([]float64, len(c.Cols))}
	total := 0.0
	for j := 0; j < len(c.Cols) && m.Spend(8); j++ {
		col := c.Cols[j]
		t.starts[col.Lo+1]++
		col.Span = col.Shifted(firstRow)
		paid, due := 1.0, 1.0 // the share of its cost that the duals pay, and of what they pay that it costs
		if reduced := d.ReducedCost(&col); reduced > 0 {
			paid -= reduced / (reduced + d.Paid(&col))
		} else if reduced < 0 {
			due += reduced / max(d.Paid(&col), -reduced)
		}
		t.score[j], t.doubt[j] = float32(max(leastScore, paid*paid)), float32(max(leastScore, due*due))
		// A search around a long column costs more, so it comes up less often.
		odds := float64(t.score[j]) / math.Sqrt(float64(max(col.Len(), 1)))
		if col.Drop {
			odds *= dropOdds
		}
		total += odds
		t.odds[j] = total
	}
	for row := range c.Need {
		t.starts[row+1] += t.starts[row]
	}
	return t
}

// all returns all the rows.
func (t *Sampler) all() interval.Span { return interval.Span{Hi: len(t.c.Need)} }

// A Search improves a covering plan, with the side constraint priced at a multiplier.
type Search struct {
	*Sampler
	m            *work.Meter
	rng          *rand.Rand
	multiplier   float64
	linkFactor   float64 // the share of the links' prices that windows pay
	x            []int64
	cost, weight float64 // of x, as windows change it
	surplus      []int64
	slack        cover.Slack
	noise        float64 // a change in cost below this is rounding
	family       family
	free         []int // scratch
}

// NewSearch returns a search that starts from a copy of x.
func NewSearch(m *work.Meter, t *Sampler, x []int64, multiplier float64, rng *rand.Rand) *Search {
	w := &Search{Sampler: t, m: m, rng: rng, multiplier: multiplier, x: slices.Clone(x), surplus: t.c.Surplus(x), slack: t.c.Slack(x)}
	m.Spend(2*len(x) + 2*len(w.surplus))
	w.cost, w.weight = t.c.Cost(x), t.c.Weight(x)
	w.noise = arith.CostTolerance * (w.cost - t.c.Base + multiplier*w.weight)
	// Half of the searches pay for the room that they use in the links, and so give back what is worth more elsewhere.
	const paid = 0.7
	if len(t.c.Links) > 0 && rng.IntN(2) == 0 {
		w.linkFactor = paid
	}
	m.Spend(2 * len(x))
	return w
}

// Plan returns the present plan, which a further step changes in place.
func (w *Search) Plan() []int64 { return w.x }

// addSupply adds to the surplus of some rows.
func (w *Search) addSupply(rows interval.Span, supply int64) {
	if supply != 0 {
		for t := rows.Lo; t < rows.Hi; t++ {
			w.surplus[t] += supply
		}
	}
}

// pick draws a column that starts in some rows, or takes the last before them.
func (w *Search) pick(rows interval.Span) int {
	last := max(w.starts[rows.Hi], 1)
	first, from := min(w.starts[rows.Lo], last-1), 0.0
	if first > 0 {
		from = w.odds[first-1]
	}
	return min(first+sort.SearchFloat64s(w.odds[first:last], from+w.rng.Float64()*(w.odds[last-1]-from)), last-1)
}
