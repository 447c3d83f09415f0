// Package instance holds a problem as the solvers see it, and what they answer.
//
// The root package compresses a valid Problem into an [Instance], in which time is a short list of rows. It then asks a
// method for a [Fit], which says how much can be served at all, and puts one [Query] after another to it. Each answer
// is an [Outcome]: a [Plan], and what is proven about it. Nothing here knows the public types or any solver.
package instance

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
)

// A Goal says what a plan has to serve.
type Goal int

// The goals.
const (
	All       Goal = iota // every job, or all of a curve
	Count                 // at least K jobs
	Penalties             // any jobs, paying for the others
	Share                 // a share of a curve
	Metered               // any of a curve, paying by the use for the rest
)

// DropsAmounts reports whether a plan leaves out amounts of a curve, and not whole jobs.
func (g Goal) DropsAmounts() bool { return g == Share || g == Metered }

// A Job is demand on some rows. Its span is never empty.
type Job struct {
	interval.Span
	Demand   int64   // at least 1
	Penalty  float64 // 0 unless the goal is Penalties
	Required bool    // true for every job when the goal is All
}

// An Offer is a resource on some rows. Its span is empty when it is of no use to any job.
type Offer struct {
	interval.Span
	Capacity             int64
	Cost                 float64
	MinCopies, MaxCopies int64 // MaxCopies may be arith.Unlimited
}

// An Instance is a valid problem with time compressed to rows. Jobs and resources keep the caller's indices. A curve or
// metered demand has a job for each of its pieces.
//
// A row is an instant that can bind: some job is active, a job has just started or a resource just ended, and the next
// change is that a job ends or a resource starts. Any other instant has a row with all its jobs and none but its
// resources, so a plan that holds on the rows holds always. Two jobs overlap in time exactly when they share a row.
//
// An instance with Pools has no rows. Each of its blocks has a time line of its own instead, and a method that can
// solve pools translates those into rows.
type Instance struct {
	Goal      Goal
	K         int // the jobs to serve at least: all of them for All, and 0 unless the goal is that or Count
	Jobs      []Job
	Resources []Offer
	Load      []int64 // the demand of all jobs, on each row
	Curve     *Curve  // nil if the problem has jobs

	// With a period, breaks, limits or pools, the instance is extended. A span then runs from an element's first row to
	// its last, and its shape has the gaps between them and its terms in the links.
	Extended                  bool
	JobShapes, ResourceShapes []*cover.Shape
	Links                     []float64 // the bound of each limit, as a link of all copies, and of each service level
	Pools                     *Pools    // nil unless pools restrict some demand

	Service *Service // nil unless there are service levels, which alone do not extend the instance

	Memory *memory.Account // of the call
}

// Extend marks the instance as extended, with no gaps or terms so far.
func (in *Instance) Extend() {
	in.Extended = true
	in.JobShapes = make([]*cover.Shape, len(in.Jobs))
	in.ResourceShapes = make([]*cover.Shape, len(in.Resources))
}

// JobColumn returns the rows of job j as a column.
func (in *Instance) JobColumn(j int) cover.Column {
	if in.Extended {
		return cover.Column{Span: in.Jobs[j].Span, Shape: in.JobShapes[j]}
	}
	return cover.Column{Span: in.Jobs[j].Span}
}

// ResourceColumn returns the rows of resource i as a column, with its terms.
func (in *Instance) ResourceColumn(i int) cover.Column {
	if in.Extended {
		return cover.Column{Span: in.Resources[i].Span, Shape: in.ResourceShapes[i]}
	}
	return cover.Column{Span: in.Resources[i].Span}
}

// AddColumn adds an amount on the rows of a column.
func AddColumn(to interval.Profile, col cover.Column, amount int64) {
	for part := range col.Parts() {
		to.Add(part, amount)
	}
}

// MayLeave returns how much a plan may leave out: a number of jobs, or a weight of them or of the curve.
func (in *Instance) MayLeave() float64 {
	switch {
	case in.Goal.DropsAmounts():
		return in.Curve.MayLeave
	case in.weighed():
		return in.Service.mayLeave
	}
	return float64(len(in.Jobs) - in.K)
}

// A Target is how much has to be served: K of the jobs, or a Share of a curve.
type Target struct {
	K     int
	Share float64
}

// MayLeaveAt returns how much a plan may leave out at a target that is no higher than the instance's own.
func (in *Instance) MayLeaveAt(t Target) float64 {
	if in.Curve != nil {
		return max(in.Curve.leftAt(t.Share), in.Curve.MayLeave)
	}
	return float64(len(in.Jobs) - t.K)
}

// Lowered returns the instance at a target that is no higher than its own.
func (in *Instance) Lowered(t Target) *Instance {
	lower := *in
	if in.Curve == nil {
		lower.K = t.K
	} else if t.Share < 1 {
		curve := *in.Curve
		curve.MayLeave = in.MayLeaveAt(t)
		lower.Goal = Share
		lower.K = 0
		lower.Curve = &curve
	}
	return &lower
}

// Leaving returns the instance in which a number of jobs may be left out. It does not change a curve.
func (in *Instance) Leaving(left float64) *Instance {
	own := *in
	if in.Curve == nil {
		own.K = len(in.Jobs) - int(left)
	}
	return &own
}

// WithLinks returns the instance with only some of its limits and service levels in force.
func (in *Instance) WithLinks(links []int) *Instance {
	fewer := *in
	fewer.Links = slices.Repeat([]float64{math.Inf(1)}, len(in.Links))
	for _, i := range links {
		fewer.Links[i] = in.Links[i]
	}
	return &fewer
}

// WithoutLimits returns the instance with its service levels in force, and none of its limits.
func (in *Instance) WithoutLimits() *Instance {
	return in.WithLinks(order.Indices(len(in.Links))[in.Limits():])
}

// NoneRequired returns the instance in which any job may be dropped.
func (in *Instance) NoneRequired() *Instance {
	optional := *in
	optional.Jobs = slices.Clone(in.Jobs)
	for j := range optional.Jobs {
		optional.Jobs[j].Required = false
	}
	return &optional
}

// FewestDrops returns the problem of leaving out as little as can be. Capacity is free in it, a dropped job costs 1,
// and a unit of a curve costs its weight.
func (in *Instance) FewestDrops() *Instance {
	drops := *in
	drops.K, drops.Resources = 0, slices.Clone(in.Resources)
	for i := range drops.Resources {
		drops.Resources[i].Cost = 0
	}
	if in.Curve != nil {
		drops.Goal = Metered
		drops.Curve = &Curve{
			Pieces: in.Curve.Pieces, Tiers: slices.Clone(in.Curve.Tiers), Overlapping: in.Curve.Overlapping,
		}
		for i := range drops.Curve.Tiers {
			tier := &drops.Curve.Tiers[i]
			tier.Price, tier.Weight = tier.Weight, 0
		}
		return &drops
	}
	drops.Goal, drops.Jobs = Penalties, slices.Clone(in.Jobs)
	for j := range drops.Jobs {
		drops.Jobs[j].Penalty = 1
	}
	return &drops
}
