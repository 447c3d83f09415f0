package dualtree

import "github.com/resall/resall/internal/work"

// A momentum is the share of a visit's change in prices that is made again before the next. Where long
// columns have to pass cost through many short ones, prices drift the same way for dozens of visits. It
// grows as in Nesterov's method, and starts again when the bound falls, which is known as adaptive
// restart.
type momentum struct {
	rises int // of the bound, in a row
	bound float64
}

// observe takes the bound after a visit.
func (mo *momentum) observe(bound float64) {
	mo.rises++
	if bound < mo.bound {
		mo.rises = 0
	}
	mo.bound = bound
}

// share returns the share of the last change in prices to make again.
func (mo *momentum) share() float64 {
	const (
		lag  = 2    // The share is rises/(rises + lag), as in Nesterov's method.
		most = 0.85 // Beyond this share the multiplier's swings grow too.
	)
	return min(float64(mo.rises)/float64(mo.rises+lag), most)
}

// extrapolate moves the price of each piece on by a share of its change since before, unless that is
// nil. It returns the prices as they were when it was called, in the memory of before.
func (t *tree) extrapolate(m *work.Meter, before []int64, share float64) []int64 {
	if before == nil {
		before, share = make([]int64, len(t.stages)), 0
	}
	for _, c := range t.cells {
		for at := c.first; at < c.join; at++ {
			s := &t.stages[at]
			price := min(max(s.price+int64(share*float64(s.price-before[at])), -t.ceiling), t.ceiling)
			t.bundles[s.bundle].pool -= price - s.price
			s.price, before[at] = price, s.price
		}
	}
	m.Spend(2 * len(t.stages))
	return before
}
