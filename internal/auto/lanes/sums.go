package lanes

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
	"gonum.org/v1/gonum/floats"
)

// Sums is the summed encoding of metered demand. An epoch is a run of slots on which no resource starts or ends, and
// its layer at a rate is its demand at that rate or above. The bill is the sum over the layers of the demand-time left
// unserved, at the step from the next lower rate. So the cover has no rows. Its columns are the resources, and for each
// epoch a drop for each layer and the supply of each group. For any choice of a set of groups on each slot, the Hall
// rows of those sets add up to a link:
//
//	unserved demand-time + Σ length·supply of the set >= Σ length·demand of the layer that accepts only the set
//
// The minimum cuts at a point give the links that are tight there. Firm demand has no drop, and gets the Hall row of
// the slot on which it is shortest.
type Sums struct {
	Cover  *cover.Problem // without those links
	epochs []*epoch
}

// An epoch counts amounts in its block's Unit, and time in the greatest unit that makes the length of each slot whole.
type epoch struct {
	*table
	groups  []epochGroup
	totals  []total
	lengths []float64 // of each slot
	claims  [][]claim // of each slot, the highest rate first
	layers  int       // the first is that of the firm demand
	column  int       // the drop of the second layer
	grain   float64   // the demand-time that a copy of a drop stands for
}

// An epochGroup is the resources of a group that are there throughout an epoch.
type epochGroup struct {
	open      []*instance.Item
	committed int64
	column    int   // that counts the supply beyond what is committed, if there are any resources
	size      int64 // of a copy of that column
}

// A total is a column that holds the sum of some others.
type total struct {
	column int
	of     []int
}

// A claim is the demand of a class at the lowest rate of a layer.
type claim struct {
	class, layer int32
	amount       int64
}

// edges returns the slots on which an epoch of the block starts, and then the number of slots.
func (b *block) edges(m *work.Meter) (edges []int) {
	isEdge := make([]bool, b.Slots+1)
	isEdge[0], isEdge[b.Slots] = true, true
	for i := range b.Supply {
		m.Spend(1 + b.Supply[i].On.PartCount())
		for part := range b.Supply[i].On.Parts() {
			isEdge[part.Lo], isEdge[part.Hi] = true, true
		}
	}
	for slot, edge := range isEdge {
		if edge {
			edges = append(edges, slot)
		}
	}
	return edges
}

// summable reports whether blocks of metered demand are worth the summed encoding. That is so where a few long
// resources stand over many slots. Each block has at most so many different rates.
func summable(m *work.Meter, blocks []*block, rates int, encoding Encoding) bool {
	const (
		leastSlots  = 16      // An epoch has at least this many on average.
		mostColumns = 1000    // On more, branch and bound gains little, and cutting planes do better.
		mostPeak    = 1 << 24 // Beyond this the simplex method, with no rows to scale by, loses whole units.
	)
	columns, slots, epochs, overlapping := 0, 0, 0, false
	for _, b := range blocks {
		if columns += len(b.Supply); b.Peak/b.Unit > mostPeak || columns > mostColumns {
			return false
		}
		own := len(b.edges(m)) - 1
		columns += min(own, mostColumns) * min(rates+len(b.Users), mostColumns)
		slots, epochs, overlapping = slots+b.Slots, epochs+own, overlapping || len(b.Accepts) > 1
	}
	return encoding == Summed || encoding == Any && overlapping && slots >= leastSlots*epochs && columns <= mostColumns
}

