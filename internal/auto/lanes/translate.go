// Package lanes translates the pools of an instance into the rows and columns of a cover.
//
// A lane is a copy of a block's time line, on which some groups of resources have to cover some classes of demand. Each
// block takes one of two exact encodings, which have the same linear relaxation:
//
//   - In the Hall encoding there is a lane for each connected union of the sets that classes accept, with those groups
//     and every class that accepts no others. By Hall's theorem the demand can be served exactly when all lanes are
//     covered.
//   - In the flow encoding there is a lane for each class. A group that several classes accept is on no lane. It passes
//     its capacity on through transfers, which are columns of one row, and a link for each slot holds them to what is
//     bought.
//
// The Hall encoding adds no column and no link, but its lanes can be exponentially many. The flow encoding has
// polynomial size. Both have rows for every instant, so only small problems start with them. Two more encodings write
// no rows out. A [Program] finds the Hall rows that a point breaks, for cutting planes. Where a few long resources
// stand over a long series of metered demand, [Sums] adds such rows up over time.
//
// [Translate] chooses the encodings and makes the rows. A [Division] then fills in what follows from a plan's
// purchases, a [Ledger] checks changes to a plan, and [Translation.Parts] finds the blocks that can be solved apart.
package lanes

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Translation is the rows of some blocks, and the columns and links that their encodings add to the cover.
type Translation struct {
	Transfers []cover.Column // they follow all other columns
	Links     int            // how many follow the caller's links; each has a bound of 0
	Summed    bool           // the blocks have no lanes, and are left to [Sums]
	Generated bool           // the blocks have no lanes, and are left to a [Program]
	Rootable  bool           // their whole program is small enough to be worth relaxing
	Small     bool           // the lanes are so small that branch and bound may well finish
	easy      bool           // the encoding is Merged or Parted

	in        *instance.Instance // whose rows are being made
	blocks    []*block
	edges     []int // the first row of each block, and then the number of rows
	firstLink int
	routes    []route // of each transfer
}

// A route says where a transfer goes: on a slot of a block, to a class from the group at some position in its Accepts.
type route struct{ block, slot, class, position int32 }

// Translate returns a copy of an instance with pools that has rows: the lanes of all its blocks, laid end to end.
func Translate(m *work.Meter, pooled *instance.Instance, encoding Encoding) (*instance.Instance, *Translation, error) {
	in := *pooled
	t := &Translation{in: &in, edges: []int{0}, firstLink: len(in.Links)}
	for _, b := range in.Pools.Blocks {
		t.blocks = append(t.blocks, &block{Block: b})
	}
	if err := t.choose(m, encoding); err != nil {
		return nil, nil, cmp.Or(m.Err(), err)
	}
	in.Load = nil
	in.Jobs, in.Resources = slices.Clone(in.Jobs), slices.Clone(in.Resources)
	in.Extend()
	for i := 0; i < len(in.Resources) && m.Spend(2); i++ { // A resource that is in no block has its terms and no rows.
		var col cover.Column
		col.SetShape(nil, in.Pools.Terms[i])
		in.ResourceShapes[i] = col.Shape
	}
	pieces := 0
	for i := 0; i < len(t.blocks) && m.Err() == nil; i++ {
		t.add(m, i, pieces)
		t.edges = append(t.edges, len(in.Load))
		pieces += len(t.blocks[i].Demand)
	}
	return &in, t, m.Err()
}

const (
	// Up to these sizes the solver alone is as good as cutting planes, and it can prove more.
	smallColumns, smallEntries = 300, 5000
	// Beyond this the solver does not get past its relaxation.
	modestEntries = 500_000
	mostEntries   = 10 * instance.MostElements
)

// choose settles the encoding of every block, and counts the memory that they will take.
func (t *Translation) choose(m *work.Meter, encoding Encoding) (err error) {
	// A solve takes these bytes before its search. They cover the hungriest problems that were measured.
	const rowBytes, transferBytes, entryBytes, cellBytes = 200, 500, 100, 16
	in := t.in
	var total size
	var entries int64
	entries, t.Rootable = rootable(m, t.blocks)
	switch {
	case encoding == Merged || encoding == Parted:
		t.easy = true
		for _, b := range t.blocks {
			if b.lanes = b.mergedLanes(); encoding == Parted {
				b.lanes = b.partedLanes(in.Resources)
			}
			total.add(size{Rows: int64(b.Slots), Entries: int64(len(b.Supply) + len(b.Demand))})
		}
	case in.Goal == instance.Metered && summable(m, t.blocks, in.Pools.Rates, encoding):
		t.Summed = true
	case encoding == Generated:
		t.Generated = true
	case encoding == Any && t.Overlapping():
		most := int64(smallEntries)
		switch {
		case !t.Rootable: // Cutting planes would have no bound, so even large lanes are better.
			most = 10 * modestEntries
		case len(in.Resources)+len(in.Jobs) > smallColumns:
			most = 0
		}
		if total, err = t.chooseLanes(m, Explicit, most); err != nil {
			t.Generated, total = true, size{}
			for _, b := range t.blocks {
				b.lanes, b.flow = nil, false
			}
		}
	default:
		most := int64(mostEntries)
		if encoding == Modest {
			most = modestEntries
		}
		if total, err = t.chooseLanes(m, encoding, most); err != nil {
			return err
		}
	}
	t.Small = !t.Generated && total.Entries <= smallEntries && len(in.Resources)+len(in.Jobs) <= smallColumns
	bytes := total.Rows*rowBytes + total.Transfers*transferBytes + total.Entries*entryBytes
	if t.Generated || total.Transfers > 0 || in.Curve != nil && t.Overlapping() { // Then there is a division.
		for _, b := range t.blocks {
			bytes += b.cells() * cellBytes
		}
	}
	if t.Generated && t.Rootable {
		bytes += entries * entryBytes
	}
	return in.Memory.Add(bytes)
}

