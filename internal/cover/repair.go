package cover

import (
	"math"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// Repair changes x until it covers. It mends the links, and then sweeps the rows and meets each
// shortfall from the open column of least rank, passing over those that would break a link or add more
// than spare to the weight. The columns must be in order of first row. It reports false
// if some row stays short or some link broken, or if m has stopped.
func (c *Problem) Repair(m *work.Meter, x []int64, spare float64, rank func(j int) float64) bool {
	return c.RepairIn(m, x, spare, rank, new(Scratch))
}

// RepairIn is Repair in memory that is reused.
func (c *Problem) RepairIn(m *work.Meter, x []int64, spare float64, rank func(j int) float64, mem *Scratch) bool {
	if !m.Spend(len(x)) {
		return false
	}
	slack := c.MendLinks(m, x)
	surplus := c.SurplusIn(x, mem)
	// The sweep keeps the columns that may supply the current row in open, by rank. A column whose gap
	// lies on that row waits in resting, by the row at which it resumes.
	mem.ending = work.Resized(mem.ending, len(surplus)+1)
	mem.open = mem.open[:0]
	mem.resting = mem.resting[:0]
	ending := mem.ending
	open, resting := &mem.open, &mem.resting
	var added int64 // the supply that this repair has added to the current row
	var held []int  // the columns that a link holds back, until a purchase eases some link
	next := 0
	for t, s := range surplus {
		added -= ending[t]
		for s+added < 0 {
			for ; next < len(c.Cols) && c.Cols[next].Lo <= t && m.Spend(4); next++ {
				if col := &c.Cols[next]; col.Hi > t && x[next] < col.Limit {
					open.Push(order.Item{Key: order.FloatKey(rank(next)), Index: next})
				}
			}
			for len(*resting) > 0 && (*resting)[0].Key <= uint64(t) && m.Spend(16) {
				j := resting.Pop().Index
				open.Push(order.Item{Key: order.FloatKey(rank(j)), Index: j})
			}
			if len(*open) == 0 || !m.Spend(16) {
				return false
			}
			j := (*open)[0].Index
			col := &c.Cols[j]
			n := min(col.Limit-x[j], arith.CeilDiv(-s-added, col.Size))
			if col.Weight > 0 {
				n = arith.FloorDiv(spare, col.Weight, n)
			}
			from, allowed := col.resumes(t), slack.Allows(col, 1, n)
			if col.Hi <= t || allowed == 0 || from > t {
				open.Pop()
				if from > t {
					resting.Push(order.Item{Key: uint64(from), Index: j})
				} else if col.Hi > t && n > 0 {
					held = append(held, j)
				}
				continue
			}
			for ; len(held) > 0 && col.Eases(); held = held[1:] {
				resting.Push(order.Item{Index: held[0]})
			}
			x[j] += allowed
			spare -= float64(allowed) * col.Weight
			slack.Add(col, allowed)
			added += allowed * col.Size
			for part := range col.Parts() {
				if part.Lo > t {
					ending[part.Lo] -= allowed * col.Size
				}
				ending[part.Hi] += allowed * col.Size
			}
		}
	}
	return m.Spend(len(surplus)) && slack.Kept()
}

// Supplies reports whether a row is in some part of the column.
func (c *Column) Supplies(row int) bool { return row < c.Hi && c.resumes(row) == row }

// resumes returns the first row of the column from a given one on, or the given one if there is none.
func (c *Column) resumes(row int) int {
	for part := range c.Parts() {
		if part.Hi > row {
			return max(part.Lo, row)
		}
	}
	return row
}

// Trim lowers a covering x until no column can be taken once less, the dearest
// columns first. It reports false, with x still covering, if m has stopped.
func (c *Problem) Trim(m *work.Meter, x []int64, multiplier float64) bool {
	// A column over a row without surplus must stay. A running count of such rows finds those
	// columns, which are most, in constant time each.
	tight := make([]int, len(c.Need)+1)
	for t, s := range c.Surplus(x) {
		tight[t+1] = tight[t]
		if s == 0 {
			tight[t+1]++
		}
	}
	if !m.Spend(2*len(x) + 4*len(tight)) {
		return false
	}
	var loose []int
	for j, n := range x {
		if n == 0 {
			continue
		}
		held := 0
		for part := range c.Cols[j].Parts() {
			held += tight[part.Hi] - tight[part.Lo]
		}
		if held == 0 {
			loose = append(loose, j)
		}
	}
	if !m.Spend(2 * len(x)) {
		return false
	}
	order.SortBy(m, loose, func(j int) uint64 { return ^order.FloatKey(c.Cols[j].Lagrangian(multiplier)) })
	return c.TrimInOrder(m, x, loose)
}

// TrimInOrder lowers each of the given columns in turn as far as x still covers. It
// reports false if m has stopped.
func (c *Problem) TrimInOrder(m *work.Meter, x []int64, cols []int) bool {
	if len(cols) == 0 || m.Err() != nil {
		return m.Err() == nil
	}
	lack, slack := c.newLack(m, x, cols), c.Slack(x)
	for _, j := range cols {
		col := &c.Cols[j]
		if x[j] == 0 || !m.Spend(64*max(col.PartCount(), 1)) {
			continue
		}
		var most int64
		for part := range col.Parts() {
			lack.Add(lack.runs(part), arith.Supply(x[j], col.Size))
			most = max(most, lack.MaxIn(lack.runs(part)))
		}
		removed := slack.Allows(col, -1, x[j]-arith.CeilDiv(most, col.Size))
		x[j] -= removed
		slack.Add(col, -removed)
		for part := range col.Parts() {
			lack.Add(lack.runs(part), -arith.Supply(x[j], col.Size))
		}
	}
	return m.Err() == nil
}

// A lack holds the need less the supply, at its greatest on each run of rows between the
// ends of some columns.
type lack struct {
	interval.AddTree
	run []int32 // of each row
}

// newLack returns the lack of a plan, for the given columns. It is of no use if m stops.
func (c *Problem) newLack(m *work.Meter, x []int64, cols []int) lack {
	l := lack{run: make([]int32, len(c.Need)+1)}
	l.run[0] = 1
	for _, j := range cols {
		for part := range c.Cols[j].Parts() {
			l.run[part.Lo], l.run[part.Hi] = 1, 1
		}
	}
	var greatest []arith.Int128
	var supply arith.Int128
	change := c.supply(x, new(Scratch))
	for t := 0; t < len(l.run) && m.Spend(4); t++ {
		supply.Merge(change[t])
		short := arith.Wide(0).Minus(supply)
		if t < len(c.Need) {
			short.Add(c.Need[t])
		}
		if l.run[t] == 1 {
			greatest = append(greatest, short)
		} else if last := &greatest[len(greatest)-1]; last.Less(short) {
			*last = short
		}
		l.run[t] = int32(len(greatest) - 1)
	}
	l.AddTree = interval.NewAddTree(len(greatest))
	l.Reset(m, len(greatest), func(run int) arith.Int128 { return greatest[run] })
	return l
}

func (l lack) runs(rows interval.Span) interval.Span {
	return interval.Span{Lo: int(l.run[rows.Lo]), Hi: int(l.run[rows.Hi])}
}

// Mend changes any x within the limits to a trimmed plan, and reports whether it did. The plan is valid unless
// rounding errors in the weight prevent it.
func (c *Problem) Mend(m *work.Meter, x []int64, multiplier float64) bool {
	return c.MendBy(m, x, multiplier, func(j int) float64 { return c.Cols[j].Lagrangian(multiplier) })
}

// MendBy is Mend with the rank by which it takes columns, as for [Problem.Repair].
func (c *Problem) MendBy(m *work.Meter, x []int64, multiplier float64, rank func(j int) float64) bool {
	// Trimming may give back enough weight, at no cost.
	if c.Weight(x) > c.MaxWeight && c.Covers(x) && !c.Trim(m, x, multiplier) {
		return false
	}
	if c.Weight(x) > c.MaxWeight && !c.reduceWeight(m, x) {
		return false
	}
	return c.Repair(m, x, c.MaxWeight-c.Weight(x), rank) && c.Trim(m, x, multiplier)
}

// reduceWeight gives back drops, those of the least area for their weight first, until x
// keeps the side constraint. It reports false if m has stopped.
func (c *Problem) reduceWeight(m *work.Meter, x []int64) bool {
	var drops []int
	for j, n := range x {
		if n > 0 && c.Cols[j].Weight > 0 {
			drops = append(drops, j)
		}
	}
	excess := c.Weight(x) - c.MaxWeight
	for _, j := range order.SortBy(m, drops, func(j int) uint64 { return order.FloatKey(c.areaPerWeight(j)) }) {
		if excess <= 0 {
			break
		}
		back := int64(min(float64(x[j]), math.Ceil(excess/c.Cols[j].Weight)))
		x[j] = max(x[j]-back, 0)
		excess -= float64(back) * c.Cols[j].Weight
	}
	return m.Err() == nil
}
