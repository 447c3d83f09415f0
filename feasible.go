package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A fit is what is known of the most jobs that can be served when every copy on
// offer is bought.
type fit struct {
	served      []bool // a set of jobs that fits
	count       int    // its size
	most        int    // no set that fits is larger
	requiredFit bool   // if not, the fields above count as if no job were required
}

// maxSupply returns the capacity on each row when every copy on offer is bought. It counts each transfer in full, so
// where there are any, a load within it may still not fit.
func (in *instance) maxSupply() []int64 {
	offered := interval.NewProfile(len(in.load))
	for i, r := range in.resources {
		addColumn(offered, in.resourceColumn(i), arith.Supply(r.maxCopies, r.capacity))
	}
	for _, transfer := range in.transfers() {
		offered.Add(transfer.Span, transfer.Limit*transfer.Size)
	}
	return offered.Levels()
}

// fits reports whether a load is within a supply on every row.
func fits(load, supply []int64) bool {
	for t := range load {
		if supply[t] < load[t] {
			return false
		}
	}
	return true
}

// serves reports whether a set of jobs holds the required ones and fits in the given supply.
func (in *instance) serves(served []bool, supply []int64) bool {
	load := interval.NewProfile(len(supply))
	for j, job := range in.jobs {
		if served[j] {
			addColumn(load, in.jobColumn(j), job.demand)
		} else if job.required {
			return false
		}
	}
	return fits(load.Levels(), supply)
}

// mostServed finds a large set of jobs that fits. It searches only as far as it
// must to serve in.k jobs, or to say how many can be.
func mostServed(m *work.Meter, in *instance, s settings) (fit, error) {
	supply, all := in.maxSupply(), slices.Repeat([]bool{true}, len(in.jobs))
	if n := len(in.jobs); fits(in.load, supply) && in.divides(m, all) {
		return fit{served: all, count: n, most: n, requiredFit: true}, nil
	}
	served, requiredFit := in.evict(m, supply)
	relaxed := in
	if !requiredFit {
		relaxed = in.noneRequired()
		served, _ = relaxed.evict(m, supply)
	}
	if m.Err() != nil {
		return fit{}, stopped(m)
	}
	if s.warm != nil && requiredFit {
		if earlier := in.earlierPlan(s.warm).served; countTrue(earlier) > countTrue(served) && in.serves(earlier, supply) && in.divides(m, earlier) {
			served = earlier
		}
	}
	// The jobs do not all fit.
	f := fit{served: served, count: countTrue(served), most: len(in.jobs) - 1, requiredFit: requiredFit}
	switch {
	case relaxed.evictionIsExact(supply):
		f.most = f.count
	case s.method == Paper && requiredFit && f.count < in.k && in.k <= f.most:
		return fit{}, in.outsidePaper() // it takes a search to tell whether there is a plan
	case s.method == Auto && (!requiredFit || f.count < in.k):
		return f.improved(m, relaxed, s)
	}
	return f, nil
}

// unknownFit returns the fit of an instance of which nothing is known.
func unknownFit(in *instance) fit { return fit{most: len(in.jobs)} }

// noneRequired returns the instance in which any job may be dropped.
func (in *instance) noneRequired() *instance {
	optional := *in
	optional.jobs = slices.Clone(in.jobs)
	for j := range optional.jobs {
		optional.jobs[j].required = false
	}
	return &optional
}

// fewestDrops returns the problem of leaving out as little as can be: capacity is free, and a dropped job costs 1, or
// a unit of a curve its weight.
func (in *instance) fewestDrops() *instance {
	drops := *in
	drops.k, drops.resources = 0, slices.Clone(in.resources)
	for i := range drops.resources {
		drops.resources[i].cost = 0
	}
	if in.curve != nil {
		drops.kind, drops.curve = Metered, &curve{pieces: in.curve.pieces, overlapping: in.curve.overlapping, parts: slices.Clone(in.curve.parts)}
		for i := range drops.curve.parts {
			part := &drops.curve.parts[i]
			part.price, part.weight = part.weight, 0
		}
		return &drops
	}
	drops.kind, drops.jobs = PrizeCollecting, slices.Clone(in.jobs)
	for j := range drops.jobs {
		drops.jobs[j].penalty = 1
	}
	return &drops
}

// searched returns the fit after a search for the fewest drops.
func (f fit) searched(m *work.Meter, in *instance, s settings) (fit, error) {
	drops := in.fewestDrops()
	o, err := newSeries(drops, f.served, s).at(m, drops.maxWeight())
	if err == nil {
		f.served, f.count = o.served, countTrue(o.served)
		f.most = max(f.count, min(f.most, len(in.jobs)-int(math.Ceil(o.bound*(1-arith.OptimalGap)))))
	}
	return f, err
}

