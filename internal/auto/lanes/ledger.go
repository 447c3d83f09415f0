package lanes

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A Ledger holds one plan of a cover without transfers, divided among the classes, so that a change to a few columns
// can be checked on their slots alone. It shares its tables with its division, so it has to be loaded again after any
// call of that.
type Ledger struct {
	X            []int64 // the plan, which must not be changed
	Cost, Weight float64 // as the changes have added up

	d         *Division
	maxWeight float64
	slack     cover.Slack
	places    []place       // of each resource, and of each job
	timelines []timeline    // of each table
	unplaced  map[int][]int // the resources of each link that are in no block
}

// A place is a column's table and its item there. The item is nil for a resource that is in no block.
type place struct {
	table int
	item  *instance.Item
}

// A timeline cuts the slots of a block into epochs, within which no resource starts or ends.
type timeline struct {
	edges    []int   // the first slot of each epoch, and then the number of slots
	epochOf  []int32 // of each slot
	starting [][]int // the resources and jobs that start on each slot
}

// NewLedger returns a ledger without a plan, for a cover whose first columns are so many resources.
func (d *Division) NewLedger(m *work.Meter, resources int, maxWeight float64) *Ledger {
	l := &Ledger{d: d, maxWeight: maxWeight, unplaced: map[int][]int{}}
	if l.places = make([]place, resources); !d.curve {
		l.places = make([]place, len(d.c.Cols)-len(d.t.Transfers))
	}
	for i, tb := range d.tables {
		t := timeline{edges: tb.edges(m), epochOf: make([]int32, tb.Slots), starting: make([][]int, tb.Slots)}
		for epoch, end := range t.edges[1:] {
			for slot := t.edges[epoch]; slot < end; slot++ {
				t.epochOf[slot] = int32(epoch)
			}
		}
		enter := func(items []instance.Item) {
			for at := 0; at < len(items) && m.Spend(8); at++ {
				if item := &items[at]; item.On.Len() > 0 {
					l.places[item.Columns.Lo] = place{i, item}
					t.starting[item.On.Lo] = append(t.starting[item.On.Lo], item.Columns.Lo)
				}
			}
		}
		if enter(tb.Supply); !d.curve {
			enter(tb.Demand)
		}
		l.timelines = append(l.timelines, t)
	}
	for j := 0; j < resources && m.Spend(2); j++ {
		for _, t := range d.c.Cols[j].Terms() {
			if l.places[j].item == nil {
				l.unplaced[t.Link] = append(l.unplaced[t.Link], j)
			}
		}
	}
	return l
}

// Load takes over a plan, and sets the drops of a curve in it. It reports whether the plan is valid, and false if m has
// stopped.
func (l *Ledger) Load(m *work.Meter, x []int64) bool {
	served, c := l.d.Settle(m, x), l.d.c
	l.X, l.Cost, l.Weight, l.slack = x, c.Cost(x), c.Weight(x), l.d.slack(x)
	return m.Spend(4*len(x)) && served && l.Weight <= l.maxWeight && l.slack.Kept()
}

// Decided returns the number of columns that a plan decides. They come first, and the others follow from them.
func (l *Ledger) Decided() int { return len(l.places) }

// Size returns the number of decided columns and of slots.
func (l *Ledger) Size() int {
	size := len(l.places)
	for _, tb := range l.d.tables {
		size += tb.Slots
	}
	return size
}

// Slots returns the table of a decided column, and the span of its slots, which is empty if it has none.
func (l *Ledger) Slots(j int) (table int, slots interval.Span) {
	if p := l.places[j]; p.item != nil {
		return p.table, p.item.On.Span
	}
	return 0, interval.Span{}
}

// Starting returns the decided columns that start on each slot of a table. The lists must not be changed.
func (l *Ledger) Starting(table int) [][]int { return l.timelines[table].starting }

// Change makes some changes if they leave the plan valid and no dearer, with weight priced at a multiplier. It reports
// whether it did.
func (l *Ledger) Change(m *work.Meter, changes []cover.Change, multiplier float64) bool {
	c := l.d.c
	var price, weight, magnitude float64
	cols, slack := make([]int, len(changes)), slices.Clone(l.slack)
	for i, ch := range changes {
		col := &c.Cols[ch.Col]
		if copies := l.X[ch.Col] + ch.Copies; copies < 0 || copies > col.Limit {
			return false
		}
		cols[i] = ch.Col
		price, weight = price+float64(ch.Copies)*col.Price, weight+float64(ch.Copies)*col.Weight
		magnitude += math.Abs(float64(ch.Copies)) * col.Lagrangian(multiplier)
		slack.Add(col, ch.Copies)
	}
	if !m.Spend(16*len(changes)+len(slack)) || !slack.Kept() {
		return false
	}
	l.apply(m, changes, 1)
	touched, served := l.touched(m, cols), true
	for _, run := range touched {
		tb := l.d.tables[run.table]
		for slot := run.Lo; slot < run.Hi && served; slot++ {
			var b bill
			b, served = tb.divide(m, slot, nil)
			price, weight = price+(b.price-tb.bills[slot].price), weight+(b.weight-tb.bills[slot].weight)
			served = served && m.Err() == nil
		}
	}
	if !served || l.Weight+weight > l.maxWeight || price+multiplier*weight > arith.CostTolerance*magnitude {
		l.apply(m, changes, -1)
		return false
	}
	for i := 0; i < len(touched) && l.d.curve; i++ {
		tb := l.d.tables[touched[i].table]
		for slot := touched[i].Lo; slot < touched[i].Hi; slot++ {
			tb.bills[slot], _ = tb.divide(m, slot, l.X)
		}
	}
	l.Cost, l.Weight, l.slack = l.Cost+price, l.Weight+weight, slack
	return true
}

// apply enters some changes in the plan and the tables if sign is 1, and takes them back if it is -1.
func (l *Ledger) apply(m *work.Meter, changes []cover.Change, sign int64) {
	for _, ch := range changes {
		j, p := ch.Col, l.places[ch.Col]
		switch {
		case p.item == nil:
		case l.d.c.Cols[j].Drop:
			l.d.tables[p.table].addFirm(m, p.item, -sign*ch.Copies*p.item.On.Size)
		default:
			l.d.tables[p.table].resupply(m, p.item, l.X[j], l.X[j]+sign*ch.Copies)
		}
		l.X[j] += sign * ch.Copies
	}
}

// A run is some slots of a table.
type run struct {
	table int
	interval.Span
}

// touched returns the slots of some decided columns, as runs that are in order and apart.
func (l *Ledger) touched(m *work.Meter, cols []int) []run {
	var all []run
	for _, j := range cols {
		if p := l.places[j]; p.item != nil {
			for part := range p.item.On.Parts() {
				all = append(all, run{p.table, part})
			}
		}
	}
	m.Spend(16 * len(all))
	slices.SortFunc(all, func(a, b run) int {
		if a.table != b.table {
			return a.table - b.table
		}
		return a.Lo - b.Lo
	})
	joined := all[:0]
	for _, r := range all {
		if last := len(joined) - 1; last >= 0 && joined[last].table == r.table && joined[last].Hi >= r.Lo {
			joined[last].Hi = max(joined[last].Hi, r.Hi)
		} else {
			joined = append(joined, r)
		}
	}
	return joined
}
