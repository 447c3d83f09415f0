package branch

import (
	"math"
	"math/rand/v2"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A plunge is a dive on a general problem. Its columns have many near equals, so rounding one down
// decides nothing: it rounds the head counts, and then rounds up the largest fractions. Where that
// leaves no better plan, it takes the last step back, a few times.
type plunge struct {
	m      *work.Meter
	best   *cover.Incumbent
	rng    *rand.Rand
	bounds cover.Bounds
	trail  []boundChange // the bounds as they were
	steps  []plungeStep
}

// A plungeStep records one step, so that it can be taken back: how long the trail was before it, and
// how many columns it rounded.
type plungeStep struct {
	trail, count int
	other        boundChange // that rounds the first of them the other way
}

// Plunge dives from the root of a relaxation that keeps the side constraint, and offers the plan that
// it reaches to best. Each step rounds 1/pace of the fractional columns. When m's work passes until, it
// rounds the rest at once.
func Plunge(m *work.Meter, best *cover.Incumbent, r cover.Relaxation, rng *rand.Rand, pace int, until int64) {
	const mostRetreats = 12 // Each costs a solve, and a dive is not meant to become a search.
	c := best.Problem()
	p := plunge{m: m, best: best, rng: rng, bounds: c.AffordableBounds(best.Cost())}
	most := math.MaxInt
	for retreats := 0; retreats <= mostRetreats && m.Err() == nil; {
		point := r.Solve(m, p.bounds, cover.MultiplierSearch{Cutoff: best.Cutoff(), Until: until})
		if point.Solved() && point.Bound() < best.Cutoff() {
			if m.Work() <= until && p.advance(point, pace, most) {
				most = math.MaxInt
				continue
			}
			best.Try(m, point.Rounded(m), point.Duals().Multiplier())
			return
		}
		if len(p.steps) == 0 {
			return
		}
		most = p.retreat()
		retreats++
	}
}

func (p *plunge) narrow(j int, lo, hi int64) {
	b := p.bounds
	p.trail = append(p.trail, boundChange{col: j, lo: b.Lo[j], hi: b.Hi[j]})
	b.Lo[j], b.Hi[j] = lo, hi
}

// advance takes a step that rounds no more than most columns, or reports false if nothing is fractional.
func (p *plunge) advance(point cover.Relaxed, pace, most int) bool {
	const noise = 1.15 // Each fraction is scaled at random by up to this factor, so that plunges differ.
	c := p.best.Problem()
	lo, hi := p.bounds.Lo, p.bounds.Hi
	gap := (p.best.Cutoff() - point.Bound()) * (1 + arith.OptimalGap)
	var counts, resources, drops []order.Item
	for j := range c.Cols {
		if lo[j] == hi[j] {
			continue
		}
		v := point.Value(j, lo[j], hi[j])
		if v.Whole {
			if v.Floor == lo[j] && gap < c.Cols[j].Price && point.ReducedCost(j) > gap {
				p.narrow(j, lo[j], lo[j])
			}
			continue
		}
		it := order.Item{Key: ^order.FloatKey(v.Fraction * arith.LogUniform(p.rng, 1/noise, noise)), Index: j}
		switch {
		case c.Cols[j].Len() == 0:
			counts = append(counts, it)
		case c.Cols[j].Drop:
			drops = append(drops, it)
		default:
			resources = append(resources, it)
		}
	}
	p.m.Spend(4 * len(c.Cols))
	if counts != nil {
		p.roundCount(point, counts[p.rng.IntN(len(counts))].Index)
		return true
	}
	if resources == nil {
		resources = drops
	}
	if resources == nil {
		return false
	}
	chosen := order.Sort(p.m, resources)[:min(len(resources)/pace+1, len(resources), most)]
	for i, it := range chosen {
		j := it.Index
		copies := point.Value(j, lo[j], hi[j]).Floor + 1
		if i == 0 {
			other := boundChange{col: j, lo: lo[j], hi: copies - 1}
			p.steps = append(p.steps, plungeStep{len(p.trail), len(chosen), other})
		}
		p.narrow(j, copies, hi[j])
	}
	return true
}

// roundCount rounds a head count, upwards with the probability of its fraction.
func (p *plunge) roundCount(point cover.Relaxed, j int) {
	lo, hi := p.bounds.Lo[j], p.bounds.Hi[j]
	v := point.Value(j, lo, hi)
	taken := boundChange{col: j, lo: lo, hi: v.Floor}
	other := boundChange{col: j, lo: v.Floor + 1, hi: hi}
	if p.rng.Float64() < v.Fraction {
		taken, other = other, taken
	}
	p.steps = append(p.steps, plungeStep{len(p.trail), 1, other})
	p.narrow(j, taken.lo, taken.hi)
}

// retreat takes the last step back, and returns the most roundings for the next. A single rounding
// is turned the other way.
func (p *plunge) retreat() int {
	step := p.steps[len(p.steps)-1]
	p.steps = p.steps[:len(p.steps)-1]
	for ; len(p.trail) > step.trail; p.trail = p.trail[:len(p.trail)-1] {
		was := p.trail[len(p.trail)-1]
		p.bounds.Lo[was.col], p.bounds.Hi[was.col] = was.lo, was.hi
	}
	if step.count == 1 {
		p.narrow(step.other.col, step.other.lo, step.other.hi)
	}
	return step.count/4 + 1
}
