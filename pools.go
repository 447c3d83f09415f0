package resall

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A pooling is the translation of a problem's pools into the rows of its instance.
type pooling struct {
	*lanes.Translation
	summed     bool    // the blocks have no lanes
	worthTurns bool    // planning one group after another is likely to give a good start
	leastLeft  float64 // the weight of a curve that is left out when every copy on offer is bought
}

// mostPoolEntries limits the parts and terms of the columns that pools are translated into.
const mostPoolEntries = 10 * MaxIntervals

// splitPools returns the components of a valid problem with pools. They are nil if all demand accepts every resource.
func splitPools(m *work.Meter, p Problem) ([]lanes.Component, error) {
	resources, demands := p.poolMembers()
	pools := make([]lanes.Pool, len(p.Pools))
	for i := range pools {
		pools[i] = lanes.Pool{Resources: resources[i], Demands: demands[i]}
	}
	components, ok := lanes.Split(m, pools, len(p.Resources), p.demands(), MaxIntervals)
	switch {
	case !ok:
		return nil, cmp.Or(stopped(m), poolsTooLarge(p, fmt.Sprintf("they match kinds of demand with kinds of resources in over %d ways", MaxIntervals)))
	case len(components) == 1 && len(components[0].Accepts) == 1 && len(components[0].Resources) == len(p.Resources):
		return nil, nil
	}
	return components, nil
}

func poolsTooLarge(p Problem, why string) error {
	return tooLarge(invalidAmount("len(Pools)", int64(len(p.Pools)), why+"; merge pools that are alike, or plan a shorter stretch of time"))
}

// A poolBuilder makes the instance of a problem with pools. It compresses time for each component as if that had no pools,
// which gives its slots, and then has the slots translated into lanes.
type poolBuilder struct {
	m      *work.Meter
	p      Problem
	in     *instance
	terms  [][]cover.Term // of each resource in the limits
	breaks [][]Break      // of each resource
	blocks []*lanes.Block
	rates  int // the most different rates in a block
}

// compressPools is compress for a problem with pools.
func compressPools(m *work.Meter, p Problem, form lanes.Form, account *memory.Account) (*instance, error) {
	components, err := splitPools(m, p)
	if err != nil {
		return nil, err
	}
	if components == nil {
		p.Pools = nil
		in, err := compressTime(m, p, account)
		if err == nil && !in.extended {
			in.extended, in.jobShapes, in.resourceShapes = true, make([]*cover.Shape, len(in.jobs)), make([]*cover.Shape, len(in.resources))
		}
		return in, err
	}
	b := newPoolBuilder(m, p)
	b.in.account = account
	for _, c := range components {
		if err := b.addBlock(c); err != nil {
			return nil, err
		}
	}
	summed := p.Kind == Metered && lanes.Summable(b.blocks, b.rates, form)
	var size lanes.Size
	var cells int64
	for _, block := range b.blocks {
		if cells += block.Cells(); summed {
			continue
		}
		own, ok := block.Choose(m, form, mostPoolEntries-size.Entries)
		if !ok {
			return nil, cmp.Or(stopped(m), b.tooLarge(block))
		}
		size.Add(own)
	}
	worthTurns := lanes.WorthTurns(b.blocks)
	if !p.Kind.levelled() && size.Transfers == 0 && !worthTurns { // Then no division is ever made.
		cells = 0
	}
	if err := account.Add(size.Rows*laneRowBytes + size.Transfers*transferBytes + size.Entries*entryBytes + cells*cellBytes); err != nil {
		return nil, solveMemoryError(err)
	}
	b.translate()
	b.in.pools.summed, b.in.pools.worthTurns = summed, worthTurns
	return b.in, stopped(m)
}

func newPoolBuilder(m *work.Meter, p Problem) *poolBuilder {
	in := &instance{kind: p.Kind, k: p.K, extended: true, jobs: make([]request, len(p.Jobs)), resources: make([]offer, len(p.Resources))}
	b := &poolBuilder{m: m, p: p, in: in, breaks: make([][]Break, len(p.Resources))}
	if p.Kind.levelled() {
		in.curve = &curve{overlapping: true}
	}
	for i := 0; i < len(p.Resources) && m.Spend(4); i++ {
		in.resources[i] = newOffer(&p.Resources[i])
	}
	for i := 0; i < len(p.Breaks) && m.Spend(8); i++ {
		pause := p.Breaks[i]
		b.breaks[pause.Resource] = append(b.breaks[pause.Resource], pause)
	}
	in.links, b.terms = asLinks(m, p.Limits, len(p.Resources))
	return b
}