// chooseLanes gives every block its lanes, unless they would have more than most entries in all.
func (t *Translation) chooseLanes(m *work.Meter, encoding Encoding, most int64) (total size, err error) {
	for _, b := range t.blocks {
		own, ok := b.choose(m, encoding, most-total.Entries)
		switch {
		case ok:
			total.add(own)
		case b.Peak/b.Unit > exactPeak:
			const rule = "must be at most %d where so many pools overlap; count in a larger unit"
			return total, &instance.LimitError{
				Quantity: "the peak of the demand", Value: b.Peak, Rule: fmt.Sprintf(rule, int64(exactPeak)),
			}
		default:
			why := fmt.Sprintf("the program for them would have over %d entries", most)
			return total, instance.PoolsTooLarge(t.in.Pools.Count, why)
		}
	}
	return total, nil
}

// Overlapping reports whether some block has several classes, which then compete for a group.
func (t *Translation) Overlapping() bool {
	return !t.easy && slices.ContainsFunc(t.blocks, func(b *block) bool { return len(b.Accepts) > 1 })
}

// OneRowEach reports whether each piece of a curve has one row.
func (t *Translation) OneRowEach() bool {
	return t.easy || !slices.ContainsFunc(t.blocks, func(b *block) bool { return len(b.lanes) != 1 && !b.flow })
}

// A builder puts the items of one block on rows.
type builder struct {
	*Translation
	*block
	m       *work.Meter
	index   int               // of the block
	items   []*instance.Item  // the demand, and then the supply
	ofClass [][]int           // the items of each
	ofGroup [][]int           // likewise
	parts   [][]interval.Span // the rows of each item so far
	link    []int             // of each shared group on the first slot, in the flow encoding
	active  []int64           // the demand of each class, during a sweep
	joined  forest            // over the groups
}

// add appends the rows of a block, and puts its items on them. The blocks before it have a number of pieces.
func (t *Translation) add(m *work.Meter, index, piecesBefore int) {
	block := t.blocks[index]
	classes, groups := len(block.Accepts), len(block.Users)
	b := builder{
		Translation: t, block: block, m: m, index: index,
		ofClass: make([][]int, classes), ofGroup: make([][]int, groups),
		parts: make([][]interval.Span, len(block.Demand)+len(block.Supply)),
		link:  make([]int, groups), active: make([]int64, classes), joined: make([]int, groups),
	}
	b.items = make([]*instance.Item, 0, len(b.parts))
	enter := func(items []instance.Item, ofNode [][]int) {
		for node, parts := range newCensus(items, len(ofNode)).parts {
			ofNode[node] = make([]int, 0, parts)
		}
		for i := 0; i < len(items) && m.Spend(4); i++ {
			ofNode[items[i].Node], b.items = append(ofNode[items[i].Node], len(b.items)), append(b.items, &items[i])
		}
	}
	enter(block.Demand, b.ofClass)
	enter(block.Supply, b.ofGroup)
	for group := range groups {
		if block.flow && block.Shared(group) {
			b.link[group], t.Links = t.firstLink+t.Links, t.Links+block.Slots
		}
	}
	for i := 0; i < len(block.lanes) && m.Err() == nil; i++ {
		b.sweep(block.lanes[i])
	}
	for i := 0; i < len(b.items) && m.Spend(16+4*len(b.parts[i])); i++ {
		item, terms := b.items[i], b.items[i].On.Terms()
		if block.flow && i >= len(block.Demand) && block.Shared(item.Node) {
			terms = b.withSupplyTerms(item)
		}
		var rows cover.Column
		rows.SetShape(b.parts[i], terms)
		switch in, j := t.in, item.Columns.Lo; {
		case i >= len(block.Demand):
			in.Resources[j].Span, in.ResourceShapes[j] = rows.Span, rows.Shape
		case in.Curve != nil:
			in.Jobs[piecesBefore+i].Span, in.JobShapes[piecesBefore+i] = rows.Span, rows.Shape
		default:
			j -= len(in.Resources)
			in.Jobs[j].Span, in.JobShapes[j] = rows.Span, rows.Shape
		}
	}
}

