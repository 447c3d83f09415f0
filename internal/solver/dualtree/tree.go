package dualtree

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/work"
)

// A tree is the dynamic programme of one block. Its costs are in fixed point: whole numbers
// of a cost unit, rounded down, so that the programme is exact.
type tree struct {
	bundles []bundle
	stages  []stage
	cells   []cell // children before their parent
	floor   int32  // above 0 if some row cannot be covered
	size    int    // the entries in the tables of all stages
	memory  int    // the entries that those tables take, which is less if the cells share some

	unit       float64 // the cost unit
	ceiling    int64   // no price is further from 0, in cost units
	trusted    int64   // if positive, no min-marginal counts as further from 0
	multiplier float64
	links      []float64 // the price of each
	decided    *decided
}

// A bundle is some copies of a column, taken all or none. Bundles of 1, 2, 4, ...
// copies make up any number.
type bundle struct {
	col, pieces  int32
	copies       int64
	cost, weight float64 // of what lies on the tree's rows
	portion      float64 // its copies, times the share of the column that is on those rows
	charge       float64 // of the links, at the tree's prices, rounded down
	price        int64   // at the tree's multiplier
	pool         int64   // the share of price that no piece holds
	marginal     int64   // its min-marginal, averaged over its pieces
	least, most  int64   // of its pieces' min-marginals in the last pass
}

// A cell is a node of the tree. It has a stage for each of its pieces, and a last
// one where its children join.
type cell struct {
	first, join int32
	floor       int32    // the need of the rows that are in no child
	children    [2]int32 // -1 where there is none
}

// A stage is one step of the dynamic programme: the choice of one piece, or the join of two children.
// Its table has an entry for each level of supply from further up the tree, from lo to hi. The pieces
// below cannot make up for less than lo. More than hi either cannot come, or is no better than hi.
type stage struct {
	price        int64
	bundle, size int32
	lo, hi       int32
	at           int32 // the place of its table
}

// place puts the stage's table at an entry, and returns where it ends, held within an int32.
func (s *stage) place(at int) (end int) {
	s.at = int32(at)
	return min(at+int(max(s.hi-s.lo, 0))+1, math.MaxInt32/2)
}

// decided holds the bundles that were taken on the way to a tree.
type decided struct {
	before   *decided
	taken    []cover.Change
	weight   float64   // of all, those before included
	portions []portion // of the columns in links, those before included
}

// A portion is some copies of a column, perhaps not whole.
type portion struct {
	col    int32
	copies float64
}

// A choice is what fix is to do with a bundle.
type choice int8

const (
	undecided choice = iota
	leave
	take
)

// fix returns the tree of the bundles that stay undecided, with their prices
// as they are. With no choices it is a copy.
func (t *tree) fix(m *work.Meter, choices []choice) *tree { return t.fixing(m, choices).to }

// fixing is fix, but returns the fixer, which also knows where each bundle and piece came from.
func (t *tree) fixing(m *work.Meter, choices []choice) *fixer {
	d := &decided{before: t.decided, weight: t.decided.weight, portions: slices.Clip(t.decided.portions)}
	to := &tree{unit: t.unit, ceiling: t.ceiling, multiplier: t.multiplier, links: t.links, decided: d}
	n := &fixer{from: t, to: to, index: make([]int32, len(t.bundles))}
	bundles, pieces := int32(0), 0
	for i := range t.bundles {
		switch b := &t.bundles[i]; {
		case choices == nil || choices[i] == undecided:
			n.index[i] = bundles
			bundles++
			pieces += int(b.pieces)
		case choices[i] == take:
			n.index[i] = -int32(take)
			d.taken = append(d.taken, cover.Change{Col: int(b.col), Copies: b.copies})
			d.weight += b.weight
			if len(t.links) > 0 {
				d.portions = append(d.portions, portion{b.col, b.portion})
			}
		default:
			n.index[i] = -int32(leave)
		}
	}
	cells := min(len(t.cells), 2*pieces)
	n.to.bundles = make([]bundle, 0, bundles)
	n.to.stages = make([]stage, 0, pieces+cells)
	n.to.cells = make([]cell, 0, cells)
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
	n.to.memory = n.to.size
	if n.to.size > cachedEntries {
		n.to.shareTables()
	}
	m.Spend(8*len(t.bundles) + 6*len(t.stages))
	return n
}

// A fixer copies a tree without the bundles that have been decided.
type fixer struct {
	from, to *tree
	index    []int32 // of each bundle in to, or its choice negated
	origins  []int32 // of each piece of to, in order, among the stages of from
}

