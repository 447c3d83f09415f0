package resall

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// A walker improves a covering plan by local search, with the allowance priced
// at a toll.
type walker struct {
	*terrain
	m       *meter
	rng     rand.PCG
	toll    float64
	x       []int64
	surplus []int64
	short   int      // rows with a negative surplus
	cost    float64  // charged, relative to the start
	noise   float64  // a change in cost below this is rounding
	journal []change // since the last plan that was accepted
	nest    nest
	pinned  [2]int
	fine    float64
}

// A change adds copies to a column, or takes them away.
type change struct {
	col    int
	copies int64
}

// terrain is what all walkers on a cover share.
type terrain struct {
	c      *cover
	starts []int     // for each row, the first column that starts there or later
	appeal []float32 // how likely each column is to be worth changing
	kicks  []float64 // the running total of each column's odds of being kicked
}

func newTerrain(c *cover, d *duals) *terrain {
	t := &terrain{c: c, appeal: make([]float32, len(c.cols)), starts: make([]int, len(c.need)+1), kicks: make([]float64, len(c.cols))}
	total := 0.0
	A0, KD := float64(0.1), float64(0.05)
	for j := range c.cols {
		col := &c.cols[j]
		t.starts[col.lo+1]++
		worth := 1.0
		if reduced := d.reduced(col); reduced > 0 {
			worth -= reduced / col.charged(d.toll)
		}
		t.appeal[j] = float32(max(A0, worth*worth))
		odds := float64(t.appeal[j]) / math.Sqrt(float64(col.len()))
		if col.drop {
			odds *= KD
		}
		total += odds
		t.kicks[j] = total
	}
	for row := range c.need {
		t.starts[row+1] += t.starts[row]
	}
	return t
}

func newWalker(m *meter, t *terrain, x []int64, toll float64, seed uint64) *walker {
	w := &walker{terrain: t, m: m, toll: toll, x: slices.Clone(x), surplus: t.c.surplus(x), pinned: [2]int{-1, -1}}
	w.rng.Seed(seed, 0x9e3779b97f4a7c15)
	w.noise = 1e-12 * (t.c.cost(x) - t.c.base + toll*t.c.weight(x))
	w.nest.treads = int(float64(48))
	m.spend(2*len(x) + 2*len(w.surplus))
	return w
}

func (w *walker) uniform() float64 { return float64(w.rng.Uint64()>>11) / (1 << 53) }

func (w *walker) below(n int) int { return int(w.uniform() * float64(n)) }

func (w *walker) price(j int) float64 { return w.c.cols[j].charged(w.toll) }

func (w *walker) change(j int, copies int64) {
	w.journal = append(w.journal, change{j, copies})
	w.apply(j, copies)
}

func (w *walker) apply(j int, copies int64) {
	col := &w.c.cols[j]
	w.x[j] += copies
	w.cost += float64(copies) * w.price(j)
	rows, supply, short := w.surplus[col.lo:col.hi], copies*col.size, int64(0)
	for t, s := range rows {
		rows[t] = s + supply
		short += s>>63 - (s+supply)>>63
	}
	w.short += int(short)
	w.m.spend(4 + len(rows)/2)
}

func (w *walker) undo() {
	for _, c := range slices.Backward(w.journal) {
		w.apply(c.col, -c.copies)
	}
	w.journal = w.journal[:0]
}

// descend draws a nest from the columns inside a window, and solves it.
func (w *walker) descend(window span, reach int64) {
	first, last := w.starts[window.lo], w.starts[window.hi]
	dropBias := float32(float64(0.3))
	used := float32(float64(1))
	cut := float32(float64(0.02))
	for j := first; j < last; j++ {
		priority := w.appeal[j]
		if w.x[j] > 0 {
			priority = max(priority, used)
		}
		if priority *= float32(w.rng.Uint64()>>40) / (1 << 24); priority < cut {
			continue
		}
		col := &w.c.cols[j]
		if col.hi > window.hi || j == w.pinned[0] || j == w.pinned[1] {
			continue
		}
		if col.drop {
			priority *= dropBias
		}
		w.nest.offer(j, col.span, priority)
	}
	w.nest.reach = reach
	w.m.spend(16 + 6*(last-first))
	w.improve()
}

