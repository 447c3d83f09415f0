package resall

import "math"

// A tree is a relaxation of a cover, or of a block of its rows, that keeps whole
// copies.
//
// Rows are the leaves of a binary tree. A column is cut into pieces, one for
// each largest node that it spans, and its price is shared among them:
//
//	column    ·  ·  ██████████████  ·
//	pieces          █████ █████ ██
//	rows      0  1  2  3  4  5  6  7
//
// If each piece may be taken or left on its own, the pieces nest, and a dynamic
// programme over the tree finds the optimum exactly. However the prices are
// shared, every plan of the cover is a choice of pieces at the same cost, so that
// optimum is a lower bound. A sweep shifts price between the pieces of a column
// until they agree on how much they want it, which raises the bound.
//
// Prices are whole numbers of ticks, rounded down, so the programme is exact.
type tree struct {
	bundles []bundle
	stages  []stage
	cells   []cell // children before their parent
	floor   int32  // above 0 if some row cannot be covered
	size    int    // the entries in the tables of all stages

	tick    float64 // the price of a tick
	ceiling int64   // no price is further from 0, in ticks
	toll    float64
	decided *decided
}

// A bundle is some copies of a column, taken all or none. Bundles of 1, 2, 4, ...
// copies make up any number.
type bundle struct {
	col, pieces  int32
	copies       int64
	cost, weight float64 // of the part on the tree's rows
	price        int64   // at the tree's toll
	pool         int64   // the part of price that no piece holds
	belief       int64   // how much dearer the best plan is with it than without
	least, most  int64   // the same, as its pieces saw it in the last sweep
}

// A cell is a node of the tree. It has a stage for each of its pieces, and a last
// one where its children join.
type cell struct {
	first, join int32
	floor       int32    // the need of the rows that are in no child
	children    [2]int32 // -1 where there is none
}

// A stage has a table over the levels lo to hi of supply from further up. Less
// cannot be made up below, and more either cannot come or is as good as hi.
type stage struct {
	price        int64
	bundle, size int32
	lo, hi       int32
	at           int // the place of its table
}

// decided holds the bundles that were taken on the way to a tree.
type decided struct {
	before *decided
	taken  []change
	weight float64 // of all, those before included
}

// A choice is what narrow is to do with a bundle.
type choice int8

const (
	undecided choice = iota
	leave
	take
)

// narrow returns the tree of the bundles that stay undecided, with their prices
// as they are. With no choices it is a copy.
func (t *tree) narrow(m *meter, choices []choice) *tree {
	d := &decided{before: t.decided, weight: t.decided.weight}
	n := narrower{from: t, to: &tree{tick: t.tick, ceiling: t.ceiling, toll: t.toll, decided: d}, index: make([]int32, len(t.bundles))}
	bundles, pieces := int32(0), 0
	for i := range t.bundles {
		switch b := &t.bundles[i]; {
		case choices == nil || choices[i] == undecided:
			n.index[i] = bundles
			bundles++
			pieces += int(b.pieces)
		case choices[i] == take:
			n.index[i] = -int32(take)
			d.taken = append(d.taken, change{int(b.col), b.copies})
			d.weight += b.weight
		default:
			n.index[i] = -int32(leave)
		}
	}
	cells := min(len(t.cells), 2*pieces)
	n.to.bundles, n.to.stages, n.to.cells = make([]bundle, 0, bundles), make([]stage, 0, pieces+cells), make([]cell, 0, cells)
	for i, at := range n.index {
		if at >= 0 {
			n.to.bundles = append(n.to.bundles, t.bundles[i])
		}
	}
	root, floor := n.copy(t.root(), 0)
	n.to.floor = max(floor, t.floor)
	if root >= 0 {
		n.to.floor = max(n.to.floor, n.to.top(root).lo)
		n.to.reach(root, 0)
	}
	m.spend(8*len(t.bundles) + 6*len(t.stages))
	return n.to
}

type narrower struct {
	from, to *tree
	index    []int32 // of each bundle in to, or its choice negated
}

