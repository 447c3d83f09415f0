package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/minplus"
	"github.com/resall/resall/internal/work"
)

// A single-long-resource-assignment (SLRA) cover serves each slot with at most
// one short resource and the copies of one long resource. This file finds the
// cheapest one (Section 4, Theorem 10).
//
// As in the paper, M(a, b, q, h) is the least cost of covering q units on the
// slots [a, b) when a height of h is there for nothing. It is the least of
//
//	E1  a short resource of capacity q-h or more     if [a, b) is one slot
//	E2  M(a, t, q1, h) + M(t, b, q-q1, h)            a time-cut, at any t and q1
//	E3  price(a, b, g) + M(a, b, q, g)               an interval-cut, for any g > h
//
// one for each case of Lemma 11, where price is that of reaching height g with copies
// of one long resource that spans [a, b). The paper's table A, which gives its E1 on
// several slots and the two flanks of its E3, is what time-cuts alone reach.
//
// Call [a, b) a block if it is one slot or a long resource spans it. Any run of
// cuts ends in blocks, so it is enough to cut off the last block, and the only
// ranges reached are the blocks and the prefixes [0, b). A resource that spans
// every slot does not make blocks: its place is in the outermost E3.

// An slraTable holds M for the ranges that can be reached. It is made by
// planSLRA, and answers counts and trace after fill.
type slraTable struct {
	demands     []int
	longs       []offer // on slots
	spare, most int     // as for minplus.Window

	height   int     // H, the largest demand
	spanned  bool    // some long resource spans every slot
	reach    []int   // [a, b) is a block when b <= reach[a]
	earliest []int   // and so when a >= earliest[b]
	under    []int32 // for each h, prefix sums over the slots of min(demand, h)

	shorts   []offer
	shortFor [][]int         // for each slot and capacity, the cheapest short that has it, or -1
	states   [][][]slraState // by a, b-a-1 and h, for the heights that leave something to pay for
	nothing  [1]float64      // the costs of a height that leaves nothing
}

// An slraState is M(a, b, ·, h).
type slraState struct {
	minplus.Curve
	uncut bool // for some count no cut is as cheap, so it is worth cutting off whole
}

// The sizes, in words, of what an slraTable keeps beside the costs.
const (
	slraStateWords = 5
	slraRangeWords = 3
	slraSlotWords  = 12
)

// planSLRA returns an empty table for the counts from least to most, where
// 0 <= least <= most <= the sum of the demands. It adds to size the cost of
// filling it. The table is of no use if that passes its limits or m stops.
func planSLRA(m *work.Meter, size *tableSize, demands []int64, longs []offer, least, most int64) *slraTable {
	var height int64
	for _, d := range demands {
		height = max(height, min(d, most))
	}
	// The prefix sums, the prices and the shorts each take up to a word for
	// every slot and height. Within those limits, all counts fit 32 bits.
	slots := float64(len(demands))
	if !size.add((slots+1)*(3*float64(height+1)+slraSlotWords), (slots+1)*float64(len(longs))) {
		return nil
	}
	t := &slraTable{demands: make([]int, len(demands)), longs: longs, spare: -int(least), most: int(most), height: int(height)}
	for s, d := range demands {
		t.demands[s] = int(min(d, most))
		t.spare += t.demands[s]
	}
	t.findBlocks()
	t.under = make([]int32, (t.height+1)*(len(demands)+1))
	for h := 1; h <= t.height && m.Spend(len(demands)); h++ {
		sums := t.under[h*(len(demands)+1):]
		for s, d := range t.demands {
			sums[s+1] = sums[s] + int32(min(d, h))
		}
	}
	t.estimate(m, size)
	return t
}

func (t *slraTable) findBlocks() {
	slots := len(t.demands)
	t.reach, t.earliest = make([]int, slots), make([]int, slots+1)
	for _, r := range t.longs {
		if r.Len() == slots {
			t.spanned = true
		} else if r.Len() > 0 {
			t.reach[r.Lo] = max(t.reach[r.Lo], r.Hi)
		}
	}
	end := 0
	for a := range t.reach {
		for ; end < max(t.reach[a], a+1); end++ {
			t.earliest[end+1] = a
		}
		t.reach[a] = end
	}
}