// NewSums returns the summed encoding of the division's cover, whose first columns are so many resources. It is of no
// use if m stops.
func (d *Division) NewSums(m *work.Meter, resources int) *Sums {
	s := &Sums{Cover: &cover.Problem{Base: d.c.Base, Links: slices.Clone(d.c.Links)}}
	s.Cover.Cols = slices.Clone(d.c.Cols[:resources])
	if !d.load(m, make([]int64, len(d.c.Cols))) { // This finds the firm demand.
		return s
	}
	terms := make([][]cover.Term, resources)
	for j := range terms {
		s.Cover.Cols[j].Size, terms[j] = 1, slices.Clip(s.Cover.Cols[j].Terms())
	}
	for _, tb := range d.tables {
		edges := tb.edges(m)
		epochs := make([]epoch, len(edges)-1)
		for at := range epochs {
			epochs[at] = epoch{table: tb, groups: make([]epochGroup, len(tb.Users))}
		}
		for i := range tb.Supply {
			item := &tb.Supply[i]
			if col := &s.Cover.Cols[item.Columns.Lo]; !col.Eases() {
				col.Limit = min(col.Limit, arith.CeilDiv(tb.Peak, item.On.Size))
			}
			for part := range item.On.Parts() {
				for at, _ := slices.BinarySearch(edges, part.Lo); edges[at] < part.Hi && m.Spend(8); at++ {
					g := &epochs[at].groups[item.Node]
					g.open, g.size = append(g.open, item), arith.GCD(tb.size(item), g.size)
					g.committed = min(g.committed+item.Committed/tb.Unit, tb.Peak/tb.Unit)
				}
			}
		}
		for at := range epochs {
			s.addSupply(&epochs[at], terms)
			s.addTotals(&epochs[at])
			s.addPeaks(m, &epochs[at], edges[at], edges[at+1])
			s.addEpoch(m, epochs[at], edges[at], edges[at+1])
		}
	}
	for j := range terms {
		s.Cover.Cols[j].SetShape(nil, terms[j])
	}
	return s
}

// size returns the capacity of a copy that can be of use, in the block's Unit.
func (b *block) size(item *instance.Item) int64 { return min(item.On.Size, b.Peak) / b.Unit }

// addSupply adds a column for the supply of each group of an epoch, and a link that holds it to what is bought. A
// branch on such a column tells more than one on a resource, whose copies could move to another term.
func (s *Sums) addSupply(e *epoch, terms [][]cover.Term) {
	for at := range e.groups {
		g, link := &e.groups[at], len(s.Cover.Links)
		if len(g.open) == 0 {
			continue
		}
		for _, item := range g.open {
			j := item.Columns.Lo
			terms[j] = append(terms[j], cover.Term{Link: link, Coefficient: -float64(e.size(item) / g.size)})
		}
		supply := cover.Column{Size: 1, Limit: arith.CeilDiv(e.Peak/e.Unit, g.size)}
		supply.SetShape(nil, []cover.Term{{Link: link, Coefficient: 1}})
		g.column, s.Cover.Cols, s.Cover.Links = len(s.Cover.Cols), append(s.Cover.Cols, supply), append(s.Cover.Links, 0)
	}
}

// addTotals adds a column for the supply of all the groups of an epoch that have one size. Such groups often stand in
// for each other, so that a branch on one of them only moves a fraction to the next.
func (s *Sums) addTotals(e *epoch) {
	bySize := map[int64][]int{}
	for _, g := range e.groups {
		if len(g.open) > 0 {
			bySize[g.size] = append(bySize[g.size], g.column)
		}
	}
	for _, size := range slices.Sorted(maps.Keys(bySize)) {
		members, link := bySize[size], len(s.Cover.Links)
		if len(members) == 1 {
			continue
		}
		sum := cover.Column{Size: 1}
		for _, j := range members {
			col := &s.Cover.Cols[j]
			equal := []cover.Term{{Link: link, Coefficient: 1}, {Link: link + 1, Coefficient: -1}}
			col.SetShape(nil, append(col.Terms(), equal...))
			sum.Limit += col.Limit
		}
		sum.SetShape(nil, []cover.Term{{Link: link, Coefficient: -1}, {Link: link + 1, Coefficient: 1}})
		e.totals = append(e.totals, total{len(s.Cover.Cols), members})
		s.Cover.Cols, s.Cover.Links = append(s.Cover.Cols, sum), append(s.Cover.Links, 0, 0)
	}
}

// addPeaks adds a link for the peak of each class's firm demand on the slots from first to end - 1. Most plans need no
// other.
func (s *Sums) addPeaks(m *work.Meter, e *epoch, first, end int) {
	peaks := make([]int64, len(e.Accepts))
	for slot := first; slot < end && m.Spend(len(e.firm[slot])); slot++ {
		for _, firm := range e.firm[slot] {
			peaks[firm.class] = max(peaks[firm.class], firm.amount/e.Unit)
		}
	}
	for class, groups := range e.Accepts {
		need := peaks[class]
		for _, at := range groups {
			need -= e.groups[at].committed
		}
		if need <= 0 {
			continue
		}
		for _, at := range groups {
			if g := &e.groups[at]; len(g.open) > 0 {
				col := &s.Cover.Cols[g.column]
				col.SetShape(nil, append(col.Terms(), cover.Term{Link: len(s.Cover.Links), Coefficient: -float64(g.size)}))
			}
		}
		s.Cover.Links = append(s.Cover.Links, -float64(need))
	}
}

