package resall

import (
	"math"
	"math/rand/v2"
)

// A dive rounds a tree to a plan. It sweeps, pushes each bundle further the way it
// already leans, harder and harder, and fixes the bundles that have become sure.
// Dives differ in their settings and their noise, and so in their mistakes.
type dive struct {
	temperature float64
	steps       int
	push        float64 // the share of its belief that a bundle gains in a sweep, by the last step
	margin      float64 // in temperatures: a bundle is sure beyond it
	noise       float64 // in temperatures, for each piece
	jitter      float64 // as a share of each price
	allowance   float64 // to steer the toll towards; negative if there is none
	rng         *rand.Rand
}

// run returns the tree that is left at the end, or nil if m has stopped.
func (d *dive) run(m *meter, w *tables, t *tree) *tree {
	ticks := max(d.temperature/t.tick, 1)
	choices := make([]choice, len(t.bundles))
	var toll steering
	caution := float64(0.1)
	RL, RP := float64(5), float64(0.5)
	for step := range d.steps {
		choices = choices[:len(t.bundles)]
		for i := range t.bundles {
			b := &t.bundles[i]
			margin := int64(d.margin*ticks + caution*math.Abs(float64(b.price))*(1-float64(step)/float64(d.steps)))
			switch {
			case b.least > margin/2 && b.belief > margin:
				choices[i] = leave
			case b.most < -margin/2 && b.belief < -margin:
				choices[i] = take
			default:
				choices[i] = undecided
			}
		}
		next := t.narrow(m, choices)
		if next.floor > 0 {
			// Together the bundles left out were needed after all.
			for i, c := range choices {
				if c == leave {
					choices[i] = undecided
				}
			}
			next = t.narrow(m, choices)
		}
		if t = next; len(t.bundles) == 0 {
			break
		}
		if step == 0 {
			for i := range t.bundles {
				b := &t.bundles[i]
				t.nudge(b, d.rng.NormFloat64()*(d.noise*ticks*math.Sqrt(float64(b.pieces))+d.jitter*float64(b.price)))
			}
		}
		w.load(m, t, d.temperature)
		for _, backward := range []bool{false, true} {
			w.sweep(m, backward)
			if d.allowance >= 0 {
				t.setToll(toll.next(t.toll, t.expectedWeight(d.temperature)-d.allowance))
			}
			push := d.push * float64(step+1) / float64(d.steps)
			for i := range t.bundles {
				b := &t.bundles[i]
				limit := int64(RL*ticks + float64(0.0)*math.Abs(float64(b.price)))
				t.nudge(b, push*float64(min(max(b.belief, -limit), limit))*math.Pow(float64(b.pieces), RP))
			}
			if !m.spend(12 * len(t.bundles)) {
				return nil
			}
		}
	}
	return t
}

// nudge makes a bundle seem dearer than it is, after which the tree gives no bound.
func (t *tree) nudge(b *bundle, ticks float64) {
	b.pool += min(max(int64(ticks), -t.ceiling), t.ceiling)
}
