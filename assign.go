package resall

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/resall/resall/internal/report/assign"
	"github.com/resall/resall/internal/work"
)

// A Placement puts a part of a job on a run of copies of one resource: Amount units
// on each of the copies FirstCopy to FirstCopy + Copies - 1, throughout [Start, End).
// The purchased copies of a resource are numbered from 0.
type Placement struct {
	Job       int   `json:"job"`      // index into the caller's jobs
	Resource  int   `json:"resource"` // index into the caller's resources
	FirstCopy int64 `json:"first_copy"`
	Copies    int64 `json:"copies"` // at least 1
	Amount    int64 `json:"amount"` // on each copy; at least 1
	Start     int64 `json:"start"`
	// End is that of the job, the resource or the period, or the start of a break, whichever comes first. It is sooner
	// if the job makes room for another.
	End int64 `json:"end"`
}

// Assign answers what runs where. It places every served job on purchased copies,
// and returns the placements in order of Job and then of Start. A part of a job moves
// only when its copy ends or has a break, or the period ends. A job that starts goes whole onto one copy if a copy with
// room for it lasts to its end; otherwise it may straddle several. The number of
// moves is not minimised. A [Curve] has no jobs, and so no placements.
//
// With pools, a job runs only on copies that it accepts. If they are all full, other jobs move to copies of
// another kind to make room, and the search for such moves adds to the time.
//
// With machine types it follows the Solution's Machines. No job is split, the jobs of a machine are on one copy, and
// they change copy only where one lease takes over from another.
//
// Errors are those of [Measure]. For n jobs, levels and resources and p placements
// it takes O(n + p log(n + p)) time, whatever the number of copies. Since every job
// may have to move at the end of every purchase, p can be far above n: if it passes
// the number of served jobs by more than [MaxIntervals], the error is an
// [*InputError], which comes before any placement is stored.
func Assign(ctx context.Context, p Problem, s Solution) ([]Placement, error) {
	return run(ctx, nil, func(m *work.Meter, _ settings) ([]Placement, error) {
		return assignAtMost(m, p, s, len(s.Served)+MaxIntervals)
	})
}

// assignAtMost sweeps twice: to count the placements of each job, and then to store them.
func assignAtMost(m *work.Meter, p Problem, s Solution, limit int) ([]Placement, error) {
	tl, err := newTimeline(m, p, s)
	if err != nil {
		return nil, err
	}
	rules, err := newPlacementRules(m, p)
	if err != nil {
		return nil, err
	}
	next, total := make([]int, len(p.Jobs)+1), 0
	for pl := range tl.placements(m, rules) {
		next[pl.Job+1]++
		total++
		if total > limit {
			return nil, tooLarge(invalidArgument("the number of placements", fmt.Sprint("above ", limit),
				"too many jobs move or straddle copies; assign a shorter stretch of time"))
		}
	}
	if m.Err() != nil {
		return nil, stopped(m)
	}
	for job := range p.Jobs {
		next[job+1] += next[job]
	}
	placements := make([]Placement, total)
	for pl := range tl.placements(m, rules) {
		placements[next[pl.Job]] = Placement(pl)
		next[pl.Job]++
	}
	if rules != nil {
		sortEachJob(m, placements, next[:len(p.Jobs)])
	}
	if m.Err() != nil {
		return nil, stopped(m)
	}
	return placements, nil
}

// placementRules say which resources each job accepts.
type placementRules struct {
	group, class []int   // of each resource, and of each job
	accepts      [][]int // the groups of each class
	groups       int
}

