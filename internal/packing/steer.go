package packing

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/pooled"
)

// A steering holds the prices by which the parts of a round share what they all draw on.
//
// No part ever passes its share of a quota. The quota's price makes it give back what it has little use for, so that
// another can have that in the next round. A part does not see the limits at all. Their prices rise for as long as the
// placement has no purchase within them.
type steering struct {
	quotaPrices []float64
	quotaGuess  []float64 // the first price of each quota, or 0
	limitPrices []float64
}

func newSteering(p *model.Problem) steering {
	return steering{
		quotaPrices: make([]float64, len(p.Quotas)), quotaGuess: make([]float64, len(p.Quotas)),
		limitPrices: make([]float64, len(p.Limits)),
	}
}

// guessQuotaPrice takes in what dropping a job would have saved, had a quota let it go. The first such job counts.
func (s *steering) guessQuotaPrice(term cover.Term, saving float64) {
	if q := term.Link; s.quotaGuess[q] == 0 && !math.IsInf(saving, 1) {
		s.quotaGuess[q] = saving / term.Coefficient
		s.quotaPrices[q] = s.quotaGuess[q]
	}
}

// steerQuotas moves the price of each quota, so that a little of it stays free. Towards the end of a cycle none should.
func (a *attempt) steerQuotas(drops model.Drops, ending bool) {
	const (
		step  = 1.1  // A price moves by this factor in a round.
		spare = 0.02 // This share of a quota may stay free.
		reach = 1e3  // A price stays within this factor of its first guess.
	)
	for q, guess := range a.quotaGuess {
		price, free := a.quotaPrices[q], a.p.Quotas[q]-drops.Weight[q]
		switch {
		case ending && free > 0:
			price /= step * step * step
		case free > T_spare*a.p.Quotas[q]+1:
			price /= step
		case free <= T_spare*a.p.Quotas[q]/2 && !ending:
			price *= step
		}
		a.quotaPrices[q] = min(max(price, guess/reach), guess*reach)
	}
}

// steerLimits raises the price of each limit that some copies pass, and lowers those of the others.
func (a *attempt) steerLimits(copies []int64) {
	const (
		first = 0.05 // A limit's first price adds about this share to the costs of its leases.
		rise  = 1.5
		fall  = 0.95
	)
	if len(a.p.Limits) == 0 {
		return
	}
	costs, weights := make([]float64, len(a.p.Limits)), make([]float64, len(a.p.Limits))
	typical := a.temperatureScale()
	for _, lease := range a.p.Leases {
		for _, term := range lease.Terms {
			costs[term.Link] += max(lease.Cost, typical)
			weights[term.Link] += math.Abs(term.Coefficient)
		}
	}
	for l, excess := range pooled.Excess(a.p, copies) {
		if excess > 0 && weights[l] > 0 {
			least := first * costs[l] / weights[l]
			a.limitPrices[l] = min(max(a.limitPrices[l]*rise, least), least/arith.OptimalGap)
		} else {
			a.limitPrices[l] *= fall
		}
	}
}

// leasePrices returns the cost of each lease, with the prices of its limits.
func (a *attempt) leasePrices() []float64 {
	prices := make([]float64, len(a.p.Leases))
	for i, lease := range a.p.Leases {
		price := lease.Cost
		for _, term := range lease.Terms {
			price += a.limitPrices[term.Link] * term.Coefficient
		}
		prices[i] = min(max(price, 0), arith.MaxPrice)
	}
	return prices
}

// blockedLeases reports for each lease whether one more than some copies would pass a limit.
func (a *attempt) blockedLeases(copies []int64) []bool {
	blocked, excess := make([]bool, len(a.p.Leases)), pooled.Excess(a.p, copies)
	for i, lease := range a.p.Leases {
		for _, term := range lease.Terms {
			blocked[i] = blocked[i] || term.Coefficient > 0 && excess[term.Link]+term.Coefficient > 0
		}
	}
	return blocked
}

var T_spare = model.Tune("spare", 0.02)