// addEpoch adds an epoch on the slots from first to end - 1.
func (s *Sums) addEpoch(m *work.Meter, e epoch, first, end int) {
	// The simplex method can take whole coefficients in a link up to a ratio of widest. An epoch that passes it by a
	// little is halved. Beyond that the drops get a coarser grain, which leaves fractions, and so has to bring the ratio
	// down further.
	const widest, halvable, inexact = 3e5, 16 * 3e5, 1e4
	var tick uint64
	var time float64
	var largest int64
	for _, g := range e.groups {
		largest = max(largest, g.size)
	}
	for _, length := range e.Lengths[first:end] {
		tick, time = arith.GCD(length, tick), time+float64(length)
	}
	ratio := time / float64(tick) * float64(largest)
	if mid := (first + end) / 2; ratio > widest && ratio <= halvable && mid > first {
		s.addEpoch(m, e, first, mid)
		s.addEpoch(m, e, mid, end)
		return
	}
	if e.grain = 1; ratio > widest {
		e.grain = math.Ceil(ratio / inexact)
	}
	s.addLayers(m, &e, first, end, tick)
	s.epochs = append(s.epochs, &e)
}

// addLayers gives an epoch the claims on its slots, and the cover a drop for each of its layers. The tick is its unit
// of time.
func (s *Sums) addLayers(m *work.Meter, e *epoch, first, end int, tick uint64) {
	var rates []float64
	falling := func(a, b float64) int { return cmp.Compare(b, a) }
	for slot := first; slot < end && m.Spend(8+8*len(e.drops[slot])); slot++ {
		for _, drop := range e.drops[slot] {
			if at, known := slices.BinarySearchFunc(rates, e.rate(drop), falling); !known && e.rate(drop) > 0 {
				rates = slices.Insert(rates, at, e.rate(drop))
			}
		}
	}
	var demandTime float64
	for slot := first; slot < end && m.Spend(8+8*len(e.drops[slot])); slot++ {
		length, claims := float64(e.Lengths[slot]/tick), make([]claim, 0, len(e.drops[slot]))
		for _, firm := range e.firm[slot] {
			if amount := firm.amount / e.Unit; amount > 0 {
				claims, demandTime = append(claims, claim{int32(firm.class), 0, amount}), demandTime+length*float64(amount)
			}
		}
		for _, drop := range e.drops[slot] {
			if layer, charged := slices.BinarySearchFunc(rates, e.rate(drop), falling); charged {
				amount := e.c.Cols[drop.column].Limit / e.Unit
				claims, demandTime = append(claims, claim{drop.of, int32(1 + layer), amount}), demandTime+length*float64(amount)
			}
		}
		e.lengths, e.claims = append(e.lengths, length), append(e.claims, claims)
	}
	e.layers, e.column, e.grain = 1+len(rates), len(s.Cover.Cols), max(math.Ceil(demandTime/exactPeak), e.grain)
	for k, rate := range rates {
		if k+1 < len(rates) {
			rate -= rates[k+1]
		}
		price := rate * float64(tick) * float64(e.Unit) * e.grain
		drop := cover.Column{Size: 1, Limit: int64(demandTime/e.grain) + 1, Price: price, Drop: true}
		s.Cover.Cols = append(s.Cover.Cols, drop)
	}
}

// Separate finds the links that a point breaks, as the separator of package rowgen has to.
func (s *Sums) Separate(m *work.Meter, point []float64) (cuts []cover.SparseCut, valid bool) {
	valid = true
	for i := 0; i < len(s.epochs) && m.Err() == nil; i++ {
		e := s.epochs[i]
		e.setSupply(m, point)
		layers, firm := e.sum(m, point)
		if cuts = e.setDrops(m, point, layers, cuts); firm.Least > 0 {
			cuts, valid = append(cuts, firm), false
		}
	}
	return cuts, valid
}

// A layerSum is what the minimum cuts of a layer add to those of the layer above, summed over time.
type layerSum struct {
	unserved, demand arith.Sum // the second is the demand that accepts only the cut, less the capacity committed there
	time             []float64 // for which each group is in the cut
}

