package resall

import (
	"math"
	"slices"
)

// A single-long-resource-assignment (SLRA) cover serves each slot with at most
// one short resource and the copies of one long resource. This file finds the
// cheapest one (Section 4, Theorem 10).
//
// As in the paper, M(a, b, q, h) is the least cost of covering q units on the
// slots [a, b) when a height of h is there for nothing. It is the least of
//
//	a short resource of capacity q-h or more     if [a, b) is one slot
//	M(a, t, q1, h) + M(t, b, q-q1, h)            a cut, at any t and q1
//	price(a, b, g) + M(a, b, q, g)               a lift, to any g > h
//
// where price is that of reaching height g with copies of one long resource
// that spans [a, b). The paper's table A is the case of cuts alone.
//
// Call [a, b) a block if it is one slot or a long resource spans it. Any run of
// cuts ends in blocks, so it is enough to cut off the last block, and the only
// ranges reached are the blocks and the prefixes [0, b). A resource that spans
// every slot does not make blocks: its place is in the outermost lift.

// An slraTable holds M for the ranges that can be reached. It is made by
// planSLRA, and answers counts and trace after fill.
type slraTable struct {
	demands     []int
	longs       []offer // on slots
	spare, most int     // as for countWindow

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
	countCurve
	uncut bool // for some count no cut is as cheap, so it is worth cutting off whole
}

// The sizes, in words, of what an slraTable keeps beside the costs.
const (
	slraStateWords = 5
	slraRangeWords = 3
	slraSlotWords  = 12
)

// planSLRA returns an empty table for the counts from least to most, where
// 0 <= least <= most <= the sum of the demands. It charges the budget for
// filling it. The table is of no use if the budget runs out or m stops.
func planSLRA(m *meter, budget *paperBudget, demands []int64, longs []offer, least, most int64) *slraTable {
	var height int64
	for _, d := range demands {
		height = max(height, min(d, most))
	}
	// The prefix sums, the prices and the shorts each take up to a word for
	// every slot and height. Within the budget, all counts fit 32 bits.
	slots := float64(len(demands))
	if !budget.charge((slots+1)*(3*float64(height+1)+slraSlotWords), (slots+1)*float64(len(longs))) {
		return nil
	}
	t := &slraTable{demands: make([]int, len(demands)), longs: longs, spare: -int(least), most: int(most), height: int(height)}
	for s, d := range demands {
		t.demands[s] = int(min(d, most))
		t.spare += t.demands[s]
	}
	t.findBlocks()
	t.under = make([]int32, (t.height+1)*(len(demands)+1))
	for h := 1; h <= t.height && m.spend(len(demands)); h++ {
		sums := t.under[h*(len(demands)+1):]
		for s, d := range t.demands {
			sums[s+1] = sums[s] + int32(min(d, h))
		}
	}
	t.estimate(m, budget)
	return t
}