// copy narrows a subtree that gets the given supply from taken bundles further
// up. It returns the new cell, or -1, and the need of the rows outside that cell.
// It leaves the peak need as the highest level of each stage.
func (n *narrower) copy(id int32, supply int32) (newID, floor int32) {
	if id < 0 {
		return -1, 0
	}
	old, t := n.from.cells[id], n.to
	open := false
	for _, s := range n.from.stages[old.first:old.join] {
		if at := n.index[s.bundle]; at >= 0 {
			open = true
		} else if at == -int32(take) {
			supply = min(supply+s.size, tallest)
		}
	}
	a, aFloor := n.copy(old.children[0], supply)
	b, bFloor := n.copy(old.children[1], supply)
	floor = max(old.floor-supply, aFloor, bFloor)
	if !open && min(a, b) < 0 {
		return max(a, b), floor
	}
	c := cell{first: int32(len(t.stages)), floor: floor, children: [2]int32{a, b}}
	for _, s := range n.from.stages[old.first:old.join] {
		if s.bundle = n.index[s.bundle]; s.bundle >= 0 {
			t.stages = append(t.stages, s)
		}
	}
	join := stage{lo: floor, hi: floor}
	for _, child := range c.children {
		if child >= 0 {
			join.lo, join.hi = max(join.lo, t.top(child).lo), max(join.hi, t.top(child).hi)
		}
	}
	c.join = int32(len(t.stages))
	t.cells, t.stages = append(t.cells, c), append(t.stages, join)
	for s := c.join - 1; s >= c.first; s-- {
		t.stages[s].lo, t.stages[s].hi = max(t.stages[s+1].lo-t.stages[s].size, 0), join.hi
	}
	return t.root(), 0
}

// root returns the last cell, or -1 if there is none.
func (t *tree) root() int32 { return int32(len(t.cells)) - 1 }

// top returns the first stage of a cell.
func (t *tree) top(id int32) *stage { return &t.stages[t.cells[id].first] }

// reach lowers each stage's highest level to what can come from above, and gives
// its table a place.
func (t *tree) reach(id, level int32) {
	c := t.cells[id]
	for s := c.first; s <= c.join; s++ {
		st := &t.stages[s]
		st.hi, st.at = min(st.hi, level), t.size
		t.size = min(t.size+int(max(st.hi-st.lo, 0))+1, math.MaxInt32/2)
		level = st.hi + st.size
	}
	for _, child := range c.children {
		if child >= 0 {
			t.reach(child, level)
		}
	}
}

// setToll prices the bundles at a toll. The change goes to their pools.
func (t *tree) setToll(toll float64) {
	t.toll = toll
	for i := range t.bundles {
		b := &t.bundles[i]
		price := t.ticks(b.charged(toll))
		b.pool += price - b.price
		b.price = price
	}
}

// charged returns the bundle's price at a toll, rounded down.
func (b *bundle) charged(toll float64) float64 {
	return b.cost + toll*b.weight - 4*roundoff*(math.Abs(b.cost)+toll*b.weight)
}

// ticks returns a price in ticks, rounded down and held within the ceiling.
func (t *tree) ticks(price float64) int64 {
	ticks, ceiling := math.Floor(price/t.tick), float64(t.ceiling)
	switch {
	case ticks > ceiling:
		return t.ceiling
	case ticks > -ceiling:
		return int64(ticks)
	}
	return -t.ceiling
}

// chance returns how likely the bundle is to be taken, at a temperature in ticks.
func (b *bundle) chance(ticks float64) float64 {
	const sure = 10 // temperatures, beyond which the odds are over 20,000 to 1
	switch z := float64(b.belief) / ticks; {
	case z > sure:
		return 0
	case z < -sure:
		return 1
	default:
		return 1 / (1 + math.Exp(z))
	}
}

// expectedWeight returns the allowance that the beliefs use at a temperature.
func (t *tree) expectedWeight(temperature float64) float64 {
	sum, ticks := t.decided.weight, max(temperature/t.tick, 1)
	for i := range t.bundles {
		if b := &t.bundles[i]; b.weight > 0 {
			sum += b.weight * b.chance(ticks)
		}
	}
	return sum
}

// believed calls visit for each bundle that has been taken or is believed in.
func (t *tree) believed(visit func(col int, copies int64)) {
	for d := t.decided; d != nil; d = d.before {
		for _, c := range d.taken {
			visit(c.col, c.copies)
		}
	}
	for i := range t.bundles {
		if b := &t.bundles[i]; b.belief < 0 {
			visit(int(b.col), b.copies)
		}
	}
}
