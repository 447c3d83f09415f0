// Package exchange searches a cover whose resources have few sizes, such as shifts, by local search with row weighting
// (Gao, Yao, Weise and Li, "An efficient local search heuristic with row weighting for the unicost set covering
// problem", EJOR 246, 2015).
//
// The search keeps a purchase that is cheaper than the best plan, and so leaves some rows short or some links broken.
// Each of those has a penalty. A step gives back the copy that is missed least, and buys the one that saves most on a
// row that is short. The penalties of all that stays short then rise, until the purchase turns to it, and later fade
// back to the duals. A row whose demand may be dropped is charged no more than that costs. Where a few dozen long tours
// must fit together this finds what no rounding of the relaxation does.
//
// [New] chooses the core of columns to search on. Each call of [Search.Run] goes on where the last one stopped.
package exchange

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A Search is the state of one local search, which lasts from one run to the next.
type Search struct {
	c        *cover.Problem
	duals    *cover.Duals
	rng      *rand.Rand
	cores    []core
	cheapest float64 // of the prices of their resources

	now       *purchase
	penalties penalties
	known     float64 // the cost of the best plan when the last run ended
	steps     int64
	gainedAt  int64     // the step at which it last found a plan
	costs     []float64 // of the columns that have been in the purchase, as guided returns them
	frozen    []int64   // for each column, the step until which its last change is not undone

	prefix, sums []float64 // scratch
}

// New returns a search that may buy up to count of the resources, and may drop any job. It is of no use if m stops.
func New(m *work.Meter, c *cover.Problem, duals *cover.Duals, count int, rng *rand.Rand) *Search {
	lists := choose(m, c, duals, false, count, rng)
	s := &Search{
		c: c, duals: duals, rng: rng, cheapest: math.Inf(1),
		penalties: newPenalties(m, c, duals, slices.Concat(lists...)),
		costs:     make([]float64, len(c.Cols)),
		frozen:    make([]int64, len(c.Cols)),
		prefix:    make([]float64, len(c.Need)+1),
	}
	if !c.Divisible {
		lists = append(lists, choose(m, c, duals, true, len(c.Cols), rng)...)
	}
	for _, cols := range lists {
		k := newCore(m, c, duals, cols)
		s.cores = append(s.cores, k)
		s.sums = work.Resized(s.sums, max(len(s.sums), k.table.Pieces()))
		if !k.drops && m.Err() == nil {
			s.cheapest = min(s.cheapest, slices.Min(k.prices))
		}
	}
	return s
}

// Run searches for about the given work, from the incumbent's plan if that is better than any it has seen. It gives the
// incumbent the best plan that it finds.
func (s *Search) Run(m *work.Meter, best *cover.Incumbent, units int64) {
	if m.Err() != nil || len(s.cores) == 0 {
		return
	}
	if s.now == nil || best.Cost() < s.known {
		s.now = newPurchase(m, s.c, best.Plan())
		s.penalties.stiffen(s.duals)
		for _, j := range s.now.used {
			s.costs[j] = guided(s.duals, &s.c.Cols[j])
		}
	}
	var found []int64
	cutoff := best.Cutoff()
	for until := m.Work() + units; m.Work() < until && m.Spend(64); s.steps++ {
		s.step(m, cutoff)
		cost, weight := s.now.settled(m)
		tooHeavy := weight > s.c.MaxWeight
		if cost < cutoff && !tooHeavy && s.keepsLinks(m) {
			s.gainedAt = s.steps
			found = append(found[:0], s.now.x...)
			cutoff = cost - max(best.Granularity()/2, cost*arith.OptimalGap)
		}
		// While there is no plan and money for a copy more, the penalties only rise, until that copy is worth buying.
		noPlan := tooHeavy || math.IsInf(cost, 1)
		if !noPlan || s.now.cost+s.cheapest >= cutoff {
			s.penalties.fade(m, s.duals)
		}
		s.penalties.raise(s.now, tooHeavy)
	}
	if found != nil && s.c.Divisible {
		s.c.Settle(m, found)
	}
	best.Try(m, found, s.duals.Multiplier())
	s.known = best.Cost()
}

// Idle returns the steps that the search has taken since it last found a better plan.
func (s *Search) Idle() int64 { return s.steps - s.gainedAt }

// keepsLinks adds the links up afresh, since many changes leave rounding errors, and reports whether they are kept.
func (s *Search) keepsLinks(m *work.Meter) bool {
	s.now.slack = s.c.Slack(s.now.x)
	return m.Spend(len(s.now.x)/2) && s.now.slack.Kept()
}

