package anneal

import "math"

// squeeze gives up one machine in one slot, and makes moves that keep the cost below what it was until no job is
// pending. If that takes too long, it puts everything back. It reports false if it has found no machine to give up.
func (pt *part) squeeze(until int64) bool {
	const (
		saving = 1e-6 // The cost has to fall by this share of the machine's price.
		// It makes from 16 to 256 moves, since a part of a long problem has many other machines to try.
		leastMoves = 16
		doublings  = 4
		// Where the part is the whole problem, it makes this many times more.
		whole = 256
	)
	seed := pt.victim()
	if seed == nil {
		return false
	}
	pt.saved = pt.saved[:0]
	for _, j := range pt.movable {
		pt.saved = append(pt.saved, whence{j, j.machine, j.dropped})
	}
	pt.work += 2 * len(pt.movable)
	cost := pt.cost
	pt.begin()
	pt.vacate(seed)
	saves := pt.cost < cost
	pt.budget = cost - saving*(cost-pt.cost)
	if _, ended := pt.recreate(math.Inf(1), math.Inf(1)); !ended {
		return true // The meter has stopped.
	}
	moves := pt.scale(leastMoves, doublings)
	if pt.repeats {
		moves *= whole
	}
	for ; saves && moves > 0 && len(pt.pending) > 0 && pt.settleWork() && pt.m.Work() < until; moves-- {
		pt.move()
	}
	if !saves || len(pt.pending) > 0 || pt.cost > pt.budget {
		pt.restore()
		pt.cost = cost
	}
	pt.budget = math.Inf(1)
	return saves
}

// victim returns a job on a machine that is paid for by a spot lease, or nil if it finds none. Of a few such machines
// it takes the one that has the least to do in that slot.
func (pt *part) victim() (seed *job) {
	const (
		tries      = 16 // It gives up after this many jobs.
		mostChoice = 6  // With more choice it would try the same machine again and again.
	)
	most, wanted := -1.0, 1+pt.below(mostChoice)
	for try := 0; try < tries && wanted > 0; try++ {
		j := pt.movable[pt.below(len(pt.movable))]
		pt.work += 8
		if j.machine == nil {
			continue
		}
		k := j.machine.kind
		s := &k.slots[k.slotOf[j.lo-k.lo]]
		if s.peak <= max(s.base, s.floor) || s.premium == 0 {
			continue
		}
		wanted--
		if free := pt.meanFree(j.machine, s); free > most {
			most, seed = free, j
		}
	}
	return seed
}

// meanFree returns the share of a machine that is free on the mean row of a slot, added up over the dimensions.
func (pt *part) meanFree(mc *machine, s *slot) (sum float64) {
	k := mc.kind
	for d, f := range pt.fields {
		for _, free := range mc.free[f.word*int(k.rows):][s.lo:s.hi] {
			sum += float64(free>>f.shift&f.mask) * k.inverse[d]
		}
	}
	pt.work += int(s.hi-s.lo) * len(pt.fields)
	return sum / float64(s.hi-s.lo)
}

// vacate lifts jobs until the peak has fallen in the slot in which a job starts. It begins with that job's machine.
func (pt *part) vacate(seed *job) {
	mc, k := seed.machine, seed.machine.kind
	s := &k.slots[k.slotOf[seed.lo-k.lo]]
	pt.gather(k.lo+s.lo, k.lo+s.hi)
	peak, first := s.peak, pt.below(len(pt.near))
	for row := s.lo; row < s.hi && s.peak == peak; row++ {
		if k.busy[row] < peak {
			continue
		}
		on := func(j *job) bool { return j.lo <= k.lo+row && k.lo+row < j.hi }
		for at := 0; at < len(pt.near) && mc.free[row] == k.size[0]; at++ {
			if j := pt.near[(first+at)%len(pt.near)]; j.machine != nil && j.machine.kind == k && on(j) {
				mc = j.machine
			}
		}
		for _, j := range pt.near {
			if j.machine == mc && on(j) {
				pt.take(j)
			}
		}
		pt.work += len(pt.near)
	}
}

// restore goes back to the state before a squeeze.
func (pt *part) restore() {
	moved := pt.saved[:0]
	for _, was := range pt.saved {
		if j := was.job; j.machine != was.machine || j.dropped != was.dropped {
			moved = append(moved, was)
		}
		was.job.weight = was.job.heft
	}
	pt.putBack(moved, len(moved))
	pt.undoTrades(0)
	pt.misses = 0
	pt.work += 2 * len(pt.saved)
}
