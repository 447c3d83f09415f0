package resall

import (
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A PoolUsage is the [Usage] of one pool: of the demand that it names, and of its resources. What is in several pools
// counts in each. Where capacity can be divided in more than one way at the same cost, the figures are those of one way.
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
		if change(g); !g.changed {
			g.changed, v.changed = true, append(v.changed, pool)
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
		if g.now.Start, g.changed = last.Start, false; g.now != last {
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
		if s.End = end; i+1 < len(g.steps) {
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
