// Package exchange searches a cover whose columns all have size 1, such as shifts, by local search with
// row weighting (Gao, Yao, Weise and Li, "An efficient local search heuristic with row weighting for
// the unicost set covering problem", EJOR 246, 2015).
//
// The search keeps a purchase that is cheaper than the best plan, and so leaves some rows short or some
// links broken. A step gives back the copy that is missed least for its price, and spends the money on
// those that cover most. The rows that stay short then weigh more, until the purchase turns to them.
// Where a few dozen long tours must fit together this finds what no rounding of the relaxation does.
//
// [New] chooses the columns to search on. Each call of [Search.Run] goes on where the last one stopped.
package exchange

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Search is the state of one local search, which lasts from one run to the next.
type Search struct {
	c     *cover.Problem
	duals *cover.Duals
	rng   *rand.Rand
	core  []candidate
	on    [][]int32 // the candidates on each row
	spans []span

	x       []int64
	used    []int32 // the candidates that have copies
	cost    float64
	surplus []int64
	slack   cover.Slack
	start   float64 // the cost of the best plan when x was last set

	weights, linkWeights []float64
	linkUnits            []float64 // the mean coefficient of each link
	prefix               []float64 // scratch
	short                []int32   // scratch
	recourse             []float64 // the least price of a drop that is not held on each row, or +Inf
	steps                int64
}

// A candidate is a column that the search may buy.
type candidate struct {
	col         int32
	first, last int32 // its spans
	price       float64
	terms       []cover.Term
	frozen      int64 // the step until which its last change is not undone
}

type span struct{ lo, hi int32 }

// New returns a search on the columns that plan uses, if it is not nil, and on those of the least
// reduced cost for their price. It takes about most columns in all.
func New(m *work.Meter, c *cover.Problem, duals *cover.Duals, plan []int64, most int, rng *rand.Rand) *Search {
	const noise = 0.01 // Up to this is added to each ratio, so that the choice among the many that tie is at random.
	s := &Search{
		c:      c,
		duals:  duals,
		rng:    rng,
		on:     make([][]int32, len(c.Need)),
		prefix: make([]float64, len(c.Need)+1),
		start:  math.Inf(1),
	}
	var ranked []order.Item
	for j := 0; j < len(c.Cols) && m.Spend(16+2*c.Cols[j].PartCount()); j++ {
		if col := &c.Cols[j]; !col.Drop {
			ratio := max(duals.ReducedCost(col), 0) / max(col.Price, math.SmallestNonzeroFloat64)
			key := order.FloatKey(ratio + noise*rng.Float64())
			if plan != nil && plan[j] > 0 {
				key = 0
			}
			ranked = append(ranked, order.Item{Key: key, Index: j})
		}
	}
	s.linkUnits = make([]float64, len(c.Links))
	members := make([]float64, len(c.Links))
	for i, it := range order.Sort(m, ranked) {
		col := &c.Cols[it.Index]
		if i >= most && it.Key > 0 || !m.Spend(16+col.Rows()) {
			break
		}
		first := len(s.spans)
		for part := range col.Parts() {
			s.spans = append(s.spans, span{int32(part.Lo), int32(part.Hi)})
			for t := part.Lo; t < part.Hi; t++ {
				s.on[t] = append(s.on[t], int32(i))
			}
		}
		for _, t := range col.Terms() {
			members[t.Link]++
			s.linkUnits[t.Link] += (math.Abs(t.Coefficient) - s.linkUnits[t.Link]) / members[t.Link]
		}
		s.core = append(s.core, candidate{
			col:   int32(it.Index),
			first: int32(first),
			last:  int32(len(s.spans)),
			price: col.Price,
			terms: col.Terms(),
		})
	}
	return s
}

// restart starts again from a plan. It holds the drops that the duals pay for, and tries to do without
// the others.
func (s *Search) restart(m *work.Meter, best *cover.Incumbent) {
	const paidFor = 0.9 // A drop is held if the duals pay at least this share of its price.
	c := s.c
	s.x = make([]int64, len(c.Cols))
	s.used = s.used[:0]
	s.start = best.Cost()
	copy(s.x, best.Plan())
	s.recourse = slices.Repeat([]float64{math.Inf(1)}, len(c.Need))
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Drop && col.Weight == 0 && c.Divisible {
			if s.duals.Paid(col) < paidFor*col.Price {
				s.x[j] = 0
			}
			if s.x[j] < col.Limit {
				s.recourse[col.Lo] = min(s.recourse[col.Lo], col.Price)
			}
		}
	}
	for i := range s.core {
		if s.x[s.core[i].col] > 0 {
			s.used = append(s.used, int32(i))
		}
	}
	s.cost = c.Cost(s.x)
	s.surplus = c.Surplus(s.x)
	s.slack = c.Slack(s.x)
	if s.weights == nil {
		mean := 0.0
		for t := range c.Need {
			mean += s.duals.Row(t) / float64(len(c.Need))
		}
		mean = max(mean, math.SmallestNonzeroFloat64)
		for t := range c.Need {
			s.weights = append(s.weights, 1+s.duals.Row(t)/mean)
		}
		s.linkWeights = slices.Repeat([]float64{1}, len(c.Links))
	}
	m.Spend(8*len(c.Cols) + 4*len(c.Need))
}

