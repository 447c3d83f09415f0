package cutting

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// width is the number of windows in a round, and so the most workers that it can use.
const width = 8

// The size of a window is about its columns. Class k has the sizes from leastSize·2^k to twice that. Larger windows
// than these seldom beat a plan, since their dives lose too much in rounding.
const (
	leastSize   = 50
	sizeClasses = 4
)

// windows improves a plan by solving stretches of time afresh. It takes any change that keeps the side constraint and
// does not raise the cost with weight priced at a multiplier. Some windows so give weight back, for others to use.
type windows struct {
	*Search
	multiplier float64
	current    []int64 // the plan that it has come to
	known      float64 // the search's best cost when it last looked
	classes    [sizeClasses]record
}

// A record is what a class of windows has lately gained, and for how much work.
type record struct {
	gain, work float64 // fading with the class's own rounds
	recent     float64 // its work, fading with the work of all
}

// run runs rounds of windows for several times the work of taking a plan, and then offers the cheapest on the way.
func (w *windows) run() {
	const (
		shortest, longest = 0.04, 0.4 // A run takes from one to the other share of the quota.
		loads             = 25        // Within those, it takes this many times the work of loading the plan.
	)
	m, l := w.m, w.ledger
	if w.current == nil || w.cost < w.known {
		w.current = slices.Clone(w.best)
	}
	began := m.Work()
	if !l.Load(m, w.current) { // Rounding in the sums of the changes has hidden something.
		w.current = nil
		return
	}
	var cheapest []int64
	least := w.cost * (1 - arith.OptimalGap)
	until := began + min(max(loads*(m.Work()-began), w.share(shortest)), w.share(longest))
	for m.Work() < until && m.Err() == nil {
		w.round(func() {
			if l.Cost < least && m.Spend(len(l.X)/4) {
				cheapest, least = append(cheapest[:0], l.X...), l.Cost
			}
		})
	}
	if w.known = w.cost; cheapest != nil {
		w.tryEvenIfStopped(cheapest)
	}
}

// tryEvenIfStopped is try for a plan that the ledger has checked. After a stop it takes the plan with its waste.
func (w *windows) tryEvenIfStopped(x []int64) {
	if w.m.Err() == nil {
		w.try(slices.Clone(x))
	}
	if cost := w.c.Cost(x); w.m.Err() != nil && cost < w.cost && w.c.Valid(x) {
		w.best, w.cost = x, cost
		w.report()
	}
}

// round solves some windows side by side, and makes those of their changes that still hold. It calls changed after
// each.
func (w *windows) round(changed func()) {
	const (
		ownFading = 0.9   // A class's record fades by this with each of its rounds.
		fading    = 100e6 // Recent work fades by a factor of e over this much work.
	)
	m, l, began := w.m, w.ledger, w.m.Work()
	class := w.dueClass()
	size := leastSize * math.Exp2(float64(class)+w.rng.Float64())
	var seeds [width]uint64
	for i := range seeds {
		seeds[i] = w.rng.Uint64()
	}
	var results [width][]cover.Change
	m.Each(w.opts.Workers, width, func(i int, m *work.Meter) {
		rng := rand.New(rand.NewPCG(seeds[i], 0))
		results[i] = w.solve(m, rng, l.Part(m, w.draw(m, rng, size), &w.scratch[i]), size)
	})
	before := l.Cost + w.multiplier*l.Weight
	for _, changes := range results {
		if len(changes) > 0 && l.Change(m, changes, w.multiplier) {
			changed()
		}
	}
	units, own := float64(m.Work()-began), &w.classes[class]
	own.gain = ownFading*own.gain + max(before-(l.Cost+w.multiplier*l.Weight), 0)
	own.work = ownFading*own.work + units
	for i := range w.classes {
		w.classes[i].recent *= math.Exp(-units / fading)
	}
	own.recent += units
	w.steer()
}

// dueClass returns the class that is furthest behind a share of the work in proportion to its gain for its work.
func (w *windows) dueClass() (class int) {
	// Every class is taken to have gained this share of the cost for this work, so that none is left out for good.
	const priorGain, priorWork = 1e-5, 1e7
	due := math.Inf(1)
	for i, r := range w.classes {
		if own := r.recent * (r.work + priorWork) / (r.gain + priorGain*w.cost); own < due {
			class, due = i, own
		}
	}
	return class
}

