package dualtree

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// core returns the tree without the bundles whose min-marginals are far from 0 at a temperature, or nil if that
// cannot cover. Most jobs are plainly served, and ascent on the rest takes a fraction of the work. However it
// shares the costs, they give a bound on the whole tree.
func (t *tree) core(m *work.Meter, temperature float64) *fixer {
	const (
		// A bundle is left out beyond a margin of this many temperatures, well past the reach of the smoothing.
		temperatures = 12
		// One that is left out may be the better choice beyond the margin, so min-marginals are trusted
		// only up to this share of it.
		trusted = 0.5
	)
	margin := int64(min(temperatures*max(temperature/t.unit, 1), float64(t.ceiling)))
	choices := make([]choice, len(t.bundles))
	for i := range t.bundles {
		switch b := &t.bundles[i]; {
		case b.least > margin:
			choices[i] = leave
		case b.most < -margin:
			choices[i] = take
		}
	}
	n := t.fixing(m, choices)
	if n.to.floor > 0 || len(n.to.cells) == 0 {
		return nil
	}
	n.to.trusted = int64(trusted * float64(margin))
	return n
}

// putBack gives the whole tree the prices of its core.
func (n *fixer) putBack(m *work.Meter, c *cover.Problem) {
	whole, origins := n.from, n.origins
	whole.setLinks(c, n.to.links)
	whole.setMultiplier(n.to.multiplier)
	for i, at := range n.index {
		if at >= 0 {
			whole.bundles[i] = n.to.bundles[at]
		}
	}
	for _, c := range n.to.cells {
		for _, s := range n.to.stages[c.first:c.join] {
			whole.stages[origins[0]].price, origins = s.price, origins[1:]
		}
	}
	m.Spend(8*len(whole.bundles) + 2*len(n.origins))
}
