package resall

import (
	"context"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/localratio"
	"github.com/resall/resall/internal/work"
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
func solveResAll(m *work.Meter, in *instance.Instance) (instance.Outcome, error) {
	o, err := coverLoad(m, in.Load, in.Resources)
	o.Served = slices.Repeat([]bool{true}, len(in.Jobs))
	return o, err
}

// coverLoad buys copies within their limits to cover a load that they can
// cover. The outcome says nothing of jobs.
func coverLoad(m *work.Meter, load []int64, offers []instance.Offer) (instance.Outcome, error) {
	o := instance.Outcome{Plan: instance.Plan{Copies: make([]int64, len(offers))}}
	committed := interval.NewProfile(len(load))
	for i, r := range offers {
		if !m.Spend(4) {
			return instance.Outcome{}, stopped(m)
		}
		if r.MinCopies > 0 {
			o.Copies[i] = r.MinCopies
			o.Bound += float64(r.MinCopies) * r.Cost
			committed.Add(r.Span, arith.Supply(r.MinCopies, r.Capacity))
		}
	}
	need := committed.Levels()
	for t := range need {
		need[t] = load[t] - need[t]
	}
	c, found := newLocalRatio(m, offers, len(need)).cover(m, need)
	if !found {
		return instance.Outcome{}, noPaperPlan(m)
	}
	for _, b := range c.purchases {
		o.Copies[b.Resource] += b.Copies
	}
	o.Bound += c.bound
	finish(m, &o, resAllFactor)
	return o, nil
}

// A localRatio covers one need after another with the same offers. It buys
// only the copies above their minCopies.
type localRatio struct {
	offers    []instance.Offer
	prices    *localratio.PriceTree
	deficits  interval.AddTree
	purchases []Purchase
}

// A ratioCover is the answer of local ratio.
type ratioCover struct {
	purchases   []Purchase // in no order, some of no copies; overwritten by the next cover
	cost, bound float64
}

func newLocalRatio(m *work.Meter, offers []instance.Offer, rows int) *localRatio {
	forSale := make([]localratio.Offer, len(offers))
	for i := 0; i < len(offers) && m.Spend(1); i++ {
		if r := &offers[i]; r.MaxCopies > r.MinCopies {
			forSale[i] = localratio.Offer{Span: r.Span, Capacity: r.Capacity, Cost: r.Cost}
		}
	}
	prices := localratio.NewPriceTree(m, forSale)
	return &localRatio{offers: offers, prices: prices, deficits: interval.NewAddTree(rows)}
}

// cover reports false if the offers cannot cover the need, or if m stops
// before they do. If m stops later, the cover is valid but has no guarantee.
func (lr *localRatio) cover(m *work.Meter, need []int64) (ratioCover, bool) {
	bound, found := lr.take(m, need)
	if !found {
		return ratioCover{}, false
	}
	lr.giveBack(m)
	c := ratioCover{purchases: lr.purchases, bound: bound}
	for _, b := range c.purchases {
		c.cost += float64(b.Copies) * lr.offers[b.Resource].Cost
	}
	return c, true
}

// take runs the rounds until no row lacks anything, and returns the sum of ε·Δ.
func (lr *localRatio) take(m *work.Meter, need []int64) (bound float64, found bool) {
	lr.purchases = lr.purchases[:0]
	if !lr.deficits.Reset(m, len(need), func(t int) arith.Int128 { return arith.Wide(need[t]) }) {
		return 0, false
	}
	row, lack := lr.deficits.Max()
	lr.prices.Reset(m, lack)
	for ; lack > 0; row, lack = lr.deficits.Max() {
		i, charged := lr.prices.PayOff(m, row, lack)
		if i < 0 || !m.Spend(lr.deficits.UpdateWork()) {
			return 0, false
		}
		r := lr.offers[i]
		copies := min(r.MaxCopies-r.MinCopies, arith.CeilDiv(lack, r.Capacity))
		lr.deficits.Add(r.Span, -arith.Supply(copies, r.Capacity))
		lr.purchases = append(lr.purchases, Purchase{Resource: i, Copies: copies})
		bound += charged
	}
	return bound / localratio.Scale, true
}

// giveBack goes through the purchases from last to first, and cuts each to the
// fewest copies that keep the cover whole.
func (lr *localRatio) giveBack(m *work.Meter) {
	for at := len(lr.purchases) - 1; at >= 0 && m.Spend(3*lr.deficits.UpdateWork()); at-- {
		b := &lr.purchases[at]
		r := lr.offers[b.Resource]
		lr.deficits.Add(r.Span, arith.Supply(b.Copies, r.Capacity))
		b.Copies = arith.CeilDiv(lr.deficits.MaxIn(r.Span), r.Capacity)
		if b.Copies > 0 {
			lr.deficits.Add(r.Span, -arith.Supply(b.Copies, r.Capacity))
		}
	}
}

// localRatioSteps estimates from above the steps, as a tableSize counts them,
// of one cover by offers without copy limits. Each round then settles a row.
func localRatioSteps(rows, offers int) float64 {
	const (
		perCall  = 200 // setting up
		perRow   = 20  // building the tree of deficits
		perOffer = 25  // for each level of the price tree: resetting a price, and clipping it once
		perRound = 500 // the walks along one path of either tree
		perCell  = 40  // each of the √offers cells of the price tree that a row cuts
	)
	r, n := float64(rows), float64(offers)
	return perCall + perRow*r + perOffer*n*math.Log2(n+2) + min(r, n)*(perRound+perCell*math.Sqrt(n))
}

// SolveFull returns the cheapest purchase that it can find to serve every job.
// Factor is 4.
//
// Errors, options, cancellation and cost are as for [Solve].
func SolveFull(ctx context.Context, jobs []Job, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Full, Jobs: jobs, Resources: resources}, opts...)
}
