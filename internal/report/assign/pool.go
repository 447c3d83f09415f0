package assign

import (
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

// A copyPool hands out the copies of one purchase. It keeps them as runs, so that its
// size follows the jobs on it and not the number of copies.
type copyPool struct {
	Purchase
	runs pagedList[copyRun]
	// The runs with room, the roomiest first. An entry whose key no longer matches
	// its run is dropped when it comes to the top.
	empty  order.Heap // by copies
	shared order.Heap // by free

	leaving []leaver
}

// A leaver is an amount of a job that outlasts its pool.
type leaver struct {
	job    int
	amount int64
}

// A copyRun is consecutive copies with the same room. It is empty, or filled by one
// job, or a single copy that jobs share. No two empty runs are neighbours.
type copyRun struct {
	first, copies int64
	free          int64 // on each copy
	before, after int   // its neighbours, or -1
}

func (c *copyPool) open() {
	c.runs.push(copyRun{copies: c.Copies, free: c.Capacity, before: -1, after: -1})
	c.enqueue(0)
}

// enqueue queues a run that has changed, if it has room.
func (c *copyPool) enqueue(run int) {
	switch r := c.runs.at(run); {
	case r.free == c.Capacity:
		c.empty.Push(order.Item{Key: ^uint64(r.copies), Index: run})
	case r.free > 0:
		c.shared.Push(order.Item{Key: ^uint64(r.free), Index: run})
	}
}

func (c *copyPool) isEmpty(run int) bool { return run >= 0 && c.runs.at(run).free == c.Capacity }

// staleEmpty reports whether an entry in the queue of empty runs no longer matches its run.
func (c *copyPool) staleEmpty(entry order.Item) bool {
	r := c.runs.at(entry.Index)
	return r.free != c.Capacity || entry.Key != ^uint64(r.copies)
}

// staleShared reports whether an entry in the queue of shared copies no longer matches its run.
func (c *copyPool) staleShared(entry order.Item) bool {
	return entry.Key != ^uint64(c.runs.at(entry.Index).free)
}

// room returns the most that one copy can take. It must follow every change, as it
// also brings a true entry to the top of each queue, unless m stops.
func (c *copyPool) room(m *work.Meter) int64 {
	for len(c.empty) > 0 && c.staleEmpty(c.empty[0]) && m.Spend(16) {
		c.empty.Pop()
	}
	for len(c.shared) > 0 && c.staleShared(c.shared[0]) && m.Spend(16) {
		c.shared.Pop()
	}
	switch {
	case len(c.empty) > 0:
		return c.Capacity
	case len(c.shared) > 0:
		return c.runs.at(c.shared[0].Index).free
	}
	return 0
}

// take occupies up to need units of a pool that has room, and returns the run and the
// amount on each of its copies. It opens an empty copy only if no shared one holds
// all of need.
func (c *copyPool) take(need int64) (run int, amount int64) {
	if len(c.empty) == 0 || len(c.shared) > 0 && c.runs.at(c.shared[0].Index).free >= need {
		run = c.shared.Pop().Index
	} else {
		run = c.empty.Pop().Index
		c.cut(run, max(need/c.Capacity, 1))
	}
	amount = min(need, c.runs.at(run).free)
	c.runs.at(run).free -= amount
	c.enqueue(run)
	return run, amount
}

// cut shortens a run that is longer than copies to that length, and makes a run of the rest.
func (c *copyPool) cut(run int, copies int64) {
	r, rest := *c.runs.at(run), c.runs.len
	if r.copies <= copies {
		return
	}
	c.runs.push(copyRun{first: r.first + copies, copies: r.copies - copies, free: r.free})
	c.runs.at(run).copies = copies
	c.chain(run, rest)
	c.chain(rest, r.after)
	c.enqueue(rest)
}

// give undoes a take.
func (c *copyPool) give(run int, amount int64) {
	c.runs.at(run).free += amount
	if c.isEmpty(run) {
		if c.isEmpty(c.runs.at(run).after) {
			c.absorbNext(run)
		}
		if before := c.runs.at(run).before; c.isEmpty(before) {
			run = before
			c.absorbNext(run)
		}
	}
	c.enqueue(run)
}

// absorbNext joins the run after an empty one to it.
func (c *copyPool) absorbNext(run int) {
	next := c.runs.at(c.runs.at(run).after)
	c.runs.at(run).copies += next.copies
	c.chain(run, next.after)
	*next = copyRun{}
}

// chain makes two runs neighbours. The second is -1 if the first is the last of the pool.
func (c *copyPool) chain(run, after int) {
	c.runs.at(run).after = after
	if after >= 0 {
		c.runs.at(after).before = run
	}
}
