package resall

import "math"

// A countCurve gives the cost of serving each count in a window, and +Inf where
// that cannot be done. Counts below the window are free or are never asked for.
type countCurve struct {
	first int
	cost  []float64 // of first, first+1, ...
}

// countWindow returns the counts that matter for a part that holds total, when
// free of them cost nothing, the whole may fall short of its own total by at
// most spare, and no more than most is wanted.
func countWindow(total, free, spare, most int) span {
	last := min(total, most)
	return span{min(max(free, total-spare), last), last + 1}
}

// newCountCurve returns a curve on which no count can be served yet.
func newCountCurve(window span) countCurve {
	c := countCurve{window.lo, make([]float64, window.len())}
	forbidAll(c.cost)
	return c
}

func forbidAll(costs []float64) {
	for i := range costs {
		costs[i] = math.Inf(1)
	}
}

func (c countCurve) end() int { return c.first + len(c.cost) }

// at returns the cost of a count that is not above the window.
func (c countCurve) at(count int) float64 { return c.cost[max(count-c.first, 0)] }

// combine lowers c to the best split of each of its counts between x and y.
// It is quickest when y is the shorter.
func (c countCurve) combine(m *meter, x, y countCurve) {
	for j, second := range y.cost {
		shift := x.first + y.first + j - c.first // from a position in x to one in c
		lo, hi := max(0, -shift), min(len(x.cost), len(c.cost)-shift)
		if lo >= hi || math.IsInf(second, 1) {
			continue
		}
		if !m.spend(hi - lo) {
			return
		}
		firsts := x.cost[lo:hi]
		sums := c.cost[lo+shift:][:len(firsts)]
		for i, first := range firsts {
			if sum := first + second; sum < sums[i] {
				sums[i] = sum
			}
		}
	}
}

// bestCountSplit returns the cost that combine finds for a count, and the part
// of the count that falls to y.
func bestCountSplit(x, y countCurve, count int) (cost float64, second int) {
	cost = math.Inf(1)
	for q := max(y.first, count-x.end()+1); q < y.end() && count-q >= x.first; q++ {
		if sum := x.at(count-q) + y.at(q); sum < cost {
			cost, second = sum, q
		}
	}
	return cost, second
}
