package decomp

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"gonum.org/v1/gonum/floats"
)

// A linkSearch moves the price of each link towards the value at which it is just kept.
type linkSearch struct {
	steps []cover.Subgradient
	least []float64 // the price from which one that is 0 starts to rise
}

func newLinkSearch(c *cover.Problem) linkSearch {
	const start = 0.01 // as a share of the price of the link's columns
	s := linkSearch{make([]cover.Subgradient, len(c.Links)), c.LinkScales()}
	floats.Scale(start, s.least)
	return s
}

// restarted returns a search that shares no memory that changes.
func (s linkSearch) restarted() linkSearch {
	return linkSearch{make([]cover.Subgradient, len(s.steps)), s.least}
}

// next returns new prices, given the left side and the bound of each link.
func (s linkSearch) next(prices, used, bounds []float64) []float64 {
	prices = slices.Clone(prices)
	for link, price := range prices {
		switch excess := used[link] - bounds[link]; {
		case price >= s.least[link]:
			prices[link] = s.steps[link].Next(price, excess)
		case excess > 0:
			prices[link] = s.least[link]
		default:
			prices[link] = 0
		}
	}
	return prices
}