// lastEnd returns the greatest b for which [a, b) is reached.
func (t *slraTable) lastEnd(a int) int {
	if a == 0 {
		return len(t.demands)
	}
	return t.reach[a]
}

// heights returns how many heights are reached for [a, b), whose largest demand is top.
func (t *slraTable) heights(a, b, top int) int {
	if b > t.reach[a] && !t.spanned {
		return min(top, 1)
	}
	return top
}

// firstCut returns the least t for which [t, b) is a block inside [a, b).
func (t *slraTable) firstCut(a, b int) int { return max(a+1, t.earliest[b]) }

// triesLong reports whether a long resource is tried on the whole of [a, b).
func (t *slraTable) triesLong(a, b int) bool {
	return b <= t.reach[a] || t.spanned && b-a == len(t.demands)
}

// free returns the units of [a, b) that lie under a height.
func (t *slraTable) free(a, b, h int) int {
	sums := t.under[h*(len(t.demands)+1):]
	return int(sums[b] - sums[a])
}

func (t *slraTable) window(a, b, h int) interval.Span {
	return minplus.Window(t.free(a, b, t.height), t.free(a, b, h), t.spare, t.most)
}

// estimate walks the states as fill will, in constant time each.
func (t *slraTable) estimate(m *work.Meter, size *tableSize) {
	const (
		perPrice = 4  // a division
		perCut   = 20 // looking up the two curves
	)
	for _, r := range t.longs {
		size.add(0, perPrice*float64(r.Len())*float64(t.height+1))
	}
	for a := range t.demands {
		for b, top := a+1, 0; b <= t.lastEnd(a); b++ {
			top = max(top, t.demands[b-1])
			if !size.add(slraRangeWords, float64(t.height)) || !m.Spend(4) {
				return
			}
			cut, widest := t.firstCut(a, b), float64(t.window(a, b, 0).Len())
			for h := range t.heights(a, b, top) {
				steps := perPrice * widest
				if cut < b {
					// The two sides of a cut share the units above h.
					half := float64(t.free(a, b, t.height)-t.free(a, b, h))/2 + 1
					left, right := float64(t.window(a, b-1, h).Len()), float64(t.window(cut, b, h).Len())
					steps += float64(b-cut) * (perCut + perPrice*right + min(left*right, half*half))
				}
				if !size.add(slraStateWords+float64(t.window(a, b, h).Len()), steps) || !m.Spend(32) {
					return
				}
			}
		}
	}
}

// fill computes the table with the given short resources, each on one slot or
// on none. The table is of no use if m stops.
func (t *slraTable) fill(m *work.Meter, shorts []offer) {
	t.rankShorts(m, shorts)
	t.states = make([][][]slraState, len(t.demands))
	var prices, withLong []float64
	for a := len(t.demands) - 1; a >= 0 && m.Err() == nil; a-- {
		t.states[a] = make([][]slraState, t.lastEnd(a)-a)
		first := a + 1 // the b of the first row of prices
		prices = t.heightPrices(m, prices, a, interval.Span{Lo: first, Hi: t.reach[a] + 1})
		for b, top := a+1, 0; b <= t.lastEnd(a) && m.Spend(8); b++ {
			top = max(top, t.demands[b-1])
			states := make([]slraState, t.heights(a, b, top))
			t.states[a][b-a-1] = states
			for h := 0; h < len(states) && m.Err() == nil; h++ {
				states[h] = t.withoutLong(m, a, b, h)
			}
			if !t.triesLong(a, b) || top == 0 || m.Err() != nil {
				continue
			}
			if b > t.reach[a] {
				first, prices = b, t.heightPrices(m, prices, a, interval.Span{Lo: b, Hi: b + 1})
			}
			withLong = slices.Grow(withLong[:0], len(states[0].Cost))[:len(states[0].Cost)]
			t.addLong(m, a, b, prices[(b-first)*(t.height+1):], withLong)
		}
	}
}

