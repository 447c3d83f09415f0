package resall

import "math"

// unlimited is the copy limit of a resource that has none.
const unlimited = math.MaxInt64

// A span is the rows lo, lo+1, ..., hi-1. It is empty when lo == hi.
type span struct{ lo, hi int }

func (s span) len() int { return s.hi - s.lo }

// A task is a Job on compressed time. Its span is never empty.
type task struct {
	span
	demand   int64   // at least 1
	penalty  float64 // 0 unless the kind is PrizeCollecting
	required bool    // true for every job when the kind is Full
}

// An offer is a Resource on compressed time. Its span is empty when it is of
// no use to any job.
type offer struct {
	span
	capacity             int64
	cost                 float64
	minCopies, maxCopies int64 // maxCopies may be unlimited
}

// An instance is a valid Problem with time compressed to rows, and the only
// form of it that solvers see. Jobs and resources keep the caller's indices.
//
// A row is an instant that can bind: some job is active, a job has just started
// or a resource just ended, and the next change is that a job ends or a
// resource starts. Any other instant has a row with all its jobs and none but
// its resources, so a plan that holds on the rows holds always. Two jobs
// overlap in time exactly when they share a row.
type instance struct {
	kind      Kind
	k         int // jobs to serve at least: all for Full, 0 for PrizeCollecting
	jobs      []task
	resources []offer
	load      []int64 // for each row, the demand of all jobs
}

// compress returns the instance of a valid problem, in O(n + m) time.
func compress(m *meter, p Problem) (*instance, error) {
	in := &instance{kind: p.Kind, k: p.K, jobs: make([]task, len(p.Jobs)), resources: make([]offer, len(p.Resources))}
	if p.Kind == Full {
		in.k = len(p.Jobs)
	}
	// Event 2i is the start of interval i and 2i+1 its end; jobs come first.
	events := make([]keyed, 0, 2*(len(p.Jobs)+len(p.Resources)))
	add := func(start, end int64) bool {
		events = append(events, keyed{intKey(start), len(events)}, keyed{intKey(end), len(events) + 1})
		return m.spend(8)
	}
	for i, j := range p.Jobs {
		in.jobs[i] = task{demand: j.demand(), required: j.Required || p.Kind == Full}
		if p.Kind == PrizeCollecting {
			in.jobs[i].penalty = j.Penalty
		}
		if !add(j.Start, j.End) {
			return nil, m.stopped()
		}
	}
	for i, r := range p.Resources {
		in.resources[i] = offer{capacity: r.Capacity, cost: r.Cost, minCopies: r.MinCopies, maxCopies: r.MaxCopies}
		if r.MaxCopies == 0 {
			in.resources[i].maxCopies = unlimited
		}
		if !add(r.Start, r.End) {
			return nil, m.stopped()
		}
	}
	in.placeRows(m, sortKeyed(m, events))
	return in, m.stopped()
}

// placeRows sweeps the sorted events, and sets the load and every span.
func (in *instance) placeRows(m *meter, events []keyed) {
	n := len(in.jobs)
	var load int64
	tightened := false // by some event since the last one that relaxed
	for len(events) > 0 && m.spend(8) {
		now, tightens, relaxes := 0, false, false
		for ; now < len(events) && events[now].key == events[0].key; now++ {
			if e := events[now].index; (e/2 < n) == (e%2 == 0) {
				tightens = true
			} else {
				relaxes = true
			}
		}
		if relaxes && tightened && load > 0 {
			in.load = append(in.load, load)
		}
		tightened = tightens || tightened && !relaxes
		row := len(in.load)
		for _, e := range events[:now] {
			switch i, starts := e.index/2, e.index%2 == 0; {
			case i < n && starts:
				in.jobs[i].lo = row
				load += in.jobs[i].demand
			case i < n:
				in.jobs[i].hi = row
				load -= in.jobs[i].demand
			case starts:
				in.resources[i-n].lo = row
			default:
				in.resources[i-n].hi = row
			}
		}
		events = events[now:]
	}
}
