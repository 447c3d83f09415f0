package dualtree

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Diver rounds the tree of one block to plans.
type Diver struct {
	f           *Decomposition
	rows        interval.Span
	from        *tree
	temperature float64
	maxWeight   float64   // the block's share
	links       []float64 // and its bound on each link
}

// Diver returns the diver of block i, which must not be visited while it runs.
func (f *Decomposition) Diver(i int) Diver {
	b := &f.blocks[i]
	d := Diver{f, b.rows, b.tree, f.temperature, f.c.MaxWeight, f.c.Links}
	if len(f.blocks) > 1 && b.used.sums != nil {
		d.maxWeight, d.links = f.c.MaxWeight*b.weight/max(f.weight(), 1), b.used.sums
	}
	return d
}

// Run dives once, and sets x, which starts at 0, on the columns that lie mostly in the
// block. The result need not cover.
func (d Diver) Run(m *work.Meter, rng *rand.Rand, x []int64) {
	w := d.f.borrow()
	defer d.f.giveBack(w)
	dive := newDive(d.f.c, rng, d.temperature, d.maxWeight)
	dive.links, dive.linkSteps = d.links, d.f.linkSteps.restarted()
	t := dive.run(m, w, d.from)
	if t == nil {
		return
	}
	t.eachTaken(func(j int, copies int64) {
		col := &d.f.c.Cols[j]
		if middle := (col.Lo + col.Hi) / 2; d.rows.Lo <= middle && middle < d.rows.Hi {
			x[j] = min(x[j]+copies, col.Limit)
		}
	})
}

// A dive rounds a tree by perturbation. After each pass of ascent it moves the cost of
// every bundle in the direction of its min-marginal, by more at each step, so that the
// min-marginals grow apart; and it fixes the bundles whose min-marginals are large.
type dive struct {
	c           *cover.Problem
	rng         *rand.Rand
	maxWeight   float64
	links       []float64
	linkSteps   linkSearch
	temperature float64
	steps       int
	bias        float64 // the share of its min-marginal that a bundle gains in a pass, by the last step
	biasCap     float64 // in temperatures: no more of a min-marginal counts for the bias
	margin      float64 // in temperatures: a bundle is fixed beyond it
	caution     float64 // as a share of its cost: what a bundle needs beyond the margin at first
	noise       float64 // on each cost, in temperatures for each piece
	jitter      float64 // on each cost, as a share of it
}

// newDive draws the settings of a dive. No one setting suits every problem, and dives
// that differ make different mistakes, which a crossover then leaves out. The ranges
// are those in which good plans came up on the benchmarks.
func newDive(c *cover.Problem, rng *rand.Rand, temperature, maxWeight float64) *dive {
	between := func(least, most float64) float64 { return arith.LogUniform(rng, least, most) }
	return &dive{
		c:           c,
		rng:         rng,
		maxWeight:   maxWeight,
		temperature: temperature * between(0.3, 1),
		steps:       int(between(6, 17)),
		bias:        between(0.8, 2),
		biasCap:     between(5, 50),
		margin:      between(12, 45),
		caution:     between(0.02, 0.2),
		noise:       between(0.3, 1.5),
		jitter:      between(0.0005, 0.02),
	}
}

// run returns the tree that is left at the end, or nil if m has stopped. It does not
// change the tree that it is given.
func (d *dive) run(m *work.Meter, w *tables, t *tree) *tree {
	temperature := max(d.temperature/t.unit, 1)
	var multiplier cover.Subgradient
	for step := range d.steps {
		t = d.decide(m, t, temperature, 1-float64(step)/float64(d.steps))
		if len(t.bundles) == 0 {
			break
		}
		if step == 0 {
			for i := range t.bundles {
				b := &t.bundles[i]
				deviation := d.noise*temperature*math.Sqrt(float64(b.pieces)) + d.jitter*float64(b.price)
				t.perturb(b, d.rng.NormFloat64()*deviation)
			}
		}
		w.load(m, t, 0)
		bias, most := d.bias*float64(step+1)/float64(d.steps), int64(d.biasCap*temperature)
		for _, backward := range []bool{false, true} {
			w.ascend(m, backward)
			if t.multiplier > 0 || len(d.links) > 0 {
				t.setLinks(d.c, d.linkSteps.next(t.links, t.expectedLinks(d.c, d.temperature), d.links))
				t.setMultiplier(multiplier.Next(t.multiplier, t.expectedWeight(d.temperature)-d.maxWeight))
			}
			for i := range t.bundles {
				b := &t.bundles[i]
				t.perturb(b, bias*float64(min(max(b.marginal, -most), most))*math.Sqrt(float64(b.pieces)))
			}
			if !m.Spend(12 * len(t.bundles)) {
				return nil
			}
		}
	}
	return t
}

// decide returns the tree without the bundles that can be fixed, given the temperature in
// cost units and the share of the dive that is still to go.
func (d *dive) decide(m *work.Meter, t *tree, temperature, toGo float64) *tree {
	// The bias is a few temperatures, so it cannot break a tie between dear resources. Some of those
	// that do not overlap are therefore taken outright, in order of their expected cost.
	const (
		dear       = 1000 // A resource is dear if it costs more than this many temperatures.
		likely     = 0.3  // It must be more likely than this to be taken.
		leastScale = 0.5  // Its expected cost is scaled at random, by this to 1 more, so that dives differ.
	)
	choices := make([]choice, len(t.bundles))
	var tied []int
	for i := range t.bundles {
		b := &t.bundles[i]
		switch margin := int64(d.margin*temperature + d.caution*toGo*math.Abs(float64(b.price))); {
		case b.least > margin/2 && b.marginal > margin:
			choices[i] = leave
		case b.most < -margin/2 && b.marginal < -margin:
			choices[i] = take
		case float64(b.price) > dear*temperature && !d.c.Cols[b.col].Drop && b.probability(temperature) > likely:
			tied = append(tied, i)
		}
	}
	taken := interval.NewSet(len(d.c.Need))
	dearestFirst := func(i int) uint64 {
		b := &t.bundles[i]
		return ^order.FloatKey(float64(b.price) * b.probability(temperature) * (leastScale + d.rng.Float64()))
	}
	for _, i := range order.SortBy(m, tied, dearestFirst) {
		if taken.AddDisjoint(m, d.c.Cols[t.bundles[i].col].Span) {
			choices[i] = take
		}
	}
	if next := t.fix(m, choices); next.floor == 0 {
		return next
	}
	// Some row cannot be covered without the bundles that were left, so they stay open.
	for i, c := range choices {
		if c == leave {
			choices[i] = undecided
		}
	}
	return t.fix(m, choices)
}

// perturb makes a bundle seem dearer than it is, after which the tree gives no bound.
func (t *tree) perturb(b *bundle, units float64) {
	b.pool += min(max(int64(units), -t.ceiling), t.ceiling)
}
