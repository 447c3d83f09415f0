package resall

import (
	"math"
	"math/rand/v2"
)

// A dive rounds a tree to a plan. It sweeps, pushes each bundle further the way it
// already leans, harder and harder, and decides the bundles that have become sure.
type dive struct {
	c           *cover
	rng         *rand.Rand
	allowance   float64 // to steer the toll towards
	temperature float64
	steps       int
	push        float64 // the share of its belief that a bundle gains in a sweep, by the last step
	reach       float64 // in temperatures: no more of a belief counts for the push
	margin      float64 // in temperatures: a bundle is sure beyond it
	caution     float64 // as a share of its price: what a bundle needs beyond the margin at first
	noise       float64 // on each price, in temperatures for each piece
	jitter      float64 // on each price, as a share of it
}

// newDive draws the settings of a dive. No one setting suits every problem, and dives
// that differ make different mistakes, which the splice then leaves out. The ranges
// are those in which good plans came up on the benchmarks.
func newDive(c *cover, rng *rand.Rand, temperature, allowance float64) dive {
	return dive{
		c: c, rng: rng, allowance: allowance,
		temperature: temperature * logUniform(rng, 0.3, 1),
		steps:       int(logUniform(rng, 5, 14)),
		push:        logUniform(rng, 0.8, 2),
		reach:       logUniform(rng, 5, 50),
		margin:      logUniform(rng, 8, 30),
		caution:     logUniform(rng, 0.1, 0.5),
		noise:       logUniform(rng, 0.3, 1.5),
		jitter:      logUniform(rng, 0.0005, 0.02),
	}
}

// run returns the tree that is left at the end, or nil if m has stopped. It does not
// change the tree that it is given.
func (d *dive) run(m *meter, w *tables, t *tree) *tree {
	ticks := max(d.temperature/t.tick, 1)
	var toll steering
	for step := range d.steps {
		if t = d.decide(m, t, ticks, 1-float64(step)/float64(d.steps)); len(t.bundles) == 0 {
			break
		}
		if step == 0 {
			for i := range t.bundles {
				b := &t.bundles[i]
				t.nudge(b, d.rng.NormFloat64()*(d.noise*ticks*math.Sqrt(float64(b.pieces))+d.jitter*float64(b.price)))
			}
		}
		w.load(m, t, d.temperature)
		push, reach := d.push*float64(step+1)/float64(d.steps), int64(d.reach*ticks)
		for _, backward := range []bool{false, true} {
			if w.sweep(m, backward); t.toll > 0 {
				t.setToll(toll.next(t.toll, t.expectedWeight(d.temperature)-d.allowance))
			}
			for i := range t.bundles {
				b := &t.bundles[i]
				t.nudge(b, push*float64(min(max(b.belief, -reach), reach))*math.Sqrt(float64(b.pieces)))
			}
			if !m.spend(12 * len(t.bundles)) {
				return nil
			}
		}
	}
	return t
}

// decide returns the tree without the bundles that are sure, given the share of the
// dive that is still to go.
func (d *dive) decide(m *meter, t *tree, ticks, toGo float64) *tree {
	// A push of a few temperatures cannot part rivals that cost so many more. Of
	// those with this chance, some that do not overlap are taken outright.
	const dear, likely = 1000, 0.3
	choices := make([]choice, len(t.bundles))
	var rivals []int
	for i := range t.bundles {
		b := &t.bundles[i]
		switch margin := int64(d.margin*ticks + d.caution*toGo*math.Abs(float64(b.price))); {
		case b.least > margin/2 && b.belief > margin:
			choices[i] = leave
		case b.most < -margin/2 && b.belief < -margin:
			choices[i] = take
		case float64(b.price) > dear*ticks && !d.c.cols[b.col].drop && b.chance(ticks) > likely:
			rivals = append(rivals, i)
		}
	}
	taken := newClaims(len(d.c.need))
	for _, i := range sortedBy(m, rivals, func(i int) uint64 {
		return ^floatKey(float64(t.bundles[i].price) * t.bundles[i].chance(ticks) * (0.5 + d.rng.Float64()))
	}) {
		if taken.claim(m, d.c.cols[t.bundles[i].col].span) {
			choices[i] = take
		}
	}
	if next := t.narrow(m, choices); next.floor == 0 {
		return next
	}
	// Between them, the bundles left out were needed after all.
	for i, c := range choices {
		if c == leave {
			choices[i] = undecided
		}
	}
	return t.narrow(m, choices)
}

// nudge makes a bundle seem dearer than it is, after which the tree gives no bound.
func (t *tree) nudge(b *bundle, ticks float64) {
	b.pool += min(max(int64(ticks), -t.ceiling), t.ceiling)
}