// tooLarge returns the error for a block that no form can hold.
func (b *poolBuilder) tooLarge(block *lanes.Block) error {
	if block.Peak/block.Unit > lanes.ExactPeak {
		return invalidAmount("the peak of the demand", block.Peak, fmt.Sprintf("must be at most %d where so many pools overlap; count in a larger unit", int64(lanes.ExactPeak)))
	}
	return poolsTooLarge(b.p, fmt.Sprintf("the program for them would have over %d entries", mostPoolEntries))
}

// partsSoFar returns the number of parts of the curve, if there is one.
func (b *poolBuilder) partsSoFar() int64 {
	if b.in.curve == nil {
		return 0
	}
	return int64(len(b.in.curve.parts))
}

// alone returns the problem of one component, without pools or limits. Metered demand is a curve in it.
func (b *poolBuilder) alone(c lanes.Component) Problem {
	p, own := b.p, Problem{Kind: b.p.Kind, Period: b.p.Period}
	for at := 0; at < len(c.Resources) && b.m.Spend(8); at++ {
		i := c.Resources[at].Index
		own.Resources = append(own.Resources, p.Resources[i])
		for _, pause := range b.breaks[i] {
			own.Breaks = append(own.Breaks, Break{at, pause.Start, pause.End})
		}
	}
	for at := 0; at < len(c.Demands) && b.m.Spend(8); at++ {
		if i := c.Demands[at].Index; p.Kind.levelled() {
			l := p.ratedLevel(i)
			own.Kind, own.Levels = Curve, append(own.Levels, Level{l.Start, l.End, l.Demand})
		} else {
			own.Jobs = append(own.Jobs, p.Jobs[i])
		}
	}
	return own
}

// ratedLevel returns the i-th of the levels and then the metered levels. Firm demand has an infinite rate, and a curve has none.
func (p Problem) ratedLevel(i int) MeteredLevel {
	if i >= len(p.Levels) {
		return p.Metered[i-len(p.Levels)]
	}
	l := MeteredLevel{Start: p.Levels[i].Start, End: p.Levels[i].End, Demand: p.Levels[i].Demand}
	if p.Kind == Metered {
		l.Rate = math.Inf(1)
	}
	return l
}

// unit returns the greatest common divisor of a component's amounts, or 1 if they are all 0.
func (b *poolBuilder) unit(c lanes.Component) (unit int64) {
	for at := 0; at < len(c.Resources) && unit != 1 && b.m.Spend(8); at++ {
		unit = arith.GCD(min(b.p.Resources[c.Resources[at].Index].Capacity, MaxAmount), unit)
	}
	for at := 0; at < len(c.Demands) && unit != 1 && b.m.Spend(8); at++ {
		unit = arith.GCD(b.p.demandOf(c.Demands[at].Index), unit)
	}
	return max(unit, 1)
}

// addBlock puts a component on its own slots.
func (b *poolBuilder) addBlock(c lanes.Component) error {
	line, err := compressTime(b.m, b.alone(c), b.in.account)
	if err != nil {
		return err
	}
	block := &lanes.Block{Component: c, Slots: len(line.load), Peak: slices.Max(append(line.load, 0)), Unit: b.unit(c)}
	b.blocks = append(b.blocks, block)
	for at := 0; at < len(c.Resources) && b.m.Spend(8); at++ {
		i, on := c.Resources[at].Index, line.resourceColumn(at)
		if b.terms[i] != nil {
			on.SetShape(slices.Collect(on.Parts()), b.terms[i])
		}
		r := &b.in.resources[i]
		on.Size = min(r.capacity, MaxAmount)
		block.Supply = append(block.Supply, lanes.Item{Node: c.Resources[at].Node, On: on, Committed: r.minCopies * r.capacity, Columns: interval.Span{Lo: i, Hi: i + 1}})
	}
	if line.curve != nil {
		return b.addPieces(block, line)
	}
	for at := 0; at < len(c.Demands) && b.m.Spend(8); at++ {
		j, on := c.Demands[at].Index, line.jobColumn(at)
		b.in.jobs[j], on.Size = line.jobs[at], line.jobs[at].demand
		block.Demand = append(block.Demand, lanes.Item{Node: c.Demands[at].Node, On: on, Columns: interval.Span{Lo: j, Hi: j + 1}.Shifted(len(b.in.resources))})
	}
	return stopped(b.m)
}

