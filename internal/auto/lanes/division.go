package lanes

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// A Division divides the capacity of a plan among the classes, slot by slot. It sets the columns of a translated cover
// that follow from the others: the transfers, and the drops of a curve. Firm demand is served first and then the
// dearest drops, which gives the least price because what can be served is a polymatroid.
type Division struct {
	t      *Translation
	c      *cover.Problem
	curve  bool // the drops are the parts of a demand curve, and not jobs
	tables []*table
}

// A table is the state of a plan on the slots of one block.
type table struct {
	*block
	*matching
	c        *cover.Problem
	supply   []arith.Int128 // by slot and then by group
	firm     [][]demand     // on each slot, of every class that has any demand there, in order of class
	changes  [][]change     // of the demand at the start of each slot
	drops    [][]entry      // the tiers of a curve on each slot, the dearest first
	moves    [][]entry      // the transfers on each slot
	bills    []bill         // of each slot, as of the last time that it was divided for a plan
	wasShort []bool         // of each slot: it has ruled some change out
}

// A demand is what has to be served of a class.
type demand struct {
	class  int
	amount int64
}

// A change is the start of a part of a demand if its sign is 1, or the end if it is -1.
type change struct{ item, sign int32 }

// An entry is a column of the cover, with the class of a drop or the arc of a transfer.
type entry struct{ column, of int32 }

// A bill is the price and the weight of the tiers of a curve that are left out.
type bill struct{ price, weight float64 }

// cells returns about the number of table entries that a Division has for the block.
func (b *block) cells() (cells int64) {
	for _, slots := range newCensus(b.Demand, len(b.Accepts)).slots {
		cells += min(slots, int64(b.Slots))
	}
	return cells + int64(b.Slots+1)*int64(len(b.Users))
}

// NewDivision returns the division for a cover whose last columns are the transfers, and whose drops are jobs or the
// tiers of a curve. It is of no use if m stops.
func (t *Translation) NewDivision(m *work.Meter, c *cover.Problem, curve bool) *Division {
	d := &Division{t: t, c: c, curve: curve}
	for _, b := range t.blocks {
		tb := &table{
			block: b, matching: newMatching(&b.Component), c: c,
			supply: make([]arith.Int128, (b.Slots+1)*len(b.Users)),
			drops:  make([][]entry, b.Slots), moves: make([][]entry, b.Slots), bills: make([]bill, b.Slots),
		}
		tb.wasShort = make([]bool, b.Slots)
		tb.listClasses(m)
		if curve {
			tb.listDrops(m)
		}
		d.tables = append(d.tables, tb)
	}
	firstTransfer := len(c.Cols) - len(t.routes)
	for i := 0; i < len(t.routes) && m.Spend(8); i++ {
		r := t.routes[i]
		tb := d.tables[r.block]
		move := entry{int32(firstTransfer + i), int32(tb.first[r.class]) + r.position}
		tb.moves[r.slot] = append(tb.moves[r.slot], move)
	}
	return d
}

// listClasses finds the changes of the demand, and the classes that have any on each slot.
func (tb *table) listClasses(m *work.Meter) {
	tb.changes, tb.firm = make([][]change, tb.Slots+1), make([][]demand, tb.Slots)
	counts := make([]int, tb.Slots+1)
	for i := 0; i < len(tb.Demand) && m.Spend(2); i++ {
		for part := range tb.Demand[i].On.Parts() {
			counts[part.Lo]++
			counts[part.Hi]++
		}
	}
	for slot, count := range counts {
		tb.changes[slot] = make([]change, 0, count)
	}
	for i := 0; i < len(tb.Demand) && m.Spend(14); i++ {
		for part := range tb.Demand[i].On.Parts() {
			tb.changes[part.Lo] = append(tb.changes[part.Lo], change{int32(i), 1})
			tb.changes[part.Hi] = append(tb.changes[part.Hi], change{int32(i), -1})
		}
	}
	var active []demand
	items := make([]int32, len(tb.Accepts)) // of each class on the slot
	for slot := 0; slot < tb.Slots && m.Spend(16*len(tb.changes[slot])+2*len(active)); slot++ {
		for _, ch := range tb.changes[slot] {
			class := tb.Demand[ch.item].Node
			items[class] += ch.sign
			if at, listed := find(active, class); !listed {
				active = slices.Insert(active, at, demand{class: class})
			}
		}
		active = slices.DeleteFunc(active, func(d demand) bool { return items[d.class] == 0 })
		tb.firm[slot] = slices.Clone(active)
	}
}

// find returns the place of a class in a list that is in order of class, and whether it is there.
func find(list []demand, class int) (int, bool) {
	return slices.BinarySearchFunc(list, class, func(d demand, class int) int { return d.class - class })
}

// listDrops finds the tiers of a curve on each slot.
func (tb *table) listDrops(m *work.Meter) {
	for i := 0; i < len(tb.Demand) && m.Spend(8); i++ {
		piece := &tb.Demand[i]
		for j := piece.Columns.Lo; j < piece.Columns.Hi; j++ {
			tb.drops[piece.On.Lo] = append(tb.drops[piece.On.Lo], entry{int32(j), int32(piece.Node)})
		}
	}
	for slot := 0; slot < tb.Slots && m.Spend(16*len(tb.drops[slot])); slot++ {
		slices.SortStableFunc(tb.drops[slot], func(a, b entry) int { return cmp.Compare(tb.rate(b), tb.rate(a)) })
	}
}