// newPlacementRules returns the rules of a valid problem, or nil if every job accepts every resource or has its
// machine.
func newPlacementRules(m *work.Meter, p Problem) (*placementRules, error) {
	if len(p.Pools) == 0 || len(p.Jobs) == 0 || len(p.MachineTypes) > 0 {
		return nil, nil
	}
	components, err := splitPools(m, p)
	if components == nil {
		return nil, callerError(m, err)
	}
	r := &placementRules{
		group:  make([]int, len(p.Resources)),
		class:  make([]int, len(p.Jobs)),
		groups: 1, // No job accepts the first group.
	}
	for _, c := range components {
		for _, resource := range c.Resources {
			r.group[resource.Index] = r.groups + resource.Node
		}
		for _, job := range c.Demands {
			r.class[job.Index] = len(r.accepts) + job.Node
		}
		for _, own := range c.Accepts {
			for at := range own {
				own[at] += r.groups
			}
		}
		r.accepts = append(r.accepts, c.Accepts...)
		r.groups += len(c.Users)
	}
	return r, nil
}

// An assigner is told of the starts and ends of a plan in order of time.
type assigner interface {
	Open(purchase int)
	Close(purchase int)
	Start(job int, j assign.Job)
	Finish(job int)
	PlaceWaiting(now int64)
}

// sortEachJob puts the placements of each job in order of start, given the index at which those of each job end.
func sortEachJob(m *work.Meter, placements []Placement, ends []int) {
	from := 0
	for _, end := range ends {
		if !m.Spend(16 * (end - from)) {
			return
		}
		slices.SortStableFunc(placements[from:end], func(a, b Placement) int { return cmp.Compare(a.Start, b.Start) })
		from = end
	}
}

// placements yields the placements of a valid plan, in order of start unless there are rules. It stops short if m does.
func (tl *timeline) placements(m *work.Meter, rules *placementRules) iter.Seq[assign.Placement] {
	return func(yield func(assign.Placement) bool) {
		purchases := make([]assign.Purchase, tl.purchases)
		jobs := tl.parts[tl.purchases:][:tl.served]
		more := true
		for i, part := range tl.parts[:tl.purchases] {
			b, r := tl.s.Purchases[part.owner], &tl.line.Resources[part.element]
			purchases[i] = assign.Purchase{Resource: b.Resource, Copies: b.Copies, Capacity: r.Capacity, End: r.End}
			if rules != nil {
				purchases[i].Group = rules.group[b.Resource]
			}
		}
		put := func(pl assign.Placement) {
			pl.Job = int(jobs[pl.Job].owner)
			more = more && yield(pl)
		}
		var a assigner
		switch {
		case len(tl.line.MachineTypes) > 0:
			a = tl.machineAssigner(m, purchases, put)
		case rules == nil:
			a = assign.New(m, len(jobs), purchases, put)
		default:
			a = assign.NewGrouped(m, len(jobs), rules.groups, purchases, rules.accepts, put)
		}
		for now := range tl.events.Instants(m) {
			for e := 0; e < now.Len() && m.Spend(8); e++ {
				part, sign := now.Event(e)
				switch job := part - tl.purchases; {
				case job < 0 && sign > 0:
					a.Open(part)
				case job < 0:
					a.Close(part)
				case job < len(jobs) && sign > 0:
					j := assign.Job{End: tl.line.Jobs[jobs[job].element].End, Demand: jobs[job].demand}
					if rules != nil {
						j.Class = rules.class[jobs[job].owner]
					}
					a.Start(job, j)
				case job < len(jobs):
					a.Finish(job)
				}
			}
			a.PlaceWaiting(now.At)
			if !more {
				return
			}
		}
	}
}

// machineAssigner returns the assigner that follows the machines of the plan. It sets the group of each purchase.
func (tl *timeline) machineAssigner(m *work.Meter, purchases []assign.Purchase, put func(assign.Placement)) assigner {
	p := tl.line.Problem // Its machine types name the caller's resources, of which there are no more than stretches.
	typeOf := p.typeOfResources()
	for i := range purchases {
		purchases[i].Group = typeOf[purchases[i].Resource]
	}
	pl := p.placementOf(tl.s.Machines)
	machineOf := make([]int32, 0, tl.served)
	for _, j := range tl.s.Served {
		machineOf = append(machineOf, pl.Machine[j])
	}
	return assign.NewWhole(m, len(p.MachineTypes), purchases, pl.Type, machineOf, put)
}