// copy copies a subtree that gets the given supply from taken bundles further
// up. It returns the new cell, or -1, and the need of the rows outside that cell.
// It leaves the peak need as the highest level of each stage.
func (n *fixer) copy(id int32, supply int32) (newID, floor int32) {
	if id < 0 {
		return -1, 0
	}
	old, t := n.from.cells[id], n.to
	open := false
	for _, s := range n.from.stages[old.first:old.join] {
		if at := n.index[s.bundle]; at >= 0 {
			open = true
		} else if at == -int32(take) {
			supply = min(supply+s.size, maxNeed)
		}
	}
	a, aFloor := n.copy(old.children[0], supply)
	b, bFloor := n.copy(old.children[1], supply)
	floor = max(old.floor-supply, aFloor, bFloor)
	if !open && min(a, b) < 0 {
		return max(a, b), floor
	}
	c := cell{first: int32(len(t.stages)), floor: floor, children: [2]int32{a, b}}
	for at := old.first; at < old.join; at++ {
		s := n.from.stages[at]
		s.bundle = n.index[s.bundle]
		if s.bundle >= 0 {
			t.stages = append(t.stages, s)
			n.origins = append(n.origins, at)
		}
	}
	join := stage{lo: floor, hi: floor}
	for _, child := range c.children {
		if child >= 0 {
			join.lo, join.hi = max(join.lo, t.top(child).lo), max(join.hi, t.top(child).hi)
		}
	}
	c.join = int32(len(t.stages))
	t.cells = append(t.cells, c)
	t.stages = append(t.stages, join)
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
		st.hi = min(st.hi, level)
		t.size = st.place(t.size)
		level = st.hi + st.size
	}
	for _, child := range c.children {
		if child >= 0 {
			t.reach(child, level)
		}
	}
}

// cachedEntries is the size of a tree, 16 MB, from which filling a table again takes about as long as
// fetching it.
const cachedEntries = 1 << 21

// shareTables has a large tree keep only the first table of each cell. The others take turns in one
// place, and are filled again when a pass comes to their cell. That is more arithmetic, but in a
// fraction of the memory.
func (t *tree) shareTables() {
	kept := 0
	for _, c := range t.cells {
		kept = t.stages[c.first].place(kept)
	}
	t.memory = kept
	for _, c := range t.cells {
		end := kept
		for s := c.first + 1; s <= c.join; s++ {
			end = t.stages[s].place(end)
		}
		t.memory = max(t.memory, end)
	}
}

// setMultiplier prices the bundles at a multiplier. The change goes to their pools.
func (t *tree) setMultiplier(multiplier float64) {
	t.multiplier = multiplier
	for i := range t.bundles {
		b := &t.bundles[i]
		price := t.units(b.lagrangian(multiplier))
		b.pool += price - b.price
		b.price = price
	}
}

// rescale is setMultiplier for a large change, which the pieces of a bundle share in proportion to
// their prices.
func (t *tree) rescale(multiplier float64) {
	for _, c := range t.cells {
		for at := c.first; at < c.join; at++ {
			s := &t.stages[at]
			if b := &t.bundles[s.bundle]; b.weight > 0 && b.price > 0 {
				price := t.units(b.lagrangian(multiplier) * (float64(s.price) / float64(b.price)))
				b.pool, s.price = b.pool+s.price-price, price
			}
		}
	}
	t.setMultiplier(multiplier)
}

// lagrangian returns the bundle's price at a multiplier, rounded down.
func (b *bundle) lagrangian(multiplier float64) float64 {
	return b.cost + multiplier*b.weight + b.charge - 4*arith.Roundoff*(math.Abs(b.cost)+multiplier*b.weight)
}

// setLinks prices the links, from the next setMultiplier on. It keeps the prices.
func (t *tree) setLinks(c *cover.Problem, prices []float64) {
	t.links = prices
	for i := 0; i < len(t.bundles) && len(prices) > 0; i++ {
		b := &t.bundles[i]
		col := &c.Cols[b.col]
		charge, magnitude := col.Charge(prices)
		b.charge = b.portion * (charge - float64(4+len(col.Terms()))*arith.Roundoff*magnitude)
	}
}

// units returns a price in cost units, rounded down and held within the ceiling.
func (t *tree) units(price float64) int64 {
	units, ceiling := math.Floor(price/t.unit), float64(t.ceiling)
	switch {
	case units > ceiling:
		return t.ceiling
	case units > -ceiling:
		return int64(units)
	}
	return -t.ceiling
}

// probability returns how likely the bundle is to be taken, at a temperature in cost units.
func (b *bundle) probability(temperature float64) float64 {
	const sure = 10 // Beyond this many temperatures the odds are over 20,000 to 1.
	switch z := float64(b.marginal) / temperature; {
	case z > sure:
		return 0
	case z < -sure:
		return 1
	default:
		return 1 / (1 + math.Exp(z))
	}
}

// expectedWeight returns the weight that the min-marginals expect at a temperature.
func (t *tree) expectedWeight(temperature float64) float64 {
	sum, units := t.decided.weight, max(temperature/t.unit, 1)
	for i := range t.bundles {
		if b := &t.bundles[i]; b.weight > 0 {
			sum += b.weight * b.probability(units)
		}
	}
	return sum
}

// eachTaken calls visit for each bundle that has been taken or whose min-marginal favours it.
func (t *tree) eachTaken(visit func(col int, copies int64)) {
	for d := t.decided; d != nil; d = d.before {
		for _, c := range d.taken {
			visit(c.Col, c.Copies)
		}
	}
	for i := range t.bundles {
		if b := &t.bundles[i]; b.marginal < 0 {
			visit(int(b.col), b.copies)
		}
	}
}

// passWork returns the work of one pass of ascent without smoothing.
func (t *tree) passWork() int64 { return int64(t.size) + stageWork*int64(len(t.stages)) }

// stageWork is the work of a pass on each stage, beside that on its table.
const stageWork = 24

// entries returns the size of the tree, which unlike the field is not held within an int32.
func (t *tree) entries() (sum float64) {
	for _, s := range t.stages {
		sum += float64(max(s.hi-s.lo, 0) + 1)
	}
	return sum
}
