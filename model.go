package resall

import (
	"context"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A model is an instance posed as a cover. The raw cover has a column for each resource, then one for each job or each
// part of a curve, and then any transfers between pools. The solver works on it presolved, with all capacity that
// costs nothing taken for granted.
type model struct {
	*cover.Presolved
	m        *work.Meter // of its solves
	in       *instance
	free     []int           // the resources that cost nothing
	raw      *cover.Problem  // kept only to give those back, and for the division
	division *lanes.Division // nil unless it takes one to complete a plan
}

// cover returns the raw cover. It is of no use if m stops.
func (in *instance) cover(m *work.Meter) *cover.Problem {
	transfers := in.transfers()
	raw := &cover.Problem{
		Cols: make([]cover.Column, 0, len(in.resources)+in.drops()+len(transfers)), MaxWeight: in.maxWeight(), Links: in.allLinks(),
		Divisible: in.kind.levelled() && (in.pools == nil || in.pools.OneRowEach()),
	}
	committed := interval.NewProfile(len(in.load))
	for i, r := range in.resources {
		col := in.resourceColumn(i)
		col.Size, col.Price, col.Limit = min(r.capacity, MaxAmount), r.cost, min(r.maxCopies-r.minCopies, MaxAmount)
		if !col.Eases() {
			col.Limit = min(col.Limit, arith.CeilDiv(MaxAmount, col.Size))
		}
		raw.Cols, raw.Base = append(raw.Cols, col), raw.Base+float64(r.minCopies)*r.cost
		addColumn(committed, col, r.minCopies*r.capacity)
		cover.Slack(raw.Links).Add(&col, r.minCopies)
	}
	raw.Need = committed.Levels()
	for t, supply := range raw.Need {
		raw.Need[t] = max(in.load[t]-supply, 0)
	}
	for j := 0; j < in.drops() && m.Spend(4); j++ {
		raw.Cols = append(raw.Cols, in.dropColumn(j))
	}
	raw.Cols = append(raw.Cols, transfers...)
	return raw
}

// newRawModel returns a model that has only its raw cover, or nil if m has stopped.
func newRawModel(m *work.Meter, in *instance) *model {
	md := &model{m: m, in: in, raw: in.cover(m)}
	if in.divided() && m.Err() == nil {
		md.division = in.pools.NewDivision(m, md.raw, in.curve != nil)
	}
	if m.Err() != nil {
		return nil
	}
	for i := range in.resources {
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

// newModel poses an instance, or returns nil if m has stopped. The known plan may be nil.
func newModel(m *work.Meter, in *instance, known *knownPlan) *model {
	md := newRawModel(m, in)
	if md == nil {
		return nil
	}
	raw, bounds := md.raw, withFreeCopies(md.raw)
	if known != nil {
		raw.Witness = known.witness(md, raw, bounds)
	}
	presolve := raw.Presolve
	if md.free == nil && md.division == nil && !in.takesTurns() {
		presolve, md.raw = raw.PresolveInPlace, nil
	}
	if md.Presolved = presolve(m, bounds); md.Presolved == nil {
		return nil
	}
	return md
}

// drops returns the number of drop columns.
func (in *instance) drops() int {
	if in.kind.levelled() {
		return len(in.curve.parts)
	}
	return len(in.jobs)
}

// dropColumn returns the column for dropping job j, or any amount of part j of a curve.
func (in *instance) dropColumn(j int) cover.Column {
	if in.kind.levelled() {
		part := &in.curve.parts[j]
		col := in.jobColumn(part.piece)
		col.Size, col.Limit, col.Price, col.Weight, col.Drop = 1, part.demand, part.price, part.weight, true
		return col
	}
	job, col := &in.jobs[j], in.jobColumn(j)
	col.Size, col.Limit, col.Price, col.Drop = job.demand, 1, job.penalty, true
	if job.required {
		col.Limit = 0
	}
	if in.kind.counted() {
		col.Weight = 1
	}
	return col
}

// maxWeight returns the weight that the drops may have.
func (in *instance) maxWeight() float64 {
	if in.kind.levelled() {
		return in.curve.maxWeight
	}
	return float64(len(in.jobs) - in.k)
}

// leftOut returns the weight of what a plan leaves out.
func (in *instance) leftOut(p plan) (weight float64) {
	for i, left := range p.uncovered {
		weight += float64(left) * in.curve.parts[i].weight
	}
	return weight + float64(len(p.served)-countTrue(p.served))
}

// plan turns a plan of the presolved cover into one of the instance, as finish does.
func (md *model) plan(x []int64, left float64) plan { return md.finish(md.Postsolve(x), left) }

// finish turns a plan of the raw cover into one of the instance. It gives back the
// free copies that are not needed when so much may be left out, and cannot be stopped.
func (md *model) finish(y []int64, left float64) plan {
	free := md.free
	if m := work.NewMeter(context.Background()); len(free) > 0 {
		md.raw.TrimInOrder(m, y, free)
		md.raw.WithMaxWeight(left).Shed(m, y, free)
	}
	if md.division != nil {
		md.tidy(y, left)
	}
	in, resources := md.in, md.in.resources
	for i, r := range resources {
		y[i] += r.minCopies
	}
	p, drops := plan{copies: y[:len(resources)]}, y[len(resources):][:in.drops()]
	if in.curve != nil {
		p.uncovered = drops
		return p
	}
	p.served = make([]bool, len(drops))
	for j, dropped := range drops {
		p.served[j] = dropped == 0
	}
	return p
}

// tidy removes the waste that a plan of the raw cover can have when capacity could be divided otherwise among the pools. After
// a stop it does only a little of that, but always leaves the division that the checker expects.
func (md *model) tidy(y []int64, left float64) {
	const afterStop = 10e6
	m, division := md.m, md.division
	for range 2 {
		if md.in.curve == nil {
			division.Fill(m, y)
		}
		division.Shed(m, y, left)
		if m.Err() == nil {
			return
		}
		m = work.NewMeter(context.Background()).Within(afterStop)
	}
	division.Settle(work.NewMeter(context.Background()), y)
}

// tidied removes the waste from a valid plan of the raw cover, in the blocks of a division, and returns it. The plan is
// of no use if the meter stops.
func (md *model) tidied(division *lanes.Division, y []int64, left float64) []int64 {
	if md.in.curve == nil {
		division.Fill(md.m, y)
	}
	division.Shed(md.m, y, left)
	return y
}

// pose turns a plan of the instance, valid or not, into one of the presolved cover.
// Without copies it buys nothing, and without jobs it drops nothing.
func (md *model) pose(p plan) []int64 { return md.Crush(md.complete(p)) }

// complete returns a plan in the columns of the raw cover. The solver cannot work out those that a division sets, so they are
// filled in. Nor can it repair transfers, so where there are any, the plan is given the copies that it lacks.
func (md *model) complete(p plan) []int64 {
	y := md.in.columns(p)
	transfers := len(md.in.transfers()) > 0
	if transfers {
		md.division.Buy(md.m, y, p.copies == nil)
	}
	if transfers || md.division != nil && p.copies != nil {
		md.division.Settle(md.m, y)
	}
	return y
}

// columns returns the copies that a plan takes of each column of the raw cover.
func (in *instance) columns(p plan) []int64 {
	y := make([]int64, len(in.resources)+in.drops()+len(in.transfers()))
	for i, copies := range p.copies {
		y[i] = max(copies-in.resources[i].minCopies, 0)
	}
	for j, served := range p.served {
		if !served {
			y[len(in.resources)+j] = 1
		}
	}
	return y
}

// A knownPlan is a valid Solution that a test gives the solver as a [cover.Witness].
type knownPlan struct {
	Solution
	fail func(message string)
}

// witness returns the plan in the terms of the raw cover, with the free copies that its bounds take for granted. It
// is nil if the plan leaves out more than the cover allows.
func (k *knownPlan) witness(md *model, raw *cover.Problem, b cover.Bounds) *cover.Witness {
	x := md.in.columns(md.in.earlierPlan(&k.Solution))
	for j := range x {
		x[j] = max(x[j], b.Lo[j])
	}
	if m := work.NewMeter(context.Background()); md.division != nil {
		md.division.Settle(m, x)
	} else if raw.Divisible {
		raw.Settle(m, x)
	}
	if !raw.Valid(x) {
		return nil
	}
	return &cover.Witness{X: x, Cost: raw.Cost(x), Fail: k.fail}
}

// earlierPlan returns what a Solution, perhaps of another problem, says of the instance.
func (in *instance) earlierPlan(s *Solution) plan {
	p := plan{copies: make([]int64, len(in.resources))}
	if in.curve == nil {
		p.served = slices.Repeat([]bool{true}, len(in.jobs))
	}
	for _, b := range s.Purchases {
		if b.Resource < len(p.copies) {
			p.copies[b.Resource] = b.Copies
		}
	}
	for _, j := range s.Dropped {
		if 0 <= j && j < len(p.served) {
			p.served[j] = false
		}
	}
	return p
}
