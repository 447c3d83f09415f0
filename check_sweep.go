package resall

import (
	"fmt"
	"iter"
	"math/bits"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/report/transport"
	"github.com/resall/resall/internal/work"
)

// A checker checks Solutions of one valid problem. It sorts the demand beforehand, so that a check
// sorts only what the plan buys, and a solve has little left to do when its deadline has passed.
type checker struct {
	p Problem
	// demand holds the events of the jobs, then of the levels, and then of the metered levels, in order of time.
	demand []order.Item
	rates  []float64        // the different rates of the metered levels, rising
	rank   []int32          // of each metered level's rate
	pools  *transport.Graph // nil if the problem has none
}

// appendEvents appends the events of an element on some stretches: 2·element where it starts, and 2·element + 1 where
// it ends.
func appendEvents(events []order.Item, element int, on []interval.Stretch) []order.Item {
	for _, s := range on {
		starts := order.Item{Key: order.IntKey(s.Start), Index: 2 * element}
		ends := order.Item{Key: order.IntKey(s.End), Index: 2*element + 1}
		events = append(events, starts, ends)
	}
	return events
}

// newChecker returns the checker of a valid problem. It is of no use if m stops.
func newChecker(m *work.Meter, p Problem) *checker {
	c := &checker{p: p, demand: make([]order.Item, 0, 2*p.demands())}
	var folded []interval.Stretch
	element := 0
	add := func(start, end int64) {
		if m.Spend(4) {
			folded = p.appendWithinPeriod(folded[:0], start, end)
			c.demand, element = appendEvents(c.demand, element, folded), element+1
		}
	}
	for i := range p.Jobs {
		add(p.Jobs[i].Start, p.Jobs[i].End)
	}
	for _, l := range p.Levels {
		add(l.Start, l.End)
	}
	for _, l := range p.Metered {
		add(l.Start, l.End)
	}
	c.demand = order.Sort(m, c.demand)
	c.rates, c.rank = order.Rank(m, len(p.Metered), func(i int) float64 { return p.Metered[i].Rate })
	if len(p.Pools) > 0 {
		resources, demands := p.poolMembers()
		c.pools = transport.NewGraph(m, len(p.Resources), p.demands(), resources, demands)
	}
	return c
}

// A balance is the state of a plan at one instant.
type balance struct {
	firm      int64 // the demand that has to be covered
	optional  int64 // the demand that may be left uncovered
	uncovered int64
	capacity  arith.Int128
}

// fault returns the rule that a balance breaks on an interval, if any.
func (b balance) fault(start, end int64) error {
	if b.uncovered > b.optional {
		reason := fmt.Sprintf("it exceeds the demand curve by %d on [%d, %d)", b.uncovered-b.optional, start, end)
		return violation("Uncovered", reason)
	}
	if served := b.firm + b.optional - b.uncovered; b.capacity.Less(arith.Wide(served)) {
		short := served - b.capacity.AtMost(served)
		return violation("Purchases", fmt.Sprintf("capacity is short by %d on [%d, %d)", short, start, end))
	}
	return nil
}

// planEvents returns the events of the purchases and then of the levels of Uncovered, in order of time.
func (c *checker) planEvents(m *work.Meter, s Solution) []order.Item {
	events, breaks := make([]order.Item, 0, 2*(len(s.Purchases)+len(s.Uncovered))), c.p.breaksOf(s.Purchases)
	for i, b := range s.Purchases {
		r := &c.p.Resources[b.Resource]
		events = appendEvents(events, i, c.p.stretches(r.Start, r.End, breaks[b.Resource]))
	}
	for i, l := range s.Uncovered {
		events = appendEvents(events, len(s.Purchases)+i, []interval.Stretch{{Start: l.Start, End: l.End}})
	}
	return order.Sort(m, events)
}

// A replay goes through the events of a plan in order of time, and keeps its state. The lists of the Solution must be
// in order.
type replay struct {
	*checker
	s      Solution
	served []bool
	at     int64 // the time of the last event
	now    balance
	rated  billTree        // the metered demand in force
	flow   *transport.Flow // nil if the problem has no pools
	// watch, unless it is nil, is told of each start and end: of a purchase, or else of a demand.
	watch func(ofPurchase bool, index int, sign int64)
}

func (c *checker) newReplay(m *work.Meter, s Solution) *replay {
	r := &replay{checker: c, s: s, served: make([]bool, len(c.p.Jobs)), rated: newBillTree(c.rates)}
	for _, j := range s.Served {
		r.served[j] = true
	}
	if c.pools != nil {
		r.flow = c.pools.NewFlow(m)
	}
	return r
}

// intervals yields each interval between two events, while the state is that of the interval. It stops short if m does.
func (r *replay) intervals(m *work.Meter) iter.Seq2[int64, int64] {
	return func(yield func(start, end int64) bool) {
		demand, plan := r.demand, r.planEvents(m, r.s)
		for begun := false; len(demand)+len(plan) > 0 && m.Spend(4); begun = true {
			ofPlan, from := len(demand) == 0 || len(plan) > 0 && plan[0].Key < demand[0].Key, &demand
			if ofPlan {
				from = &plan
			}
			e := (*from)[0]
			*from = (*from)[1:]
			next := order.KeyInt(e.Key)
			if begun && next != r.at && !yield(r.at, next) {
				return
			}
			r.at = next
			if i, sign := e.Index/2, int64(1-e.Index%2*2); ofPlan {
				r.applyPlan(i, sign)
			} else {
				r.applyDemand(i, sign)
			}
		}
	}
}

