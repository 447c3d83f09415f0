package anneal

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/work"
)

// A part cannot ask the pooled solver about each move. It prices a slot's machines by the cheapest lease that covers
// the slot, its spot lease, beyond those that other leases pay for. Where a move changes many slots, it also buys and
// sells those other leases one at a time. What it pays is then never less than the pooled solver will, limits aside.

// A market is the prices of a round.
type market struct {
	spot   []int   // the spot lease of each slot, or None
	supply []int32 // the machines that are paid for in each slot
}

func (a *Annealer) newMarket(m *work.Meter, from State, s Settings) *market {
	leases := a.p.Leases
	unless := func(soldOut func(i int) bool) []int {
		return a.p.Cheapest(m, func(i int) float64 {
			if soldOut(i) {
				return math.Inf(1)
			}
			return s.Prices[i]
		})
	}
	// Where machines are sunk, the copies of the state count for nothing.
	soldOut := func(i int) bool { return s.Sunk != nil || from.Copies[i] >= leases[i].Max || s.Blocked[i] }
	mk := &market{spot: unless(soldOut), supply: a.p.Supply(func(i int) int64 { return from.Copies[i] })}
	if slices.Contains(mk.spot, model.None) {
		for slot, sold := range unless(func(i int) bool { return leases[i].Min == leases[i].Max }) {
			if mk.spot[slot] == model.None {
				mk.spot[slot] = sold
			}
		}
	}
	return mk
}

// A slot is a slot of the problem as far as it is in a part. Its numbers count the part's own machines.
type slot struct {
	lo, hi int32 // its rows, counted from the first of its type
	peak   int32
	atPeak int32 // the rows on which the peak is reached
	floor  int32 // So many are paid for whatever the part does.
	base   int32 // So many are paid for by leases other than the spot lease.
	limit  int32 // No more can be had.

	refund  float64 // the price of each machine above the floor
	premium float64 // what a machine above the base costs beyond that
	wear    float64 // the price of one machine being busy on one row
	next    float64 // the price of raising the peak by one
}

// cost returns what the slot's peak costs.
func (s *slot) cost() float64 {
	n := max(s.peak, s.floor)
	return s.refund*float64(n) + s.premium*float64(max(n-s.base, 0))
}

// reprice sets the price of the next machine.
func (s *slot) reprice() {
	switch {
	case s.peak >= s.limit:
		s.next = math.Inf(1)
	case s.peak < s.floor:
		s.next = 0
	case s.peak < s.base:
		s.next = s.refund
	default:
		s.next = s.refund + s.premium
	}
}

// priceSlots prices the slots of a type, once they have their peaks.
func (pt *part) priceSlots(k *kind) {
	p, w := pt.p, pt.piece.window
	for i := range k.slots {
		s, at := &k.slots[i], k.firstSlot+i
		whole := &p.Slots[at]
		inside, outside := pt.from.Peaks[at], int32(0)
		if whole.Lo < w.Lo || whole.Hi > w.Hi {
			inside, outside = pt.peaksAround(k.id, whole.Span)
		}
		// The pieces of a window must not all count on the same machines. So what a slot has to spare is shared out
		// evenly, and what it has too many goes by their own machines.
		turn := int64(pt.piece.group) + int64(k.id) + int64(pt.Round.Round)
		own := func(machines int32) int32 {
			spare, pieces := int64(machines-inside), int64(w.pieces)
			if spare >= 0 {
				return s.peak + int32((spare+turn%pieces)/pieces)
			}
			return s.peak - int32((-spare*int64(s.peak)+(turn+int64(at))%int64(inside))/int64(inside))
		}
		floor, base, price := max(whole.Committed, outside), pt.market.supply[at], 0.0
		if spot := pt.market.spot[at]; spot != model.None {
			price = pt.Prices[spot]
			if lease := &p.Leases[spot]; lease.Slots == 1 {
				base -= int32(min(pt.from.Copies[spot]-lease.Min, int64(base-whole.Committed)))
			}
		}
		if pt.Sunk != nil {
			floor = max(floor, pt.Sunk[at])
			base = floor
		}
		s.floor, s.base, s.limit = own(floor), own(base), max(own(whole.Offered), s.peak)
		s.refund = pt.Refund * min(whole.Rate, price)
		s.premium = price - s.refund
		s.wear = pt.Wear * min(whole.Rate, price) / float64(s.hi-s.lo)
		s.reprice()
	}
	pt.m.Spend(24 * len(k.slots))
}

// peaksAround returns the peaks of all the machines of type t on those of some rows that are in the window, and on the
// others.
func (pt *part) peaksAround(t int32, rows interval.Span) (inside, outside int32) {
	busy, w := pt.from.Busy, pt.piece.window
	for row := rows.Lo; row < rows.Hi; row++ {
		if n := busy[pt.p.Types[t].Cell+row]; w.Lo <= row && row < w.Hi {
			inside = max(inside, n)
		} else {
			outside = max(outside, n)
		}
	}
	pt.m.Spend(rows.Len())
	return inside, outside
}

// A lease is one that a part may buy and sell.
type lease struct {
	interval.Span                 // from its first slot to its last, among those of its kind
	parts         []interval.Span // likewise
	price         float64         // less the refunds of its slots
	canSell       int64           // copies
	canBuy        int64
	trigger       int     // It is looked at when a move has changed this many of its slots.
	merit         float64 // when it was last looked at
}