// A tier is the demand of one class at one rate.
type tier struct {
	class int
	rate  float64
}

// tierSweep returns a sweep of a block's levels whose ranks are tiers, and those tiers in order of class and then of rate.
func (b *poolBuilder) tierSweep(block *lanes.Block) (rateSweep, []tier) {
	var levels []MeteredLevel
	var classes []int
	var folded []interval.Stretch
	for at := 0; at < len(block.Demands) && b.m.Spend(8); at++ {
		l := b.p.ratedLevel(block.Demands[at].Index)
		folded = interval.AppendFolded(folded[:0], interval.Stretch{Start: l.Start, End: l.End}, b.p.Period)
		for _, s := range folded {
			levels, classes = append(levels, MeteredLevel{s.Start, s.End, l.Demand, l.Rate}), append(classes, block.Demands[at].Node)
		}
	}
	s := newRateSweep(b.m, levels)
	var tiers []tier
	for _, i := range order.SortBy(b.m, order.Indices(len(levels)), func(i int) uint64 { return uint64(classes[i])<<32 | uint64(s.rank[i]) }) {
		if own := (tier{classes[i], levels[i].Rate}); len(tiers) == 0 || tiers[len(tiers)-1] != own {
			tiers = append(tiers, own)
		}
		s.rank[i] = int32(len(tiers) - 1)
	}
	s.ranks = len(tiers)
	return s, tiers
}

// addPieces gives each class a piece on every slot on which it has demand, with a part for each rate in force. It counts
// the parts before it stores any.
func (b *poolBuilder) addPieces(block *lanes.Block, line *instance) error {
	s, tiers := b.tierSweep(block)
	c, slots, before := b.in.curve, line.curve.pieces, b.partsSoFar()
	parts := before
	s.each(b.m, slots, func(_ int, active []int32, _ []int64) { parts += int64(len(active)) })
	if most := int64(2*b.p.demands() + MaxIntervals); parts > most {
		return cmp.Or(stopped(b.m), poolsTooLarge(b.p, fmt.Sprintf("their kinds of demand and rates, added up over the stretches of time, are over %d", most)))
	}
	if err := b.in.account.Add((parts - before) * elementBytes); err != nil {
		return solveMemoryError(err)
	}
	b.rates, block.Lengths = max(b.rates, len(s.rates)), make([]uint64, block.Slots)
	var sorted []int32
	s.each(b.m, slots, func(slot int, active []int32, demand []int64) {
		sorted = append(sorted[:0], active...)
		slices.Sort(sorted)
		b.m.Spend(32 * len(sorted))
		start, end := slots[slot].Start, slots[slot].End
		block.Lengths[line.jobs[slot].Lo] = length(start, end)
		for at, rank := range sorted {
			if at == 0 || tiers[sorted[at-1]].class != tiers[rank].class {
				first := len(b.in.resources) + len(c.parts)
				c.pieces = append(c.pieces, Job{Start: start, End: end})
				block.Demand = append(block.Demand, lanes.Item{Node: tiers[rank].class, On: line.jobColumn(slot), Columns: interval.Span{Lo: first, Hi: first}})
			}
			piece, item := len(c.pieces)-1, &block.Demand[len(block.Demand)-1]
			c.pieces[piece].Demand += demand[rank]
			item.On.Size += demand[rank]
			if rate := tiers[rank].rate; !math.IsInf(rate, 1) {
				c.parts = append(c.parts, part{piece: piece, demand: demand[rank], price: rate * float64(length(start, end))})
				item.Columns.Hi++
				block.Rates = append(block.Rates, rate)
			}
		}
	})
	return stopped(b.m)
}

