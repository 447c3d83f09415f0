package cutting

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

const (
	roughly     = 0.01 // A bill may be this share too low until a dive's point is whole.
	firstRounds = 3    // A dive on a relaxation without rows begins after this many rounds of them.
)

// A dive rounds the point of a relaxation step by step, and solves it again after each, with the rows that it then
// breaks. It rounds the dearest columns first, so that the cheaper ones can make up for them.
type dive struct {
	*relaxation
	m       *work.Meter
	rng     *rand.Rand
	pace    int     // A step rounds one in this many of the dearest fractions.
	slope   float64 // the worth of a unit of weight
	jump    float64 // A step that adds more than this to the cost is tried another way.
	cutoff  float64 // Dearer points are of no use.
	until   int64   // It gives up when m's work passes this.
	careful bool    // A step rounds at most half of the dearest fractions, and no others.

	trail []narrowing // the bounds as they were
	steps []step
	sides sides
}

// A narrowing is the bounds of a variable.
type narrowing struct {
	variable int
	lo, hi   float64
}

// A step records one step of a dive, so that it can be taken back.
type step struct {
	trail, count int       // the length of the trail before it, and the variables that it rounded
	other        narrowing // rounds the first of them the other way
}

// newDive returns a dive on the root, or on a part of it, with a share of the quota.
func (s *Search) newDive(r *relaxation, share float64, pace int) *dive {
	r.Mixing = false
	return &dive{
		relaxation: r, m: s.m, rng: s.rng, pace: pace, slope: s.slope, sides: newSides(s.m, r.Program),
		cutoff: math.Inf(1), until: s.m.Work() + s.share(share),
	}
}

// diveExactly dives by the simplex method after some rounds of rows, and reports whether it has reached a plan.
func (s *Search) diveExactly(r *relaxation, share float64, rounds int) bool {
	const (
		pace     = 6    // Slower dives found no better plans.
		retreats = 20   // Each costs a solve.
		jump     = 0.01 // A step that adds more than this share to the cost is tried another way.
	)
	d := s.newDive(r, share, pace)
	if !d.prepare(rounds) || !r.solve(s.m, d.cutoff, d.until) {
		return false
	}
	if d.jump = jump * r.value; d.run(retreats) && s.round(r, nearest) {
		return true
	}
	s.roundSomehow(r)
	return false
}

// prepare solves the relaxation with some rounds of rows, and reports whether it has a point up to the cutoff.
func (d *dive) prepare(rounds int) bool {
	for range rounds {
		if d.separate(d.m, roughly, d.until); !d.solve(d.m, d.cutoff, d.until) {
			return false
		}
		d.prune()
	}
	return true
}

func (d *dive) stopped() bool { return d.m.Work() >= d.until || d.m.Err() != nil }

// run dives from a relaxation that has been solved, and reports whether it has reached a whole point that breaks no
// row. Where a step leaves no point up to the cutoff it is taken back, so many times in all.
func (d *dive) run(retreats int) bool {
	const lateJumps = 3 // In the second half of its work it allows jumps that are this many times as large.
	most, began := math.MaxInt, d.m.Work()
	for taken := 0; !d.stopped(); d.prune() {
		if fractions := d.fractions(); len(fractions) > 0 {
			d.separate(d.m, roughly, d.until)
			highest := d.value + d.jump
			if d.m.Work()-began > d.until-d.m.Work() {
				highest = d.value + lateJumps*d.jump
			}
			d.advance(fractions, d.hurry(len(fractions), began, taken), most)
			d.soften(highest)
			most, taken = math.MaxInt, taken+1
		} else if !d.separate(d.m, arith.OptimalGap, d.until) {
			return !d.stopped()
		}
		for !d.solve(d.m, d.cutoff, d.until) {
			if retreats--; retreats < 0 || len(d.steps) == 0 || d.stopped() {
				return false
			}
			most = d.retreat()
		}
	}
	return false
}

// hurry returns how many of some fractions the next step has to round, if the dive is to end within its work.
func (d *dive) hurry(fractions int, began int64, taken int) int {
	const (
		haste = 3   // With work left for n more steps, a step rounds haste/n of the fractions.
		most  = 0.5 // It need not round a greater share than this.
	)
	spent, left := float64(d.m.Work()-began), float64(d.until-d.m.Work())
	if taken == 0 || left <= 0 {
		return 0
	}
	return int(float64(fractions) * min(haste*spent/float64(taken)/left, most))
}

func (d *dive) narrow(to narrowing) {
	v := to.variable
	d.trail = append(d.trail, narrowing{v, d.lo[v], d.hi[v]})
	d.lo[v], d.hi[v] = to.lo, to.hi
}

// unwind takes back all but the first so many narrowings.
func (d *dive) unwind(kept int) {
	for _, was := range slices.Backward(d.trail[kept:]) {
		d.lo[was.variable], d.hi[was.variable] = was.lo, was.hi
	}
	d.trail = d.trail[:kept]
}

