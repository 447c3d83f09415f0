package aggregate

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/work"
)

// A table holds the least cost of each shortfall on the rows that have the same local columns. It is a
// dynamic programme over the supply and the use of the row's quota, which takes each column in bundles
// of 1, 2, 4, ... copies.
type table struct {
	items []item
	quota int64
	need  int64 // the greatest of its rows
	unit  int64 // which divides every size

	bundles []bundle
	costs   []float64 // of each number of units, as far as the columns can supply them
}

// An item is a local column. Its limit is arith.Unlimited if that is enough for its row.
type item struct {
	size, limit, used int64
	price             float64
}

// A bundle is some copies of an item.
type bundle struct {
	item   int
	copies int64
	taken  []bool // by the quota that is left, and then by the units that are wanted
}

// mostEntries bounds the memory of all tables in bytes, and their work.
const mostEntries = 1 << 25

// tables returns the table of each row, which is nil where the local columns have size 1 and no quota.
// If the tables would be too large the rows without a quota get none, and if even that is too much, or
// m has stopped, it reports false.
func (r *Rows) tables(m *work.Meter, multiplier float64) ([]*table, bool) {
	of, known := make([]*table, len(r.local)), map[string]*table{}
	var all []*table
	var items []item
	var key []byte
	for t := 0; t < len(of) && m.Spend(4+2*len(r.local[t])); t++ {
		if r.link[t] < 0 && !slices.ContainsFunc(r.local[t], func(j int32) bool { return r.c.Cols[j].Size > 1 }) {
			continue
		}
		quota := int64(0)
		if r.link[t] >= 0 {
			quota = int64(min(r.c.Links[r.link[t]], mostEntries))
		}
		items, key = r.items(items[:0], t, multiplier), binary.AppendVarint(key[:0], quota)
		for _, it := range items {
			for _, n := range []int64{it.size, it.limit, it.used, int64(math.Float64bits(it.price))} {
				key = binary.AppendVarint(key, n)
			}
		}
		if known[string(key)] == nil {
			all = append(all, &table{items: slices.Clone(items), quota: quota})
			known[string(key)] = all[len(all)-1]
		}
		of[t] = known[string(key)]
		of[t].need = max(of[t].need, r.c.Need[t])
		m.Spend(16 * len(items))
	}
	entries := map[bool]float64{} // by whether the table has a quota
	for _, tb := range all {
		entries[tb.quota > 0] += tb.plan()
	}
	steps := 0.0 // that adding up the tables takes
	for t, tb := range of {
		if tb != nil {
			steps += float64(r.c.Need[t] / r.lot)
		}
	}
	fits := entries[true]+entries[false] <= mostEntries && steps <= 4*mostEntries
	if !fits && entries[true] > 0 {
		return nil, false
	}
	for _, tb := range all {
		if fits {
			tb.fill(m)
		}
	}
	if !fits {
		clear(of)
	}
	return of, m.Err() == nil
}

// items appends the local columns of a row.
func (r *Rows) items(to []item, row int, multiplier float64) []item {
	for _, j := range r.local[row] {
		col := &r.c.Cols[j]
		it := item{size: col.Size, limit: col.Limit, price: col.Lagrangian(multiplier)}
		if col.Limit >= arith.CeilDiv(r.c.Need[row], col.Size) {
			it.limit = arith.Unlimited
		}
		if col.Terms() != nil {
			it.used = int64(min(col.Terms()[0].Coefficient, 2*mostEntries))
		}
		to = append(to, it)
	}
	return to
}

// plan lists the bundles, and returns the bytes that the table will take.
func (tb *table) plan() float64 {
	for i, it := range tb.items {
		tb.unit = arith.GCD(tb.unit, it.size)
		rest := min(it.limit, arith.CeilDiv(tb.need, it.size))
		if it.used > 0 {
			rest = min(rest, tb.quota/it.used)
		}
		for copies := int64(1); rest > 0; copies *= 2 {
			tb.bundles = append(tb.bundles, bundle{item: i, copies: min(copies, rest)})
			rest -= copies
		}
	}
	const bytesOfCost = 8 // An entry is a float64, beside a byte for each bundle.
	return float64(len(tb.bundles)+bytesOfCost) * float64(tb.quota+1) * float64(tb.width())
}

// width returns the number of shortfalls, in units.
func (tb *table) width() int64 { return arith.CeilDiv(tb.need, tb.unit) + 1 }

// fill runs the dynamic programme, a bundle at a time.
func (tb *table) fill(m *work.Meter) {
	width := tb.width()
	costs := slices.Repeat([]float64{math.Inf(1)}, int((tb.quota+1)*width))
	for left := range tb.quota + 1 {
		costs[left*width] = 0
	}
	for i := 0; i < len(tb.bundles) && m.Spend(len(costs)); i++ {
		b := &tb.bundles[i]
		it := tb.items[b.item]
		b.taken = make([]bool, len(costs))
		units := b.copies * (it.size / tb.unit)
		used := b.copies * it.used
		price := float64(b.copies) * it.price
		for left := tb.quota; left >= used; left-- {
			for wanted := width - 1; wanted > 0; wanted-- {
				at := left*width + wanted
				if with := price + costs[(left-used)*width+max(wanted-units, 0)]; with < costs[at] {
					costs[at], b.taken[at] = with, true
				}
			}
		}
	}
	tb.costs = costs[tb.quota*width:]
	if beyond := slices.Index(tb.costs, math.Inf(1)); beyond >= 0 {
		tb.costs = tb.costs[:beyond]
	}
}

// reach returns the greatest shortfall that the table can meet.
func (tb *table) reach() int64 { return int64(len(tb.costs)-1) * tb.unit }

// cost returns the least cost of a shortfall within reach.
func (tb *table) cost(short int64) float64 { return tb.costs[arith.CeilDiv(short, tb.unit)] }

// choose calls take for each bundle of the cheapest plan for a shortfall within reach.
func (tb *table) choose(short int64, take func(item int, copies int64)) {
	left, wanted := tb.quota, arith.CeilDiv(short, tb.unit)
	for _, b := range slices.Backward(tb.bundles) {
		if it := tb.items[b.item]; b.taken[left*tb.width()+wanted] {
			take(b.item, b.copies)
			left -= b.copies * it.used
			wanted = max(wanted-b.copies*(it.size/tb.unit), 0)
		}
	}
}