// translate puts the jobs and the resources on the rows of the lanes.
func (b *poolBuilder) translate() {
	m, in := b.m, b.in
	in.pools = &pooling{Translation: lanes.Translate(m, b.blocks, len(in.links))}
	if in.kind == Curve {
		in.curve.weigh(m, b.p.Share)
	}
	if in.curve != nil {
		in.jobs = make([]request, len(in.curve.pieces))
	}
	if in.kind == Full || b.p.Share == 1 {
		in.kind, in.k = Full, len(in.jobs)
	}
	in.load, in.jobShapes, in.resourceShapes = in.pools.Load, make([]*cover.Shape, len(in.jobs)), make([]*cover.Shape, len(in.resources))
	for i := 0; i < len(b.terms) && m.Spend(2); i++ { // A resource that is in no block has its terms and no rows.
		var col cover.Column
		col.SetShape(nil, b.terms[i])
		in.resourceShapes[i] = col.Shape
	}
	piece := 0
	for _, block := range b.blocks {
		for at := 0; at < len(block.Supply) && m.Spend(2); at++ {
			item := &block.Supply[at]
			in.resources[item.Columns.Lo].Span, in.resourceShapes[item.Columns.Lo] = item.Rows.Span, item.Rows.Shape
		}
		for at := 0; at < len(block.Demand) && m.Spend(2); at++ {
			item := &block.Demand[at]
			j := item.Columns.Lo - len(in.resources)
			if in.curve != nil {
				j, piece = piece, piece+1
				in.jobs[j] = request{demand: item.On.Size, required: in.kind == Full}
			}
			in.jobs[j].Span, in.jobShapes[j] = item.Rows.Span, item.Rows.Shape
		}
	}
	if b.p.Kind == Curve && in.divided() && m.Err() == nil {
		share := *in
		share.kind = Curve
		if division, x := share.withEveryCopy(m, nil); m.Err() == nil {
			division.Settle(m, x)
			in.pools.leastLeft = in.leftOut(plan{uncovered: x[len(in.resources):][:len(in.curve.parts)]})
		}
	}
}

// transfers returns the columns that pass shared capacity on to the demand of the pools.
func (in *instance) transfers() []cover.Column {
	if in.pools == nil {
		return nil
	}
	return in.pools.Transfers
}

// allLinks returns the bounds of the limits' links, and then those of the links on the transfers.
func (in *instance) allLinks() []float64 {
	if in.pools == nil {
		return slices.Clone(in.links)
	}
	return slices.Concat(in.links, make([]float64, in.pools.Links))
}

// divided reports whether it takes a division of the capacity among the pools to complete a plan: to set its
// transfers, or to say which class of a curve goes short.
func (in *instance) divided() bool {
	return len(in.transfers()) > 0 || in.pools != nil && in.curve != nil && !in.pools.Plain()
}

// withEveryCopy returns a division, and the plan of the raw cover that buys every copy on offer and serves the given
// jobs. They are of no use if m stops.
func (in *instance) withEveryCopy(m *work.Meter, served []bool) (*lanes.Division, []int64) {
	raw, x := in.cover(m), in.columns(plan{served: served})
	if m.Err() != nil {
		return nil, nil
	}
	for i := range in.resources {
		x[i] = raw.Cols[i].Limit
	}
	return in.pools.NewDivision(m, raw, in.curve != nil), x
}

// divides reports whether some jobs that fit within maxSupply also fit within what the transfers can pass on.
func (in *instance) divides(m *work.Meter, served []bool) bool {
	if len(in.transfers()) == 0 {
		return true
	}
	division, x := in.withEveryCopy(m, served)
	return m.Err() == nil && division.Settle(m, x)
}

// fill is evict for an instance with transfers. It starts from the required jobs, and adds each other one that fits.
func (in *instance) fill(m *work.Meter) (served []bool, ok bool) {
	served = make([]bool, len(in.jobs))
	for j := range served {
		served[j] = in.jobs[j].required
	}
	division, x := in.withEveryCopy(m, served)
	if m.Err() != nil || !division.Fill(m, x) {
		return nil, false
	}
	for j := range served {
		served[j] = x[len(in.resources)+j] == 0
	}
	return served, true
}
