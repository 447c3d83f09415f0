package lanes

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A block is a block of the instance, with the lanes that it is translated into.
type block struct {
	*instance.Block
	lanes []lane
	flow  bool // the lanes are those of the flow encoding
}

// A lane is groups that have to cover some classes.
type lane struct{ groups, classes []int }

// An Encoding is a way to translate a block.
type Encoding int

// The encodings. Only tests ask for Hall, Flow or Summed.
const (
	Any      Encoding = iota // whichever suits the problem best
	Explicit                 // the Hall encoding, unless it is far larger than the flow encoding
	Modest                   // Explicit, or an error if that is too large for the solver to do much with
	Hall
	Flow
	Summed    // where the demand allows it, and else Explicit
	Generated // no lanes; the rows are left to a [Program]

	// These two pose other problems, in which no pools overlap.
	Merged // all demand accepts all groups of its block
	Parted // each class accepts only its cheapest group
)

// A size is an estimate from above of what a translation takes.
type size struct {
	Rows, Transfers int64 // the links count as rows
	Entries         int64 // the parts and the terms of all columns
}

func (s *size) add(t size) {
	s.Rows += t.Rows
	s.Transfers += t.Transfers
	s.Entries += t.Entries
}

// exactPeak is the greatest Peak, in a block's Unit, that the flow encoding takes. Links are sums of float64, which are
// exact up to it.
const exactPeak = 1 << 52

// A census counts the parts of the items of each node, and the slots under them.
type census struct{ parts, slots []int64 }

func newCensus(items []instance.Item, nodes int) census {
	c := census{make([]int64, nodes), make([]int64, nodes)}
	for i := range items {
		item := &items[i]
		c.parts[item.Node] += int64(max(item.On.PartCount(), 1))
		c.slots[item.Node] += int64(item.On.Rows())
	}
	return c
}

// choose settles the block's encoding, and returns its size. It reports false if every encoding has more than most
// entries, or if m has stopped.
func (b *block) choose(m *work.Meter, encoding Encoding, most int64) (size, bool) {
	// The searches do better without transfers and links, so the Hall encoding may have this many times the entries.
	const preference = 3
	supply, demand := newCensus(b.Supply, len(b.Users)), newCensus(b.Demand, len(b.Accepts))
	flowLanes, flowSize := b.flowLanes(supply, demand)
	flowFits := b.Peak/b.Unit <= exactPeak && flowSize.Entries <= most
	if encoding != Hall && flowFits {
		most = min(most, preference*flowSize.Entries)
	}
	if encoding != Flow || !flowFits || len(b.Accepts) == 1 {
		if found, total := b.hallLanes(m, supply, demand, most); found != nil {
			b.lanes = found
			return total, true
		}
	}
	b.lanes, b.flow = flowLanes, true
	return flowSize, flowFits && m.Err() == nil
}

// mergedLanes returns one lane for all groups and classes.
func (b *block) mergedLanes() []lane {
	return []lane{{order.Indices(len(b.Users)), order.Indices(len(b.Accepts))}}
}

// partedLanes returns a lane for each group that is the cheapest of some class, by the mean price of its resources for
// their area.
func (b *block) partedLanes(resources []instance.Offer) []lane {
	if len(b.Users) == 0 {
		return b.mergedLanes()
	}
	lanes, prices, areas := make([]lane, len(b.Users)), make([]float64, len(b.Users)), make([]float64, len(b.Users))
	for i := range b.Supply {
		item := &b.Supply[i]
		prices[item.Node] += resources[item.Columns.Lo].Cost
		areas[item.Node] += item.On.Area()
	}
	for class, groups := range b.Accepts {
		group := slices.MinFunc(groups, func(g, h int) int {
			return cmp.Or(cmp.Compare(prices[g]/areas[g], prices[h]/areas[h]), g-h)
		})
		lanes[group] = lane{[]int{group}, append(lanes[group].classes, class)}
	}
	return slices.DeleteFunc(lanes, func(l lane) bool { return l.classes == nil })
}

// flowLanes returns a lane for each class, with the groups that only it accepts.
func (b *block) flowLanes(supply, demand census) (lanes []lane, total size) {
	for class, groups := range b.Accepts {
		own := slices.DeleteFunc(slices.Clone(groups), b.Shared)
		lanes = append(lanes, lane{own, []int{class}})
		rows := min(demand.slots[class], int64(b.Slots))
		transfers := rows * int64(len(groups)-len(own))
		total.add(size{rows, transfers, demand.parts[class] + 2*transfers})
	}
	for group := range b.Users {
		total.Entries += supply.parts[group]
		if b.Shared(group) {
			total.add(size{Rows: int64(b.Slots), Entries: supply.slots[group]})
		}
	}
	return lanes, total
}

// hallLanes returns a lane for each connected union of the sets that classes accept. They are nil if they would be
// thousands or have more than most entries, or if m has stopped.
func (b *block) hallLanes(m *work.Meter, supply, demand census, most int64) (lanes []lane, total size) {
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
				total.Entries += supply.parts[group]
			}
		}
	}
	within := func() bool { return total.Entries <= most && len(lanes) <= len(b.Accepts)+mostUnions && m.Err() == nil }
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
		total.add(size{Rows: int64(b.Slots), Entries: parts})
	}
	if !within() {
		return nil, size{}
	}
	total.Rows = min(total.Rows, total.Entries)
	return lanes, total
}
