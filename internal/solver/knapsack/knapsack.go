// Package knapsack solves a cover of one row exactly: the bounded knapsack problem
//
//	minimise Σ price·x  such that  Σ size·x >= need,  0 <= x <= limit.
//
// It is dynamic programming over an expanding core, after Pisinger, "A Minimal Algorithm for
// the Bounded Knapsack Problem", INFORMS Journal on Computing 12 (2000). It starts from the
// greedy solution, and changes the columns in order of how near their price for a unit is
// to that of the break column, the one at which greed stops. It keeps the undominated pairs
// of supply and cost whose linear bound is below the best plan.
//
// Where the break column has many copies, it first treats their number as free. Only the
// supply modulo its size then matters, so the work does not depend on the need. Columns of size 1 are
// not searched where they have many copies, so the work does not depend on how fine the unit is either.
//
// [New] sorts the columns, after which [Knapsack.Solve] covers any need and [Knapsack.Linear] bounds
// its cost. [EachRow] solves a whole cover whose columns have one row each.
package knapsack

import (
	"math"
	"slices"
	"sort"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

const (
	// mostBytes is the size of the tables at which a solve settles for the best plan so far.
	mostBytes = 48 << 20
	// A state takes stateBytes in its three lists, which the next bundle may double.
	stateBytes = 2 * 3 * 24
	// A choice is two int32s.
	choiceBytes = 8
	// manyCopies of the break column make it likely that a plan can change them freely.
	manyCopies = 8
)

// A Knapsack is the columns of one row, ready to cover any need.
type Knapsack struct {
	cols   []cover.Column
	byRate []int // in order of price for a unit
}

// New returns the knapsack of some columns, whose spans and weights it ignores.
func New(m *work.Meter, cols []cover.Column) *Knapsack {
	k := &Knapsack{cols: cols}
	k.byRate = order.SortBy(m, order.Indices(len(cols)), func(j int) uint64 { return order.FloatKey(k.rate(j)) })
	return k
}

func (k *Knapsack) rate(j int) float64 { return k.cols[j].Price / float64(k.cols[j].Size) }

// Linear returns the least cost of a need in fractional copies, or +Inf.
func (k *Knapsack) Linear(m *work.Meter, need int64) float64 {
	cost := 0.0
	for _, j := range k.byRate {
		if need <= 0 {
			break
		}
		m.Spend(2)
		taken := min(need, arith.Supply(k.cols[j].Limit, k.cols[j].Size))
		cost += float64(taken) * k.rate(j)
		need -= taken
	}
	if need > 0 {
		return math.Inf(1)
	}
	return cost * (1 - arith.CostTolerance)
}

// A Result is a plan for a need.
type Result struct {
	X           []int64 // nil if there is none
	Supply      int64   // at least the need
	Cost, Bound float64 // the bound is the cost but for rounding, if the solve finished
}

// Solve returns the cheapest plan for a need, or the best that it has when m's work passes until. The
// granule is a step of which every price is a multiple, or 0. The search passes over plans that cannot
// be a whole granule cheaper than its best.
func (k *Knapsack) Solve(m *work.Meter, need int64, granule float64, until int64) Result {
	s := search{Knapsack: k, m: m, until: until, granule: granule, greedy: make([]int64, len(k.cols))}
	if !s.fill(need) {
		return Result{Cost: math.Inf(1), Bound: math.Inf(1)}
	}
	r := Result{X: s.greedy, Bound: k.Linear(m, need)}
	finished := true
	if s.start.surplus < 0 {
		broken := k.byRate[s.broken]
		r.X, s.units = nil, s.newUnits(need)
		if s.greedy[broken] >= manyCopies {
			r.X, finished = s.run(k.cols[broken].Size)
		}
		if r.X == nil {
			r.X, finished = s.run(0)
		}
	}
	for j, n := range r.X {
		r.Supply = min(r.Supply+arith.Supply(n, k.cols[j].Size), 2*arith.MaxAmount)
		r.Cost += float64(n) * k.cols[j].Price
	}
	m.Spend(4 * len(k.cols))
	if finished {
		r.Bound = r.Cost * (1 - arith.OptimalGap/8)
	}
	return r
}

// A state is a plan that differs from the greedy one in some bundles.
type state struct {
	surplus int64
	cost    float64
	last    int32 // in choices, or -1
}

// A bundle adds copies of a column, or takes them away.
type bundle struct {
	col    int
	copies int64
}

// A choice adds a bundle to an earlier choice. A chain of them leads from a state back to the greedy plan.
type choice struct{ bundle, before int32 }

// A search is the state of one solve.
type search struct {
	*Knapsack
	m       *work.Meter
	until   int64
	granule float64

	greedy []int64
	start  state // of the greedy plan
	broken int   // the place of the break column in byRate
	units  units

	modulus       int64   // the size of the break column if its copies are free, and else 0
	add, remove   float64 // the rates at which supply can still be added and removed
	best          state   // whose cost includes the break copies that complete it
	bestChange    int64   // in the copies of the units, which completes it too
	states, spare []state // in order of surplus and of cost
	shifted       []state
	bundles       []bundle
	choices       []choice
}

// fill takes whole copies in order of rate while they do not pass the need, and reports
// whether it can be met.
func (s *search) fill(need int64) bool {
	s.start = state{surplus: -need, last: -1}
	for at, j := range s.byRate {
		col := &s.cols[j]
		s.greedy[j], s.broken = min(col.Limit, max(-s.start.surplus, 0)/col.Size), at
		s.start.surplus += s.greedy[j] * col.Size
		s.start.cost += float64(s.greedy[j]) * col.Price
		if s.greedy[j] < col.Limit {
			return true
		}
	}
	return s.start.surplus >= 0
}

// cutoff returns the bound from which a state holds no plan that is better by enough to matter.
func (s *search) cutoff() float64 {
	return s.best.cost - max(s.best.cost*arith.OptimalGap/16, s.granule-s.best.cost*arith.OptimalGap/16)
}

// run returns the best plan that it finds, and whether that is optimal. With a modulus the
// plan is nil if it would take the break column out of its limits.
func (s *search) run(modulus int64) (x []int64, finished bool) {
	broken := s.byRate[s.broken]
	s.modulus = modulus
	s.states = append(s.states[:0], s.start)
	s.bundles = s.bundles[:0]
	s.choices = s.choices[:0]
	s.best = state{s.start.surplus, s.start.cost + s.cols[broken].Price, -1}
	s.bestChange = 0
	s.consider(s.start)
	rate := s.rate(broken)
	unitAdd, unitRemove := s.units.rates()
	linear := s.start.cost - rate*float64(s.start.surplus)
	left, right := s.broken, s.broken // the next columns to take from, and to add
	if modulus > 0 {
		left, right = left-1, right+1
	}
	for len(s.states) > 0 && s.going() && (left >= 0 || right < len(s.byRate)) {
		s.add, s.remove = math.Inf(1), 0
		if right < len(s.byRate) {
			s.add = s.rate(s.byRate[right])
		}
		if left >= 0 {
			s.remove = s.rate(s.byRate[left])
		}
		var j int
		var sign, most int64
		if left < 0 || s.add-rate < rate-s.remove {
			j = s.byRate[right]
			sign = 1
			right++
			most = s.cols[j].Limit - s.greedy[j]
		} else {
			j = s.byRate[left]
			sign = -1
			left--
			most = s.greedy[j]
		}
		col := &s.cols[j]
		if col.Size == 1 && s.units.cols != nil {
			continue
		}
		s.add, s.remove = min(s.add, unitAdd), max(s.remove, unitRemove)
		if modulus > 0 {
			s.add = rate
			s.remove = rate
			most = min(most, modulus-1)
		}
		// The margin is for the rounding of the reduced cost.
		if reduced := math.Abs(col.Price-rate*float64(col.Size)) - 4*arith.Roundoff*col.Price; reduced > 0 {
			most = arith.FloorDiv(s.cutoff()-linear, reduced, most)
		}
		most = min(most, arith.CeilDiv(arith.MaxAmount, col.Size))
		for copies := int64(1); most > 0 && len(s.states) > 0 && s.going(); copies *= 2 {
			copies = min(copies, most)
			most -= copies
			s.extend(bundle{j, sign * copies})
		}
		s.m.Spend(8)
	}
	return s.plan(), s.going()
}

// going reports whether the search has work and memory left.
func (s *search) going() bool {
	return s.m.Err() == nil && s.m.Work() <= s.until &&
		int64(len(s.choices))*choiceBytes+int64(len(s.states))*stateBytes < s.m.TableBytes(mostBytes)
}

// extend offers a bundle to every state.
func (s *search) extend(b bundle) {
	s.bundles = append(s.bundles, b)
	size, cost := b.copies*s.cols[b.col].Size, float64(b.copies)*s.cols[b.col].Price
	price := s.cols[s.byRate[s.broken]].Price
	wrap := 0 // the first state that passes the need, when surpluses are kept in [-modulus, 0)
	if s.modulus > 0 {
		rest := (size%s.modulus + s.modulus) % s.modulus
		cost -= float64((size-rest)/s.modulus) * price
		size = rest
		wrap = sort.Search(len(s.states), func(i int) bool { return s.states[i].surplus+size >= 0 })
	}
	with := s.shifted[:0]
	for _, st := range s.states[wrap:] {
		with = append(with, state{st.surplus + size - s.modulus, st.cost + cost, st.last})
		if s.modulus > 0 {
			with[len(with)-1].cost -= price
		}
	}
	for _, st := range s.states[:wrap] {
		with = append(with, state{st.surplus + size, st.cost + cost, st.last})
	}
	s.shifted = with
	s.merge(s.states, with)
}

// merge makes the states those of two lists that are neither dominated nor bounded out. The
// second list has the latest bundle.
func (s *search) merge(without, with []state) {
	s.m.Spend(4 * (len(without) + len(with)))
	out := s.spare[:0]
	cheapest := math.Inf(1)
	cutoff := s.cutoff()
	for i, k := len(without)-1, len(with)-1; i >= 0 || k >= 0; {
		var st state
		// The next state is the one of greater surplus, and of two equal ones the cheaper.
		extended := i < 0 || k >= 0 && (with[k].surplus > without[i].surplus ||
			with[k].surplus == without[i].surplus && with[k].cost < without[i].cost)
		if extended {
			st, k = with[k], k-1
		} else {
			st, i = without[i], i-1
		}
		if st.cost >= cheapest || st.surplus > 2*arith.MaxAmount {
			continue
		}
		cheapest = st.cost
		bound := st.cost - s.remove*float64(st.surplus)
		if st.surplus < 0 {
			bound = st.cost - s.add*float64(st.surplus)
		}
		whole, _ := s.completed(st)
		// With a modulus, a surplus of -modulus meets the need exactly, and its bound is its cost.
		if bound >= cutoff && whole >= s.best.cost {
			continue
		}
		if extended {
			s.choices = append(s.choices, choice{int32(len(s.bundles) - 1), st.last})
			st.last = int32(len(s.choices) - 1)
		}
		if whole < s.best.cost {
			s.consider(st)
			cutoff = s.cutoff()
		}
		out = append(out, st)
	}
	slices.Reverse(out)
	s.states, s.spare = out, s.states
}

// completed returns the cost of the cheapest plan that adds to a state only units and, with a modulus,
// a copy of the break column. It also returns the change in the units.
func (s *search) completed(st state) (cost float64, change int64) {
	within := func(surplus int64, price float64) {
		var own int64
		switch {
		case s.units.cols != nil:
			var added float64
			own, added = s.units.complete(surplus)
			price += added
		case surplus < 0:
			return
		}
		if price < cost {
			cost, change = price, own
		}
	}
	cost = math.Inf(1)
	within(st.surplus, st.cost)
	if s.modulus > 0 {
		within(st.surplus+s.modulus, st.cost+s.cols[s.byRate[s.broken]].Price)
	}
	return cost, change
}

// consider makes a state the best if it can be completed for less.
func (s *search) consider(st state) {
	if cost, change := s.completed(st); cost < s.best.cost {
		s.best, s.bestChange = state{st.surplus, cost, st.last}, change
	}
}

// plan returns the copies of the best state, or nil if they are not within the limits.
func (s *search) plan() []int64 {
	x, surplus := slices.Clone(s.greedy), arith.Wide(s.start.surplus)
	for at := s.best.last; at >= 0; at = s.choices[at].before {
		b := s.bundles[s.choices[at].bundle]
		x[b.col] += b.copies
		surplus.Add(b.copies * s.cols[b.col].Size)
	}
	s.units.set(x, s.bestChange)
	surplus.Add(s.bestChange)
	j := s.byRate[s.broken]
	if size := s.cols[j].Size; surplus.Negative() {
		x[j] += arith.CeilDiv(arith.Wide(0).Minus(surplus).AtMost(math.MaxInt64), size)
	} else if s.modulus > 0 {
		x[j] -= surplus.AtMost(math.MaxInt64) / size
	}
	if x[j] < 0 || x[j] > s.cols[j].Limit {
		return nil
	}
	return x
}
