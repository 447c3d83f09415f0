// Package assign places jobs on the purchased copies of resources, in one sweep of time.
//
// The purchases cover the jobs at every instant and a job can be split, so greedy
// placement always finds room. A job goes to the purchase that ends soonest among those
// that outlast it, which is best fit in time. Copies are kept as runs, so the work does
// not depend on their number. [Grouped] does the same where jobs accept only some purchases.
//
// The caller makes an assigner with [New] or [NewGrouped]. At each instant, in order of
// time, it calls Open and Close for the purchases that start and end there, then Start and
// Finish for the jobs, and last PlaceWaiting.
package assign

import "github.com/resall/resall/internal/work"

// A Job needs Demand units until End.
type Job struct {
	End, Demand int64
	Class       int // for a [Grouped]
}

// A Purchase is copies of a capacity that last until End.
type Purchase struct {
	Resource              int
	Copies, Capacity, End int64
	Group                 int // for a [Grouped]
}

// A Placement puts Amount units of a job on each of a run of copies, throughout [Start, End).
type Placement struct {
	Job, Resource                         int
	FirstCopy, Copies, Amount, Start, End int64
}

// An Assigner is told of the starts and ends in order of time, and places the jobs that
// wait after each instant.
type Assigner struct {
	m *work.Meter
	shelf
	rank    []int    // of each purchase on the shelf
	tenants []tenant // one for each job
	waiting waitingList
	spare   []leaver // the memory of the last pool to close
	put     func(Placement)
}

// A tenant is the state of a job.
type tenant struct {
	end   int64
	holds []tenancy // what it gives back when it ends
}

// A tenancy is an amount on each copy of a run in a pool.
type tenancy struct {
	pool, run int
	amount    int64
}

// New returns an assigner, which passes each placement to put. The jobs are numbered from
// 0 to jobs-1. The assigner is of no use if m stops.
func New(m *work.Meter, jobs int, purchases []Purchase, put func(Placement)) *Assigner {
	a := &Assigner{m: m, put: put, tenants: make([]tenant, jobs), waiting: newWaitingList(jobs)}
	a.shelf, a.rank = newShelf(m, purchases)
	return a
}

// Open starts a purchase.
func (a *Assigner) Open(purchase int) { a.open(a.m, a.rank[purchase]) }

// Close ends a purchase, and has what runs on beyond it wait for another place.
func (a *Assigner) Close(purchase int) {
	pool := a.rank[purchase]
	c := a.pools[pool]
	for i := 0; i < len(c.leaving) && a.m.Spend(8); i++ {
		a.waiting.add(c.leaving[i].job, c.leaving[i].amount)
	}
	a.spare = c.leaving[:0]
	a.close(pool)
}

// Start starts a job.
func (a *Assigner) Start(job int, j Job) {
	a.tenants[job].end = j.End
	a.waiting.add(job, j.Demand)
}

// Finish ends a job.
func (a *Assigner) Finish(job int) {
	holds := a.tenants[job].holds
	for i := 0; i < len(holds) && a.m.Spend(64); i++ {
		a.give(a.m, holds[i].pool, holds[i].run, holds[i].amount)
	}
	a.tenants[job].holds = nil
}

// PlaceWaiting ends an instant. The assigner is of no use if the meter stops.
func (a *Assigner) PlaceWaiting(now int64) {
	for _, job := range a.waiting.takeAll() {
		for a.waiting.unplaced[job] > 0 && a.m.Spend(64) {
			a.place(job, now)
		}
	}
}

// place puts as much of a job in the pool that suits it best as one placement can hold.
func (a *Assigner) place(job int, now int64) {
	t := &a.tenants[job]
	need := a.waiting.unplaced[job]
	pool, _ := a.choose(t.end, need)
	pl, run := a.take(a.m, pool, need)
	switch c := a.pools[pool]; {
	case t.end < c.End:
		t.holds = append(t.holds, tenancy{pool, run, pl.Amount})
	case t.end > c.End:
		if c.leaving == nil {
			c.leaving, a.spare = a.spare, nil
		}
		c.leaving = append(c.leaving, leaver{job, pl.Copies * pl.Amount})
	}
	pl.Job, pl.Start, pl.End = job, now, min(t.end, pl.End)
	a.put(pl)
	a.waiting.unplaced[job] -= pl.Copies * pl.Amount
}