// improved searches until it knows whether in.k jobs fit, and if they do not, for the most that do. A fit is what the
// copies on offer allow, so the limits play no part.
func (f fit) improved(m *work.Meter, in *instance, s settings) (fit, error) {
	in = in.withLimits(nil)
	if f.requiredFit && in.k <= f.most {
		// The half keeps a bound that is a whole number but for rounding on the right side.
		deciding := s.probe()
		deciding.CostTarget, deciding.Prove = float64(len(in.jobs)-in.k)+0.5, s.Prove
		var err error
		f, err = f.searched(m, in, deciding)
		if err != nil || f.most >= in.k {
			return f, err
		}
	}
	return f.searched(m, in, s.probe())
}

// evict sweeps the rows, and whenever the jobs overflow the supply drops the
// optional job that ends last. Those that have several parts are dropped from the start.
// It returns the jobs left, or false if the required ones alone overflow.
func (in *instance) evict(m *work.Meter, supply []int64) (served []bool, ok bool) {
	if len(in.transfers()) > 0 {
		return in.fill(m)
	}
	jobs := in.jobs
	served = make([]bool, len(jobs))
	change := make([]int64, len(supply)+1)
	starting := make([]int, len(supply)) // for each row, one more than a job that starts there
	next := make([]int, len(jobs))       // and so on, as a list
	for j := 0; j < len(jobs) && m.Spend(4); j++ {
		job, col := &jobs[j], in.jobColumn(j)
		if served[j] = job.required || col.Shape == nil; !served[j] {
			continue
		}
		for part := range col.Parts() {
			change[part.Lo] += job.demand
			change[part.Hi] -= job.demand
		}
		if !job.required {
			next[j], starting[job.Lo] = starting[job.Lo], j+1
		}
	}
	var active order.Heap // latest end first; jobs that have ended sink and stay
	var load int64
	for t := range supply {
		for j := starting[t] - 1; j >= 0 && m.Spend(8); j = next[j] - 1 {
			active.Push(order.Item{Key: uint64(len(supply) - jobs[j].Hi), Index: j})
		}
		for load += change[t]; load > supply[t] && m.Spend(16); {
			if len(active) == 0 || jobs[active[0].Index].Hi <= t {
				return nil, false
			}
			j := active.Pop().Index
			served[j] = false
			load -= jobs[j].demand
			change[jobs[j].Hi] += jobs[j].demand
		}
	}
	return served, true
}

// evictionIsExact reports whether evict keeps the most jobs: it does when the
// optional jobs are all alike, and when each row has supply for all or for none.
func (in *instance) evictionIsExact(supply []int64) bool {
	if len(in.transfers()) > 0 {
		return false
	}
	least, most := int64(math.MaxInt64), int64(0)
	for j, job := range in.jobs {
		if job.required {
			continue
		}
		if in.jobColumn(j).Shape != nil {
			return false
		}
		least, most = min(least, job.demand), max(most, job.demand)
	}
	for t, load := range in.load {
		if 0 < supply[t] && supply[t] < load {
			return least >= most
		}
	}
	return true
}

// refusal returns nil if k jobs fit, and else the error that says why not.
func (f fit) refusal(m *work.Meter, p Problem, k int) error {
	switch {
	case f.requiredFit && f.count >= k:
		return nil
	case m.Err() != nil:
		return stopped(m)
	case f.requiredFit && f.most >= k:
		return ErrNoPlanFound
	}
	e, requiredOnly := &InfeasibleError{}, !f.requiredFit && p.Kind != Full
	if len(p.Pools) > 0 {
		e = poolShortfalls(m, p, requiredOnly)
	} else {
		l := p.laidOut(m)
		e.Shortfalls = shortfalls(m, l.Jobs, l.Resources, requiredOnly)
	}
	if m.Err() != nil {
		return stopped(m)
	}
	e.MaxServed, e.Exact = f.most, f.most == f.count
	return e
}

// shortfalls returns the intervals, in the caller's time, on which the jobs
// need more than all the capacity on offer.
func shortfalls(m *work.Meter, jobs []Job, resources []Resource, requiredOnly bool) []Shortfall {
	var excess interval.Curve
	for _, j := range jobs {
		if j.Required || !requiredOnly {
			excess.Add(m, j.Start, j.End, j.demand())
		}
	}
	for _, r := range resources {
		excess.Add(m, r.Start, r.End, -arith.Supply(r.mostCopies(), r.Capacity))
	}
	var steps []interval.Step
	for s := range excess.Positive(m) {
		steps = interval.AppendStep(steps, s)
	}
	return asShortfalls(steps)
}

func asShortfalls(steps []interval.Step) (short []Shortfall) {
	for _, s := range steps {
		short = append(short, Shortfall(s))
	}
	return short
}

func countTrue(flags []bool) int {
	n := 0
	for _, f := range flags {
		if f {
			n++
		}
	}
	return n
}
