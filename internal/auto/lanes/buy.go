package lanes

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Rank says which resource meets a shortfall.
type Rank int

// The ranks.
const (
	ByArea  Rank = iota // the one that covers most for its price, which suits a plan that has nothing yet
	ByPrice             // the cheapest, which suits a plan that lacks little
)

// Buy adds copies to x until it serves the firm demand, and leaves out no more than a weight of a curve, as far as the
// limits and the caller's links allow. It may set the transfers and the drops of a curve.
func (d *Division) Buy(m *work.Meter, x []int64, maxWeight float64, rank Rank) {
	d.buy(m, x, maxWeight, rank, d.slack(x))
}

// BuyRoom is Buy for a plan that some link has held back, if other copies can make room in that link. It buys what the
// demand lacks, and then the room. It reports false if there is no such link.
func (d *Division) BuyRoom(m *work.Meter, x []int64, maxWeight float64, rank Rank) (eased bool) {
	slack := d.slack(x)
	for j := 0; j < len(x) && len(slack) > 0 && m.Spend(2); j++ {
		for _, t := range d.c.Cols[j].Terms() {
			if t.Coefficient < 0 && x[j] < d.c.Cols[j].Limit {
				slack[t.Link], eased = math.Inf(1), true
			}
		}
	}
	if eased {
		d.buy(m, x, maxWeight, rank, slack)
		d.c.EaseLinks(m, x)
	}
	return eased
}

func (d *Division) buy(m *work.Meter, x []int64, maxWeight float64, rank Rank, slack cover.Slack) {
	excess := 0.0
	if d.curve && d.c.WithMaxWeight(maxWeight).Constrained() {
		d.Settle(m, x)
		excess = d.c.Weight(x) - maxWeight
	}
	if !d.load(m, x) {
		return
	}
	for _, tb := range d.tables {
		s := newShop(tb, x, slack, rank)
		for slot := 0; slot < tb.Slots && m.Err() == nil; slot++ {
			s.open(m, slot)
			for _, firm := range tb.begin(m, slot) {
				s.meet(m, firm.class, firm.amount)
			}
			if excess <= 0 {
				continue
			}
			excess -= tb.bills[slot].weight
			for _, drop := range tb.drops[slot] {
				col := &d.c.Cols[drop.column]
				excess += float64(s.meet(m, int(drop.of), col.Limit)) * col.Weight
			}
		}
	}
}

// A shop follows the resources of a block that are on offer, slot after slot.
type shop struct {
	*table
	x       []int64
	slack   cover.Slack
	rank    Rank
	slot    int
	opening [][]offer    // on each slot
	offers  []offer      // that have opened
	queues  []order.Heap // of the offers of each group, the cheapest for their area first
}

// An offer is a part of a resource, which lasts until a slot.
type offer struct {
	*instance.Item
	until int
}

func newShop(tb *table, x []int64, slack cover.Slack, rank Rank) *shop {
	s := &shop{
		table: tb, rank: rank, x: x, slack: slack,
		opening: make([][]offer, tb.Slots), queues: make([]order.Heap, len(tb.Users)),
	}
	for i := range tb.Supply {
		for part := range tb.Supply[i].On.Parts() {
			s.opening[part.Lo] = append(s.opening[part.Lo], offer{&tb.Supply[i], part.Hi})
		}
	}
	return s
}

// open moves on to the next slot.
func (s *shop) open(m *work.Meter, slot int) {
	s.slot = slot
	m.Spend(16 * len(s.opening[slot]))
	for _, o := range s.opening[slot] {
		price := s.c.Cols[o.Columns.Lo].Price
		if s.rank == ByArea {
			price /= o.On.Area()
		}
		s.queues[o.Node].Push(order.Item{Key: order.FloatKey(price), Index: len(s.offers)})
		s.offers = append(s.offers, o)
	}
}

// allowed returns how many more copies of an offer can be bought now, up to most.
func (s *shop) allowed(o offer, most int64) int64 {
	if j := o.Columns.Lo; o.until > s.slot {
		return s.slack.Allows(&s.c.Cols[j], 1, min(most, s.c.Cols[j].Limit-s.x[j]))
	}
	return 0
}

// meet serves an amount of a class, and buys what that takes from the groups that stand in its way. It returns
// what it cannot serve.
func (s *shop) meet(m *work.Meter, class int, amount int64) int64 {
	for amount = s.serve(m, class, amount); amount > 0 && m.Spend(16*len(s.reached)); amount = s.serve(m, class, amount) {
		var best *order.Item
		for _, group := range s.reached {
			queue := &s.queues[group]
			for len(*queue) > 0 && s.allowed(s.offers[(*queue)[0].Index], 1) == 0 {
				queue.Pop()
			}
			if len(*queue) > 0 && (best == nil || (*queue)[0].Key < best.Key) {
				best = &(*queue)[0]
			}
		}
		if best == nil {
			break
		}
		o := s.offers[best.Index]
		j, copies := o.Columns.Lo, s.allowed(o, arith.CeilDiv(amount, o.On.Size))
		s.resupply(m, o.Item, s.x[j], s.x[j]+copies)
		s.x[j] += copies
		s.slack.Add(&s.c.Cols[j], copies)
		s.spare[o.Node] += arith.Supply(copies, o.On.Size)
		s.reopen()
	}
	return amount
}
