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
	quotas      []quotaSteering
	quotaPrices []float64
	limitPrices []float64
}

// A quotaSteering is what moves the price of one quota.
type quotaSteering struct {
	guess  float64 // at the price, or 0
	weight float64 // of one of its jobs, on average
	streak int     // the rounds in a row in which the price has risen, or if negative fallen
}

func newSteering(p *model.Problem) steering {
	return steering{
		quotas: make([]quotaSteering, len(p.Quotas)), quotaPrices: make([]float64, len(p.Quotas)),
		limitPrices: make([]float64, len(p.Limits)),
	}
}

// guessQuotaPrice takes in what dropping a job would have saved, had a quota let it go. The first such job counts.
func (s *steering) guessQuotaPrice(term cover.Term, saving float64) {
	if q := &s.quotas[term.Link]; q.guess == 0 && !math.IsInf(saving, 1) {
		q.guess = saving / term.Coefficient
	}
}

// scaleQuotaPrices sets the first prices of the quotas. The guesses went by shares of machines, so it scales them by
// what the current state pays for those shares.
func (a *attempt) scaleQuotaPrices() {
	const slight = 0.1 // A quota that has held back no job so far begins at this share of a job's mean cost.
	counts, worth := make([]float64, len(a.quotas)), 0.0
	for j := 0; j < len(a.p.Jobs) && a.m.Spend(8); j++ {
		if a.current.Machine[j] != model.None {
			worth += a.annealer.Worth(j)
		}
		for _, term := range a.p.Jobs[j].Quotas {
			counts[term.Link]++
			a.quotas[term.Link].weight += term.Coefficient
		}
	}
	jobCost := a.jobCost()
	for i := range a.quotas {
		q := &a.quotas[i]
		binds := q.weight > a.p.Quotas[i]
		q.weight /= max(counts[i], 1)
		switch {
		case !binds:
			q.guess = 0
		case q.guess > 0 && worth > 0:
			q.guess *= jobCost * float64(len(a.p.Jobs)) / worth
		default:
			q.guess = slight * jobCost / q.weight
		}
		a.quotaPrices[i] = q.guess
	}
}

// steerQuotas moves the price of each quota, so that a little of it stays free. Towards the end of a phase none should.
func (a *attempt) steerQuotas(drops model.Drops, ending bool) {
	const (
		step   = 0.07 // A price moves by this share in a round, times the rounds for which it has moved that way,
		streak = 8    // but for no more of those than this.
		spare  = 0.01 // About this share of a quota stays free.
		reach  = 1e3  // A price stays within this factor of its guess.
	)
	for i := range a.quotas {
		q, free, wanted := &a.quotas[i], a.p.Quotas[i]-drops.Weight[i], spare*a.p.Quotas[i]
		if ending {
			wanted = 0
		}
		price := a.quotaPrices[i]
		switch {
		case free > wanted+q.weight/2:
			q.streak = max(min(q.streak, 0)-1, -streak)
			price /= 1 - step*float64(q.streak)
		case free < 0 || !ending:
			q.streak = min(max(q.streak, 0)+1, streak)
			price *= 1 + step*float64(q.streak)
		}
		a.quotaPrices[i] = min(max(price, q.guess/reach), q.guess*reach)
	}
}

// steerLimits raises the price of each limit that some copies pass, and lowers those of the others.
func (a *attempt) steerLimits(copies []int64) {
	const (
		first = 0.05 // A limit's first price adds about this share to the costs of its leases.
		rise  = 1.5  // It rises quickly, since no round gives a plan meanwhile.
		fall  = 0.95 // It falls slowly, so that most rounds do.
	)
	if len(a.p.Limits) == 0 {
		return
	}
	costs, weights := make([]float64, len(a.p.Limits)), make([]float64, len(a.p.Limits))
	typical := a.jobCost()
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
