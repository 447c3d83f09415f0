// Package assign places jobs on the purchased copies of resources, in one sweep of time.
//
// The purchases cover the jobs at every instant and a job can be split, so greedy
// placement always finds room. A job goes to the purchase that ends soonest among those
// that outlast it, which is best fit in time. Copies are kept as runs, so the work does
// not depend on their number. [Grouped] does the same where jobs accept only some purchases.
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
	waiting []int    // the jobs with demand to place at this instant
	spare   []leaver // the memory of the last pool to close
	put     func(Placement)
}

// A tenant is the state of a job.
type tenant struct {
	end      int64
	unplaced int64
	holds    []tenancy // what it gives back when it ends
}

// A tenancy is an amount on each copy of a run in a pool.
type tenancy struct {
	pool, run int
	amount    int64
}

// New returns an assigner for so many jobs, which passes each placement to put.
// It is of no use if m stops.
func New(m *work.Meter, jobs int, purchases []Purchase, put func(Placement)) *Assigner {
	a := &Assigner{m: m, put: put, tenants: make([]tenant, jobs)}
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
		a.wait(c.leaving[i].job, c.leaving[i].amount)
	}
	a.spare = c.leaving[:0]
	a.close(pool)
}

// Start starts a job.
func (a *Assigner) Start(job int, j Job) {
	a.tenants[job].end = j.End
	a.wait(job, j.Demand)
}

func (a *Assigner) wait(job int, amount int64) {
	if a.tenants[job].unplaced == 0 {
		a.waiting = append(a.waiting, job)
	}
	a.tenants[job].unplaced += amount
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
	for _, job := range a.waiting {
		for a.tenants[job].unplaced > 0 && a.m.Spend(64) {
			a.place(job, now)
		}
	}
	a.waiting = a.waiting[:0]
}

// place puts as much of a job in the pool that suits it best as one placement can hold.
func (a *Assigner) place(job int, now int64) {
	t := &a.tenants[job]
	pool, _ := a.choose(t.end, t.unplaced)
	pl, run := a.take(a.m, pool, t.unplaced)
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
	t.unplaced -= pl.Copies * pl.Amount
}
