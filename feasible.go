package resall

import (
	"cmp"
	"math"
	"slices"
)

// A fit is what is known of the most jobs that can be served when every copy on
// offer is bought.
type fit struct {
	served      []bool // a set of jobs that fits
	count       int    // its size
	most        int    // no set that fits is larger
	requiredFit bool   // if not, the fields above count as if no job were required
}

// room returns the capacity on each row when every copy on offer is bought.
func (in *instance) room() []int64 {
	offered := newProfile(len(in.load))
	for _, r := range in.resources {
		offered.add(r.span, supplyOf(r.maxCopies, r.capacity))
	}
	return offered.levels()
}

// fits reports whether all jobs fit in the given room.
func (in *instance) fits(room []int64) bool {
	for t, load := range in.load {
		if room[t] < load {
			return false
		}
	}
	return true
}

// mostServed finds a large set of jobs that fits. It searches only as far as it
// must to serve in.k jobs, or to say how many can be.
func mostServed(m *meter, in *instance, s settings) (fit, error) {
	room := in.room()
	if n := len(in.jobs); in.fits(room) {
		return fit{served: slices.Repeat([]bool{true}, n), count: n, most: n, requiredFit: true}, nil
	}
	served, requiredFit := evict(m, in.jobs, room)
	relaxed := *in
	if !requiredFit {
		relaxed.jobs = slices.Clone(in.jobs)
		for j := range relaxed.jobs {
			relaxed.jobs[j].required = false
		}
		served, _ = evict(m, relaxed.jobs, room)
	}
	if m.err != nil {
		return fit{}, m.stopped()
	}
	f := fit{served: served, count: countTrue(served), most: len(in.jobs), requiredFit: requiredFit}
	switch {
	case relaxed.evictionIsExact(room):
		f.most = f.count
	case !requiredFit || f.count < in.k:
		return f.improved(m, &relaxed, s)
	}
	return f, nil
}

// improved searches for the fewest drops, as a prize-collecting problem in
// which capacity is free and every job has a penalty of 1.
func (f fit) improved(m *meter, in *instance, s settings) (fit, error) {
	drops := &instance{kind: PrizeCollecting, jobs: slices.Clone(in.jobs), resources: slices.Clone(in.resources), load: in.load}
	for j := range drops.jobs {
		drops.jobs[j].penalty = 1
	}
	for i := range drops.resources {
		drops.resources[i].cost = 0
	}
	search := func(enough float64) error {
		o, err := newSeries(drops, f.served, settings{
			effort: s.effort, portion: 1, seed: s.seed, workers: s.workers, enough: enough, prove: s.prove && enough > 0,
		}).at(m, 0)
		if err == nil {
			f.served, f.count = o.served, countTrue(o.served)
			f.most = max(f.count, min(f.most, len(in.jobs)-int(math.Ceil(o.bound*(1-optimalGap)))))
		}
		return err
	}
	f.most = len(in.jobs) - 1 // the sweep would have kept them all
	if f.requiredFit && in.k <= f.most {
		if err := search(float64(len(in.jobs) - in.k)); err != nil || f.most >= in.k {
			return f, err
		}
	}
	err := search(0)
	return f, err
}

// evict sweeps the rows, and whenever the jobs overflow the room drops the
// optional job that ends last. It returns the jobs left, or false if the
// required ones alone overflow.
func evict(m *meter, jobs []task, room []int64) (served []bool, ok bool) {
	served = make([]bool, len(jobs))
	change := make([]int64, len(room)+1)
	starting := make([]int, len(room)) // for each row, one more than a job that starts there
	next := make([]int, len(jobs))     // and so on, as a list
	for j := 0; j < len(jobs) && m.spend(4); j++ {
		job := &jobs[j]
		served[j] = true
		change[job.lo] += job.demand
		change[job.hi] -= job.demand
		if !job.required {
			next[j], starting[job.lo] = starting[job.lo], j+1
		}
	}
	var active queue // latest end first; jobs that have ended sink and stay
	var load int64
	for t := range room {
		for j := starting[t] - 1; j >= 0 && m.spend(8); j = next[j] - 1 {
			active.push(keyed{uint64(len(room) - jobs[j].hi), j})
		}
		for load += change[t]; load > room[t] && m.spend(16); {
			if len(active) == 0 || jobs[active[0].index].hi <= t {
				return nil, false
			}
			j := active.pop().index
			served[j] = false
			load -= jobs[j].demand
			change[jobs[j].hi] += jobs[j].demand
		}
	}
	return served, true
}

// evictionIsExact reports whether evict keeps the most jobs: it does when the
// optional jobs are all alike, and when each row has room for all or for none.
func (in *instance) evictionIsExact(room []int64) bool {
	least, most := int64(math.MaxInt64), int64(0)
	for _, j := range in.jobs {
		if !j.required {
			least, most = min(least, j.demand), max(most, j.demand)
		}
	}
	for t, load := range in.load {
		if 0 < room[t] && room[t] < load {
			return least >= most
		}
	}
	return true
}

// refusal returns nil if k jobs fit, and else the error that says why not.
func (f fit) refusal(m *meter, p Problem, k int) error {
	switch {
	case f.requiredFit && f.count >= k:
		return nil
	case m.err != nil:
		return m.stopped()
	case f.requiredFit && f.most >= k:
		return ErrNoPlanFound
	}
	short := shortfalls(m, p, !f.requiredFit && p.Kind != Full)
	if m.err != nil {
		return m.stopped()
	}
	return &InfeasibleError{Shortfalls: short, MaxServed: f.most, Exact: f.most == f.count}
}

// shortfalls returns the intervals, in the caller's time, on which the jobs
// need more than all the capacity on offer.
func shortfalls(m *meter, p Problem, requiredOnly bool) []Shortfall {
	var excess sweepLine
	for _, j := range p.Jobs {
		if j.Required || !requiredOnly {
			excess.add(m, j.Start, j.End, j.demand())
		}
	}
	for _, r := range p.Resources {
		excess.add(m, r.Start, r.End, -supplyOf(cmp.Or(r.MaxCopies, unlimited), r.Capacity))
	}
	var short []Shortfall
	for l := range excess.positive(m) {
		s := Shortfall{Start: l.Start, End: l.End, Amount: l.Demand}
		if last := len(short) - 1; last >= 0 && short[last].End == s.Start && short[last].Amount == s.Amount {
			short[last].End = s.End
		} else {
			short = append(short, s)
		}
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