// step exchanges a copy of one resource for another, and keeps the purchase under a cutoff. Now and then it also gives
// back a copy or buys one, where that pays at the present penalties. It does the same with a few jobs' drops.
func (s *Search) step(m *work.Meter, cutoff float64) {
	const (
		resizeEvery = 8 // To try this at every step takes twice the work, and left tours of several weeks dearer.
		dropMoves   = 2 // On tours over jobs, from one to six did about as well.
	)
	for more := true; more; {
		more = s.giveBack(m, false, math.Inf(-1)) && s.now.cost >= cutoff
	}
	s.buy(m, false, math.Inf(-1), cutoff-s.now.cost)
	if s.steps%resizeEvery == 0 && !s.giveBack(m, false, 0) {
		s.buy(m, false, 0, cutoff-s.now.cost)
	}
	if s.cores[len(s.cores)-1].drops {
		for range dropMoves {
			s.giveBack(m, true, 0)
			s.buy(m, true, 0, cutoff-s.now.cost)
		}
	}
}

// A choice is the column that gains most of those seen so far. Among equals it is the one left alone for longest.
type choice struct {
	col  int // -1 while no column gains more than the least that is asked
	gain float64
}

// beats reports whether column j may be changed, and is the better choice with the given gain.
func (s *Search) beats(j int, gain float64, best choice) bool {
	if s.frozen[j] > s.steps {
		return false
	}
	return gain > best.gain || gain == best.gain && best.col >= 0 && s.frozen[j] < s.frozen[best.col]
}

// take adds a copy of the chosen column or takes one away, and keeps that from being undone for a few steps. It reports
// false if there is no such column, or m has stopped.
func (s *Search) take(m *work.Meter, best choice, sign int64) bool {
	const mostSteps = 3
	if best.col < 0 || m.Err() != nil {
		return false
	}
	s.now.change(m, best.col, sign)
	s.costs[best.col] = guided(s.duals, &s.c.Cols[best.col])
	s.frozen[best.col] = s.steps + 1 + s.rng.Int64N(mostSteps)
	return true
}

// giveBack takes away the copy of a resource, or of a drop, whose cost is furthest above what its rows and links would
// then be charged. It reports false if none gains more than least.
func (s *Search) giveBack(m *work.Meter, drops bool, least float64) bool {
	best, size := choice{-1, least}, int64(0)
	for _, j := range s.now.used {
		col := &s.c.Cols[j]
		if col.Drop != drops {
			continue
		}
		if col.Size != size && m.Err() == nil {
			size = col.Size
			s.penalties.accumulate(m, s.now, size, -1, s.prefix)
		}
		gain := s.costs[j] + s.penalties.multiplier*col.Weight + s.penalties.eased(s.now.slack, col.Terms(), -1)
		for part := range col.Parts() {
			gain -= s.prefix[part.Hi] - s.prefix[part.Lo]
		}
		if s.beats(j, gain, best) {
			best = choice{j, gain}
		}
		m.Spend(4 + col.PartCount() + 2*len(col.Terms()))
	}
	return s.take(m, best, -1)
}

// buy adds the resource, or the drop, that saves most beyond its cost, if that is more than least. It chooses among
// those that have a price below under, and cover a row that it draws from the short ones if there are any.
func (s *Search) buy(m *work.Meter, drops bool, least, under float64) {
	row := -1
	s.now.findShort(m)
	if short := s.now.short; len(short) > 0 {
		row = int(short[s.rng.IntN(len(short))])
	} else if s.now.slack.Kept() {
		return
	}
	best := choice{-1, least}
	for i := range s.cores {
		if k := &s.cores[i]; k.drops == drops {
			best = s.scan(m, k, row, under, best)
		}
	}
	s.take(m, best, 1)
}

// scan returns the better of a choice and the best that a core has for buy. A row of -1 stands for any.
func (s *Search) scan(m *work.Meter, k *core, row int, under float64, best choice) choice {
	blocks, linked := k.all, len(s.c.Links) > 0
	if row >= 0 {
		blocks = k.on[row]
	}
	if len(blocks) == 0 || m.Err() != nil {
		return best
	}
	s.penalties.accumulate(m, s.now, k.size, 1, s.prefix)
	k.table.Gather(m, s.prefix, s.sums)
	var saved [blockSize]float64
	for _, block := range blocks {
		first := int(block)
		costs := k.costs[first:min(first+blockSize, len(k.costs))]
		k.table.Sum(m, s.sums, first, saved[:len(costs)])
		for at, cost := range costs {
			gain := saved[at] - cost
			if linked {
				gain += s.penalties.eased(s.now.slack, k.terms[first+at], 1)
				m.Spend(1 + len(k.terms[first+at]))
			}
			if gain < best.gain || k.prices[first+at] >= under {
				continue
			}
			j := k.cols[first+at]
			col := &s.c.Cols[j]
			gain -= s.penalties.multiplier * col.Weight
			if s.beats(j, gain, best) && s.now.x[j] < col.Limit && (row < 0 || col.Supplies(row)) {
				best = choice{j, gain}
			}
			m.Spend(8)
		}
	}
	return best
}