// Run searches for about the given work, from the incumbent's plan if that is better than any it has
// seen. It gives the incumbent every better plan that it finds.
func (s *Search) Run(m *work.Meter, best *cover.Incumbent, units int64) {
	if s.x == nil || best.Cost() < s.start {
		s.restart(m, best)
	}
	for until := m.Work() + units; m.Work() < until && m.Spend(64); s.steps++ {
		row := s.shortRow()
		for more := true; more; {
			more = s.giveBack(m) && s.cost >= best.Cutoff()
		}
		for s.buy(m, row, best.Cutoff()-s.cost) {
			row = s.shortRow()
		}
		if s.reweigh(m) < best.Cutoff() {
			x := slices.Clone(s.x)
			if s.c.Divisible {
				s.c.Settle(m, x)
			}
			if best.Try(m, x, s.duals.Multiplier()) {
				s.start = best.Cost()
			}
		}
	}
}

// shortRow returns a row that is short, at random, or -1.
func (s *Search) shortRow() int {
	s.short = s.short[:0]
	for t, surplus := range s.surplus {
		if surplus < 0 {
			s.short = append(s.short, int32(t))
		}
	}
	if len(s.short) == 0 {
		return -1
	}
	return int(s.short[s.rng.IntN(len(s.short))])
}

// sumWeights sets prefix to the running sum of the weights of the rows whose surplus is less than below.
func (s *Search) sumWeights(m *work.Meter, below int64) {
	sum := 0.0
	for t, surplus := range s.surplus {
		if surplus < below {
			sum += s.weights[t]
		}
		s.prefix[t+1] = sum
	}
	m.Spend(len(s.surplus))
}

// worth returns what a copy of a candidate is worth, in weight: what buying one gains if sign is 1, and
// what giving one back loses if it is -1. That is the weight on its rows, as sumWeights left it, and
// the effect on the links that are broken.
func (s *Search) worth(k *candidate, sign float64) (worth float64) {
	for _, on := range s.spans[k.first:k.last] {
		worth += s.prefix[on.hi] - s.prefix[on.lo]
	}
	for _, t := range k.terms {
		room := s.slack[t.Link]
		eased := min(room-sign*t.Coefficient, 0) - min(room, 0)
		worth += sign * eased * s.linkWeights[t.Link] / s.linkUnits[t.Link]
	}
	return worth
}

// giveBack takes away the copy that is missed least for its price, and reports false if there is none.
func (s *Search) giveBack(m *work.Meter) bool {
	s.sumWeights(m, 1)
	chosen, least, steps := -1, math.Inf(1), 0
	for at, i := range s.used {
		k := &s.core[i]
		loss := s.worth(k, -1) / (k.price + math.SmallestNonzeroFloat64)
		if k.frozen > s.steps {
			loss = math.MaxFloat64
		}
		if loss < least || loss == least && chosen >= 0 && k.frozen < s.core[s.used[chosen]].frozen {
			chosen, least = at, loss
		}
		steps += 4 + int(k.last-k.first) + 2*len(k.terms)
	}
	if chosen < 0 || !m.Spend(steps) {
		return false
	}
	k := &s.core[s.used[chosen]]
	s.change(m, k, -1)
	if s.x[k.col] == 0 {
		s.used = slices.Delete(s.used, chosen, chosen+1)
	}
	return true
}

// buy adds the copy that covers most for its price. It chooses among the candidates that cost less than
// under and cover the row, or any row if that is -1. It reports false if none helps.
func (s *Search) buy(m *work.Meter, row int, under float64) bool {
	if row < 0 && s.slack.Kept() || under <= 0 {
		return false
	}
	s.sumWeights(m, 0)
	chosen, most, steps := int32(-1), 0.0, 0
	consider := func(i int32) {
		k := &s.core[i]
		steps++
		if k.price >= under || k.frozen > s.steps {
			return
		}
		gain := s.worth(k, 1) / (k.price + math.SmallestNonzeroFloat64)
		better := gain > most || gain == most && chosen >= 0 && k.frozen < s.core[chosen].frozen
		if better && s.x[k.col] < s.c.Cols[k.col].Limit {
			chosen, most = i, gain
		}
		steps += 1 + int(k.last-k.first)/2 + len(k.terms)
	}
	if row >= 0 {
		for _, i := range s.on[row] {
			consider(i)
		}
	} else {
		for i := range s.core {
			consider(int32(i))
		}
	}
	if !m.Spend(steps) || chosen < 0 {
		return false
	}
	if k := &s.core[chosen]; s.x[k.col] == 0 {
		s.used = append(s.used, chosen)
	}
	s.change(m, &s.core[chosen], 1)
	return true
}

// change adds a copy of a candidate or takes one away, and keeps that from being undone for a few steps.
func (s *Search) change(m *work.Meter, k *candidate, copies int64) {
	col := &s.c.Cols[k.col]
	s.x[k.col] += copies
	s.cost += float64(copies) * k.price
	s.slack.Add(col, copies)
	for _, on := range s.spans[k.first:k.last] {
		for t := on.lo; t < on.hi; t++ {
			s.surplus[t] += copies
		}
	}
	k.frozen = s.steps + 1 + s.rng.Int64N(3)
	m.Spend(col.Rows())
}

// reweigh adds to the weights of all that is short or broken. It returns the least that a plan with
// these copies can cost.
func (s *Search) reweigh(m *work.Meter) (cost float64) {
	const increment = 0.1 // This is a small step, since the weights of the rows start at about 2.
	cost = s.cost
	for t, surplus := range s.surplus {
		if surplus < 0 {
			s.weights[t] += increment
			cost -= float64(surplus) * s.recourse[t]
		}
	}
	for link, room := range s.slack {
		if room < 0 {
			s.linkWeights[link] += increment
			cost = math.Inf(1)
		}
	}
	m.Spend(len(s.surplus) + len(s.slack))
	return cost
}