// withSupplyTerms returns the terms of a resource of a shared group, with those by which it allows transfers.
func (b *builder) withSupplyTerms(item *instance.Item) []cover.Term {
	b.m.Spend(item.On.Rows())
	terms := slices.Grow(slices.Clip(item.On.Terms()), item.On.Rows())
	for part := range item.On.Parts() {
		for slot := part.Lo; slot < part.Hi; slot++ {
			terms = append(terms, cover.Term{Link: b.link[item.Node] + slot, Coefficient: -float64(b.size(item))})
		}
	}
	return terms
}

// sweep appends the rows of a lane. In the flow encoding each slot with demand is a row. In the Hall encoding a slot is
// left out if a neighbour has all its demand and none but its supply, or if the rows of smaller lanes add up to it.
func (b *builder) sweep(l lane) {
	events, owners := b.events(l)
	var load int64
	var from int64 // the slot since which nothing has changed
	risen, connected, stale := false, false, true
	for now := range events.Instants(b.m) {
		rises, falls := false, false
		for e := range now.Len() {
			at, sign := now.Event(e)
			lacks := (owners[at] < len(b.Demand)) == (sign > 0)
			rises, falls = rises || lacks, falls || !lacks
		}
		switch {
		case load == 0:
		case b.flow:
			b.addTransferRows(l.classes[0], interval.Span{Lo: int(from), Hi: int(now.At)}, load)
		case falls && risen:
			if stale {
				connected, stale = b.easy || b.connects(l), false
			}
			if connected {
				b.in.Load = append(b.in.Load, load)
			}
		}
		risen, from = rises || risen && !falls, now.At
		for e := range now.Len() {
			at, sign := now.Event(e)
			i, row := owners[at], len(b.in.Load)
			if sign > 0 {
				b.parts[i] = append(b.parts[i], interval.Span{Lo: row})
			} else {
				b.parts[i][len(b.parts[i])-1].Hi = row
			}
			if item := b.items[i]; i < len(b.Demand) {
				was := b.active[item.Node]
				b.active[item.Node], load = was+sign*item.On.Size, load+sign*item.On.Size
				stale = stale || was == 0 || b.active[item.Node] == 0
			}
		}
	}
}

// events returns the parts of a lane's items in order of slot, and the item of each.
func (b *builder) events(l lane) (events *interval.Events, owners []int) {
	items := 0
	for _, class := range l.classes {
		items += len(b.ofClass[class])
	}
	for _, group := range l.groups {
		items += len(b.ofGroup[group])
	}
	events, owners = interval.NewEvents(items), make([]int, 0, items)
	add := func(nodes []int, ofNode [][]int) {
		for _, node := range nodes {
			for at := 0; at < len(ofNode[node]) && b.m.Spend(8); at++ {
				i := ofNode[node][at]
				for part := range b.items[i].On.Parts() {
					events.Add(int64(part.Lo), int64(part.Hi))
					owners = append(owners, i)
				}
			}
		}
	}
	add(l.classes, b.ofClass)
	add(l.groups, b.ofGroup)
	events.Sort(b.m)
	return events, owners
}

// connects reports whether the classes that have demand now join all the groups of a lane. If they do not, each part
// that they join is a smaller lane.
func (b *builder) connects(l lane) bool {
	for _, group := range l.groups {
		b.joined[group] = group
	}
	apart := len(l.groups)
	b.m.Spend(len(l.groups) + len(l.classes))
	for _, class := range l.classes {
		own := b.Accepts[class]
		if b.active[class] > 0 && len(own) == len(l.groups) {
			return true
		}
		for at := 1; at < len(own) && b.active[class] > 0 && b.m.Spend(4); at++ {
			if b.joined.join(own[0], own[at]) {
				apart--
			}
		}
	}
	return apart == 1
}

// addTransferRows appends a row of a class for each of some slots, with a transfer from each shared group that it
// accepts.
func (b *builder) addTransferRows(class int, slots interval.Span, load int64) {
	for slot := slots.Lo; slot < slots.Hi && b.m.Spend(32*len(b.Accepts[class])); slot++ {
		row := []interval.Span{{Lo: len(b.in.Load), Hi: len(b.in.Load) + 1}}
		b.in.Load = append(b.in.Load, load)
		for position, group := range b.Accepts[class] {
			if b.Shared(group) {
				transfer := cover.Column{Size: b.Unit, Limit: load / b.Unit}
				transfer.SetShape(row, []cover.Term{{Link: b.link[group] + slot, Coefficient: 1}})
				b.Transfers = append(b.Transfers, transfer)
				b.routes = append(b.routes, route{int32(b.index), int32(slot), int32(class), int32(position)})
			}
		}
	}
}