func (t *slraTable) rankShorts(m *work.Meter, shorts []offer) {
	t.shorts, t.shortFor = shorts, make([][]int, len(t.demands))
	for s := 0; s < len(t.demands) && m.Spend(8+t.demands[s]); s++ {
		t.shortFor[s] = slices.Repeat([]int{-1}, t.demands[s]+1)
	}
	consider := func(best *int, i int) {
		if i >= 0 && (*best < 0 || shorts[i].cost < shorts[*best].cost) {
			*best = i
		}
	}
	for i := 0; i < len(shorts) && m.Spend(4); i++ {
		if r := shorts[i]; r.Len() > 0 {
			consider(&t.shortFor[r.Lo][min(r.capacity, int64(t.demands[r.Lo]))], i)
		}
	}
	for _, best := range t.shortFor {
		for c := len(best) - 2; c > 0 && m.Spend(1); c-- {
			consider(&best[c], best[c+1])
		}
	}
}

// shortCost is the case E1, the paper's γ, for a slot that lacks some capacity.
func (t *slraTable) shortCost(slot, lack int) float64 {
	if lack <= 0 {
		return 0
	}
	if i := t.shortFor[slot][lack]; i >= 0 {
		return t.shorts[i].cost
	}
	return math.Inf(1)
}

// heightPrices returns price(a, b, g), in a row of H+1 heights for each b of
// ends. It reuses the buffer.
func (t *slraTable) heightPrices(m *work.Meter, buffer []float64, a int, ends interval.Span) []float64 {
	width := t.height + 1
	prices := slices.Grow(buffer[:0], ends.Len()*width)[:ends.Len()*width]
	for row := 0; row < len(prices) && m.Spend(width); row += width {
		minplus.Forbid(prices[row:][:width])
	}
	for i := 0; i < len(t.longs) && m.Spend(1); i++ {
		if r := &t.longs[i]; r.Lo <= a && r.Hi >= ends.Lo {
			row := prices[(min(r.Hi, ends.Hi-1)-ends.Lo)*width:]
			for g := 1; g < width && m.Spend(4); g++ {
				row[g] = min(row[g], float64(arith.CeilDiv(int64(g), r.capacity))*r.cost)
			}
		}
	}
	for at := len(prices) - width - 1; at >= 0 && m.Spend(1); at-- {
		prices[at] = min(prices[at], prices[at+width])
	}
	return prices
}

// state returns M(a, b, ·, h) for a range and height that are reached.
func (t *slraTable) state(a, b, h int) slraState {
	if states := t.states[a][b-a-1]; h < len(states) {
		return states[h]
	}
	return slraState{minplus.Curve{First: t.window(a, b, h).Lo, Cost: t.nothing[:]}, b == a+1}
}

// withoutLong returns the better of the cases E1 and E2.
func (t *slraTable) withoutLong(m *work.Meter, a, b, h int) slraState {
	s := slraState{minplus.NewCurve(t.window(a, b, h)), b == a+1}
	m.Spend(len(s.Cost))
	switch {
	case s.End()-1 <= t.free(a, b, h):
		s.Cost[0] = 0
	case b == a+1:
		for i := range s.Cost {
			s.Cost[i] = t.shortCost(a, s.First+i-h)
		}
	default:
		for cut := t.firstCut(a, b); cut < b && m.Spend(4); cut++ {
			if last := t.state(cut, b, h); last.uncut {
				s.Convolve(m, t.state(a, cut, h).Curve, last.Curve)
			}
		}
	}
	return s
}

// addLong adds the case E3 to the states of [a, b), from the top down. The
// buffer holds, for each count of height 0, the best E3 above the current height.
func (t *slraTable) addLong(m *work.Meter, a, b int, price, buffer []float64) {
	states := t.states[a][b-a-1]
	withLong := minplus.Curve{First: states[0].First, Cost: buffer}
	minplus.Forbid(withLong.Cost)
	for h := len(states) - 1; h >= 0 && m.Spend(4*len(buffer)); h-- {
		above := t.state(a, b, h+1)
		for i, cost := range withLong.Cost {
			withLong.Cost[i] = min(cost, price[h+1]+above.At(withLong.First+i))
		}
		s := &states[h]
		for i, cost := range withLong.Cost[s.First-withLong.First:] {
			if cost < s.Cost[i] {
				s.Cost[i], s.uncut = cost, true
			}
		}
	}
}

