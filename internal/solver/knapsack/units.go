package knapsack

import (
	"math"
	"slices"
)

// units are the columns of size 1, such as demand that is paid by the use. Where they have very many
// copies, each number of them would be a state of its own. So the search leaves them out, and completes
// each state with the cheapest copies that make it exact. The zero value has no columns.
type units struct {
	cols   []int     // in order of price
	copies []int64   // of the columns before each, and of all
	costs  []float64 // of those copies
	prices []float64
	taken  int64 // by the greedy plan, which takes the cheapest first
}

// newUnits returns the units of a search whose greedy plan is made. It has none where the states would
// be few anyway.
func (s *search) newUnits(need int64) units {
	const fewStates = 1 << 10 // A table of this size takes microseconds.
	u := units{copies: []int64{0}, costs: []float64{0}}
	var all, largest int64
	for _, j := range s.byRate {
		col := &s.cols[j]
		largest = max(largest, col.Size)
		if col.Size > 1 || all == need {
			continue
		}
		copies := min(col.Limit, need-all)
		all += copies
		u.taken += s.greedy[j]
		u.cols = append(u.cols, j)
		u.prices = append(u.prices, col.Price)
		u.copies = append(u.copies, all)
		u.costs = append(u.costs, u.costs[len(u.costs)-1]+float64(copies)*col.Price)
	}
	if min(all, largest) <= fewStates {
		return units{}
	}
	return u
}

// cost returns the price of the n cheapest copies, or +Inf if there are fewer.
func (u *units) cost(n int64) float64 {
	next, exact := slices.BinarySearch(u.copies, n)
	switch {
	case exact:
		return u.costs[next]
	case next == len(u.copies):
		return math.Inf(1)
	}
	return u.costs[next-1] + float64(n-u.copies[next-1])*u.prices[next-1]
}

// complete returns the change in copies that brings a surplus nearest to 0, and what that costs.
func (u *units) complete(surplus int64) (change int64, cost float64) {
	change = max(-surplus, -u.taken)
	return change, u.cost(u.taken+change) - u.cost(u.taken)
}

// rates returns the price of the cheapest copy that the greedy plan leaves, and of the dearest that it takes.
func (u *units) rates() (add, remove float64) {
	add = math.Inf(1)
	for at, price := range u.prices {
		if u.copies[at] < u.taken {
			remove = price
		}
		if u.copies[at+1] > u.taken {
			return price, remove
		}
	}
	return add, remove
}

// set gives x the cheapest copies, after a change in their number.
func (u *units) set(x []int64, change int64) {
	for at, j := range u.cols {
		x[j] = max(min(u.copies[at+1], u.taken+change)-u.copies[at], 0)
	}
}
