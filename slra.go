package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/minplus"
	"github.com/resall/resall/internal/paper/tablesize"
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
//
// A slot whose demand is h or less costs nothing at height h. So a block with such
// a slot at either end has the costs of the block without it, for counts that are
// higher by that demand, and is not stored. Most heights of most blocks are of this kind.

// An slraTable holds M for the ranges that can be reached. It is made by
// planSLRA, and answers counts and trace after fill.
type slraTable struct {
	demands     []int
	longs       []instance.Offer // on slots
	spare, most int              // as for minplus.Window

	height   int   // H, the largest demand
	spanned  bool  // some long resource spans every slot
	reach    []int // [a, b) is a block when b <= reach[a]
	earliest []int // and so when a >= earliest[b]

	levels []slraLevel // by h, and then by the edges before, between and after the slots
	rows   []slraRow   // by a

	shorts   []instance.Offer
	shortFor [][]int         // for each slot and capacity, the cheapest short that has it, or -1
	states   [][][]slraState // by a, b-a-1 and h, for the heights that are stored
	leastCut []int32         // by h and b, the cut of the next state to be filled
	cuts     []int           // the buffer of cutsWorthTrying
	nothing  [1]float64      // the costs of a height that leaves nothing
}

// An slraLevel describes the slots on either side of an edge, at one height.
type slraLevel struct {
	under    int32 // the units before the edge that lie under the height
	next     int32 // the first slot after the edge whose demand is above the height, or else the last edge
	previous int32 // the end of the last such slot before the edge, or else 0
}

// An slraRow counts what is stored for the ranges that start at one slot.
type slraRow struct{ states, costs int }

// An slraState is M(a, b, ·, h). A block of several slots is worth cutting off
// whole only if, for some count, E3 is cheaper than every time-cut of it.
type slraState struct {
	minplus.Curve
	// cut is the least t > a for which the block [t, b) has several slots and is worth cutting off whole
	// at this height, or else 0. The state of that block names the next, and so on.
	cut int32
}

// The sizes, in words, of what an slraTable keeps beside the costs.
const (
	slraStateWords = 5  // an slraState
	slraRangeWords = 3  // the slice of a range's states
	slraSlotWords  = 22 // a slot's entries in the table's lists and in a cover
	slraLevelWords = 6  // for a slot and a height: an slraLevel, a cut, a price, a short and a buffered cost
	slraTableWords = 64 // the slraTable itself
)

// The steps of filling an slraTable.
const (
	slraPriceSteps = 3  // a division, for the price of a height
	slraCostSteps  = 15 // allocating a cost, starting it from E3 and comparing it with E3 again
	slraLongSteps  = 1  // trying E3 for one count and height
	slraStateSteps = 20 // looking up a state
	slraJoinSteps  = 80 // starting a convolution, whose two sides are seldom in the cache
	slraCountSteps = 4  // one count of either side of a convolution, for the ragged tiles at its edges
	// slraSplitSteps is one split in a convolution that skips a usual share of its tiles.
	slraSplitSteps = 0.3
	// slraEverySplitSteps is one split in a convolution that skips none.
	slraEverySplitSteps = 0.6
)