func (t *slraTable) findBlocks() {
	slots := len(t.demands)
	t.reach, t.earliest = make([]int, slots), make([]int, slots+1)
	for _, r := range t.longs {
		if r.len() == slots {
			t.spanned = true
		} else if r.len() > 0 {
			t.reach[r.lo] = max(t.reach[r.lo], r.hi)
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

// lifts reports whether a long resource is tried on the whole of [a, b).
func (t *slraTable) lifts(a, b int) bool {
	return b <= t.reach[a] || t.spanned && b-a == len(t.demands)
}

// free returns the units of [a, b) that lie under a height.
func (t *slraTable) free(a, b, h int) int {
	sums := t.under[h*(len(t.demands)+1):]
	return int(sums[b] - sums[a])
}

func (t *slraTable) window(a, b, h int) span {
	return countWindow(t.free(a, b, t.height), t.free(a, b, h), t.spare, t.most)
}

// estimate walks the states as fill will, in constant time each.
func (t *slraTable) estimate(m *meter, budget *paperBudget) {
	const (
		perPrice = 4  // a division
		perCut   = 20 // looking up the two curves
	)
	for _, r := range t.longs {
		budget.charge(0, perPrice*float64(r.len())*float64(t.height+1))
	}
	for a := range t.demands {
		for b, top := a+1, 0; b <= t.lastEnd(a); b++ {
			top = max(top, t.demands[b-1])
			if !budget.charge(slraRangeWords, float64(t.height)) || !m.spend(4) {
				return
			}
			cut, widest := t.firstCut(a, b), float64(t.window(a, b, 0).len())
			for h := range t.heights(a, b, top) {
				steps := perPrice * widest
				if cut < b {
					// The two sides of a cut share the units above h.
					half := float64(t.free(a, b, t.height)-t.free(a, b, h))/2 + 1
					left, right := float64(t.window(a, b-1, h).len()), float64(t.window(cut, b, h).len())
					steps += float64(b-cut) * (perCut + perPrice*right + min(left*right, half*half))
				}
				if !budget.charge(slraStateWords+float64(t.window(a, b, h).len()), steps) || !m.spend(32) {
					return
				}
			}
		}
	}
}

// fill computes the table with the given short resources, each on one slot or
// on none. The table is of no use if m stops.
func (t *slraTable) fill(m *meter, shorts []offer) {
	t.rankShorts(m, shorts)
	t.states = make([][][]slraState, len(t.demands))
	var prices, lifted []float64
	for a := len(t.demands) - 1; a >= 0 && m.err == nil; a-- {
		t.states[a] = make([][]slraState, t.lastEnd(a)-a)
		first := a + 1 // the b of the first row of prices
		prices = t.heightPrices(m, prices, a, span{first, t.reach[a] + 1})
		for b, top := a+1, 0; b <= t.lastEnd(a) && m.spend(8); b++ {
			top = max(top, t.demands[b-1])
			states := make([]slraState, t.heights(a, b, top))
			t.states[a][b-a-1] = states
			for h := 0; h < len(states) && m.err == nil; h++ {
				states[h] = t.withoutLift(m, a, b, h)
			}
			if !t.lifts(a, b) || top == 0 || m.err != nil {
				continue
			}
			if b > t.reach[a] {
				first, prices = b, t.heightPrices(m, prices, a, span{b, b + 1})
			}
			lifted = slices.Grow(lifted[:0], len(states[0].cost))[:len(states[0].cost)]
			t.lift(m, a, b, prices[(b-first)*(t.height+1):], lifted)
		}
	}
}

func (t *slraTable) rankShorts(m *meter, shorts []offer) {
	t.shorts, t.shortFor = shorts, make([][]int, len(t.demands))
	for s := 0; s < len(t.demands) && m.spend(8+t.demands[s]); s++ {
		t.shortFor[s] = slices.Repeat([]int{-1}, t.demands[s]+1)
	}
	consider := func(best *int, i int) {
		if i >= 0 && (*best < 0 || shorts[i].cost < shorts[*best].cost) {
			*best = i
		}
	}
	for i := 0; i < len(shorts) && m.spend(4); i++ {
		if r := shorts[i]; r.len() > 0 {
			consider(&t.shortFor[r.lo][min(r.capacity, int64(t.demands[r.lo]))], i)
		}
	}
	for _, best := range t.shortFor {
		for c := len(best) - 2; c > 0 && m.spend(1); c-- {
			consider(&best[c], best[c+1])
		}
	}
}

// shortCost is the paper's γ for a slot that lacks some capacity.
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
func (t *slraTable) heightPrices(m *meter, buffer []float64, a int, ends span) []float64 {
	width := t.height + 1
	prices := slices.Grow(buffer[:0], ends.len()*width)[:ends.len()*width]
	for row := 0; row < len(prices) && m.spend(width); row += width {
		forbidAll(prices[row:][:width])
	}
	for i := 0; i < len(t.longs) && m.spend(1); i++ {
		if r := &t.longs[i]; r.lo <= a && r.hi >= ends.lo {
			row := prices[(min(r.hi, ends.hi-1)-ends.lo)*width:]
			for g := 1; g < width && m.spend(4); g++ {
				row[g] = min(row[g], float64(ceilDiv(int64(g), r.capacity))*r.cost)
			}
		}
	}
	for at := len(prices) - width - 1; at >= 0 && m.spend(1); at-- {
		prices[at] = min(prices[at], prices[at+width])
	}
	return prices
}

// state returns M(a, b, ·, h) for a range and height that are reached.
func (t *slraTable) state(a, b, h int) slraState {
	if states := t.states[a][b-a-1]; h < len(states) {
		return states[h]
	}
	return slraState{countCurve{t.window(a, b, h).lo, t.nothing[:]}, b == a+1}
}

// withoutLift returns the better of the first two cases of the recurrence.
func (t *slraTable) withoutLift(m *meter, a, b, h int) slraState {
	s := slraState{newCountCurve(t.window(a, b, h)), b == a+1}
	m.spend(len(s.cost))
	switch {
	case s.end()-1 <= t.free(a, b, h):
		s.cost[0] = 0
	case b == a+1:
		for i := range s.cost {
			s.cost[i] = t.shortCost(a, s.first+i-h)
		}
	default:
		for cut := t.firstCut(a, b); cut < b && m.spend(4); cut++ {
			if last := t.state(cut, b, h); last.uncut {
				s.combine(m, t.state(a, cut, h).countCurve, last.countCurve)
			}
		}
	}
	return s
}

// lift adds the third case to the states of [a, b), from the top down. The
// buffer holds, for each count of height 0, the best lift above the current height.
func (t *slraTable) lift(m *meter, a, b int, price, buffer []float64) {
	states := t.states[a][b-a-1]
	lifted := countCurve{states[0].first, buffer}
	forbidAll(lifted.cost)
	for h := len(states) - 1; h >= 0 && m.spend(4*len(buffer)); h-- {
		above := t.state(a, b, h+1)
		for i, cost := range lifted.cost {
			lifted.cost[i] = min(cost, price[h+1]+above.at(lifted.first+i))
		}
		s := &states[h]
		for i, cost := range lifted.cost[s.first-lifted.first:] {
			if cost < s.cost[i] {
				s.cost[i], s.uncut = cost, true
			}
		}
	}
}

// counts returns the cost of the cheapest SLRA cover of each planned count.
func (t *slraTable) counts() countCurve {
	if len(t.demands) == 0 {
		return countCurve{0, t.nothing[:]}
	}
	return t.state(0, len(t.demands), 0).countCurve
}