// applyPlan starts or ends a purchase or a level of Uncovered.
func (r *replay) applyPlan(i int, sign int64) {
	if i >= len(r.s.Purchases) {
		r.now.uncovered += sign * r.s.Uncovered[i-len(r.s.Purchases)].Demand
		return
	}
	b := r.s.Purchases[i]
	amount := sign * arith.Supply(b.Copies, r.p.Resources[b.Resource].Capacity)
	r.now.capacity.Add(amount)
	if r.flow != nil {
		r.flow.AddSupply(b.Resource, amount)
	}
	if r.watch != nil {
		r.watch(true, i, sign)
	}
}

// applyDemand starts or ends a job, a level or a metered level.
func (r *replay) applyDemand(i int, sign int64) {
	var firm, optional int64
	var rank int32
	switch p := &r.p; {
	case i < len(p.Jobs):
		if r.served[i] {
			firm = sign * p.Jobs[i].demand()
		}
	case p.Kind == Curve:
		optional = sign * p.Levels[i].Demand
	case i < len(p.Levels):
		firm = sign * p.Levels[i].Demand
	default:
		optional, rank = sign*p.Metered[i-len(p.Levels)].Demand, r.rank[i-len(p.Levels)]
		r.rated.add(int(rank), optional)
	}
	r.now.firm += firm
	r.now.optional += optional
	switch {
	case r.flow == nil:
	case firm != 0:
		r.flow.AddFirm(i, firm)
	case optional != 0:
		r.flow.AddOptional(i, rank, optional)
	}
	if r.watch != nil {
		r.watch(false, i, sign)
	}
}

// sweep goes through time, and verifies that capacity covers what is served, that what is left out is part of the
// demand and no more than the share allows. It returns the bill for use. The lists of s must be in order.
func (c *checker) sweep(m *work.Meter, s Solution) (float64, error) {
	p, r := &c.p, c.newReplay(m, s)
	// The demand that the pools cannot serve is billed at its own rates. Whatever else is left out has the lowest of
	// the rest.
	unserved := newBillTree(nil)
	if r.flow != nil && p.Kind == Metered {
		unserved = newBillTree(c.rates)
		r.flow.LeftOut = func(rank int32, change int64) {
			unserved.add(int(rank), change)
			r.rated.add(int(rank), -change)
		}
	}
	var total, left, bill arith.Sum
	for start, end := range r.intervals(m) {
		var forced int64
		if r.flow != nil {
			var short int64
			short, forced = r.flow.Divide()
			short += max(forced-r.now.uncovered, 0)
			if short > 0 {
				pools := r.flow.ShortPools()
				return 0, violation("Purchases", fmt.Sprintf("capacity is short by %d on [%d, %d)%s",
					short, start, end, inPools(pools, p.poolIDs(pools))))
			}
		}
		if err := r.now.fault(start, end); err != nil {
			return 0, err
		}
		duration := float64(length(start, end))
		total, left = total.Plus(duration*float64(r.now.optional)), left.Plus(duration*float64(r.now.uncovered))
		bill = bill.Plus(duration * (unserved.bill[1] + r.rated.cheapest(r.now.uncovered-forced)))
	}
	if p.Kind == Metered {
		return bill.Value(), nil
	}
	share := left.Value() / total.Value()
	if len(s.Uncovered) > 0 && (p.Share == 1 || share > 1-p.Share+arith.OptimalGap) {
		reason := fmt.Sprintf("it is %v of the demand-time, and the share to cover is %v", share, p.Share)
		return 0, violation("Uncovered", reason)
	}
	return 0, nil
}

// A billTree is a segment tree over rising rates. A node holds the demand in force at the rates below it, and the
// bill for that demand for a unit of time.
type billTree struct {
	rates  []float64
	leaves int
	demand []int64
	bill   []float64
}

func newBillTree(rates []float64) billTree {
	leaves := 1 << bits.Len(uint(max(len(rates)-1, 0)))
	return billTree{rates, leaves, make([]int64, 2*leaves), make([]float64, 2*leaves)}
}

// add adds demand of either sign at the rate of some rank.
func (t billTree) add(rank int, demand int64) {
	node := t.leaves + rank
	t.demand[node] += demand
	t.bill[node] = float64(t.demand[node]) * t.rates[rank]
	for node /= 2; node > 0; node /= 2 {
		t.demand[node], t.bill[node] = t.demand[2*node]+t.demand[2*node+1], t.bill[2*node]+t.bill[2*node+1]
	}
}

// cheapest returns the bill for an amount of the demand in force, the lowest rates first.
func (t billTree) cheapest(demand int64) float64 {
	if demand == 0 || len(t.rates) == 0 {
		return 0
	}
	node, paid := 1, 0.0
	for node < t.leaves {
		node *= 2
		if t.demand[node] < demand {
			demand -= t.demand[node]
			paid += t.bill[node]
			node++
		}
	}
	return paid + float64(demand)*t.rates[node-t.leaves]
}

// leastUncovered returns the demand that may be left out and that the purchases of s cannot cover.
func (c *checker) leastUncovered(m *work.Meter, s Solution) (levels []Level) {
	r := c.newReplay(m, s)
	for start, end := range r.intervals(m) {
		all := r.now.firm + r.now.optional
		left := min(all-r.now.capacity.AtMost(all), r.now.optional)
		if r.flow != nil {
			_, left = r.flow.Divide()
		}
		switch last := len(levels) - 1; {
		case left == 0:
		case last >= 0 && levels[last].End == start && levels[last].Demand == left:
			levels[last].End = end
		default:
			levels = append(levels, Level{Start: start, End: end, Demand: left})
		}
	}
	return levels
}
