// Package localratio keeps the unpaid prices of the local-ratio algorithm for a full
// cover (Bar-Noy, Bar-Yehuda, Freund, Naor and Schieber, JACM 2001, as cited by the paper).
//
// A round on a row that lacks Δ lowers the price of every offer on the row by
// ε·min(capacity, Δ), for the largest ε that leaves none negative. The rounds themselves
// are in the root package's resall.go.
//
// [NewPriceTree] arranges the offers once. Each cover then starts with [PriceTree.Reset],
// and calls [PriceTree.PayOff] for each round.
package localratio

import (
	"math"
	"math/bits"

	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

const (
	// priceLeaf is the most offers in a leaf of a PriceTree. Scanning this
	// many costs about as much as visiting one more cell.
	priceLeaf = 16
	// Scale multiplies every price, exactly, so that the least float64
	// divided by MaxAmount keeps its precision and MaxPrice still has room.
	Scale = 0x1p128
)

// An Offer is a resource on rows. One with an empty span is left out.
type Offer struct {
	interval.Span
	Capacity int64
	Cost     float64
}

// A chargeClass says how local ratio charges an offer when the largest deficit
// is Δ. As Δ only falls, an offer moves down this list and never back.
type chargeClass uint8

const (
	chargedWhole   chargeClass = iota // capacity <= Δ: its price for each unit of capacity falls by ε
	chargedClipped                    // capacity > Δ: its price falls by ε·Δ
	chargedNever                      // taken
)

// A PriceTree holds the unpaid prices of local ratio. It charges all the
// offers on a row in O(√n), however many of the n they are.
//
// It is a k-d tree of the points (lo, hi), in which the offers on a row are a
// quadrant. A charge to a whole cell waits there until a walk goes below it.
// What waits is never more than a price that it is owed on, so the rounding
// error of each price is relative to that price, not to the largest.
type PriceTree struct {
	offers  []Offer
	items   []pricedOffer // the cell at 1 holds them all, and the children of a cell hold its halves
	cells   []priceCell
	largest []int // positions in items, by falling capacity
	clipped int   // how many of largest are known not to be chargedWhole
}

// A pricedOffer is an offer's rows, its index and what is left of its price.
type pricedOffer struct {
	lo, hi, offer int32
	class         chargeClass
	unpaid        float64 // for each unit of capacity if chargedWhole, else for a copy
}

// A priceCell is a node of the tree: the box around its offers, and the cheapest of them.
type priceCell struct {
	minLo, maxLo, minHi, maxHi int32
	least                      [chargedNever]float64 // unpaid price of each class; +Inf if it has none
	waiting                    [chargedNever]float64 // charged to least, but not yet below
	where                      [chargedNever]int32   // position in items of least
}

// NewPriceTree arranges the offers that have rows.
// The tree is of no use if m stops.
func NewPriceTree(m *work.Meter, offers []Offer) *PriceTree {
	useful := make([]int, 0, len(offers))
	for i, r := range offers {
		if r.Len() > 0 {
			useful = append(useful, i)
		}
	}
	p := &PriceTree{offers: offers}
	var sorted [2][]pricedOffer
	for axis := range sorted {
		byAxis := order.SortBy(m, append([]int(nil), useful...), func(i int) uint64 {
			return uint64([2]int{offers[i].Lo, offers[i].Hi}[axis])
		})
		if m.Err() != nil {
			return p
		}
		sorted[axis] = make([]pricedOffer, len(byAxis))
		for at := 0; at < len(byAxis) && m.Spend(8); at++ {
			i := byAxis[at]
			sorted[axis][at] = pricedOffer{lo: int32(offers[i].Lo), hi: int32(offers[i].Hi), offer: int32(i)}
		}
	}
	if len(useful) == 0 || m.Err() != nil {
		return p
	}
	p.items = sorted[0]
	p.cells = make([]priceCell, 2<<bits.Len(uint(len(useful)-1)/priceLeaf))
	p.arrange(m, 1, sorted, make([]pricedOffer, len(useful)/2+1))
	if m.Err() == nil {
		largestFirst := func(at int) uint64 { return ^uint64(p.capacity(at)) }
		p.largest = order.SortBy(m, order.Indices(len(useful)), largestFirst)
	}
	return p
}

// arrange builds a cell from its offers, sorted by lo and by hi. It halves
// them along the two axes in turn, keeping both orders within each half.
func (p *PriceTree) arrange(m *work.Meter, cell int, sorted [2][]pricedOffer, spare []pricedOffer) {
	n := len(sorted[0])
	p.cells[cell] = priceCell{
		minLo: sorted[0][0].lo, maxLo: sorted[0][n-1].lo,
		minHi: sorted[1][0].hi, maxHi: sorted[1][n-1].hi,
	}
	if n <= priceLeaf || !m.Spend(2*n) {
		return
	}
	axis := bits.Len(uint(cell)) % 2
	rank := func(it pricedOffer) int64 { return int64([2]int32{it.lo, it.hi}[axis])<<32 | int64(it.offer) }
	median := rank(sorted[axis][n/2])
	low, high := sorted[1-axis][:0], spare[:0]
	for _, it := range sorted[1-axis] {
		if rank(it) < median {
			low = append(low, it)
		} else {
			high = append(high, it)
		}
	}
	copy(sorted[1-axis][len(low):], high)
	p.arrange(m, 2*cell, [2][]pricedOffer{sorted[0][:n/2], sorted[1][:n/2]}, spare)
	p.arrange(m, 2*cell+1, [2][]pricedOffer{sorted[0][n/2:], sorted[1][n/2:]}, spare)
}

func (p *PriceTree) capacity(at int) int64 { return p.offers[p.items[at].offer].Capacity }

func (p *PriceTree) all() interval.Span { return interval.Span{Lo: 0, Hi: len(p.items)} }

// Reset restores every price, for a largest deficit of lack.
func (p *PriceTree) Reset(m *work.Meter, lack int64) {
	p.clipped = 0
	if len(p.items) > 0 {
		p.restore(m, 1, p.all(), lack)
	}
}

// restore is Reset for one cell, which holds the items at the positions in held.
func (p *PriceTree) restore(m *work.Meter, cell int, held interval.Span, lack int64) {
	if !m.Spend(8 * priceLeaf) {
		return
	}
	if held.Len() > priceLeaf {
		left, right := held.Halves()
		p.restore(m, 2*cell, left, lack)
		p.restore(m, 2*cell+1, right, lack)
	} else {
		for at := held.Lo; at < held.Hi; at++ {
			it := &p.items[at]
			r := &p.offers[it.offer]
			it.class, it.unpaid = chargedClipped, r.Cost*Scale
			if r.Capacity <= lack {
				it.class, it.unpaid = chargedWhole, it.unpaid/float64(r.Capacity)
			}
		}
	}
	p.cells[cell].waiting = [chargedNever]float64{}
	p.gather(cell, held)
}

// PayOff plays one round on a row that lacks the most. It returns the offer
// that was paid off, which leaves the tree, and ε·Δ times Scale. The offer
// is -1 if the row has none left, or if m has stopped.
func (p *PriceTree) PayOff(m *work.Meter, row int, lack int64) (offer int, charged float64) {
	// The offers whose capacity is now above the deficit change their class.
	for ; p.clipped < len(p.largest); p.clipped++ {
		at := p.largest[p.clipped]
		if p.capacity(at) <= lack || !m.Spend(8*priceLeaf) {
			break
		}
		if p.items[at].class == chargedWhole {
			p.demote(1, p.all(), at, chargedClipped)
		}
	}
	if len(p.items) == 0 || m.Err() != nil {
		return -1, 0
	}
	best := priceCell{least: [chargedNever]float64{math.Inf(1), math.Inf(1)}}
	p.cheapest(m, 1, p.all(), int32(row), &best)
	epsilon, at := best.least[chargedWhole], best.where[chargedWhole]
	if e := best.least[chargedClipped] / float64(lack); e < epsilon {
		epsilon, at = e, best.where[chargedClipped]
	}
	if math.IsInf(epsilon, 1) {
		return -1, 0
	}
	p.demote(1, p.all(), int(at), chargedNever)
	if epsilon > 0 { // rounding can leave a tied price just below 0
		charged = epsilon * float64(lack)
		p.charge(m, 1, p.all(), int32(row), [chargedNever]float64{epsilon, charged})
	}
	return int(p.items[at].offer), charged
}

// cheapest lowers best to the least unpaid price of each class on a row.
func (p *PriceTree) cheapest(m *work.Meter, cell int, held interval.Span, row int32, best *priceCell) {
	c := &p.cells[cell]
	switch {
	case c.misses(row) || c.noCheaperThan(best):
		return
	case c.within(row):
		best.considerAll(c)
	case held.Len() > priceLeaf:
		p.passDown(cell, held)
		left, right := held.Halves()
		p.cheapest(m, 2*cell, left, row, best)
		p.cheapest(m, 2*cell+1, right, row, best)
	default:
		m.Spend(4 * priceLeaf)
		p.passDown(cell, held)
		for at := held.Lo; at < held.Hi; at++ {
			if it := &p.items[at]; it.unpaidOn(row) {
				best.consider(it.class, it.unpaid, int32(at))
			}
		}
	}
}

// charge lowers the unpaid prices on a row by the amount for their class.
func (p *PriceTree) charge(m *work.Meter, cell int, held interval.Span, row int32, amounts [chargedNever]float64) {
	c := &p.cells[cell]
	switch {
	case c.misses(row) || math.IsInf(c.least[chargedWhole], 1) && math.IsInf(c.least[chargedClipped], 1):
		return
	case c.within(row):
		c.owe(amounts)
		return
	}
	m.Spend(4 * priceLeaf)
	p.passDown(cell, held)
	if held.Len() > priceLeaf {
		left, right := held.Halves()
		p.charge(m, 2*cell, left, row, amounts)
		p.charge(m, 2*cell+1, right, row, amounts)
	} else {
		for at := held.Lo; at < held.Hi; at++ {
			if it := &p.items[at]; it.unpaidOn(row) {
				it.unpaid -= amounts[it.class]
			}
		}
	}
	p.gather(cell, held)
}

// demote moves the item at a position to a later class.
func (p *PriceTree) demote(cell int, held interval.Span, at int, class chargeClass) {
	p.passDown(cell, held)
	switch left, right := held.Halves(); {
	case held.Len() <= priceLeaf:
		p.items[at].class = class
		if class == chargedClipped {
			p.items[at].unpaid *= float64(p.capacity(at))
		}
	case at < left.Hi:
		p.demote(2*cell, left, at, class)
	default:
		p.demote(2*cell+1, right, at, class)
	}
	p.gather(cell, held)
}

// passDown hands the charges that wait at a cell to its children or items.
func (p *PriceTree) passDown(cell int, held interval.Span) {
	waiting := p.cells[cell].waiting
	if waiting == [chargedNever]float64{} {
		return
	}
	p.cells[cell].waiting = [chargedNever]float64{}
	if held.Len() > priceLeaf {
		p.cells[2*cell].owe(waiting)
		p.cells[2*cell+1].owe(waiting)
		return
	}
	for at := held.Lo; at < held.Hi; at++ {
		if it := &p.items[at]; it.class < chargedNever {
			it.unpaid -= waiting[it.class]
		}
	}
}

// gather recomputes the least prices of a cell at which nothing waits.
func (p *PriceTree) gather(cell int, held interval.Span) {
	c := &p.cells[cell]
	if held.Len() > priceLeaf {
		c.least, c.where = p.cells[2*cell].least, p.cells[2*cell].where
		c.considerAll(&p.cells[2*cell+1])
		return
	}
	c.least = [chargedNever]float64{math.Inf(1), math.Inf(1)}
	for at := held.Lo; at < held.Hi; at++ {
		if it := &p.items[at]; it.class < chargedNever {
			c.consider(it.class, it.unpaid, int32(at))
		}
	}
}

func (it *pricedOffer) unpaidOn(row int32) bool {
	return it.class < chargedNever && it.lo <= row && row < it.hi
}

// misses reports true only if no offer of the cell is on the row.
func (c *priceCell) misses(row int32) bool { return row < c.minLo || c.maxHi <= row }

// within reports whether every offer of the cell is on the row.
func (c *priceCell) within(row int32) bool { return c.maxLo <= row && row < c.minHi }

// noCheaperThan reports whether the cell's least price of each class is at least the other's.
func (c *priceCell) noCheaperThan(other *priceCell) bool {
	return c.least[chargedWhole] >= other.least[chargedWhole] && c.least[chargedClipped] >= other.least[chargedClipped]
}

// owe charges every offer of the cell, and leaves the charge waiting there.
func (c *priceCell) owe(amounts [chargedNever]float64) {
	for class, amount := range amounts {
		c.least[class] -= amount
		c.waiting[class] += amount
	}
}

func (c *priceCell) consider(class chargeClass, unpaid float64, at int32) {
	if unpaid < c.least[class] {
		c.least[class], c.where[class] = unpaid, at
	}
}

func (c *priceCell) considerAll(other *priceCell) {
	for class := range chargedNever {
		c.consider(class, other.least[class], other.where[class])
	}
}
