package exchange

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/solver/parts"
	"github.com/resall/resall/internal/work"
)

// blockSize is the number of candidates in a block. Neighbours begin at about the same row, so they cover much the same
// rows. A list of blocks for each row is then far smaller than one of candidates, and is read in order.
const blockSize = 16

// A core is columns of one size and kind that a search may buy, which are its candidates, in the problem's order.
type core struct {
	size   int64
	drops  bool
	cols   []int
	prices []float64
	costs  []float64 // as guided returns them
	terms  [][]cover.Term
	table  *parts.Table
	all    []int32   // the first candidate of every block
	on     [][]int32 // for each row, the same for the blocks that have some candidate on it
}

// newCore returns the core of some columns, which have one size and kind. It is of no use if m stops.
func newCore(m *work.Meter, c *cover.Problem, duals *cover.Duals, cols []int) core {
	k := core{cols: cols, on: make([][]int32, len(c.Need)), table: parts.New(m, c, cols)}
	k.size, k.drops = c.Cols[cols[0]].Size, c.Cols[cols[0]].Drop
	for i := 0; i < len(cols) && m.Spend(16+c.Cols[cols[i]].Rows()); i++ {
		col, block := &c.Cols[cols[i]], int32(i-i%blockSize)
		k.prices = append(k.prices, col.Price)
		k.costs = append(k.costs, guided(duals, col))
		k.terms = append(k.terms, col.Terms())
		if i%blockSize == 0 {
			k.all = append(k.all, block)
		}
		for part := range col.Parts() {
			for t := part.Lo; t < part.Hi; t++ {
				if on := k.on[t]; len(on) == 0 || on[len(on)-1] != block {
					k.on[t] = append(on, block)
				}
			}
		}
	}
	return k
}

// guided returns what the search takes a copy to cost. Once the penalties have risen far above the duals, the price
// alone no longer keeps it away from the columns that the relaxation shuns.
func guided(duals *cover.Duals, col *cover.Column) float64 {
	const weight = 2 // On small teams with several wages, plans were half a percent dearer with 0, and with 12.
	return col.Price + weight*duals.ReducedCost(col)
}

// choose returns up to count resources, or drops, in a list for each size. It takes first those that repeat, and then
// those of the least reduced cost for their price.
//
// On long tours nearly all reduced costs are about 0, and a few tours drawn at random seldom fit together on every day.
// Tours that repeat fit together in every week if they do in one.
func choose(m *work.Meter, c *cover.Problem, duals *cover.Duals, drops bool, count int, rng *rand.Rand) [][]int {
	const (
		noise     = 0.01 // Up to this is added to each ratio, so that the choice among the many that tie is at random.
		mostSizes = 16   // Each size adds a pass over the rows to every step.
	)
	var ranked []order.Item
	var starts []int
	for j := 0; j < len(c.Cols) && m.Spend(16+4*c.Cols[j].PartCount()); j++ {
		col := &c.Cols[j]
		if col.Drop != drops {
			continue
		}
		starts = starts[:0]
		for part := range col.Parts() {
			starts = append(starts, part.Lo)
		}
		price := max(col.Lagrangian(duals.Multiplier()), math.SmallestNonzeroFloat64)
		rank := max(duals.ReducedCost(col), 0)/price + noise*rng.Float64()
		if repeats(starts) {
			rank--
		}
		ranked = append(ranked, order.Item{Key: order.FloatKey(rank), Index: j})
	}
	var lists [][]int
	for _, it := range order.Sort(m, ranked)[:min(count, len(ranked))] {
		sameSize := func(cols []int) bool { return c.Cols[cols[0]].Size == c.Cols[it.Index].Size }
		if at := slices.IndexFunc(lists, sameSize); at >= 0 {
			lists[at] = append(lists[at], it.Index)
		} else if len(lists) < mostSizes {
			lists = append(lists, []int{it.Index})
		}
	}
	for _, cols := range lists {
		slices.Sort(cols)
	}
	return lists
}

// repeats reports whether the first rows of a column's parts come round again after some number of rows, as they do in
// a tour that has the same days in every week. The first part is left out, since it may be the end of one that wraps
// round.
func repeats(starts []int) bool {
	const mostParts = 21 // A period has at most this many parts, which is three on each day of a week.
	for period := 1; period <= min(len(starts)/2, len(starts)-3, mostParts); period++ {
		shift, i := starts[1+period]-starts[1], 2
		for i+period < len(starts) && starts[i+period]-starts[i] == shift {
			i++
		}
		if i+period == len(starts) {
			return true
		}
	}
	return false
}