// fractions returns the columns that the point has a fraction of. It fixes those whose reduced cost rules out any more
// copies up to the cutoff.
func (d *dive) fractions() (vars []int) {
	lo, hi := d.lo, d.hi
	for v, x := range d.point[:len(d.Columns)] {
		switch {
		case lo[v] == hi[v]:
		case math.Abs(x-math.Round(x)) > cover.Whole:
			vars = append(vars, v)
		case x == lo[v] && d.lp.ReducedCost(v) > d.cutoff-d.value:
			d.narrow(narrowing{v, x, x})
		}
	}
	d.m.Spend(2 * len(d.Columns))
	return vars
}

// worth returns how much it matters how a column is rounded.
func (d *dive) worth(v int) float64 {
	const unplaced = 0.1 // A resource that serves no demand follows from the others, so it counts for this share.
	own := &d.Vars[v]
	worth := own.Price + d.slope*own.Weight
	if own.Unplaced {
		worth *= unplaced
	} else if own.Drop && d.Rough { // A job that is smaller than any copy can wait for the copies.
		worth *= d.Grain(v)
	}
	return max(worth, math.SmallestNonzeroFloat64)
}

// advance takes a step that rounds from least to most of some fractions, those that are nearest to whole copies.
func (d *dive) advance(fractions []int, least, most int) {
	const (
		dearShare = 0.25 // A column that is worth this share of the dearest fraction is dear too.
		// Rounding a cheap resource down only moves its fraction to another, so that is done for small fractions alone. A
		// resource is cheap up to a multiple of the cheapest.
		cheap, reluctance = 3, 0.2
		noise             = 1.15 // The odds are scaled at random by up to this factor, so that dives differ.
		byWorth           = 0.3  // They also grow with this power of the worth.
	)
	dearest, cheapest := 0.0, math.Inf(1)
	for _, v := range fractions {
		dearest = max(dearest, d.worth(v))
	}
	for v := range d.Columns {
		if !d.Vars[v].Drop && !d.Vars[v].Unplaced {
			cheapest = min(cheapest, d.worth(v))
		}
	}
	odds := func(v int) (up, down float64) {
		up = d.point[v] - math.Floor(d.point[v])
		if !d.Vars[v].Drop && d.worth(v) <= cheap*cheapest {
			return up, reluctance * (1 - up)
		}
		return up, 1 - up
	}
	var dear, others []order.Item
	for _, v := range fractions {
		up, down := odds(v)
		rank := max(up, down) * arith.LogUniform(d.rng, 1/noise, noise) * math.Pow(d.worth(v)/dearest, byWorth)
		if item := (order.Item{Key: ^order.FloatKey(rank), Index: v}); d.worth(v) >= dearShare*dearest {
			dear = append(dear, item)
		} else {
			others = append(others, item)
		}
	}
	d.m.Spend(64*len(fractions) + 2*len(d.Columns))
	count := min(max(len(dear)/d.pace+1, least), len(fractions), most)
	if d.careful {
		count = min(count, (len(dear)+1)/2)
	}
	d.sides.measure(d.m, d.lo, d.hi)
	for i, item := range append(order.Sort(d.m, dear), order.Sort(d.m, others)...)[:count] {
		v := item.Index
		floor := math.Floor(d.point[v])
		taken, other := narrowing{v, floor + 1, d.hi[v]}, narrowing{v, d.lo[v], floor}
		if up, down := odds(v); up < down || !d.sides.take(v, taken.lo-d.lo[v]) {
			taken, other = other, taken
		}
		if i == 0 {
			d.steps = append(d.steps, step{len(d.trail), count, other})
		}
		d.narrow(taken)
	}
	d.sides.limit(d.m, d.lo, d.hi, d.narrow)
}

// soften changes the last step while it takes the cost above some value. It keeps ever fewer of its roundings, and then
// rounds the last of them in whichever way is cheaper.
func (d *dive) soften(highest float64) {
	const fewer = 4 // One in this many roundings is kept.
	for !d.solve(d.m, highest, d.until) && !d.stopped() {
		last := &d.steps[len(d.steps)-1]
		if last.count > 1 {
			last.count = (last.count + fewer - 1) / fewer
			d.unwind(last.trail + last.count)
			continue
		}
		v, value := last.other.variable, math.Inf(1)
		taken := narrowing{v, d.lo[v], d.hi[v]}
		if d.solve(d.m, d.cutoff, d.until) {
			value = d.value
		}
		if d.retreat(); value <= d.cutoff && !math.IsInf(value, 1) && !d.solve(d.m, value, d.until) {
			d.narrow(taken)
		}
		return
	}
}

// retreat takes the last step back, and returns the most roundings for the next. A single rounding is turned the other
// way.
func (d *dive) retreat() int {
	last := d.steps[len(d.steps)-1]
	d.steps = d.steps[:len(d.steps)-1]
	if d.unwind(last.trail); last.count == 1 {
		d.narrow(last.other)
	}
	return last.count/4 + 1
}
