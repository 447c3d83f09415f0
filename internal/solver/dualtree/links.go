package dualtree

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// A linkUse is the left side of each link that the min-marginals expect, and by how much that falls for
// each unit of the link's price, if every bundle answered on its own.
type linkUse struct{ sums, slopes []float64 }

func newLinkUse(links int) linkUse { return linkUse{make([]float64, links), make([]float64, links)} }

// expectedLinks returns the use of the links at a temperature.
func (t *tree) expectedLinks(c *cover.Problem, temperature float64) linkUse {
	use, temperature := newLinkUse(len(c.Links)), max(temperature, t.unit)
	add := func(j int32, copies, probability float64) {
		for _, term := range c.Cols[j].Terms() {
			used := copies * term.Coefficient
			use.sums[term.Link] += used * probability
			use.slopes[term.Link] += used * used * probability * (1 - probability) / temperature
		}
	}
	for _, p := range t.decided.portions {
		add(p.col, p.copies, 1)
	}
	for i := 0; i < len(t.bundles) && len(c.Links) > 0; i++ {
		if b := &t.bundles[i]; c.Cols[b.col].Terms() != nil {
			add(b.col, b.portion, b.probability(temperature/t.unit))
		}
	}
	return use
}

// A linkSearch moves the price of each link towards the value at which it is just kept.
type linkSearch struct {
	steps []cover.Subgradient
	least []float64 // a price moves by shares of itself, or of this if that is more
}

func newLinkSearch(m *work.Meter, c *cover.Problem) linkSearch {
	s := linkSearch{make([]cover.Subgradient, len(c.Links)), c.LinkScales(m)}
	floats.Scale(cover.LeastScale, s.least)
	return s
}

// restarted returns a search that shares no memory that changes.
func (s linkSearch) restarted() linkSearch {
	return linkSearch{make([]cover.Subgradient, len(s.steps)), s.least}
}

// next returns new prices, given the use and the bound of each link. No step goes far beyond Newton's,
// since where many plans tie a small change of price moves them all.
func (s linkSearch) next(prices []float64, use linkUse, bounds []float64) []float64 {
	const beyond = 2 // A step is at most this multiple of Newton's.
	prices = slices.Clone(prices)
	for link, price := range prices {
		if excess := use.sums[link] - bounds[link]; excess > 0 || excess < 0 && price > 0 {
			scale := max(price, s.least[link])
			step := min(math.Abs(s.steps[link].Next(scale, excess)-scale), beyond*math.Abs(excess)/use.slopes[link])
			prices[link] = max(price+math.Copysign(step, excess), 0)
		}
	}
	return prices
}