// steer moves the multiplier so that little weight is left unused.
func (w *windows) steer() {
	const (
		negligible  = 2e-4 // Weight that is worth less than this share of the cost may stay unused.
		stride      = 1.02
		least, most = 0.25, 2 // The multiplier stays within these multiples of the root's.
	)
	if spare := w.c.MaxWeight - w.ledger.Weight; spare >= 1 && spare*w.slope > negligible*w.cost {
		w.multiplier = max(w.multiplier/stride, least*w.slope)
	} else {
		w.multiplier = min(w.multiplier*stride, most*w.slope)
	}
}

// draw returns the columns of a window of some size, in order. It leaves out those on which the plan and the root agree
// by more than a margin, which is drawn too. The smaller that is, the longer the window.
func (w *windows) draw(m *work.Meter, rng *rand.Rand, size float64) (cols []int) {
	const (
		leastMargin = 0.03
		slotSize    = 0.5 // A slot adds this to the size.
	)
	l := w.ledger
	table, around := l.Slots(rng.IntN(l.Decided()))
	if !m.Spend(1000) || around.Len() == 0 {
		return nil
	}
	starting, margin := l.Starting(table), float32(arith.LogUniform(rng, leastMargin, 1))
	take := func(slot int) {
		m.Spend(2 + 2*len(starting[slot]))
		for _, j := range starting[slot] {
			agreed := w.guide.copies != nil && w.guide.copies[j] == float32(l.X[j])
			if w.c.Cols[j].Limit > 0 && (!agreed || w.guide.margin[j] <= margin*(0.5+rng.Float32())) {
				cols = append(cols, j)
			}
		}
	}
	lo := around.Lo + rng.IntN(around.Len())
	hi := lo
	for float64(len(cols))+slotSize*float64(hi-lo) < size && hi-lo < len(starting) {
		if hi < len(starting) {
			take(hi)
			hi++
		}
		if lo > 0 {
			lo--
			take(lo)
		}
	}
	cols = slices.DeleteFunc(cols, func(j int) bool {
		_, slots := l.Slots(j)
		return slots.Hi > hi+(hi-lo)/2
	})
	if most := int(2 * size); len(cols) > most { // One slot may have any number of columns.
		rng.Shuffle(len(cols), func(a, b int) { cols[a], cols[b] = cols[b], cols[a] })
		slices.SortStableFunc(cols, func(a, b int) int { return int(min(l.X[b], 1) - min(l.X[a], 1)) })
		cols = cols[:most]
	}
	slices.Sort(cols)
	return cols
}

// solve dives on the program of a window, and returns the changes to a plan that is no dearer, if it finds one.
func (w *windows) solve(m *work.Meter, rng *rand.Rand, p *lanes.Program, size float64) (changes []cover.Change) {
	const (
		workPerColumn = 30_000 // Few dives take this much.
		pace          = 3      // Many quick dives gain more than a few careful ones.
		retreats      = 8      // With 2, plans for low service levels were half a percent dearer.
		jump          = 0.5    // A step may use up this share of the room under the cutoff.
	)
	now := 0.0
	for _, v := range p.Vars {
		now += v.Now * (v.Price + w.multiplier*v.Weight)
	}
	if now == 0 || m.Err() != nil {
		return nil
	}
	r := newRelaxation(p, w.multiplier, now)
	d := dive{
		relaxation: r, m: m, rng: rng, pace: pace, slope: w.multiplier,
		cutoff: now * (1 + cover.Whole), until: m.Work() + int64(size*workPerColumn),
	}
	if !d.prepare(firstRounds) {
		return nil
	}
	d.sides = newSides(m, p)
	if d.jump = jump * (d.cutoff - r.value); !d.run(retreats) {
		return nil
	}
	for v, j := range p.Columns {
		if more := math.Round(r.point[v] - p.Vars[v].Now); more != 0 {
			changes = append(changes, cover.Change{Col: j, Copies: int64(more)})
		}
	}
	return changes
}
