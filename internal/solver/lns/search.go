// Package lns improves a covering plan by large-neighbourhood search (Shaw, "Using
// Constraint Programming and Local Search Methods to Solve Vehicle Routing Problems",
// CP 1998): it frees some columns, holds the rest, and minimises
//
//	Σ (price + λ·weight)·x
//
// over the free ones. There are three neighbourhoods. [Search.FixAndOptimise] frees a window
// of time for a short branch and bound, [Search.OptimiseLaminar] a laminar family of columns
// for a dynamic programme, and [Search.Rebuild] some copies of a general problem for a plunge.
// All draw columns by their reduced costs, or by their min-marginals.
//
//	NewSampler      weighs the columns, once for all searches on a problem
//	NewSearch       starts from a plan; each of the three steps then improves Search.Plan
//	Search.Steer    solves windows, and moves λ to keep the weight near its bound
//	Sampler.Polish  repairs a rounded point, and improves it by laminar families
package lns

import (
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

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
	w := &Search{
		Sampler:    t,
		m:          m,
		rng:        rng,
		multiplier: multiplier,
		x:          slices.Clone(x),
		surplus:    t.c.Surplus(x),
		slack:      t.c.Slack(x),
	}
	m.Spend(2*len(x) + 2*len(w.surplus))
	w.cost, w.weight = t.c.Cost(x), t.c.Weight(x)
	w.noise = arith.CostTolerance * (w.cost - t.c.Base + multiplier*w.weight)
	// Half of the searches pay this share of the links' prices for the room that they use, and so give
	// back room that is worth more elsewhere.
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
