package resall

import (
	"cmp"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
)

// length returns end - start, which need not fit in an int64.
func length(start, end int64) uint64 { return uint64(end) - uint64(start) }

// A Job needs Demand units of capacity throughout [Start, End).
type Job struct {
	ID       string  `json:"id,omitempty"`       // optional; shown in errors
	Start    int64   `json:"start"`              // first instant at which the job is active
	End      int64   `json:"end"`                // first instant at which it no longer is
	Demand   int64   `json:"demand,omitempty"`   // 0 means 1
	Penalty  float64 `json:"penalty,omitempty"`  // price of dropping it; charged by prize collecting only
	Required bool    `json:"required,omitempty"` // never dropped; counts toward k
}

// demand resolves the default of Demand.
func (j Job) demand() int64 { return max(j.Demand, 1) }

// A Resource is an offer of capacity throughout [Start, End), bought in whole
// copies. Capacity is pooled: a job may move between resources, and a large
// job may straddle several. With a [MachineType], a copy pays for one machine instead.
type Resource struct {
	ID        string  `json:"id,omitempty"`         // optional; shown in errors
	Start     int64   `json:"start"`                // first instant at which the capacity is there
	End       int64   `json:"end"`                  // first instant at which it no longer is
	Capacity  int64   `json:"capacity"`             // of one copy; at least 1
	Cost      float64 `json:"cost"`                 // of one copy, for the whole interval; may be 0
	MinCopies int64   `json:"min_copies,omitempty"` // already committed: bought and paid for in every plan
	MaxCopies int64   `json:"max_copies,omitempty"` // 0 means unlimited
}

// mostCopies resolves the default of MaxCopies.
func (r Resource) mostCopies() int64 { return cmp.Or(r.MaxCopies, arith.Unlimited) }

// A Level is a part of a demand curve: Demand units throughout [Start, End). Where
// levels overlap, their demands add up.
type Level struct {
	Start  int64 `json:"start"`
	End    int64 `json:"end"`
	Demand int64 `json:"demand"` // 0 means none
}

// A MeteredLevel is demand throughout [Start, End) that is always served: by the resources
// bought, or else by the use, at Rate. Where levels overlap, their demands add up, and
// capacity goes to the highest rate first.
type MeteredLevel struct {
	Start  int64   `json:"start"`
	End    int64   `json:"end"`
	Demand int64   `json:"demand"` // 0 means none
	Rate   float64 `json:"rate"`   // for one unit of demand, for one unit of time
}

// A Break takes the capacity of every copy of a resource away on [Start, End). It lies inside the
// resource's interval, in the same unfolded times, and overlaps no other break of it. A split shift
// is a shift with a long break, and a weekly tour is one resource whose nights and days off are breaks.
type Break struct {
	Resource int   `json:"resource"` // index into Resources
	Start    int64 `json:"start"`
	End      int64 `json:"end"`
}

// A Limit holds the sum of weight times copies over some resources to at most Bound, or with AtLeast to
// at least Bound. It counts committed copies too, and holds to a relative 1e-9, so that prices in cents
// add up as they do in decimal.
type Limit struct {
	ID        string    `json:"id,omitempty"`      // optional; shown in errors
	Resources []int     `json:"resources"`         // indices into Resources, none twice
	Weights   []float64 `json:"weights,omitempty"` // one for each of Resources, of either sign; none means 1 each
	Bound     float64   `json:"bound"`
	AtLeast   bool      `json:"at_least,omitempty"`
}

// weight resolves the default of Weights, for the i-th of Resources.
func (l Limit) weight(i int) float64 {
	if len(l.Weights) == 0 {
		return 1
	}
	return l.Weights[i]
}

// A Pool is a kind of capacity, such as a GPU model or a skill: the resources that offer it, and the demand that
// accepts it. Demand that some pools name may use only the resources of those pools, and demand that none names may use
// any resource. So a bilingual shift is in two pools, and so is a job that takes either of two GPU models.
//
// Capacity is divided afresh at each instant, and a unit is worth the same to all who may use it. Firm demand
// comes first, and then the highest rate. K and Share count all demand together.
type Pool struct {
	ID        string `json:"id,omitempty"` // optional; shown in errors
	Resources []int  `json:"resources"`    // indices into the problem's list of that name, none twice; so are the rest
	Jobs      []int  `json:"jobs,omitempty"`
	Levels    []int  `json:"levels,omitempty"`
	Metered   []int  `json:"metered,omitempty"`
}

// A Kind says what a plan has to serve. The zero Kind is not valid.
type Kind string

