package resall

import (
	"context"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A model is an instance posed as a cover. The raw cover has a column for each resource
// and then one for each job, or each part of a curve. The solver works on it presolved, with all capacity that
// costs nothing taken for granted.
type model struct {
	*cover.Presolved
	in   *instance
	free []int          // the resources that cost nothing
	raw  *cover.Problem // kept only to give those back
}

// newModel poses an instance, or returns nil if m has stopped. The known plan may be nil.
func newModel(m *work.Meter, in *instance, known *knownPlan) *model {
	raw := &cover.Problem{Cols: make([]cover.Column, 0, len(in.resources)+in.drops()), MaxWeight: in.maxWeight(), Divisible: in.kind.levelled()}
	committed := interval.NewProfile(len(in.load))
	raw.Links = slices.Clone(in.links)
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
	md, bounds := &model{in: in}, raw.Bounds()
	for i := range in.resources {
		if raw.Cols[i].Free() {
			bounds.Lo[i], md.free, md.raw = bounds.Hi[i], append(md.free, i), raw
		}
	}
	if known != nil {
		raw.Witness = known.witness(in, raw, bounds)
	}
	presolve := raw.PresolveInPlace
	if md.raw != nil {
		presolve = raw.Presolve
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
		return cover.Column{Span: in.jobs[part.piece].Span, Size: 1, Limit: part.demand, Price: part.price, Weight: part.weight, Drop: true}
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

// plan turns a plan of the presolved cover into one of the instance. It gives back the
// free copies that are not needed when so much may be left out, and cannot be stopped.
func (md *model) plan(x []int64, left float64) plan {
	y, resources, free := md.Postsolve(x), md.in.resources, md.free
	if m := work.NewMeter(context.Background()); len(free) > 0 {
		md.raw.TrimInOrder(m, y, free)
		md.raw.WithMaxWeight(left).Shed(m, y, free)
	}
	for i, r := range resources {
		y[i] += r.minCopies
	}
	p, drops := plan{copies: y[:len(resources)]}, y[len(resources):]
	if md.in.curve != nil {
		p.uncovered = drops
		return p
	}
	p.served = make([]bool, len(drops))
	for j, dropped := range drops {
		p.served[j] = dropped == 0
	}
	return p
}

// pose turns a plan of the instance, valid or not, into one of the presolved cover.
// Without copies it buys nothing, and without jobs it drops nothing.
func (md *model) pose(p plan) []int64 { return md.Crush(md.in.columns(p)) }

// columns returns the copies that a plan takes of each column of the raw cover.
func (in *instance) columns(p plan) []int64 {
	y := make([]int64, len(in.resources)+in.drops())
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
func (k *knownPlan) witness(in *instance, raw *cover.Problem, b cover.Bounds) *cover.Witness {
	x := in.columns(in.earlierPlan(&k.Solution))
	for j := range x {
		x[j] = max(x[j], b.Lo[j])
	}
	if raw.Divisible {
		raw.Settle(work.NewMeter(context.Background()), x)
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