// rate returns the rate of a tier of a curve.
func (tb *table) rate(drop entry) float64 { return tb.Rates[int(drop.column)-tb.Demand[0].Columns.Lo] }

// load fills the tables from a plan, and reports false if m has stopped.
func (d *Division) load(m *work.Meter, x []int64) bool {
	for _, tb := range d.tables {
		groups := len(tb.Users)
		if !m.Spend(2*len(tb.supply) + 8*(len(tb.Supply)+len(tb.Demand))) {
			return false
		}
		clear(tb.supply)
		for i := range tb.Supply {
			item := &tb.Supply[i]
			amount := item.Capacity(x[item.Columns.Lo])
			for part := range item.On.Parts() {
				tb.supply[part.Lo*groups+item.Node].Add(amount)
				tb.supply[part.Hi*groups+item.Node].Add(-amount)
			}
		}
		for at := groups; at < len(tb.supply); at++ {
			tb.supply[at].Merge(tb.supply[at-groups])
		}
		amounts := make([]int64, len(tb.Accepts))
		for slot := 0; slot < tb.Slots && m.Spend(2+len(tb.firm[slot])); slot++ {
			for _, ch := range tb.changes[slot] {
				item := &tb.Demand[ch.item]
				amounts[item.Node] += int64(ch.sign) * d.firmDemand(item, x)
			}
			for at, own := range tb.firm[slot] {
				tb.firm[slot][at].amount = amounts[own.class]
			}
		}
	}
	return m.Err() == nil
}

// firmDemand returns what has to be served of a demand: a job that is not dropped, or what no tier of a curve can leave
// out.
func (d *Division) firmDemand(item *instance.Item, x []int64) int64 {
	amount := item.On.Size
	for j := item.Columns.Lo; j < item.Columns.Hi; j++ {
		if d.curve {
			amount -= d.c.Cols[j].Limit
		} else if x[j] > 0 {
			amount = 0
		}
	}
	return amount
}

// begin starts the matching of a slot, and returns the firm demand of each class.
func (tb *table) begin(m *work.Meter, slot int) []demand {
	groups := len(tb.Users)
	tb.reset(m)
	for group := range groups {
		tb.spare[group] = tb.supply[slot*groups+group].AtMost(arith.MaxAmount)
	}
	return tb.firm[slot]
}

// divide matches a slot, and reports whether the firm demand is served. If x is not nil, it sets the slot's drops and
// transfers in it.
func (tb *table) divide(m *work.Meter, slot int, x []int64) (b bill, ok bool) {
	ok = true
	for _, firm := range tb.begin(m, slot) {
		ok = tb.serve(m, firm.class, firm.amount) == 0 && ok
	}
	// Equal prices are charged together, so that the bill does not depend on which of them is left out, even by rounding.
	var atPrice int64
	drops := tb.drops[slot]
	for i, drop := range drops {
		col := &tb.c.Cols[drop.column]
		left := tb.serve(m, int(drop.of), col.Limit)
		if atPrice += left; i+1 == len(drops) || tb.c.Cols[drops[i+1].column].Price != col.Price {
			b, atPrice = bill{b.price + float64(atPrice)*col.Price, b.weight + float64(atPrice)*col.Weight}, 0
		}
		if x != nil {
			x[drop.column] = left
		}
	}
	for i := 0; i < len(tb.moves[slot]) && x != nil; i++ {
		move := tb.moves[slot][i]
		x[move.column] = tb.arcs[move.of].amount / tb.Unit
	}
	return b, ok
}

// Settle sets the transfers of x, and the drops of a curve, to the cheapest that its other columns allow. It reports
// whether all firm demand is served, and false if m has stopped. A slot that it has not reached by then is as it was.
func (d *Division) Settle(m *work.Meter, x []int64) bool {
	ok := d.load(m, x)
	for _, tb := range d.tables {
		for slot := 0; slot < tb.Slots && m.Err() == nil; slot++ {
			var served bool
			tb.bills[slot], served = tb.divide(m, slot, x)
			ok = ok && served
		}
	}
	return ok && m.Err() == nil
}

// slack returns the room that a plan leaves in the caller's links. The links of the flow encoding never stand in the
// way.
func (d *Division) slack(x []int64) cover.Slack {
	slack := d.c.Slack(x)
	for link := d.t.firstLink; link < len(slack); link++ {
		slack[link] = math.Inf(1)
	}
	return slack
}

// resupply changes the table for a resource that goes from one number of copies to another.
func (tb *table) resupply(m *work.Meter, item *instance.Item, from, to int64) {
	m.Spend(item.On.Rows())
	change := item.Capacity(to) - item.Capacity(from)
	for slot := range item.EachSlot() {
		tb.supply[slot*len(tb.Users)+item.Node].Add(change)
	}
}
