package resall

// A copyPool hands out the copies of one purchase. It keeps them as runs, so that its
// size follows the jobs on it and not the number of copies.
type copyPool struct {
	Purchase
	capacity, end int64
	runs          pagedList[copyRun]
	// The runs with room, the roomiest first. An entry whose key no longer matches
	// its run is dropped when it comes to the top.
	empty  queue // by copies
	shared queue // by free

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
	c.runs.push(copyRun{copies: c.Copies, free: c.capacity, before: -1, after: -1})
	c.offer(0)
}

// offer queues a run that has changed, if it has room.
func (c *copyPool) offer(run int) {
	switch r := c.runs.at(run); {
	case r.free == c.capacity:
		c.empty.push(keyed{^uint64(r.copies), run})
	case r.free > 0:
		c.shared.push(keyed{^uint64(r.free), run})
	}
}

func (c *copyPool) isEmpty(run int) bool { return run >= 0 && c.runs.at(run).free == c.capacity }

// room returns the most that one copy can take. It must follow every change, as it
// also brings a true entry to the top of each queue, unless m stops.
func (c *copyPool) room(m *meter) int64 {
	for len(c.empty) > 0 && (!c.isEmpty(c.empty[0].index) || c.empty[0].key != ^uint64(c.runs.at(c.empty[0].index).copies)) && m.spend(16) {
		c.empty.pop()
	}
	for len(c.shared) > 0 && c.shared[0].key != ^uint64(c.runs.at(c.shared[0].index).free) && m.spend(16) {
		c.shared.pop()
	}
	switch {
	case len(c.empty) > 0:
		return c.capacity
	case len(c.shared) > 0:
		return c.runs.at(c.shared[0].index).free
	}
	return 0
}

// take occupies up to need units of a pool that has room, and returns the run and the
// amount on each of its copies. It opens an empty copy only if no shared one holds
// all of need.
func (c *copyPool) take(need int64) (run int, amount int64) {
	if len(c.empty) == 0 || len(c.shared) > 0 && c.runs.at(c.shared[0].index).free >= need {
		run = c.shared.pop().index
	} else {
		run = c.empty.pop().index
		c.cut(run, max(need/c.capacity, 1))
	}
	amount = min(need, c.runs.at(run).free)
	c.runs.at(run).free -= amount
	c.offer(run)
	return run, amount
}

// cut shortens a run to at most so many copies, and makes a run of the rest.
func (c *copyPool) cut(run int, copies int64) {
	r, rest := *c.runs.at(run), c.runs.len
	if r.copies <= copies {
		return
	}
	c.runs.push(copyRun{first: r.first + copies, copies: r.copies - copies, free: r.free})
	c.runs.at(run).copies = copies
	c.chain(run, rest)
	c.chain(rest, r.after)
	c.offer(rest)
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
	c.offer(run)
}

func (c *copyPool) absorbNext(run int) {
	next := c.runs.at(c.runs.at(run).after)
	c.runs.at(run).copies += next.copies
	c.chain(run, next.after)
	*next = copyRun{}
}

func (c *copyPool) chain(run, after int) {
	if c.runs.at(run).after = after; after >= 0 {
		c.runs.at(after).before = run
	}
}

// A roomTree finds pools by their room. It is a complete binary tree with its root at
// 1, a leaf for each pool, and in every other node the greater of its children.
type roomTree []int64

func newRoomTree(pools int) roomTree {
	leaves := 1
	for leaves <= pools {
		leaves *= 2
	}
	return make(roomTree, 2*leaves)
}

func (t roomTree) set(pool int, room int64) {
	at := len(t)/2 + pool
	for t[at] = room; at > 1; at /= 2 {
		t[at/2] = max(t[at], t[at^1])
	}
}

// first returns the first pool, from the one given on, with so much room, or -1.
func (t roomTree) first(from int, room int64) int {
	at := len(t)/2 + from
	for t[at] < room {
		for at%2 == 1 {
			at /= 2
		}
		if at == 0 {
			return -1
		}
		at++
	}
	for at < len(t)/2 {
		if at *= 2; t[at] < room {
			at++
		}
	}
	return at - len(t)/2
}

// last returns the last pool with any room. There must be one.
func (t roomTree) last() int {
	at := 1
	for at < len(t)/2 {
		if at *= 2; t[at+1] > 0 {
			at++
		}
	}
	return at - len(t)/2
}
