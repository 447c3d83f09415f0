package resall

import (
	"cmp"
	"context"
	"fmt"
	"slices"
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
	End       int64 `json:"end"` // of the job or of the resource, whichever comes first
}

// Assign answers what runs where. It places every served job on purchased copies,
// and returns the placements in order of Job and then of Start. A part of a job moves
// only when its copy ends. A job that starts goes whole onto one copy if a copy with
// room for it lasts to its end; otherwise it may straddle several. The number of
// moves is not minimised. A [Curve] has no jobs, and so no placements.
//
// Errors are those of [Measure]. For n jobs, levels and resources and p placements
// it takes O(n + p log(n + p)) time, whatever the number of copies. Since every job
// may have to move at the end of every purchase, p can be far above n: if it passes
// the number of served jobs by more than [MaxIntervals], the error is an
// [*InputError].
func Assign(ctx context.Context, p Problem, s Solution) ([]Placement, error) {
	return run(ctx, nil, func(ctx context.Context, _ settings) ([]Placement, error) {
		return assignAtMost(newMeter(ctx), p, s, len(s.Served)+MaxIntervals)
	})
}

func assignAtMost(m *meter, p Problem, s Solution, limit int) ([]Placement, error) {
	tl, err := newTimeline(m, p, s)
	if err != nil {
		return nil, err
	}
	if _, err := tl.usage(m, func(Step) {}); err != nil {
		return nil, err
	}
	a := newAssigner(m, p, s)
	for e := range tl.inOrder(m) {
		switch served := e.part - len(s.Purchases); {
		case served < 0 && e.sign > 0:
			a.open(a.rank[e.part])
		case served < 0:
			a.close(a.rank[e.part])
		case served < len(s.Served) && e.sign > 0:
			a.wait(s.Served[served], p.Jobs[s.Served[served]].demand())
		case served < len(s.Served):
			a.release(s.Served[served])
		}
		if e.next > e.at && !a.placeWaiting(e.at, limit) {
			return nil, cmp.Or[error](m.stopped(), invalidArgument("the number of placements", fmt.Sprint("above ", limit),
				"too many jobs move or straddle copies; assign a shorter stretch of time"))
		}
	}
	placements := a.byJob()
	if err := m.stopped(); err != nil {
		return nil, err
	}
	return placements, nil
}

// An assigner places jobs in order of time. The plan has capacity for all of them at
// every instant and a job can be split, so there is always room.
type assigner struct {
	m       *meter
	jobs    []Job
	pools   []*copyPool // one for each purchase, in order of end
	rank    []int       // of each purchase in pools
	room    roomTree    // over the pools
	tenants []tenant    // one for each job
	waiting []int       // the jobs with demand to place at this instant
	placed  pagedList[Placement]
}

// A tenant is the state of a job.
type tenant struct {
	unplaced   int64
	holds      []tenancy // what it gives back when it ends
	placements int
}

// A tenancy is an amount on each copy of a run in a pool.
type tenancy struct {
	pool, run int
	amount    int64
}

func newAssigner(m *meter, p Problem, s Solution) *assigner {
	n := len(s.Purchases)
	a := &assigner{m: m, jobs: p.Jobs, pools: make([]*copyPool, n), rank: make([]int, n), room: newRoomTree(n), tenants: make([]tenant, len(p.Jobs))}
	order := sortedBy(m, indices(n), func(i int) uint64 { return intKey(p.Resources[s.Purchases[i].Resource].End) })
	for at := 0; at < n && m.spend(16); at++ {
		b := s.Purchases[order[at]]
		r := p.Resources[b.Resource]
		a.rank[order[at]], a.pools[at] = at, &copyPool{Purchase: b, capacity: r.Capacity, end: r.End}
	}
	return a
}

func (a *assigner) open(pool int) {
	a.pools[pool].open()
	a.room.set(pool, a.pools[pool].room(a.m))
}

// close ends a pool, and has what runs on beyond it wait for another place.
func (a *assigner) close(pool int) {
	c := a.pools[pool]
	for i := 0; i < len(c.leaving) && a.m.spend(8); i++ {
		a.wait(c.leaving[i].job, c.leaving[i].amount)
	}
	*c = copyPool{end: c.end}
	a.room.set(pool, 0)
}

func (a *assigner) wait(job int, amount int64) {
	if a.tenants[job].unplaced == 0 {
		a.waiting = append(a.waiting, job)
	}
	a.tenants[job].unplaced += amount
}

func (a *assigner) release(job int) {
	holds := a.tenants[job].holds
	for i := 0; i < len(holds) && a.m.spend(64); i++ {
		h := holds[i]
		a.pools[h.pool].give(h.run, h.amount)
		a.room.set(h.pool, a.pools[h.pool].room(a.m))
	}
	a.tenants[job].holds = nil
}

// placeWaiting reports false if the meter stops or the placements would pass the limit.
func (a *assigner) placeWaiting(now int64, limit int) bool {
	for _, job := range a.waiting {
		for a.tenants[job].unplaced > 0 {
			if a.placed.len == limit || !a.m.spend(64) {
				return false
			}
			a.place(job, a.choose(job), now)
		}
	}
	a.waiting = a.waiting[:0]
	return true
}

// choose prefers the pool that ends soonest among those that last as long as the
// job, which keeps the longer ones for longer jobs. If none of them has room, the
// pool that ends last puts off the move.
func (a *assigner) choose(job int) int {
	lasting, _ := slices.BinarySearchFunc(a.pools, a.jobs[job].End, func(c *copyPool, end int64) int { return cmp.Compare(c.end, end) })
	for _, room := range []int64{a.tenants[job].unplaced, 1} {
		if pool := a.room.first(lasting, room); pool >= 0 {
			return pool
		}
	}
	return a.room.last()
}

// place puts as much of a job in a pool as one placement can hold.
func (a *assigner) place(job, pool int, now int64) {
	t, c, end := &a.tenants[job], a.pools[pool], a.jobs[job].End
	run, amount := c.take(t.unplaced)
	a.room.set(pool, c.room(a.m))
	first, copies := c.runs.at(run).first, c.runs.at(run).copies
	switch {
	case end < c.end:
		t.holds = append(t.holds, tenancy{pool, run, amount})
	case end > c.end:
		c.leaving = append(c.leaving, leaver{job, copies * amount})
	}
	a.placed.push(Placement{Job: job, Resource: c.Resource, FirstCopy: first, Copies: copies, Amount: amount, Start: now, End: min(end, c.end)})
	t.unplaced -= copies * amount
	t.placements++
}

// byJob gathers the placements of each job, which stay in order of time.
func (a *assigner) byJob() []Placement {
	if a.m.err != nil {
		return nil
	}
	next := make([]int, len(a.tenants)+1)
	for job, t := range a.tenants {
		next[job+1] = next[job] + t.placements
	}
	placements := make([]Placement, a.placed.len)
	for i := 0; i < a.placed.len && a.m.spend(16); i++ {
		pl := a.placed.at(i)
		placements[next[pl.Job]] = *pl
		next[pl.Job]++
	}
	return placements
}
