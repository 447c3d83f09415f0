package lanes

import (
	"encoding/binary"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Block is a component on its own time line, whose slots are the instants at which capacity can be short.
type Block struct {
	Component
	Slots          int
	Peak           int64 // the greatest demand on a slot
	Unit           int64 // every capacity, demand and part of a curve is a multiple of it, so every transfer can be
	Supply, Demand []Item
	Lengths        []uint64  // of each slot of a curve
	Rates          []float64 // of each part of a curve, in order of column

	lanes []lane
	flow  bool // the lanes are those of the flow form
}

// An Item is a resource, a job or a piece of a demand curve.
type Item struct {
	Node      int           // its group or its class
	On        cover.Column  // its slots, with its capacity or demand as the Size, and its terms in the caller's links
	Committed int64         // the capacity of a resource's copies that every plan has
	Columns   interval.Span // of the cover: a resource's own, or the drops that leave out some of a demand
	Rows      cover.Column  // its rows and all its terms, which [Translate] sets
}

// A lane is groups that have to cover some classes.
type lane struct{ groups, classes []int }

// A Form is a way to translate a block.
type Form int

// The forms. Only tests ask for one of the last three.
const (
	Any      Form = iota // the summed form where it is worth while, and else Explicit
	Explicit             // the Hall form, unless it is far larger than the flow form
	Hall
	Flow
	Summed // where the demand allows it, and else Explicit
)

// A Size is an estimate from above of what a translation takes.
type Size struct {
	Rows, Transfers int64 // the links count as rows
	Entries         int64 // the parts and the terms of all columns
}

// Add adds another size.
func (s *Size) Add(t Size) {
	s.Rows, s.Transfers, s.Entries = s.Rows+t.Rows, s.Transfers+t.Transfers, s.Entries+t.Entries
}

// ExactPeak is the greatest Peak, in a block's Unit, that the flow form takes. Links are sums of float64, which are exact up to it.
const ExactPeak = 1 << 52

// A census counts the parts of the items of each node, and the slots under them.
type census struct{ parts, slots []int64 }

func newCensus(items []Item, nodes int) census {
	c := census{make([]int64, nodes), make([]int64, nodes)}
	for i := range items {
		item := &items[i]
		c.parts[item.Node] += int64(max(item.On.PartCount(), 1))
		c.slots[item.Node] += int64(item.On.Rows())
	}
	return c
}

// Choose settles the block's form, and returns its size. It reports false if no form has at most so many entries, or if
// m has stopped.
func (b *Block) Choose(m *work.Meter, form Form, most int64) (Size, bool) {
	// The searches do better without transfers and links, so the Hall form may have this many times the entries.
	const preference = 3
	supply, demand := newCensus(b.Supply, len(b.Users)), newCensus(b.Demand, len(b.Accepts))
	flowLanes, flowSize := b.flowLanes(supply, demand)
	flowFits := b.Peak/b.Unit <= ExactPeak && flowSize.Entries <= most
	if form != Hall && flowFits {
		most = min(most, preference*flowSize.Entries)
	}
	if form != Flow || !flowFits || len(b.Accepts) == 1 {
		if found, size := b.hallLanes(m, supply, demand, most); found != nil {
			b.lanes = found
			return size, true
		}
	}
	b.lanes, b.flow = flowLanes, true
	return flowSize, flowFits && m.Err() == nil
}

// shared reports whether several classes accept a group.
func (c *Component) shared(group int) bool { return len(c.Users[group]) > 1 }

// flowLanes returns a lane for each class, with the groups that only it accepts.
func (b *Block) flowLanes(supply, demand census) (lanes []lane, size Size) {
	for class, groups := range b.Accepts {
		own := slices.DeleteFunc(slices.Clone(groups), b.shared)
		lanes = append(lanes, lane{own, []int{class}})
		rows := min(demand.slots[class], int64(b.Slots))
		transfers := rows * int64(len(groups)-len(own))
		size.Add(Size{rows, transfers, demand.parts[class] + 2*transfers})
	}
	for group := range b.Users {
		size.Entries += supply.parts[group]
		if b.shared(group) {
			size.Add(Size{Rows: int64(b.Slots), Entries: supply.slots[group]})
		}
	}
	return lanes, size
}

// hallLanes returns a lane for each connected union of the sets that classes accept. They are nil if they would be thousands
// or have more than most entries, or if m has stopped.
func (b *Block) hallLanes(m *work.Meter, supply, demand census, most int64) (lanes []lane, size Size) {
	const mostUnions = 1 << 12 // beyond the sets of the classes themselves
	var key []byte
	known := map[string]bool{}
	add := func(groups []int) {
		slices.Sort(groups)
		groups, key = slices.Compact(groups), key[:0]
		for _, group := range groups {
			key = binary.AppendUvarint(key, uint64(group))
		}
		if m.Spend(16*len(groups)) && !known[string(key)] {
			known[string(key)], lanes = true, append(lanes, lane{groups: groups})
			for _, group := range groups {
				size.Entries += supply.parts[group]
			}
		}
	}
	within := func() bool { return size.Entries <= most && len(lanes) <= len(b.Accepts)+mostUnions && m.Err() == nil }
	for _, groups := range b.Accepts {
		add(slices.Clone(groups))
	}
	common := make([]int, len(b.Accepts)) // how many of the lane's groups each class accepts
	for at := 0; at < len(lanes) && within(); at++ {
		groups, met := lanes[at].groups, []int(nil)
		if len(groups) == 0 { // A class that accepts nothing is a component of its own.
			met = []int{0}
		}
		for _, group := range groups {
			m.Spend(len(b.Users[group]))
			for _, class := range b.Users[group] {
				if common[class]++; common[class] == 1 {
					met = append(met, class)
				}
			}
		}
		var parts int64
		for _, class := range met {
			switch {
			case common[class] == len(b.Accepts[class]):
				lanes[at].classes, parts = append(lanes[at].classes, class), parts+demand.parts[class]
			case common[class] < len(groups) && within():
				add(slices.Concat(groups, b.Accepts[class]))
			}
			common[class] = 0
		}
		size.Add(Size{Rows: int64(b.Slots), Entries: parts})
	}
	if !within() {
		return nil, Size{}
	}
	size.Rows = min(size.Rows, size.Entries)
	return lanes, size
}
