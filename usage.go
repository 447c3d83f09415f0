package resall

import (
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Usage says how much of the demand a plan serves, and how busy it keeps the
// capacity that it buys. Its shares run from 0 to 1, and weigh each amount by how
// long it lasts.
type Usage struct {
	// Steps runs without a gap from the first instant with demand or capacity to
	// the last, within [0, Period) if there is a period. No step has the same three amounts as the one before it.
	Steps []Step `json:"steps"`
	// Coverage is the share of the demand that the purchases serve; 1 if there is no demand.
	Coverage float64 `json:"coverage"`
	// Utilisation is the share of the capacity that is in use; 0 if none is bought.
	Utilisation float64 `json:"utilisation"`
	// PurchaseUtilisation is the same share for each of the Solution's Purchases,
	// in their order. Capacity is pooled, so at each instant the load is spread
	// over the purchases in proportion to their capacity: a purchase scores the
	// mean of Served / Capacity over its own interval, breaks aside. With pools
	// that is so among the purchases that are in the same pools, and with machine types among those of one type.
	PurchaseUtilisation []float64 `json:"purchase_utilisation"`
	// OnDemandCost is the bill for all the metered demand, were nothing bought, and Saving
	// is that less the plan's Cost. Both are 0 unless the kind is Metered. The saving can be
	// negative where firm demand or MinCopies force a purchase.
	OnDemandCost float64 `json:"on_demand_cost,omitempty"`
	Saving       float64 `json:"saving,omitempty"`
	// Pools has an entry for each of the Problem's Pools, in their order.
	Pools []PoolUsage `json:"pools,omitempty"`
	// ServiceLevels has the share that each of the Problem's ServiceLevels gets, in their order and by their own
	// weights.
	// It is 1 for a level whose jobs weigh nothing.
	ServiceLevels []float64 `json:"service_levels,omitempty"`
	// Dimensions has an entry for each of the Problem's Dimensions, in their order.
	Dimensions []DimensionUsage `json:"dimensions,omitempty"`
}

// A Step is the state of a plan throughout [Start, End).
type Step struct {
	Start    int64 `json:"start"`
	End      int64 `json:"end"`
	Demand   int64 `json:"demand"`   // of all jobs, or of the curve
	Served   int64 `json:"served"`   // the part of Demand that the plan serves
	Capacity int64 `json:"capacity"` // bought; math.MaxInt64 stands for that much or more
}

// Measure answers what a plan has bought: its demand, load and capacity over time,
// its coverage and its utilisation. It takes a problem of any kind. For a Solution
// of [Frontier] or [SolveBudget], pass the jobs and resources as a [Partial] problem.
//
// It refuses what [Check] refuses, with a [*ViolationError] or an error that matches
// [ErrInvalid]. If ctx ends first, the error wraps ctx.Err(). Time and memory are
// linear in the number of jobs, levels and resources, however they overlap, unless there are pools.
func Measure(ctx context.Context, p Problem, s Solution) (Usage, error) {
	return run(ctx, nil, func(m *work.Meter, _ settings) (Usage, error) {
		tl, err := newTimeline(m, p, s)
		if err != nil {
			return Usage{}, err
		}
		u, err := tl.usage(m)
		if err != nil {
			return Usage{}, err
		}
		u.ServiceLevels = p.servedShares(s.Served)
		if len(p.Pools) > 0 {
			tl.checker.measurePools(m, s, &u)
		}
		if len(p.MachineTypes) > 0 {
			tl.measureMachines(m, p, &u)
		}
		if m.Err() != nil {
			return Usage{}, stopped(m)
		}
		return u, nil
	})
}

// usage returns the steps and the shares of a Usage.
func (tl *timeline) usage(m *work.Meter) (Usage, error) {
	var (
		u      = Usage{PurchaseUtilisation: make([]float64, len(tl.s.Purchases))}
		open   = make([]float64, len(tl.s.Purchases)) // for how long
		steps  = make([]Step, 0, 2*len(tl.parts))
		now    Step
		bought capacitySum
		// The integrals over time so far, the last of Served / Capacity.
		demanded, served, capacity, busy arith.Sum
		busyAtStart                      = make([]arith.Sum, tl.purchases)
	)
	for instant := range tl.events.Instants(m) {
		for e := 0; e < instant.Len() && m.Spend(8); e++ {
			part, sign := instant.Event(e)
			now.Demand += sign * tl.parts[part].demand
			now.Served += sign * tl.parts[part].served
			if part >= tl.purchases {
				continue
			}
			owner := tl.parts[part].owner
			r := &tl.line.Resources[tl.parts[part].element]
			bought.add(sign*tl.s.Purchases[owner].Copies, r.Capacity)
			if sign > 0 {
				busyAtStart[part] = busy
			} else {
				u.PurchaseUtilisation[owner] += busy.Minus(busyAtStart[part])
				open[owner] += float64(length(r.Start, r.End))
			}
		}
		if instant.Next == instant.At || m.Err() != nil {
			break
		}
		now.Start, now.End = instant.At, instant.Next
		now.Capacity = bought.capped
		duration := float64(length(now.Start, now.End))
		demanded = demanded.Plus(duration * float64(now.Demand))
		served = served.Plus(duration * float64(now.Served))
		capacity = capacity.Plus(duration * bought.rounded)
		busy = busy.Plus(duration * shareOf(float64(now.Served), bought.rounded))
		steps = appendStep(steps, now)
	}
	if err := stopped(m); err != nil {
		return Usage{}, err
	}
	if last := len(steps) - 1; last >= 0 && steps[last].idle() {
		steps = steps[:last]
	}
	u.Steps = slices.Clip(steps)
	for i, duration := range open {
		u.PurchaseUtilisation[i] = shareOf(u.PurchaseUtilisation[i], duration)
	}
	u.Coverage, u.Utilisation = 1, shareOf(served.Value(), capacity.Value())
	if demanded.Value() > 0 {
		u.Coverage = shareOf(served.Value(), demanded.Value())
	}
	if tl.line.Kind == Metered {
		var bill arith.Sum
		for _, l := range tl.line.Metered {
			bill = bill.Plus(l.Rate * float64(l.Demand) * float64(length(l.Start, l.End)))
		}
		u.OnDemandCost, u.Saving = bill.Value(), bill.Value()-tl.s.Cost
	}
	return u, nil
}

func (s Step) idle() bool { return s.Demand == 0 && s.Capacity == 0 }

// appendStep extends the last step if s has the same amounts, and leaves out an
// idle step at the beginning.
func appendStep(steps []Step, s Step) []Step {
	if len(steps) == 0 {
		if s.idle() {
			return steps
		}
		return append(steps, s)
	}
	last := &steps[len(steps)-1]
	if last.Demand == s.Demand && last.Served == s.Served && last.Capacity == s.Capacity {
		last.End = s.End
		return steps
	}
	return append(steps, s)
}

// A capacitySum adds up purchases exactly. One of them alone can need 126 bits, and
// a small one must still count after a huge one has ended.
type capacitySum struct {
	capped  int64 // at math.MaxInt64
	rounded float64

	exact, copies, each, product big.Int
}

func (c *capacitySum) add(copies, each int64) {
	c.exact.Add(&c.exact, c.product.Mul(c.copies.SetInt64(copies), c.each.SetInt64(each)))
	c.rounded, _ = c.exact.Float64()
	c.capped = math.MaxInt64
	if c.exact.IsInt64() {
		c.capped = c.exact.Int64()
	}
}

// shareOf returns part / whole, kept from 0 to 1 against rounding, and 0 of nothing.
func shareOf(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return min(max(part/whole, 0), 1)
}

// A timeline is a Problem and its Solution laid out in order of time, for the
// functions that report on a plan.
type timeline struct {
	checker *checker // kept only if the problem has pools
	line    layout
	s       Solution
	// parts holds the stretches of the purchases, then those of the served jobs, each in the order
	// of s, and then the rest of the demand.
	parts             []timelinePart
	purchases, served int              // the number of each
	events            *interval.Events // of the parts
}

// A timelinePart is what an interval adds to the demand, and to the load served.
type timelinePart struct {
	demand, served int64
	element, owner int32 // its index in the layout; and the purchase's in s, or the job's in the problem
}

// newTimeline lays out a Solution, unless [Check] refuses it.
func newTimeline(m *work.Meter, p Problem, s Solution) (*timeline, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	c := newChecker(m, p)
	if err := c.check(m, s); err != nil {
		return nil, err
	}
	if len(p.Pools) == 0 {
		c = nil
	}
	line := p.laidOut(m)
	p = line.Problem
	if m.Err() != nil {
		return nil, stopped(m)
	}
	n := len(s.Purchases) + len(p.Jobs) + len(p.Levels) + len(p.Metered) + len(s.Uncovered)
	tl := &timeline{checker: c, line: line, s: s, parts: make([]timelinePart, 0, n), events: interval.NewEvents(n)}
	add := func(start, end int64, part timelinePart) {
		if m.Spend(8) {
			tl.parts = append(tl.parts, part)
			tl.events.Add(start, end)
		}
	}
	for i, b := range s.Purchases {
		for at, end := line.resources.Of(b.Resource); at < end; at++ {
			add(p.Resources[at].Start, p.Resources[at].End, timelinePart{element: int32(at), owner: int32(i)})
		}
	}
	tl.purchases = len(tl.parts)
	addJobs := func(jobs []int, served int64) {
		for _, j := range jobs {
			for at, end := line.jobs.Of(j); at < end; at++ {
				job := &p.Jobs[at]
				add(job.Start, job.End, timelinePart{
					demand: job.demand(), served: served * job.demand(), element: int32(at), owner: int32(j),
				})
			}
		}
	}
	addJobs(s.Served, 1)
	tl.served = len(tl.parts) - tl.purchases
	addJobs(s.Dropped, 0)
	for _, l := range p.Levels {
		add(l.Start, l.End, timelinePart{demand: l.Demand, served: l.Demand})
	}
	for _, l := range p.Metered {
		add(l.Start, l.End, timelinePart{demand: l.Demand, served: l.Demand})
	}
	for _, l := range s.Uncovered {
		add(l.Start, l.End, timelinePart{served: -l.Demand})
	}
	tl.events.Sort(m)
	return tl, stopped(m)
}

// A PoolUsage is the [Usage] of one pool: of the demand that it names, and of its resources. What is in several pools
// counts in each. Where capacity can be divided in more than one way at the same cost, the figures are those of one
// way.
type PoolUsage struct {
	// Steps runs without a gap from the first instant at which the pool has demand or capacity to the last.
	Steps []PoolStep `json:"steps"`
	// Coverage is the share of the pool's demand that is served; 1 if it has none.
	Coverage float64 `json:"coverage"`
	// Utilisation is the share of the pool's capacity that is in use; 0 if none is bought.
	Utilisation float64 `json:"utilisation"`
}

// A PoolStep is the state of a pool throughout [Start, End). Demand that accepts other pools too may be served
// there, so Served can pass Capacity.
type PoolStep struct {
	Step
	Used int64 `json:"used"` // the part of Capacity that serves any demand
}

// A poolGauge follows one pool through time.
type poolGauge struct {
	steps   []PoolStep
	now     PoolStep // without its times
	bought  capacitySum
	changed bool
}

// A nodeGauge follows the demands, or the resources, that are in the same pools.
type nodeGauge struct {
	load   int64
	bought capacitySum
	busy   arith.Sum // the integral of load over capacity
	share  float64   // load over capacity
	since  int64     // the time up to which busy is summed
}

// advance sums busy up to a time, and takes the share that holds from then on.
func (n *nodeGauge) advance(now int64) {
	n.busy, n.since = n.busy.Plus(n.share*float64(length(n.since, now))), now
	n.share = shareOf(float64(n.load), n.bought.rounded)
}

// A poolSurvey measures the pools during a replay.
type poolSurvey struct {
	*replay
	gauges    []poolGauge
	changed   []int // the pools that have changed at this instant
	nodes     []nodeGauge
	purchases []purchaseGauge
}

// A purchaseGauge sums how long a purchase is open, and how busy it is meanwhile.
type purchaseGauge struct {
	open, busy  float64
	start       int64
	busyAtStart arith.Sum
}

// measurePools sets the Pools of the Usage of a valid plan, and its PurchaseUtilisation. It is of no use if m stops.
func (c *checker) measurePools(m *work.Meter, s Solution, u *Usage) {
	v := &poolSurvey{
		replay: c.newReplay(m, s), gauges: make([]poolGauge, len(c.p.Pools)), nodes: make([]nodeGauge, c.pools.Nodes()),
		purchases: make([]purchaseGauge, len(s.Purchases)),
	}
	v.watch = v.note
	for start := range v.intervals(m) {
		_, forced := v.flow.Divide()
		v.flow.Withhold(v.now.uncovered - forced)
		v.flow.EachChanged(v.noteLoad)
		m.Spend(16 * len(v.changed))
		v.beginSteps(start)
	}
	u.Pools = make([]PoolUsage, len(v.gauges))
	for i := 0; i < len(v.gauges) && m.Spend(8+8*len(v.gauges[i].steps)); i++ {
		u.Pools[i] = v.gauges[i].usage(v.at)
	}
	for i, b := range v.purchases {
		u.PurchaseUtilisation[i] = shareOf(b.busy, b.open)
	}
}

// eachGauge calls change for each pool of a node.
func (v *poolSurvey) eachGauge(node int, change func(*poolGauge)) {
	v.pools.EachPool(node, func(pool int) {
		g := &v.gauges[pool]
		change(g)
		if !g.changed {
			g.changed = true
			v.changed = append(v.changed, pool)
		}
	})
}

// note takes in the start or the end of a purchase or a demand.
func (v *poolSurvey) note(ofPurchase bool, i int, sign int64) {
	if !ofPurchase {
		demand := v.p.demandOf(i)
		v.eachGauge(v.pools.DemandNode(i), func(g *poolGauge) { g.now.Demand += sign * demand })
		return
	}
	b, own := v.s.Purchases[i], &v.purchases[i]
	node, capacity := v.pools.SupplyNode(b.Resource), v.p.Resources[b.Resource].Capacity
	v.eachGauge(node, func(g *poolGauge) {
		g.bought.add(sign*b.Copies, capacity)
		g.now.Capacity = g.bought.capped
	})
	n := &v.nodes[node]
	n.bought.add(sign*b.Copies, capacity)
	n.advance(v.at)
	if sign > 0 {
		own.start, own.busyAtStart = v.at, n.busy
	} else {
		own.open, own.busy = own.open+float64(length(own.start, v.at)), own.busy+n.busy.Minus(own.busyAtStart)
	}
}

// noteLoad takes in what is now served or used at a node.
func (v *poolSurvey) noteLoad(node int) {
	n := &v.nodes[node]
	change := v.flow.Load(node) - n.load
	n.load += change
	switch {
	case change == 0:
	case v.pools.IsSupply(node):
		n.advance(v.at)
		v.eachGauge(node, func(g *poolGauge) { g.now.Used += change })
	default:
		v.eachGauge(node, func(g *poolGauge) { g.now.Served += change })
	}
}

// beginSteps begins a step in each pool whose amounts have changed. Its end is set later.
func (v *poolSurvey) beginSteps(start int64) {
	for _, pool := range v.changed {
		g := &v.gauges[pool]
		var last PoolStep
		if len(g.steps) > 0 {
			last = g.steps[len(g.steps)-1]
		}
		g.now.Start, g.changed = last.Start, false
		if g.now != last {
			g.now.Start = start
			g.steps = append(g.steps, g.now)
		}
	}
	v.changed = v.changed[:0]
}

// usage returns the PoolUsage, given the time at which everything has ended.
func (g *poolGauge) usage(end int64) PoolUsage {
	u := PoolUsage{Steps: []PoolStep{}, Coverage: 1}
	var demanded, served, capacity, used arith.Sum
	for i, s := range g.steps {
		s.End = end
		if i+1 < len(g.steps) {
			s.End = g.steps[i+1].Start
		} else if s.idle() {
			break
		}
		duration := float64(length(s.Start, s.End))
		demanded, served = demanded.Plus(duration*float64(s.Demand)), served.Plus(duration*float64(s.Served))
		capacity, used = capacity.Plus(duration*float64(s.Capacity)), used.Plus(duration*float64(s.Used))
		u.Steps = append(u.Steps, s)
	}
	if demanded.Value() > 0 {
		u.Coverage = shareOf(served.Value(), demanded.Value())
	}
	u.Steps, u.Utilisation = slices.Clip(u.Steps), shareOf(used.Value(), capacity.Value())
	return u
}
