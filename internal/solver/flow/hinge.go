package flow

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A hinge is the cost slope·max(level - supply, 0) on a row. Levels and supply are in lots.
type hinge struct {
	level int64
	slope float64
	row   int32
}

// rowCosts is what the columns of one row cost, as a function of the supply of the others.
// They meet a shortfall in order of their cost for a unit, so the function is convex: a sum
// of hinges from a floor up.
//
// The other columns supply whole lots, where a lot is the greatest common divisor of their sizes. So
// the function is needed only at whole lots, and is interpolated between them. That makes the
// relaxation exact about whole copies when those columns have one size.
type rowCosts struct {
	lot   int64
	first []int32 // the columns of row t are cols[first[t]:first[t+1]]
	cols  []int32 // in order of cost for a unit

	floors  []int64 // the least supply on each row
	hinges  []hinge // in order of row
	byLevel []hinge // the highest first
	widest  int     // the most hinges on one row
}

// newRowCosts groups the single-row columns of a problem, and returns the others.
func newRowCosts(c *cover.Problem) (r rowCosts, others []int32) {
	r.first = make([]int32, len(c.Need)+1)
	for j := range c.Cols {
		if col := &c.Cols[j]; col.Len() == 1 {
			r.first[col.Hi]++
			r.cols = append(r.cols, int32(j))
		} else {
			r.lot = arith.GCD(r.lot, col.Size)
			others = append(others, int32(j))
		}
	}
	for t := range c.Need {
		r.first[t+1] += r.first[t]
	}
	r.lot = max(r.lot, 1)
	return r, others
}

func (r *rowCosts) of(row int) []int32 { return r.cols[r.first[row]:r.first[row+1]] }

// set computes the costs at a multiplier, given the surplus of each row at zero flow.
func (r *rowCosts) set(m *work.Meter, s *state, surplus []int64, multiplier float64) {
	unitCost := func(j int32) float64 { return s.c.Cols[j].Lagrangian(multiplier) / float64(s.c.Cols[j].Size) }
	byCost := func(i, j int32) int { return cmp.Or(cmp.Compare(unitCost(i), unitCost(j)), cmp.Compare(i, j)) }
	r.floors = work.Resized(r.floors, len(surplus))
	r.hinges = slices.Grow(r.hinges[:0], len(r.cols))
	r.widest = 0
	for t := 0; t < len(surplus) && m.Spend(4+12*len(r.of(t))); t++ {
		slices.SortFunc(r.of(t), byCost)
		level := -surplus[t]
		cost := 0.0
		before := len(r.hinges)
		for _, j := range r.of(t) {
			if capacity := s.capacity(int(j)); level > 0 && capacity > 0 {
				r.add(t, level, unitCost(j)-cost)
				level -= capacity
				cost = unitCost(j)
			}
		}
		r.floors[t] = arith.CeilDiv(max(level, 0), r.lot)
		r.widest = max(r.widest, len(r.hinges)-before)
	}
	items := make([]order.Item, len(r.hinges))
	for i, h := range r.hinges {
		items[i] = order.Item{Key: ^uint64(h.level), Index: i}
	}
	r.byLevel = slices.Grow(r.byLevel[:0], len(items))
	for _, it := range order.Sort(m, items) {
		r.byLevel = append(r.byLevel, r.hinges[it.Index])
	}
}

// add adds a hinge whose level and slope are in units of need, as one or two in lots.
func (r *rowCosts) add(row int, level int64, slope float64) {
	whole, rest := level/r.lot, level%r.lot
	if slope > 0 && rest > 0 {
		r.hinges = append(r.hinges, hinge{whole + 1, slope * float64(rest), int32(row)})
	}
	if slope > 0 && whole > 0 {
		r.hinges = append(r.hinges, hinge{whole, slope * float64(r.lot-rest), int32(row)})
	}
}

// fill sets the flows of the columns of a row to the cheapest that meet a shortfall.
func (r *rowCosts) fill(s *state, row int, short int64) {
	for _, j := range r.of(row) {
		s.flow[j] = min(max(short, 0), s.capacity(int(j)))
		short -= s.flow[j]
	}
}
