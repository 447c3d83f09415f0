package lanes

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A turn is a group whose resources are bought while those of the others stay as they are.
type turn struct {
	*table
	resources []*instance.Item
	due       []int            // the classes that accept no group of a later turn
	jobs      []*instance.Item // those of the classes that first fall due now, and that may be dropped
	price     float64          // of its resources for their area
}

// A StageSolver returns a plan for a cover of one group, or nil, and what a unit more of its MaxWeight would save.
type StageSolver func(c *cover.Problem) (x []int64, slope float64)

// Turns plans one kind of capacity after another, the dearest first. Each group buys what the classes lack that accept none
// of the later groups, after they have used all spare capacity of the earlier ones. That is a cover on the slots alone, whose
// columns are as plain as those of a problem without pools.
type Turns struct {
	d     *Division
	turns []turn
}

// worthTurns reports whether a plan from [Turns] is likely to be worth its work. That takes several groups, and resources that
// are mostly plain intervals, since only then is the cover of a turn much easier than the whole.
func worthTurns(blocks []*block) bool {
	const mostCells = 200e6 // matched over all the turns
	var cells float64
	plain, several := 0, false
	for _, b := range blocks {
		cells, several = cells+float64(b.cells())*float64(len(b.Users)), several || len(b.Users) > 1
		for i := range b.Supply {
			if plain++; b.Supply[i].On.PartCount() > 1 {
				plain -= 2
			}
		}
	}
	return several && plain > 0 && cells <= mostCells
}

// NewTurns returns the turns of a cover whose drops are jobs, or have no copies.
func (d *Division) NewTurns(m *work.Meter) *Turns {
	t := &Turns{d: d}
	for _, tb := range d.tables {
		turns, areas := make([]turn, len(tb.Users)), make([]float64, len(tb.Users))
		for i := 0; i < len(tb.Supply) && m.Spend(8); i++ {
			item, own := &tb.Supply[i], &turns[tb.Supply[i].Node]
			own.resources, own.price = append(own.resources, item), own.price+d.c.Cols[item.Columns.Lo].Price
			areas[item.Node] += item.On.Area()
		}
		for group := range turns {
			turns[group].table, turns[group].price = tb, turns[group].price/areas[group]
		}
		byPrice := order.SortBy(m, order.Indices(len(turns)), func(group int) uint64 { return ^order.FloatKey(turns[group].price) })
		last := make([]int, len(tb.Accepts)) // the group at whose turn each class falls due
		for _, group := range byPrice {
			for _, class := range tb.Users[group] {
				last[class] = group
			}
		}
		for i := 0; i < len(tb.Demand) && len(turns) > 0 && m.Spend(8); i++ {
			if job := &tb.Demand[i]; d.c.Cols[job.Columns.Lo].Limit > 0 {
				turns[last[job.Node]].jobs = append(turns[last[job.Node]].jobs, job)
			}
		}
		var due []int
		for _, group := range byPrice {
			before := len(due)
			for _, class := range tb.Users[group] {
				if last[class] == group {
					due = append(due, class)
				}
			}
			if turns[group].due = due; len(due) > before {
				t.turns = append(t.turns, turns[group])
			}
		}
	}
	slices.SortStableFunc(t.turns, func(a, b turn) int { return cmp.Compare(b.price, a.price) })
	return t
}

// Balance returns a multiplier at which the last turn puts about the same price on weight as the others, and the cheapest plan
// that the search for it has met, or nil.
func (t *Turns) Balance(m *work.Meter, maxWeight float64, solve StageSolver) (multiplier float64, best []int64) {
	const bisections, stride = 4, 1.6
	c := t.d.c.WithMaxWeight(maxWeight)
	if !c.Constrained() {
		return 0, nil
	}
	if maxWeight == 0 {
		return math.Inf(1), nil
	}
	if best, _ = t.Plan(m, math.Inf(1), 0, solve); best == nil {
		return math.Inf(1), nil
	}
	low, high := 0.0, math.Inf(1)
	multiplier = c.GuessMultiplier(m, c.Cost(best))
	for range bisections {
		x, slope := t.Plan(m, multiplier, maxWeight, solve)
		if x != nil && c.Cost(x) < c.Cost(best) {
			best = x
		}
		if slope > multiplier {
			low = multiplier
		} else {
			high = multiplier
		}
		switch multiplier = math.Sqrt(low) * math.Sqrt(high); {
		case low == 0:
			multiplier = high / stride
		case math.IsInf(high, 1):
			multiplier = low * stride
		}
	}
	return multiplier, best
}

// Plan takes the turns, with weight priced at a multiplier in all but the last, which has what is left of maxWeight. It returns the plan,
// without transfers, and the slope of the last turn, which is +Inf if the others have left it too little. The plan ignores the
// links, and is nil if a turn has found none or m has stopped.
func (t *Turns) Plan(m *work.Meter, multiplier, maxWeight float64, solve StageSolver) (x []int64, slope float64) {
	c := t.d.c
	if x = make([]int64, len(c.Cols)); !t.d.load(m, x) {
		return nil, 0
	}
	for at, turn := range t.turns {
		stage := turn.cover(m, turn.jobs)
		if at < len(t.turns)-1 {
			for j := range stage.Cols {
				col := &stage.Cols[j]
				if col.Weight > 0 && math.IsInf(multiplier, 1) {
					col.Limit = 0
				} else if col.Weight > 0 {
					col.Price = col.Lagrangian(multiplier)
				}
				col.Weight = 0
			}
		} else if stage.MaxWeight = maxWeight - c.Weight(x); stage.MaxWeight < 0 {
			return nil, math.Inf(1)
		}
		var y []int64
		if y, slope = solve(stage); y == nil || m.Err() != nil {
			return nil, 0
		}
		// A drop does not help where other classes set the need, so the resources are bought afresh for the jobs that stay.
		if dropped := y[len(turn.resources):]; slices.Contains(dropped, 1) {
			for i, job := range turn.jobs {
				x[job.Columns.Lo] = dropped[i]
				turn.addFirm(m, job, -dropped[i]*job.On.Size)
			}
			if y, _ = solve(turn.cover(m, nil)); y == nil || m.Err() != nil {
				return nil, 0
			}
		}
		for i, item := range turn.resources {
			x[item.Columns.Lo] = y[i]
			turn.resupply(m, item, 0, y[i])
		}
	}
	return x, slope
}

// cover returns the cover of what the classes that are due still lack, by the resources of the turn and the drops of some jobs.
func (t *turn) cover(m *work.Meter, jobs []*instance.Item) *cover.Problem {
	c := &cover.Problem{Need: make([]int64, t.Slots)}
	for slot := 0; slot < t.Slots && m.Err() == nil; slot++ {
		firm := t.begin(m, slot)
		for _, class := range t.due {
			c.Need[slot] += t.serve(m, class, firm[class])
		}
	}
	for _, item := range slices.Concat(t.resources, jobs) {
		col := t.c.Cols[item.Columns.Lo]
		col.SetShape(slices.Collect(item.On.Parts()), nil)
		col.Limit = min(col.Limit, arith.CeilDiv(t.Peak, col.Size))
		c.Cols = append(c.Cols, col)
	}
	m.Spend(32 * len(c.Cols))
	return c
}
