package resall

import (
	"fmt"
	"math/bits"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A checker checks Solutions of one valid problem. It sorts the demand beforehand, so that a check
// sorts only what the plan buys, and a solve has little left to do when its deadline has passed.
type checker struct {
	p Problem
	// demand holds the events of the jobs, then of the levels, and then of the metered levels, in order of time.
	demand []order.Item
	rates  []float64 // the different rates of the metered levels, rising
	rank   []int32   // of each metered level's rate
}

// appendEvents appends the events of an element on some stretches: 2·element where it starts, and 2·element + 1 where it ends.
func appendEvents(events []order.Item, element int, on []interval.Stretch) []order.Item {
	for _, s := range on {
		events = append(events, order.Item{Key: order.IntKey(s.Start), Index: 2 * element}, order.Item{Key: order.IntKey(s.End), Index: 2*element + 1})
	}
	return events
}

// newChecker returns the checker of a valid problem. It is of no use if m stops.
func newChecker(m *work.Meter, p Problem) *checker {
	c := &checker{p: p, demand: make([]order.Item, 0, 2*(len(p.Jobs)+len(p.Levels)+len(p.Metered))), rank: make([]int32, len(p.Metered))}
	var folded []interval.Stretch
	element := 0
	add := func(start, end int64) {
		if m.Spend(4) {
			folded = interval.AppendFolded(folded[:0], interval.Stretch{Start: start, End: end}, p.Period)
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
	c.rates = rankRates(m, p.Metered, c.rank)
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
		return violation("Uncovered", fmt.Sprintf("it exceeds the demand curve by %d on [%d, %d)", b.uncovered-b.optional, start, end))
	}
	if served := b.firm + b.optional - b.uncovered; b.capacity.Less(arith.Wide(served)) {
		return violation("Purchases", fmt.Sprintf("capacity is short by %d on [%d, %d)", served-b.capacity.AtMost(served), start, end))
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

// sweep goes through time, and verifies that capacity covers what is served, that what is left out is part of the
// demand and no more than the share allows, and that the bill for use is right. The lists of s must be in order.
func (c *checker) sweep(m *work.Meter, s Solution) error {
	p, served := &c.p, make([]bool, len(c.p.Jobs))
	for _, j := range s.Served {
		served[j] = true
	}
	var (
		now               balance
		at                int64
		total, left, bill arith.Sum
	)
	demand, plan, metered := c.demand, c.planEvents(m, s), newBillTree(c.rates)
	for len(demand)+len(plan) > 0 && m.Spend(4) {
		ofPlan, from := len(demand) == 0 || len(plan) > 0 && plan[0].Key < demand[0].Key, &demand
		if ofPlan {
			from = &plan
		}
		e := (*from)[0]
		*from = (*from)[1:]
		if next := order.KeyInt(e.Key); next != at {
			if err := now.fault(at, next); err != nil {
				return err
			}
			duration := float64(length(at, next))
			total, left, at = total.Plus(duration*float64(now.optional)), left.Plus(duration*float64(now.uncovered)), next
			bill = bill.Plus(duration * metered.cheapest(now.uncovered))
		}
		switch i, sign := e.Index/2, int64(1-e.Index%2*2); {
		case ofPlan && i < len(s.Purchases):
			now.capacity.Add(sign * arith.Supply(s.Purchases[i].Copies, p.Resources[s.Purchases[i].Resource].Capacity))
		case ofPlan:
			now.uncovered += sign * s.Uncovered[i-len(s.Purchases)].Demand
		case i < len(p.Jobs):
			if served[i] {
				now.firm += sign * p.Jobs[i].demand()
			}
		case p.Kind == Curve:
			now.optional += sign * p.Levels[i].Demand
		case i < len(p.Levels):
			now.firm += sign * p.Levels[i].Demand
		default:
			amount := sign * p.Metered[i-len(p.Levels)].Demand
			now.optional += amount
			metered.add(int(c.rank[i-len(p.Levels)]), amount)
		}
	}
	if p.Kind == Metered {
		return checkSum("PenaltyCost", s.PenaltyCost, bill.Value())
	}
	if share := left.Value() / total.Value(); len(s.Uncovered) > 0 && (p.Share == 1 || share > 1-p.Share+arith.OptimalGap) {
		return violation("Uncovered", fmt.Sprintf("it is %v of the demand-time, and the share to cover is %v", share, p.Share))
	}
	return nil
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

// cheapest returns the bill for so much of the demand in force, the lowest rates first.
func (t billTree) cheapest(demand int64) float64 {
	if demand == 0 || len(t.rates) == 0 {
		return 0
	}
	node, paid := 1, 0.0
	for node < t.leaves {
		node *= 2
		if t.demand[node] < demand {
			demand, paid, node = demand-t.demand[node], paid+t.bill[node], node+1
		}
	}
	return paid + float64(demand)*t.rates[node-t.leaves]
}