// setSupply sets the columns of the epoch's supply in a point.
func (e *epoch) setSupply(m *work.Meter, point []float64) {
	for _, g := range e.groups {
		bought := 0.0
		for _, item := range g.open {
			bought += point[item.Columns.Lo] * float64(e.size(item)/g.size)
		}
		if m.Spend(4 * len(g.open)); len(g.open) > 0 {
			point[g.column] = min(bought, float64(arith.CeilDiv(e.Peak/e.Unit, g.size)))
		}
	}
	for _, t := range e.totals {
		point[t.column] = 0
		for _, j := range t.of {
			point[t.column] += point[j]
		}
	}
}

// setDrops sets the drops of the epoch in a point, and appends their cuts.
func (e *epoch) setDrops(m *work.Meter, point []float64, layers []layerSum, cuts []cover.SparseCut) []cover.SparseCut {
	var unserved, demand arith.Sum
	time := make([]float64, len(e.groups))
	for k, layer := range layers {
		unserved, demand = unserved.Plus(layer.unserved.Value()), demand.Plus(layer.demand.Value())
		if floats.Add(time, layer.time); k == 0 {
			continue
		}
		drop := e.column + k - 1
		point[drop] = unserved.Value() / e.grain
		cut := e.cut(time, demand.Value(), e.grain)
		cut.Add(drop, 1)
		if e.grain > 1 {
			cut.Least = cut.Least*(1-arith.CostTolerance) - 1 // A drop counts only whole grains, and the sums are not exact.
		}
		if m.Spend(8 * len(time)); cut.Least > 0 {
			cuts = append(cuts, cut)
		}
	}
	return cuts
}

// cut returns the cut in which the supply of each group counts for some time against a demand-time, all divided by a
// grain.
func (e *epoch) cut(time []float64, demand, grain float64) cover.SparseCut {
	cut := cover.SparseCut{Least: demand / grain}
	for at, g := range e.groups {
		if time[at] > 0 && len(g.open) > 0 {
			cut.Add(g.column, time[at]*float64(g.size)/grain)
		}
	}
	return cut
}

// sum matches every slot of the epoch at a point, and adds up the minimum cuts of each layer. If firm demand is short,
// it also returns the cut of the slot where it is shortest.
func (e *epoch) sum(m *work.Meter, point []float64) (layers []layerSum, firm cover.SparseCut) {
	// The matching counts in a fraction of the Unit, since a point has fractions of copies.
	const shift = 30
	const fine = 1 << shift
	added, supply := make([]int64, len(e.groups)), make([]int64, len(e.groups))
	for at, g := range e.groups {
		if len(g.open) > 0 {
			added[at] = int64(math.Round(point[g.column] * float64(g.size) * fine))
		}
		supply[at] = added[at] + g.committed<<shift
	}
	var shortest int64
	layers = make([]layerSum, e.layers)
	for k := range layers {
		layers[k].time = make([]float64, len(e.groups))
	}
	for slot := 0; slot < len(e.claims) && m.Spend(len(e.arcs)); slot++ {
		e.reset(m)
		copy(e.spare, supply)
		var left, demand int64 // what the claims of the layer in hand have added
		claims, length := e.claims[slot], e.lengths[slot]
		for i, c := range claims {
			layer := &layers[c.layer]
			if short := e.serve(m, int(c.class), c.amount<<shift); short > 0 {
				left, demand = left+short, demand+short
				for _, group := range e.reached {
					demand += added[group]
					layer.time[group] += length
				}
			}
			if left > 0 && (i+1 == len(claims) || claims[i+1].layer != c.layer) {
				layer.unserved = layer.unserved.Plus(length * float64(left) / fine)
				layer.demand = layer.demand.Plus(length * float64(demand>>shift))
				if c.layer == 0 && left > shortest {
					shortest, firm = left, e.cut(e.inCut(), float64(demand>>shift), 1)
				}
				left, demand = 0, 0
			}
		}
	}
	return layers, firm
}

// inCut returns 1 for each group that the matching has closed, and 0 for the others.
func (e *epoch) inCut() []float64 {
	in := make([]float64, len(e.groups))
	for at, closed := range e.closed {
		if closed {
			in[at] = 1
		}
	}
	return in
}
