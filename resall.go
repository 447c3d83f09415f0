package resall

import (
	"math"
	"slices"
)

// ResAll is the full cover, which the paper takes from Bar-Noy, Bar-Yehuda,
// Freund, Naor and Schieber (JACM 2001) in its Section 1. The method is local
// ratio. Each round looks at the row that lacks the most, Δ, and charges every
// offer there ε·min(capacity, Δ) a copy, until one is paid off and is taken.
// Any cover pays at least ε·Δ of that charge, and one from which no copy can be
// removed pays at most 4·ε·Δ.
//
// The copies of an offer are charged alike and so are paid off together. They
// are taken in one round and given back by one division, which keeps the work
// independent of their number.

// resAllFactor is the guarantee of local ratio.
const resAllFactor = 4

// solveResAll serves every job of a feasible instance.
func solveResAll(m *meter, in *instance) (outcome, error) {
	o, err := coverLoad(m, in.load, in.resources)
	o.served = slices.Repeat([]bool{true}, len(in.jobs))
	return o, err
}

// coverLoad buys copies within their limits to cover a load that they can
// cover. The outcome says nothing of jobs.
func coverLoad(m *meter, load []int64, offers []offer) (outcome, error) {
	o := outcome{plan: plan{copies: make([]int64, len(offers))}}
	committed := newProfile(len(load))
	for i, r := range offers {
		if !m.spend(4) {
			return outcome{}, m.stopped()
		}
		if r.minCopies > 0 {
			o.copies[i] = r.minCopies
			o.bound += float64(r.minCopies) * r.cost
			committed.add(r.span, supplyOf(r.minCopies, r.capacity))
		}
	}
	need := committed.levels()
	for t := range need {
		need[t] = load[t] - need[t]
	}
	c, found := newLocalRatio(m, offers, len(need)).cover(m, need)
	if !found {
		return outcome{}, noPaperPlan(m)
	}
	for _, b := range c.purchases {
		o.copies[b.Resource] += b.Copies
	}
	o.bound += c.bound
	o.finish(m, resAllFactor)
	return o, nil
}

// A localRatio covers one need after another with the same offers. It buys
// only the copies above their minCopies.
type localRatio struct {
	offers    []offer
	prices    *priceTree
	deficits  deficitTree
	purchases []Purchase
}

// A ratioCover is the answer of local ratio.
type ratioCover struct {
	purchases   []Purchase // in no order, some of no copies; overwritten by the next cover
	cost, bound float64
}

func newLocalRatio(m *meter, offers []offer, rows int) *localRatio {
	return &localRatio{offers: offers, prices: newPriceTree(m, offers), deficits: newDeficitTree(rows)}
}

// cover reports false if the offers cannot cover the need, or if m stops
// before they do. If m stops later, the cover is valid but has no guarantee.
func (lr *localRatio) cover(m *meter, need []int64) (ratioCover, bool) {
	bound, found := lr.take(m, need)
	if !found {
		return ratioCover{}, false
	}
	lr.giveBack(m)
	c := ratioCover{purchases: lr.purchases, bound: bound}
	for _, b := range c.purchases {
		c.cost += float64(b.Copies) * lr.offers[b.Resource].cost
	}
	return c, true
}

// take runs the rounds until no row lacks anything, and returns the sum of ε·Δ.
func (lr *localRatio) take(m *meter, need []int64) (bound float64, found bool) {
	lr.purchases = lr.purchases[:0]
	if !lr.deficits.reset(m, need) {
		return 0, false
	}
	row, lack := lr.deficits.worst()
	lr.prices.reset(m, lack)
	for ; lack > 0; row, lack = lr.deficits.worst() {
		i, charged := lr.prices.payOff(m, row, lack)
		if i < 0 || !m.spend(lr.deficits.updateWork()) {
			return 0, false
		}
		r := lr.offers[i]
		copies := min(r.maxCopies-r.minCopies, ceilDiv(lack, r.capacity))
		lr.deficits.add(r.span, -supplyOf(copies, r.capacity))
		lr.purchases = append(lr.purchases, Purchase{Resource: i, Copies: copies})
		bound += charged
	}
	return bound / priceScale, true
}

// giveBack goes through the purchases from last to first, and cuts each to the
// fewest copies that keep the cover whole.
func (lr *localRatio) giveBack(m *meter) {
	for at := len(lr.purchases) - 1; at >= 0 && m.spend(3*lr.deficits.updateWork()); at-- {
		b := &lr.purchases[at]
		r := lr.offers[b.Resource]
		lr.deficits.add(r.span, supplyOf(b.Copies, r.capacity))
		if b.Copies = ceilDiv(lr.deficits.worstIn(r.span), r.capacity); b.Copies > 0 {
			lr.deficits.add(r.span, -supplyOf(b.Copies, r.capacity))
		}
	}
}

// localRatioSteps estimates from above the steps, as a paperBudget counts them,
// of one cover by offers without copy limits. Each round then settles a row.
func localRatioSteps(rows, offers int) float64 {
	const (
		perCall  = 200 // setting up
		perRow   = 20  // building the deficitTree
		perOffer = 25  // for each level of the priceTree: resetting a price, and clipping it once
		perRound = 500 // the walks along one path of either tree
		perCell  = 40  // each of the √offers cells of the priceTree that a row cuts
	)
	r, n := float64(rows), float64(offers)
	return perCall + perRow*r + perOffer*n*math.Log2(n+2) + min(r, n)*(perRound+perCell*math.Sqrt(n))
}