// addLeases gives a kind the leases that lie within the window and are in no limit, unless some are sunk.
func (pt *part) addLeases(k *kind) {
	const early = 3 // A lease is looked at when a third of the slots that would pay for it have changed.
	k.trigger = math.MaxInt
	ratios := map[int]float64{} // for each number of slots, the least price of a lease over that of its slots
	for _, i := range pt.p.Types[k.id].Leases {
		own := &pt.p.Leases[i]
		pt.m.Spend(4)
		if own.Slots == 0 || own.Terms != nil || pt.Sunk != nil || own.Min == own.Max {
			continue
		}
		first, last := own.Parts[0].Lo, own.Parts[len(own.Parts)-1].Hi-1
		outside := pt.p.Slots[first].Lo < pt.piece.window.Lo || pt.p.Slots[last].Hi > pt.piece.window.Hi
		if outside || own.Slots == 1 && pt.market.spot[first] == i {
			continue
		}
		l := lease{
			Span: interval.Span{Lo: first, Hi: last + 1}.Shifted(-k.firstSlot), price: pt.Prices[i],
			canSell: pt.from.Copies[i] - own.Min, canBuy: own.Max - pt.from.Copies[i],
		}
		spot := 0.0
		for _, slots := range own.Parts {
			l.parts = append(l.parts, slots.Shifted(-k.firstSlot))
			for _, s := range k.slots[slots.Lo-k.firstSlot : slots.Hi-k.firstSlot] {
				l.price, spot = l.price-s.refund, spot+s.refund+s.premium
			}
		}
		pt.m.Spend(32 + own.Slots)
		ratio := 1.0
		if pt.Prices[i] < spot {
			ratio = pt.Prices[i] / spot
		}
		if known, ok := ratios[own.Slots]; l.canBuy > 0 && (!ok || ratio < known) {
			ratios[own.Slots] = ratio
		}
		l.trigger = max(int(ratio*float64(own.Slots)/early), 1)
		k.leases, k.trigger = append(k.leases, l), min(k.trigger, l.trigger)
	}
	k.setDiscounts(ratios)
}

// setDiscounts sets the discounts of a kind, given the least ratio of a lease's price to that of its slots for each
// number of slots. A lease serves a longer run at its ratio, and a shorter one at its whole price.
func (k *kind) setDiscounts(ratios map[int]float64) {
	k.discounts = make([]float64, len(k.slots)+1)
	whole := math.Inf(1)
	for n := len(k.slots); n > 0; n-- {
		if ratio, ok := ratios[n]; ok {
			whole = min(whole, ratio*float64(n))
		}
		k.discounts[n] = min(whole/float64(n), 1)
	}
	for n := 2; n <= len(k.slots); n++ {
		k.discounts[n] = min(k.discounts[n], k.discounts[n-1])
	}
}

// premiums returns the premiums of a lease's slots that are at least some machines above their bases.
func (k *kind) premiums(l *lease, above int32) (sum float64) {
	for _, part := range l.parts {
		slots := k.slots[part.Lo:part.Hi]
		for i := range slots {
			if s := &slots[i]; max(s.peak, s.floor)-s.base >= above {
				sum += s.premium
			}
		}
	}
	return sum
}

// A trade is a copy that has been bought, or with a sign of -1 sold.
type trade struct {
	kind  *kind
	lease *lease
	sign  int32
}

// apply makes a trade. It leaves the part's cost as it is.
func (t trade) apply() {
	t.lease.canSell += int64(t.sign)
	t.lease.canBuy -= int64(t.sign)
	for _, part := range t.lease.parts {
		for i := part.Lo; i < part.Hi; i++ {
			s := &t.kind.slots[i]
			s.base += t.sign
			s.reprice()
		}
	}
}

// saving returns what a trade would save.
func (t trade) saving() float64 {
	switch {
	case t.sign > 0 && t.lease.canBuy > 0:
		return t.kind.premiums(t.lease, 1) - t.lease.price
	case t.sign < 0 && t.lease.canSell > 0:
		return t.lease.price - t.kind.premiums(t.lease, 0)
	}
	return math.Inf(-1)
}

// trade buys leases of a kind where its peaks have risen, or with a sign of -1 sells them where they have fallen. It
// takes first those that save the most for their price.
func (pt *part) trade(k *kind, sign int32) {
	const rounding = 1e-9 // It buys a lease that saves nothing, since its other slots may be of use, and keeps it.
	changed, count := k.changed, k.changes
	k.changes = 0
	if count < k.trigger {
		return
	}
	worthwhile := func(t trade, saving float64) bool { return saving > -float64(sign)*rounding*math.Abs(t.lease.price) }
	pt.offers = pt.offers[:0]
	for i := range k.leases {
		l := &k.leases[i]
		if min(count, min(l.Hi, changed.Hi)-max(l.Lo, changed.Lo)) < l.trigger || sign < 0 && l.canSell == 0 {
			continue
		}
		t := trade{k, l, sign}
		pt.work += l.Len() / 2
		if saving := t.saving(); worthwhile(t, saving) {
			l.merit = saving / (math.Abs(l.price) + math.SmallestNonzeroFloat64)
			pt.offers = append(pt.offers, t)
		}
	}
	pt.work += len(k.leases) / 2
	slices.SortStableFunc(pt.offers, func(a, b trade) int { return cmp.Compare(b.lease.merit, a.lease.merit) })
	for _, t := range pt.offers {
		pt.work += 8 + t.lease.Len()
		if saving := t.saving(); worthwhile(t, saving) {
			t.apply()
			pt.cost, pt.trades = pt.cost-saving, append(pt.trades, t)
		}
	}
}
