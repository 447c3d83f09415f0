package instance

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A Fit is what is known of the most that can be served when every copy on offer is bought. Limits play no part in it.
type Fit struct {
	Served      []bool // a set of jobs that fits
	Count       int    // its size
	Most        int    // no set that fits is larger
	RequiredFit bool   // if not, the fields above count as if no job were required

	LeastLeft float64 // the weight of a curve that cannot be covered, in place of the fields above
}

// FullFit returns the fit of an instance whose jobs all fit.
func (in *Instance) FullFit() Fit {
	n := len(in.Jobs)
	return Fit{Served: slices.Repeat([]bool{true}, n), Count: n, Most: n, RequiredFit: true}
}

// An Eviction returns jobs of an instance that fit together, or false if the required ones alone do not.
type Eviction func(in *Instance) (served []bool, ok bool)

// FitBy returns the fit of an instance whose jobs do not all fit. It also returns the instance that the fit is of, in
// which no job is required if the required jobs do not fit.
func (in *Instance) FitBy(evict Eviction) (Fit, *Instance) {
	served, requiredFit := evict(in)
	if !requiredFit {
		in = in.NoneRequired()
		served, _ = evict(in)
	}
	return Fit{Served: served, Count: CountServed(served), Most: len(in.Jobs) - 1, RequiredFit: requiredFit}, in
}

// Offered returns the capacity on the rows when every copy on offer is bought.
func (in *Instance) Offered() interval.Profile {
	offered := interval.NewProfile(len(in.Load))
	for i, r := range in.Resources {
		AddColumn(offered, in.ResourceColumn(i), arith.Supply(r.MaxCopies, r.Capacity))
	}
	return offered
}

// Within reports whether a load is within a supply on every row.
func Within(load, supply []int64) bool {
	for t := range load {
		if supply[t] < load[t] {
			return false
		}
	}
	return true
}

// Serves reports whether a set of jobs holds the required ones and fits in a supply.
func (in *Instance) Serves(served []bool, supply []int64) bool {
	load := interval.NewProfile(len(supply))
	for j, job := range in.Jobs {
		if served[j] {
			AddColumn(load, in.JobColumn(j), job.Demand)
		} else if job.Required {
			return false
		}
	}
	return Within(load.Levels(), supply)
}

// Evict sweeps the rows, and whenever the jobs overflow the supply it drops the optional job that ends last. Optional
// jobs that have gaps are dropped from the start. It returns the jobs that are left, or false if the required ones
// alone overflow.
func (in *Instance) Evict(m *work.Meter, supply []int64) (served []bool, ok bool) {
	jobs := in.Jobs
	served = make([]bool, len(jobs))
	change := make([]int64, len(supply)+1)
	starting := make([]int, len(supply)) // for each row, one more than a job that starts there
	next := make([]int, len(jobs))       // and so on, as a list
	for j := 0; j < len(jobs) && m.Spend(4); j++ {
		job, col := &jobs[j], in.JobColumn(j)
		served[j] = job.Required || col.Shape == nil
		if !served[j] {
			continue
		}
		for part := range col.Parts() {
			change[part.Lo] += job.Demand
			change[part.Hi] -= job.Demand
		}
		if !job.Required {
			next[j], starting[job.Lo] = starting[job.Lo], j+1
		}
	}
	var active order.Heap // The latest end comes first. Jobs that have ended sink, and stay.
	var load int64
	for t := range supply {
		for j := starting[t] - 1; j >= 0 && m.Spend(8); j = next[j] - 1 {
			active.Push(order.Item{Key: uint64(len(supply) - jobs[j].Hi), Index: j})
		}
		load += change[t]
		for load > supply[t] && m.Spend(16) {
			if len(active) == 0 || jobs[active[0].Index].Hi <= t {
				return nil, false
			}
			j := active.Pop().Index
			served[j] = false
			load -= jobs[j].Demand
			change[jobs[j].Hi] += jobs[j].Demand
		}
	}
	return served, true
}

// EvictionIsExact reports whether Evict keeps the most jobs. It does when the optional jobs are all alike, and when
// each row has supply for all of them or for none.
func (in *Instance) EvictionIsExact(supply []int64) bool {
	least, most := int64(math.MaxInt64), int64(0)
	for j, job := range in.Jobs {
		if job.Required {
			continue
		}
		if in.JobColumn(j).Shape != nil {
			return false
		}
		least, most = min(least, job.Demand), max(most, job.Demand)
	}
	for t, load := range in.Load {
		if 0 < supply[t] && supply[t] < load {
			return least >= most
		}
	}
	return true
}

// CurveFit returns the fit of a curve whose pieces each have a row of their own. Metered demand has no weight to leave.
func (in *Instance) CurveFit() Fit {
	if in.Goal == Metered {
		return Fit{}
	}
	var left arith.Sum
	supply := in.Offered().Levels()
	for j, piece := range in.Jobs {
		left = left.Plus(in.Curve.Tiers[j].Weight * float64(max(piece.Demand-supply[piece.Lo], 0)))
	}
	return Fit{LeastLeft: left.Value()}
}

// Admit reports whether the share of a curve can be covered when some weight cannot be. If so, it makes sure that a
// solver agrees, whose sums of large weights are not exact.
func (in *Instance) Admit(leastLeft float64) bool {
	const exactWeight = 1 << 52
	c := in.Curve
	if leastLeft > 0 && (in.Goal != Share || leastLeft > c.MayLeave) {
		return false
	}
	if leastLeft > exactWeight {
		c.MayLeave = max(c.MayLeave, leastLeft*(1+arith.OptimalGap/8))
	}
	return true
}