// counts returns the cost of the cheapest SLRA cover of each planned count.
func (t *slraTable) counts() minplus.Curve {
	if len(t.demands) == 0 {
		return minplus.Curve{First: 0, Cost: t.nothing[:]}
	}
	return t.state(0, len(t.demands), 0).Curve
}

// An slraCover is the purchase behind one cost of an slraTable.
type slraCover struct {
	coverage []int   // units covered on each slot
	short    []int   // the short resource bought for each slot, or -1
	copies   []int64 // of each long resource
}

// trace returns a cheapest cover of a count whose cost is finite. The table
// keeps no choices, so this weighs the cases of the recurrence again, for the
// few states on the way. The cover is of no use if m stops.
func (t *slraTable) trace(m *work.Meter, count int) slraCover {
	slots := len(t.demands)
	c := slraCover{make([]int, slots), slices.Repeat([]int{-1}, slots), make([]int64, len(t.longs))}
	t.traceRange(m, c, 0, slots, count, 0)
	return c
}

// traceRange adds the purchase behind M(a, b, q, h) to c.
func (t *slraTable) traceRange(m *work.Meter, c slraCover, a, b, q, h int) {
	for q > t.free(a, b, h) {
		cost, cut, last := t.bestCut(m, a, b, q, h)
		if b == a+1 {
			cost = t.shortCost(a, q-h)
		}
		switch long := t.bestLong(m, a, b, q, h); {
		case m.Err() != nil:
			return
		case long.cost < cost:
			// Copies bought for another range serve this one too.
			c.copies[long.long], h = max(c.copies[long.long], long.copies), long.height
		case b == a+1:
			c.coverage[a], c.short[a] = q, t.shortFor[a][q-h]
			return
		default:
			t.traceRange(m, c, cut, b, last, h)
			b, q = cut, q-last
		}
	}
	for s := a; s < b; s++ {
		c.coverage[s] = min(q, h, t.demands[s])
		q -= c.coverage[s]
	}
}

// bestCut returns the cheapest time-cut (E2), and the count that falls after it.
func (t *slraTable) bestCut(m *work.Meter, a, b, q, h int) (cost float64, cut, last int) {
	cost = math.Inf(1)
	for at := t.firstCut(a, b); at < b; at++ {
		right := t.state(at, b, h).Curve
		if !m.Spend(4 * len(right.Cost)) {
			break
		}
		if sum, second := minplus.BestSplit(t.state(a, at, h).Curve, right, q); sum < cost {
			cost, cut, last = sum, at, second
		}
	}
	return cost, cut, last
}

// A longChoice is the case E3: it raises a range to a height with copies of one long resource.
type longChoice struct {
	long   int
	copies int64
	height int
	cost   float64 // of the copies and of what is left to cover
}

// bestLong returns the cheapest E3, and of one resource's equals the highest.
func (t *slraTable) bestLong(m *work.Meter, a, b, q, h int) longChoice {
	best := longChoice{cost: math.Inf(1)}
	if !t.triesLong(a, b) {
		return best
	}
	top := int64(len(t.states[a][b-a-1]))
	for i := 0; i < len(t.longs) && m.Spend(1); i++ {
		r := &t.longs[i]
		if r.Lo > a || r.Hi < b {
			continue
		}
		for copies := arith.CeilDiv(top, r.capacity); copies > int64(h)/r.capacity && m.Spend(8); copies-- {
			height := int(min(arith.Supply(copies, r.capacity), top))
			if cost := float64(copies)*r.cost + t.state(a, b, height).At(q); cost < best.cost {
				best = longChoice{i, copies, height, cost}
			}
		}
	}
	return best
}