// pick returns a column that starts in a window, or one of the nearest.
func (w *walker) pick(window span) int {
	last := max(w.starts[window.hi], 1)
	first, from := min(w.starts[window.lo], last-1), 0.0
	if first > 0 {
		from = w.kicks[first-1]
	}
	return min(first+sort.SearchFloat64s(w.kicks[first:last], from+w.uniform()*(w.kicks[last-1]-from)), last-1)
}

// partner returns a column like j that can change the other way, or -1.
func (w *walker) partner(j int, copies int64) int {
	a := &w.c.cols[j]
	best, most := -1, 0.0
	first, last := w.starts[max(a.lo-a.len(), 0)], w.starts[a.hi]
	for i := first; i < last; i++ {
		b := &w.c.cols[i]
		if i == j || b.drop != a.drop || copies > 0 && w.x[i] == 0 || copies < 0 && w.x[i] == b.limit {
			continue
		}
		shared := float64(min(a.hi, b.hi)-max(a.lo, b.lo)) * float64(min(a.size, b.size))
		like := shared / (float64(a.len())*float64(a.size) + float64(b.len())*float64(b.size) - shared)
		if copies < 0 {
			like *= float64(w.appeal[i])
		}
		if like > most {
			if like *= w.uniform(); like > most {
				best, most = i, like
			}
		}
	}
	w.m.spend(last - first)
	return best
}

// kick forces a change, lets the plan settle around it, and keeps the result if
// it costs less than heat more.
func (w *walker) kick(region span, heat float64) {
	j := w.pick(region)
	col := &w.c.cols[j]
	copies := int64(1)
	if w.x[j] == col.limit || w.x[j] > 0 && w.uniform() < 0.5 {
		copies = -1
	}
	before := w.cost
	w.journal = w.journal[:0]
	w.change(j, copies)
	w.pinned[0] = j
	on, reach, stake := col.span, col.size, w.price(j)
	w.fine = float64(2) * stake
	if w.uniform() < float64(0.5) {
		if i := w.partner(j, copies); i >= 0 {
			w.change(i, -copies)
			w.pinned[1] = i
			other := &w.c.cols[i]
			on, reach = span{min(on.lo, other.lo), max(on.hi, other.hi)}, max(reach, other.size)
		}
	}
	near := &w.c.cols[w.pick(span{max(on.lo-on.len(), 0), on.hi})]
	margin := int(float64(1)*float64(near.len())) + 2
	window := span{max(on.lo-margin, 0), min(on.hi+margin, len(w.surplus))}
	reach = int64(float64(1) * float64(reach+near.size))
	accept := before - heat*math.Log(1-w.uniform())
	for pass := range int(float64(4)) {
		was, short := w.cost, w.short
		w.descend(window, reach)
		if w.short == 0 && (w.cost <= accept || w.cost-accept > stake*float64(0.3)*math.Pow(0.5, float64(pass))) {
			break
		}
		if pass > 0 && was == w.cost && short == w.short {
			break
		}
	}
	w.pinned = [2]int{-1, -1}
	if w.short > 0 || w.cost > accept {
		w.undo()
		w.cost = before
	}
}

// comb descends on a whole region.
func (w *walker) comb(region span) {
	w.journal = w.journal[:0]
	w.descend(region, w.c.cols[w.pick(region)].size+w.c.cols[w.pick(region)].size)
}

// walk searches a region for the given work.
func (w *walker) walk(region span, work int64, heat float64) {
	start := w.m.work
	var combed int64
	for w.m.work < start+work && w.m.err == nil {
		if done := w.m.work - start; float64(combed) <= float64(0.2)*float64(done) {
			w.comb(region)
			combed += w.m.work - start - done
		} else {
			w.kick(region, heat*(1-float64(done)/float64(work)))
		}
	}
}
