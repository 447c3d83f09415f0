package lanes

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Translation is the rows of some blocks, and the columns and links that their forms add to the cover.
type Translation struct {
	Load      []int64        // the demand on each row
	Transfers []cover.Column // they follow all other columns
	Links     int            // how many follow the caller's links; each has a bound of 0

	blocks    []*Block
	edges     []int // the first row of each block, and then the number of rows
	firstLink int
	routes    []route // of each transfer
}

// A route says where a transfer goes: on a slot of a block, to a class from the group at some position in its Accepts.
type route struct{ block, slot, class, position int32 }

// Translate lays the lanes of the blocks end to end, and sets the Rows of every item. A block that has not chosen its
// form gets no rows. The caller has so many links of its own. The result is of no use if m stops.
func Translate(m *work.Meter, blocks []*Block, links int) *Translation {
	t := &Translation{blocks: blocks, edges: []int{0}, firstLink: links}
	for i := 0; i < len(blocks) && m.Err() == nil; i++ {
		t.add(m, i)
		t.edges = append(t.edges, len(t.Load))
	}
	return t
}

// Blocks returns the number of blocks.
func (t *Translation) Blocks() int { return len(t.blocks) }

// OneRowEach reports whether each piece of a curve has one row, and shares it with no other.
func (t *Translation) OneRowEach() bool {
	return !slices.ContainsFunc(t.blocks, func(b *Block) bool { return len(b.lanes) != 1 && !b.flow })
}

// Plain reports whether every block is one lane.
func (t *Translation) Plain() bool {
	return !slices.ContainsFunc(t.blocks, func(b *Block) bool { return len(b.lanes) != 1 })
}

// A builder puts the items of one block on rows.
type builder struct {
	*Translation
	*Block
	m       *work.Meter
	index   int               // of the block
	items   []*Item           // the demand, and then the supply
	ofClass [][]int           // the items of each
	ofGroup [][]int           // likewise
	parts   [][]interval.Span // the rows of each item so far
	link    []int             // of each shared group on the first slot, in the flow form
	active  []int64           // the demand of each class, during a sweep
	joined  forest            // over the groups
}

func (t *Translation) add(m *work.Meter, index int) {
	block := t.blocks[index]
	classes, groups := len(block.Accepts), len(block.Users)
	b := builder{
		Translation: t, Block: block, m: m, index: index, ofClass: make([][]int, classes), ofGroup: make([][]int, groups),
		parts: make([][]interval.Span, len(block.Demand)+len(block.Supply)), link: make([]int, groups), active: make([]int64, classes), joined: make([]int, groups),
	}
	enter := func(items []Item, ofNode [][]int) {
		for i := 0; i < len(items) && m.Spend(4); i++ {
			ofNode[items[i].Node], b.items = append(ofNode[items[i].Node], len(b.items)), append(b.items, &items[i])
		}
	}
	enter(block.Demand, b.ofClass)
	enter(block.Supply, b.ofGroup)
	for group := range groups {
		if block.flow && block.shared(group) {
			b.link[group], t.Links = t.firstLink+t.Links, t.Links+block.Slots
		}
	}
	for i := 0; i < len(block.lanes) && m.Err() == nil; i++ {
		b.sweep(block.lanes[i])
	}
	for i := 0; i < len(b.items) && m.Spend(16+4*len(b.parts[i])); i++ {
		item, terms := b.items[i], b.items[i].On.Terms()
		if block.flow && i >= len(block.Demand) && block.shared(item.Node) {
			terms = b.withSupplyTerms(item)
		}
		item.Rows.SetShape(b.parts[i], terms)
	}
}

// withSupplyTerms returns the terms of a resource of a shared group, with those by which it allows transfers.
func (b *builder) withSupplyTerms(item *Item) []cover.Term {
	b.m.Spend(item.On.Rows())
	terms := slices.Grow(slices.Clip(item.On.Terms()), item.On.Rows())
	for part := range item.On.Parts() {
		for slot := part.Lo; slot < part.Hi; slot++ {
			terms = append(terms, cover.Term{Link: b.link[item.Node] + slot, Coefficient: -float64(min(item.On.Size, b.Peak) / b.Unit)})
		}
	}
	return terms
}

// sweep appends the rows of a lane. In the flow form each slot with demand is a row. In the Hall form a slot is left out
// if a neighbour has all its demand and none but its supply, or if the rows of smaller lanes add up to it.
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
				connected, stale = b.connects(l), false
			}
			if connected {
				b.Load = append(b.Load, load)
			}
		}
		risen, from = rises || risen && !falls, now.At
		for e := range now.Len() {
			at, sign := now.Event(e)
			i, row := owners[at], len(b.Load)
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
	events = interval.NewEvents(0)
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

// addTransferRows appends a row of a class for each of some slots, with a transfer from each shared group that it accepts.
func (b *builder) addTransferRows(class int, slots interval.Span, load int64) {
	for slot := slots.Lo; slot < slots.Hi && b.m.Spend(32*len(b.Accepts[class])); slot++ {
		row := []interval.Span{{Lo: len(b.Load), Hi: len(b.Load) + 1}}
		b.Load = append(b.Load, load)
		for position, group := range b.Accepts[class] {
			if b.shared(group) {
				transfer := cover.Column{Size: b.Unit, Limit: load / b.Unit}
				transfer.SetShape(row, []cover.Term{{Link: b.link[group] + slot, Coefficient: 1}})
				b.Transfers = append(b.Transfers, transfer)
				b.routes = append(b.routes, route{int32(b.index), int32(slot), int32(class), int32(position)})
			}
		}
	}
}