// The kinds of problem, one for each Solve function.
const (
	Full            Kind = "full"     // every job, as in SolveFull
	Partial         Kind = "partial"  // at least K jobs, as in SolvePartial
	Mountain        Kind = "mountain" // at least K jobs that share an instant, as in SolveMountain
	PrizeCollecting Kind = "prize"    // any jobs, paying for the others, as in SolvePrizeCollecting
	Curve           Kind = "curve"    // a Share of a demand curve, as in SolveCurve
	Metered         Kind = "metered"  // all demand, paying by the use for what is not covered, as in SolveMetered
)

// counted reports whether the kind asks for a number of jobs.
func (k Kind) counted() bool { return k == Partial || k == Mountain }

// levelled reports whether the kind has levels of demand in place of jobs.
func (k Kind) levelled() bool { return k == Curve || k == Metered }

// A Problem holds the arguments of a Solve function as one value, to store,
// to send as JSON, or to pass to [Solve] and [Check]. Period, Breaks, Limits and Pools work together
// and with every kind, and ServiceLevels with those and every kind that may drop jobs. MachineTypes work with the kinds
// that have jobs, and with all of those but a Period.
// No theorem of the paper covers them, so with any of them Factor is 0.
type Problem struct {
	Kind      Kind       `json:"kind"`
	K         int        `json:"k,omitempty"` // jobs to serve at least; Partial and Mountain only, else 0
	Jobs      []Job      `json:"jobs"`
	Resources []Resource `json:"resources"`
	Levels    []Level    `json:"levels,omitempty"` // in place of Jobs; for Curve, and the firm demand of Metered
	Share     float64    `json:"share,omitempty"`  // of the demand-time to cover, from 0 to 1; Curve only

	Metered []MeteredLevel `json:"metered,omitempty"` // kind Metered only

	// Period, unless it is 0, makes time repeat: all times are taken modulo Period, so an interval may
	// start anywhere and run past the end, as in 22 to 30. None may be longer than Period. Results are
	// reported within [0, Period).
	Period int64   `json:"period,omitempty"`
	Breaks []Break `json:"breaks,omitempty"`
	Limits []Limit `json:"limits,omitempty"`
	Pools  []Pool  `json:"pools,omitempty"`

	ServiceLevels []ServiceLevel `json:"service_levels,omitempty"`

	// MachineTypes, if there are any, make every job run whole on one machine. Dimensions and Running need them.
	MachineTypes []MachineType `json:"machine_types,omitempty"`
	Dimensions   []Dimension   `json:"dimensions,omitempty"`
	// Running holds machines with the jobs that are on them already. Those jobs are served, and stay where they are.
	Running []Machine `json:"running,omitempty"`
}

// poolMembers returns the resources and the demands of each pool. The demands are numbered through the jobs, then the
// levels, and then the metered levels.
func (p Problem) poolMembers() (resources, demands [][]int) {
	for _, pool := range p.Pools {
		own := slices.Concat(pool.Jobs, pool.Levels, pool.Metered)
		for at := len(own) - len(pool.Metered); at < len(own); at++ {
			own[at] += len(p.Levels)
		}
		resources = append(resources, pool.Resources)
		demands = append(demands, own)
	}
	return resources, demands
}

// demands returns the number of jobs, levels and metered levels.
func (p Problem) demands() int { return len(p.Jobs) + len(p.Levels) + len(p.Metered) }

// demandOf returns the demand of the i-th of the jobs, levels and metered levels.
func (p Problem) demandOf(i int) int64 {
	switch {
	case i < len(p.Jobs):
		return p.Jobs[i].demand()
	case i < len(p.Levels):
		return p.Levels[i].Demand
	}
	return p.Metered[i-len(p.Levels)].Demand
}

// AtShare returns the problem of serving a share, from 0 to 1, of p's demand: a [Curve] with that Share if p is
// one, and else a [Partial] problem whose K is that share of the jobs, rounded up. It keeps any ServiceLevels.
// It shares the elements of p's slices, but appending to a slice of the result leaves p as it is.
// A [Metered] problem has no share and comes back as it is. Any other share gives a problem that is not valid.
func (p Problem) AtShare(share float64) Problem {
	p.Jobs = slices.Clip(p.Jobs)
	p.Levels = slices.Clip(p.Levels)
	p.Metered = slices.Clip(p.Metered)
	p.Resources, p.Breaks = slices.Clip(p.Resources), slices.Clip(p.Breaks)
	p.Limits, p.Pools = slices.Clip(p.Limits), slices.Clip(p.Pools)
	p.ServiceLevels, p.Running = slices.Clip(p.ServiceLevels), slices.Clip(p.Running)
	p.MachineTypes, p.Dimensions = slices.Clip(p.MachineTypes), slices.Clip(p.Dimensions)
	switch {
	case p.Kind == Metered:
	case p.Kind == Curve || !(share >= 0 && share <= 1):
		p.Share = share
	default:
		p.Kind, p.K = Partial, int(math.Ceil(share*float64(len(p.Jobs))*(1-4*arith.Roundoff)))
	}
	return p
}
