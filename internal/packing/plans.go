package packing

import (
	"errors"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing/anneal"
	"github.com/resall/resall/internal/packing/fleet"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/pooled"
)

// These are the efforts with which the pooled solver buys leases. Without limits and breaks that is a flow, which it
// solves exactly at any effort.
const (
	quickEffort    = 0.002 // after a round
	thoroughEffort = 0.1   // for the best plan of a cycle
)

// A priced is a state with the cost of its plan.
type priced struct {
	anneal.State
	cost  float64 // of its copies, and its penalties
	drops model.Drops
	valid bool // The quotas and the limits allow it.
}

// price makes a placement compact, and buys its leases, starting from any warm copies. If the limits leave no way to,
// the copies are those that are cheapest at the prices which steer towards the limits. It reports false if there are no
// copies at all.
func (a *attempt) price(pl model.Placement, warm []int64, effort float64) (s priced, ok bool) {
	if a.m.Err() != nil {
		return s, false
	}
	s.Placement = a.p.Compact(a.m, pl)
	s.Busy = a.p.Busy(a.m, s.Placement)
	s.Peaks, s.drops = a.p.Peaks(a.m, s.Busy), a.p.Drops(s.Placement)
	bought, ok := a.buy(s.Peaks, pooled.Order{Effort: effort, Warm: warm})
	s.valid = ok && a.p.Allows(s.drops)
	if !ok && len(a.p.Limits) > 0 {
		bought, ok = a.buy(s.Peaks, pooled.Order{Effort: effort, Prices: a.leasePrices()})
	}
	s.Copies, s.cost = bought.Copies, bought.Cost+s.drops.Penalty
	return s, ok
}

// buy buys the leases for some peaks, and reports whether it could.
func (a *attempt) buy(peaks model.Peaks, order pooled.Order) (pooled.Purchase, bool) {
	bought, err := pooled.Buy(a.m, a.p, peaks, order)
	none := errors.Is(err, instance.ErrInfeasible) || errors.Is(err, instance.ErrNoPlanFound)
	if err != nil && a.m.Err() == nil && !none {
		a.err = err
	}
	return bought, err == nil
}

// A tidying says when the jobs that a plan drops were last tried in its spare capacity.
type tidying struct {
	next    int64  // the work from which it is worth doing again
	waiting priced // the best plan since then, if it is valid
}

// consider keeps a plan if it is the best. Where filling its spare capacity takes long, the plan may have to wait.
func (a *attempt) consider(s priced) {
	t := &a.tidying
	if s.valid && s.cost < a.cost && (!t.waiting.valid || s.cost < t.waiting.cost) {
		t.waiting = s
	}
	if a.m.Work() >= t.next {
		a.keepWaiting()
	}
}

// keepWaiting makes the plan that is waiting the best, once no job that it drops fits in its spare capacity.
func (a *attempt) keepWaiting() {
	const pause = 10 // Filling takes no more than about one part in this many of the work.
	s, began := a.tidying.waiting, a.m.Work()
	if !s.valid {
		return
	}
	pl := s.Placement
	for dropped := s.drops.Weight[0] > 0; dropped; {
		f := fleet.New(a.m, a.p, pl)
		f.Allow(s.Copies)
		if dropped = a.m.Err() == nil && f.Fill(); dropped {
			pl = a.p.Compact(a.m, f.Placement)
		}
		if a.m.Err() != nil {
			return
		}
	}
	a.tidying = tidying{next: a.m.Work() + pause*(a.m.Work()-began)}
	bought, _ := a.p.Line.Price(instance.Plan{Copies: s.Copies})
	if cost := bought + a.p.Drops(pl).Penalty; cost < a.cost {
		a.best, a.cost = Plan{pl, s.Copies}, cost
		a.report()
	}
}

// try prices a placement, and keeps it if it is the best. It becomes the state to search from if there is none.
func (a *attempt) try(pl model.Placement, warm []int64) {
	s, ok := a.price(pl, warm, quickEffort)
	if !ok {
		return
	}
	a.consider(s)
	a.keepWaiting()
	if a.current.Copies == nil {
		a.current = s.State
	}
}

// Cost implements exact.Host.
func (a *attempt) Cost() float64 { return a.cost }

// Offer implements exact.Host.
func (a *attempt) Offer(pl model.Placement, copies []int64) { a.try(pl, copies) }
