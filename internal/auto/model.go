package auto

import (
	"context"
	"math"

	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// A model is a problem posed as its raw cover. It turns plans of the instance into plans of that cover, and back.
type model struct {
	problem
	m        *work.Meter     // of its solves
	raw      *cover.Problem  // nil once presolve has taken over its memory
	free     []int           // the resources that cost nothing
	division *lanes.Division // nil unless it takes one to complete a plan
}

// newModel poses a problem. It is of no use if m stops.
func newModel(m *work.Meter, p problem) *model {
	md := &model{problem: p, m: m, raw: p.cover(m)}
	if p.divided() && m.Err() == nil {
		md.division = p.lanes.NewDivision(m, md.raw, p.Curve != nil)
	}
	for i := 0; i < len(p.Resources) && m.Err() == nil; i++ {
		if md.raw.Cols[i].Free() {
			md.free = append(md.free, i)
		}
	}
	return md
}

// withFreeCopies returns the bounds of a cover in which the capacity that costs nothing is taken for granted.
func withFreeCopies(c *cover.Problem) cover.Bounds {
	b := c.Bounds()
	for j := range c.Cols {
		if c.Cols[j].Free() {
			b.Lo[j] = b.Hi[j]
		}
	}
	return b
}

// presolve returns the whole cover presolved, or nil if the meter has stopped. The witness may be nil.
func (md *model) presolve(witness *Witness) *cover.Presolved {
	raw, bounds := md.raw, withFreeCopies(md.raw)
	if witness != nil {
		raw.Witness = md.witness(witness, bounds)
	}
	if md.free != nil || md.division != nil {
		return raw.Presolve(md.m, bounds)
	}
	md.raw = nil
	return raw.PresolveInPlace(md.m, bounds)
}

// witness returns a known plan in the terms of the raw cover, with the free copies that its bounds take for granted. It
// is nil if the plan leaves out more than the cover allows.
func (md *model) witness(known *Witness, b cover.Bounds) *cover.Witness {
	m, x := work.NewMeter(context.Background()), md.columns(known.Plan)
	for j := range x {
		x[j] = max(x[j], b.Lo[j])
	}
	if md.division != nil {
		md.division.Settle(m, x)
	} else if md.raw.Divisible {
		md.raw.Settle(m, x)
	}
	if !md.raw.Valid(x) {
		return nil
	}
	return &cover.Witness{X: x, Cost: md.raw.Cost(x), Fail: known.Fail}
}

// pose returns a plan, valid or not, in the columns of the raw cover. The solver cannot work out the columns that a
// division sets, so they are filled in. Nor can it repair a plan without the rows of all its demand, so where there are
// transfers or sums, the plan is given the copies that it lacks.
func (md *model) pose(plan instance.Plan) []int64 {
	y := md.columns(plan)
	switch {
	case md.summed():
		md.withinLimits(y)
		md.division.Buy(md.m, y, math.Inf(1), lanes.ByArea)
	case md.generated(): // That search completes its own plans.
		md.withinLimits(y)
	case len(md.transfers()) > 0:
		md.division.Buy(md.m, y, md.raw.MaxWeight, lanes.ByArea)
		md.division.Settle(md.m, y)
	case md.division != nil && plan.Copies != nil:
		md.division.Settle(md.m, y)
	}
	return y
}

// withinLimits cuts a plan of the raw cover down to the limit of each column.
func (md *model) withinLimits(y []int64) {
	for j := range y {
		y[j] = min(y[j], md.raw.Cols[j].Limit)
	}
}

// finish turns a valid plan of the raw cover into one of the instance. It gives back the free copies that are not
// needed when left may be left out. It cannot be stopped, but after a stop it does only a little of the tidying.
func (md *model) finish(y []int64, left float64) instance.Plan {
	const afterStop = 10e6 // This work takes some tens of milliseconds.
	background := work.NewMeter(context.Background())
	if len(md.free) > 0 {
		md.raw.TrimInOrder(background, y, md.free)
		md.raw.WithMaxWeight(left).Shed(background, y, md.free)
	}
	if md.division == nil {
		return md.plan(y)
	}
	for _, m := range []*work.Meter{md.m, background.Within(afterStop)} {
		md.division.Tidy(m, y, left)
		if m.Err() == nil {
			return md.plan(y)
		}
	}
	md.division.Settle(background, y) // The checker expects this division.
	return md.plan(y)
}