// planSLRA returns an empty table for the counts from least to most, where
// 0 <= least <= most <= the sum of the demands. It adds to size the cost of
// filling it. The table is of no use if size is refused.
func planSLRA(
	m *work.Meter, size *tablesize.Estimate, demands []int64, longs []instance.Offer, least, most int64,
) *slraTable {
	var height int64
	for _, d := range demands {
		height = max(height, min(d, most))
		size.Highest = max(size.Highest, d)
	}
	for _, r := range longs {
		if r.Len() < len(demands) {
			size.Longest = max(size.Longest, r.Len())
		}
	}
	// No count is above the number of levels, so all of them fit 32 bits if that does.
	edges := float64(len(demands) + 1)
	levels := edges * (float64(height) + 1)
	size.Index(levels)
	if !size.Hold(slraTableWords + edges*slraSlotWords + levels*slraLevelWords) {
		return nil
	}
	t := &slraTable{demands: make([]int, len(demands)), longs: longs, height: int(height)}
	t.spare, t.most = -int(least), int(most)
	for s, d := range demands {
		t.demands[s] = int(min(d, most))
		t.spare += t.demands[s]
	}
	t.findBlocks()
	t.findLevels(m)
	t.measure(m, size)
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

func (t *slraTable) findLevels(m *work.Meter) {
	slots := len(t.demands)
	t.levels = make([]slraLevel, (t.height+1)*(slots+1))
	for h := 0; h <= t.height && m.Spend(2*slots); h++ {
		edges := t.level(h)
		for s, d := range t.demands {
			edges[s+1] = slraLevel{under: edges[s].under + int32(min(d, h)), previous: edges[s].previous}
			if d > h {
				edges[s+1].previous = int32(s + 1)
			}
		}
		edges[slots].next = int32(slots)
		for s, d := range slices.Backward(t.demands) {
			edges[s].next = edges[s+1].next
			if d > h {
				edges[s].next = int32(s)
			}
		}
	}
}

func (t *slraTable) level(h int) []slraLevel { return t.levels[h*(len(t.demands)+1):] }

// lastEnd returns the greatest b for which [a, b) is reached.
func (t *slraTable) lastEnd(a int) int {
	if a == 0 {
		return len(t.demands)
	}
	return t.reach[a]
}

// heights returns how many heights are stored for [a, b), whose largest demand is top.
func (t *slraTable) heights(a, b, top int) int {
	switch {
	case b <= t.reach[a]:
		return min(t.demands[a], t.demands[b-1])
	case t.spanned:
		return top
	}
	return min(top, 1)
}

// firstCut returns the least t for which [t, b) is a block inside [a, b).
func (t *slraTable) firstCut(a, b int) int { return max(a+1, t.earliest[b]) }

// triesLong reports whether a long resource is tried on the whole of [a, b).
func (t *slraTable) triesLong(a, b int) bool {
	return b <= t.reach[a] || t.spanned && b-a == len(t.demands)
}

// free returns the units of [a, b) that lie under a height.
func (t *slraTable) free(a, b, h int) int {
	edges := t.level(h)
	return int(edges[b].under - edges[a].under)
}

func (t *slraTable) window(a, b, h int) interval.Span {
	return minplus.Window(t.free(a, b, t.height), t.free(a, b, h), t.spare, t.most)
}

// eachRange calls visit with each range that is reached and starts at a, its
// largest demand and its number of stored heights, until visit returns false.
func (t *slraTable) eachRange(a int, visit func(b, top, heights int) bool) {
	top := 0
	for b := a + 1; b <= t.lastEnd(a); b++ {
		top = max(top, t.demands[b-1])
		if !visit(b, top, t.heights(a, b, top)) {
			return
		}
	}
}

// measure counts what fill will store, in constant time for each state, and adds that to
// size. For the steps it assumes the worst, which is that every block is worth cutting off whole.
func (t *slraTable) measure(m *work.Meter, size *tablesize.Estimate) {
	t.rows = make([]slraRow, len(t.demands))
	size.AddSteps(t.priceSteps(), 2*t.priceSteps())
	for a := 0; a < len(t.demands) && m.Err() == nil && size.Counting(); a++ {
		var states, costs, steps, trialSteps float64
		t.eachRange(a, func(b, top, heights int) bool {
			cut := t.firstCut(a, b)
			cuts := float64(b - cut)
			states += float64(heights)
			steps += t.rangeSteps(a, b, top, heights)
			trialSteps += float64(top)*slraStateSteps + float64(heights)*cuts*slraJoinSteps
			for h := range heights {
				costs += float64(t.window(a, b, h).Len())
				if cut < b {
					// The two sides of a cut share the units above h.
					half := float64(t.free(a, b, t.height)-t.free(a, b, h))/2 + 1
					left, right := float64(t.window(a, b-1, h).Len()), float64(t.window(cut, b, h).Len())
					splits := min(left*right, half*half)
					steps += cuts * (slraJoinSteps + slraCountSteps*(left+right) + slraEverySplitSteps*splits)
				}
			}
			size.Count(1 + heights)
			return m.Spend(4 + 8*heights)
		})
		ranges := float64(t.lastEnd(a) - a)
		size.AddWords(tablesize.AllocatedWords(ranges*slraRangeWords) + tablesize.AllocatedWords(states*slraStateWords))
		size.AddWords(tablesize.AllocatedWords(costs))
		size.AddSteps(steps+slraCostSteps*costs, trialSteps)
		t.rows[a] = slraRow{int(states), int(costs)}
	}
}

// priceSteps returns the steps of heightPrices, for all the slots.
func (t *slraTable) priceSteps() (steps float64) {
	for _, r := range t.longs {
		steps += float64(len(t.demands)) + slraPriceSteps*float64(r.Len())*float64(t.height)
	}
	return steps
}

// rangeSteps returns the steps of pricing [a, b) and of its case E3.
func (t *slraTable) rangeSteps(a, b, top, heights int) float64 {
	if !t.triesLong(a, b) {
		return 0
	}
	steps := float64(t.height)
	if heights > 0 {
		// The windows shrink to one count on the way up, and the average is under half of the widest.
		steps += float64(top) * (slraStateSteps + slraLongSteps*float64(t.window(a, b, 0).Len())/2)
	}
	return steps
}

// forecast returns the steps that fill is likely to take with short resources like the
// given ones. That depends on how many blocks are worth cutting off whole, which a trial
// finds out: it fills a table for just one count, the whole demand. The result is of no use if m stops.
func (t *slraTable) forecast(m *work.Meter, shorts []instance.Offer) float64 {
	trial := *t
	trial.spare, trial.most = 0, t.free(0, len(t.demands), t.height)
	trial.rows = slices.Clone(t.rows)
	for a, row := range t.rows {
		trial.rows[a].costs = row.states
	}
	trial.fill(m, shorts)
	steps := t.priceSteps()
	for a := 0; a < len(t.demands) && m.Err() == nil; a++ {
		steps += slraCostSteps * float64(t.rows[a].costs)
		t.eachRange(a, func(b, top, heights int) bool {
			steps += t.rangeSteps(a, b, top, heights)
			for h := range heights {
				cuts := trial.cutsWorthTrying(a, b, h)
				for _, cut := range cuts {
					steps += joinSteps(t.window(a, b, h), t.window(a, cut, h), t.window(cut, b, h))
				}
				m.Spend(16 * len(cuts))
			}
			return m.Spend(4)
		})
	}
	return steps
}

// joinSteps returns the likely steps of a convolution, given its three windows.
func joinSteps(whole, left, right interval.Span) float64 {
	counts := float64(left.Len() + right.Len())
	return slraJoinSteps + slraCountSteps*counts + slraSplitSteps*minplus.Splits(whole, left, right)
}

// fill computes the table with the given short resources, each on one slot or
// on none. The table is of no use if m stops.
func (t *slraTable) fill(m *work.Meter, shorts []instance.Offer) {
	t.rankShorts(m, shorts)
	t.states = make([][][]slraState, len(t.demands))
	t.leastCut = make([]int32, len(t.levels))
	longest := 0
	for a, end := range t.reach {
		longest = max(longest, end-a)
	}
	t.cuts = make([]int, 0, longest)
	width := t.height + 1
	prices := make([]float64, longest*width)
	withLong := make([]float64, min(t.spare, t.most)+1)
	for a := len(t.demands) - 1; a >= 0 && m.Err() == nil; a-- {
		t.allocateRow(m, a)
		t.heightPrices(m, prices, a, interval.Span{Lo: a + 1, Hi: t.reach[a] + 1})
		t.eachRange(a, func(b, top, _ int) bool {
			var price []float64
			switch {
			case b <= t.reach[a]:
				price = prices[(b-a-1)*width:][:top+1]
			case t.triesLong(a, b):
				t.heightPrices(m, prices, a, interval.Span{Lo: b, Hi: b + 1})
				price = prices[:top+1]
			}
			if m.Spend(8) {
				t.fillRange(m, a, b, price, withLong)
			}
			return m.Err() == nil
		})
	}
}

// allocateRow makes the states of the ranges that start at a. They share their
// memory, so that little is lost to the rounding of small allocations.
func (t *slraTable) allocateRow(m *work.Meter, a int) {
	t.states[a] = make([][]slraState, t.lastEnd(a)-a)
	states, costs := make([]slraState, t.rows[a].states), make([]float64, t.rows[a].costs)
	t.eachRange(a, func(b, _, heights int) bool {
		for h := range heights {
			window := t.window(a, b, h)
			states[h].Curve = minplus.Curve{First: window.Lo, Cost: costs[:window.Len()]}
			costs = costs[window.Len():]
		}
		t.states[a][b-a-1], states = states[:heights], states[heights:]
		return m.Spend(4 + 4*heights)
	})
}

// fillRange computes the states of [a, b) from the top down. The prices are by height, up to the
// largest demand of the range, and there are none if no long resource is tried on it.
func (t *slraTable) fillRange(m *work.Meter, a, b int, price, buffer []float64) {
	states := t.states[a][b-a-1]
	if len(states) == 0 {
		return
	}
	// For each count, withLong holds the best E3 above the current height.
	withLong := minplus.Curve{First: states[0].First, Cost: buffer[:len(states[0].Cost)]}
	minplus.Forbid(withLong.Cost)
	for h := max(len(states), len(price)-1) - 1; h >= 0 && m.Spend(2*len(withLong.Cost)); h-- {
		if g := h + 1; g < len(price) {
			withLong.Undercut(price[g], t.state(a, b, g))
		}
		if h < len(states) {
			t.fillState(m, a, b, h, withLong.Cost[states[h].First-withLong.First:])
		}
	}
}

// fillState computes M(a, b, ·, h), given the case E3 for each of its counts.
func (t *slraTable) fillState(m *work.Meter, a, b, h int, withLong []float64) {
	s := &t.states[a][b-a-1][h]
	leastCut := &t.leastCut[h*(len(t.demands)+1)+b]
	s.cut = *leastCut
	switch {
	case s.End()-1 <= t.free(a, b, h):
		s.Cost[0] = 0
	case b == a+1:
		for i := range s.Cost {
			s.Cost[i] = min(t.shortCost(a, s.First+i-h), withLong[i])
		}
	default:
		// Starting from E3 lets the convolutions skip most splits. Starting
		// just above it shows afterwards whether any cut was as cheap.
		for i, cost := range withLong {
			s.Cost[i] = math.Nextafter(cost, math.Inf(1))
		}
		// The late cuts come first, since they are most often the best.
		for _, cut := range slices.Backward(t.cutsWorthTrying(a, b, h)) {
			if !m.Spend(16) {
				return
			}
			s.Convolve(m, t.state(a, cut, h), t.state(cut, b, h))
		}
		for i, cost := range withLong {
			if cost < s.Cost[i] {
				s.Cost[i], *leastCut = cost, int32(a)
			}
		}
	}
}

// cutsWorthTrying returns, in ascending order, the time-cuts of a stored state whose
// last block is one slot or is worth cutting off whole. The next call overwrites them.
func (t *slraTable) cutsWorthTrying(a, b, h int) []int {
	t.cuts = t.cuts[:0]
	for cut := t.stored(a, b, h).cut; cut > 0; cut = t.stored(int(cut), b, h).cut {
		t.cuts = append(t.cuts, int(cut))
	}
	if b > a+1 {
		t.cuts = append(t.cuts, b-1)
	}
	return t.cuts
}

func (t *slraTable) rankShorts(m *work.Meter, shorts []instance.Offer) {
	t.shorts, t.shortFor = shorts, make([][]int, len(t.demands))
	for s := 0; s < len(t.demands) && m.Spend(8+t.demands[s]); s++ {
		t.shortFor[s] = slices.Repeat([]int{-1}, t.demands[s]+1)
	}
	consider := func(best *int, i int) {
		if i >= 0 && (*best < 0 || shorts[i].Cost < shorts[*best].Cost) {
			*best = i
		}
	}
	for i := 0; i < len(shorts) && m.Spend(4); i++ {
		if r := shorts[i]; r.Len() > 0 {
			consider(&t.shortFor[r.Lo][min(r.Capacity, int64(t.demands[r.Lo]))], i)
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
		return t.shorts[i].Cost
	}
	return math.Inf(1)
}

// heightPrices writes price(a, b, g) to the start of a buffer, in a row of H+1
// heights for each b of ends.
func (t *slraTable) heightPrices(m *work.Meter, buffer []float64, a int, ends interval.Span) {
	width := t.height + 1
	prices := buffer[:ends.Len()*width]
	for row := 0; row < len(prices) && m.Spend(width); row += width {
		minplus.Forbid(prices[row:][:width])
	}
	for i := 0; i < len(t.longs) && m.Spend(1); i++ {
		if r := &t.longs[i]; r.Lo <= a && r.Hi >= ends.Lo {
			row := prices[(min(r.Hi, ends.Hi-1)-ends.Lo)*width:]
			for g := 1; g < width && m.Spend(4); g++ {
				row[g] = min(row[g], float64(arith.CeilDiv(int64(g), r.Capacity))*r.Cost)
			}
		}
	}
	for at := len(prices) - width - 1; at >= 0 && m.Spend(1); at-- {
		prices[at] = min(prices[at], prices[at+width])
	}
}

// stored returns the state of a range that is reached, or nil if that height is not stored.
func (t *slraTable) stored(a, b, h int) *slraState {
	if states := t.states[a][b-a-1]; h < len(states) {
		return &states[h]
	}
	return nil
}

// state returns M(a, b, ·, h) for a range and height that are reached.
func (t *slraTable) state(a, b, h int) minplus.Curve {
	if s := t.stored(a, b, h); s != nil {
		return s.Curve
	}
	window := t.window(a, b, h)
	if window.Hi-1 <= t.free(a, b, h) {
		return minplus.Curve{First: window.Lo, Cost: t.nothing[:]}
	}
	// The range is a block, and its costs are those of the block without the free slots at its ends.
	edges := t.level(h)
	inner := t.stored(int(edges[a].next), int(edges[b].previous), h)
	return minplus.Curve{First: window.Lo, Cost: inner.Cost[:window.Len()]}
}

// counts returns the cost of the cheapest SLRA cover of each planned count.
func (t *slraTable) counts() minplus.Curve {
	if len(t.demands) == 0 {
		return minplus.Curve{First: 0, Cost: t.nothing[:]}
	}
	return t.state(0, len(t.demands), 0)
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
		right := t.state(at, b, h)
		if !m.Spend(4 * len(right.Cost)) {
			break
		}
		if sum, second := minplus.BestSplit(t.state(a, at, h), right, q); sum < cost {
			cost = sum
			cut, last = at, second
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
	if !t.triesLong(a, b) || !m.Spend(b-a) {
		return best
	}
	top := int64(slices.Max(t.demands[a:b]))
	for i := 0; i < len(t.longs) && m.Spend(1); i++ {
		r := &t.longs[i]
		if r.Lo > a || r.Hi < b {
			continue
		}
		for copies := arith.CeilDiv(top, r.Capacity); copies > int64(h)/r.Capacity && m.Spend(8); copies-- {
			height := int(min(arith.Supply(copies, r.Capacity), top))
			if cost := float64(copies)*r.Cost + t.state(a, b, height).At(q); cost < best.cost {
				best = longChoice{i, copies, height, cost}
			}
		}
	}
	return best
}
