package auto

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/solver/tuning"
	"github.com/resall/resall/internal/work"
)

// A problem is an instance that has rows, with the translation that made them if it has pools.
//
// Its raw cover has a column for each resource, then one for each job or each tier of a curve, and then any transfers
// between pools.
type problem struct {
	*instance.Instance
	lanes *lanes.Translation
}

func newProblem(m *work.Meter, in *instance.Instance, encoding lanes.Encoding) (problem, error) {
	if in.Pools == nil && encoding == lanes.Generated {
		in = in.InOnePool(m)
	}
	if in.Pools == nil {
		return problem{Instance: in}, nil
	}
	rows, translation, err := lanes.Translate(m, in, encoding)
	return problem{rows, translation}, err
}

// with returns the problem of an instance that has the same rows.
func (p problem) with(in *instance.Instance) problem { return problem{in, p.lanes} }

// sparse returns the tuning for a cover of several lanes. Few of them bind at any instant, so the simplex method has
// far less work than their rows suggest.
func sparse(t tuning.Tuning) tuning.Tuning {
	t.DenseWork = cmp.Or(t.DenseWork, math.Inf(1))
	return t
}

// transfers returns the columns that pass shared capacity on to the demand of the pools.
func (p problem) transfers() []cover.Column {
	if p.lanes == nil {
		return nil
	}
	return p.lanes.Transfers
}

// links returns the bounds of the instance's own links, and then those of the links on the transfers.
func (p problem) links() []float64 {
	if p.lanes == nil {
		return slices.Clone(p.Links)
	}
	return slices.Concat(p.Links, make([]float64, p.lanes.Links))
}

// summed reports whether the problem has no rows, since its pools take the summed encoding.
func (p problem) summed() bool { return p.lanes != nil && p.lanes.Summed }

// generated reports whether the problem has no rows, since cutting planes generate them.
func (p problem) generated() bool { return p.lanes != nil && p.lanes.Generated }

// implicit reports whether demand that is within the supply on every row may still not fit.
func (p problem) implicit() bool { return p.generated() || len(p.transfers()) > 0 }

// divided reports whether it takes a division of the capacity among the pools to complete a plan: to set its
// transfers, or to say which class of a curve goes short.
func (p problem) divided() bool {
	return p.implicit() || p.summed() || p.lanes != nil && p.Curve != nil && p.lanes.Overlapping()
}

// drops returns the number of drop columns.
func (p problem) drops() int {
	if p.Goal.DropsAmounts() {
		return len(p.Curve.Tiers)
	}
	return len(p.Jobs)
}

// dropColumn returns the column for dropping job j, or any amount of tier j of a curve.
func (p problem) dropColumn(j int) cover.Column {
	if p.Goal.DropsAmounts() {
		tier := &p.Curve.Tiers[j]
		col := p.JobColumn(tier.Piece)
		col.Size, col.Limit, col.Drop = 1, tier.Demand, true
		col.Price, col.Weight = tier.Price, tier.Weight
		return col
	}
	job, col := &p.Jobs[j], p.JobColumn(j)
	col.Size, col.Limit, col.Price, col.Drop = job.Demand, 1, job.Penalty, true
	if job.Required {
		col.Limit = 0
	}
	col.Weight = p.DropWeight(j)
	if terms := p.DropTerms(j); len(terms) > 0 {
		col.SetShape(slices.Collect(col.Parts()), terms)
	}
	return col
}

// cover returns the raw cover. Committed copies are taken off its needs. It is of no use if m stops.
func (p problem) cover(m *work.Meter) *cover.Problem {
	transfers := p.transfers()
	raw := &cover.Problem{
		Cols:      make([]cover.Column, 0, len(p.Resources)+p.drops()+len(transfers)),
		MaxWeight: p.MayLeave(),
		Links:     p.links(),
		Divisible: p.Goal.DropsAmounts() && (p.lanes == nil || p.lanes.OneRowEach()),
	}
	committed := interval.NewProfile(len(p.Load))
	for i, r := range p.Resources {
		col := p.ResourceColumn(i)
		col.Size, col.Price = min(r.Capacity, arith.MaxAmount), r.Cost
		col.Limit = min(r.MaxCopies-r.MinCopies, arith.MaxAmount)
		if !col.Eases() {
			col.Limit = min(col.Limit, arith.CeilDiv(arith.MaxAmount, col.Size))
		}
		raw.Cols = append(raw.Cols, col)
		raw.Base += float64(r.MinCopies) * r.Cost
		instance.AddColumn(committed, col, r.MinCopies*r.Capacity)
		cover.Slack(raw.Links).Add(&col, r.MinCopies)
	}
	raw.Need = committed.Levels()
	for t, supply := range raw.Need {
		raw.Need[t] = max(p.Load[t]-supply, 0)
	}
	for j := 0; j < p.drops() && m.Spend(4); j++ {
		raw.Cols = append(raw.Cols, p.dropColumn(j))
	}
	raw.Cols = append(raw.Cols, transfers...)
	return raw
}

// columns returns the copies that a plan, valid or not, takes of each column of the raw cover. Without copies it buys
// nothing, and without jobs it drops nothing.
func (p problem) columns(plan instance.Plan) []int64 {
	y := make([]int64, len(p.Resources)+p.drops()+len(p.transfers()))
	for i, copies := range plan.Copies {
		y[i] = max(copies-p.Resources[i].MinCopies, 0)
	}
	for j, served := range plan.Served {
		if !served {
			y[len(p.Resources)+j] = 1
		}
	}
	return y
}

// plan returns the plan for the copies of each column of the raw cover. It takes over their memory.
func (p problem) plan(y []int64) instance.Plan {
	for i, r := range p.Resources {
		y[i] += r.MinCopies
	}
	plan := instance.Plan{Copies: y[:len(p.Resources)]}
	drops := y[len(p.Resources):][:p.drops()]
	if p.Curve != nil {
		plan.Uncovered = drops
		return plan
	}
	plan.Served = make([]bool, len(drops))
	for j, dropped := range drops {
		plan.Served[j] = dropped == 0
	}
	return plan
}
