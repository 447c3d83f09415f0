package anneal

import (
	"math"
	"slices"
	"sort"
)

// This file chooses the jobs that a move lifts.

// seed returns a job around which to make a move.
func (pt *part) seed() *job {
	const (
		byWorth     = 0.08 // This share of the seeds are drawn by worth. Such moves take long, and decide the most.
		byWorthLong = 0.2  // It is this in a round for the long jobs.
	)
	if !pt.chance(byWorth) && !(pt.long && pt.chance(byWorthLong-byWorth)) {
		return pt.movable[pt.below(len(pt.movable))]
	}
	at := sort.SearchFloat64s(pt.worths, pt.share()*pt.worths[len(pt.worths)-1])
	return pt.movable[min(at, len(pt.movable)-1)]
}

// gather lists the movable jobs on some rows.
func (pt *part) gather(lo, hi int32) {
	pt.near = pt.near[:0]
	for _, jobs := range [][]*job{pt.running[lo/stride], pt.movable[pt.starts[lo/stride*stride]:pt.starts[hi]]} {
		for _, j := range jobs {
			if j.hi > lo {
				pt.near = append(pt.near, j)
			}
		}
		pt.work += len(jobs)
	}
}

// rowsAround returns the rows for a move around a job.
func (pt *part) rowsAround(seed *job) (lo, hi int32) {
	const (
		oneRow     = 0.3 // This share of the moves begin with one of the job's rows, and the others with all of them.
		wholeSlots = 0.6 // This share go on to the edges of those slots, since only an emptied slot saves money.
		reach      = 4   // The others go on for fewer rows than this.
	)
	lo, hi = seed.lo, seed.hi
	if pt.chance(oneRow) {
		lo += int32(pt.below(int(hi - lo)))
		hi = lo + 1
	}
	k := pt.kinds[seed.types[0]]
	if seed.machine != nil {
		k = seed.machine.kind
	}
	if pt.chance(wholeSlots) {
		return k.lo + k.slots[k.slotOf[lo-k.lo]].lo, k.lo + k.slots[k.slotOf[hi-1-k.lo]].hi
	}
	return max(lo-int32(pt.below(reach)), 0), min(hi+int32(pt.below(reach)), int32(pt.rows))
}

// choose makes a machine one that the move takes jobs from. It takes them all two times in three, and else a share.
func (pt *part) choose(mc *machine) {
	if mc != nil && mc.mark != pt.mark {
		mc.mark, mc.ruin = pt.mark, min(3*pt.share(), 1)
	}
}

// ruin lifts a job, and others near it from a few machines.
func (pt *part) ruin(seed *job) {
	const (
		others     = 3   // It chooses up to this many machines beside the job's own.
		recalls    = 0.3 // Where a quota binds, this share of the moves recall dropped jobs,
		mostRecall = 6   // and up to this many of them.
	)
	lo, hi := pt.rowsAround(seed)
	pt.gather(lo, hi)
	pt.choose(seed.machine)
	pt.take(seed)
	pt.takeNear(lo, hi, 1+pt.below(others))
	if pt.rationed && pt.chance(recalls) {
		pt.recall(1 + pt.below(min(len(pt.taken), mostRecall)))
	}
}

// takeNear lifts some of the gathered jobs: from the machines that the move has chosen, from some more, and of those
// that are on none.
func (pt *part) takeNear(lo, hi int32, more int) {
	const (
		leastUnplaced = 4 // It lifts about this many jobs that are on no machine at least,
		doublings     = 5 // and up to 32 times as many.
		longer        = 3 // A job that is more times as long as the rows is lifted the less often.
	)
	for range more {
		pt.choose(pt.near[pt.below(len(pt.near))].machine)
	}
	unplaced := 0
	for _, j := range pt.near {
		if j.machine == nil {
			unplaced++
		}
	}
	unplacedShare := float64(pt.scale(leastUnplaced, doublings)) / float64(unplaced)
	reach := longer * float64(hi-lo) / pt.share()
	for _, j := range pt.near {
		switch mc := j.machine; {
		case mc != nil && mc.mark != pt.mark || float64(j.hi-j.lo) > reach:
		case mc == nil && pt.chance(unplacedShare) || mc != nil && pt.chance(mc.ruin):
			pt.take(j)
		}
	}
	pt.work += 2 * len(pt.near)
}

// recall lifts up to n dropped jobs from anywhere, so that the jobs of the move can have their shares of the quotas.
func (pt *part) recall(n int) {
	const looks = 64 // Each is the cheapest that is dropped among this many jobs.
	for range n {
		var cheapest *job
		for range looks {
			j := pt.movable[pt.below(len(pt.movable))]
			if j.dropped && (cheapest == nil || j.worth < cheapest.worth) {
				cheapest = j
			}
		}
		pt.work += 2 * looks
		if cheapest != nil {
			pt.take(cheapest)
		}
	}
}

// makeRoomFor lifts a pending job and others near it. Half of the time it first puts the job on a machine by force, and
// lifts the jobs that are in its way.
func (pt *part) makeRoomFor(j *job) {
	const others = 4 // It then chooses fewer machines than this for the jobs that it has lifted.
	if pt.chance(0.5) {
		pt.ruin(j)
		return
	}
	pt.gather(j.lo, j.hi)
	pt.take(j)
	var host *machine
	if pt.chance(0.5) {
		host = pt.takeStandIn(j)
	}
	if host == nil {
		host = pt.clearMachine(j)
	}
	if host != nil && pt.fit(j, host) != tooFull {
		if price := pt.wakingPrice(j, host.kind, host); !math.IsInf(price, 1) && pt.cost+price <= pt.budget {
			pt.put(j, place{kind: host.kind, machine: host})
		}
	}
	lo, hi := j.lo, j.hi
	for _, was := range pt.taken {
		lo, hi = min(lo, was.job.lo), max(hi, was.job.hi)
	}
	pt.gather(lo, hi)
	pt.takeNear(lo, hi, pt.below(others))
}

// takeStandIn lifts a light one of the gathered jobs whose place a pending job could take. It returns that job's
// machine, or nil if there is none.
func (pt *part) takeStandIn(j *job) (host *machine) {
	const blur = 0.5 // A job can pass for one that is half as heavy again.
	var lightest *job
	least := math.Inf(1)
	for _, other := range pt.near {
		pt.work += 3
		mc := other.machine
		if mc == nil || other.weight >= least || !accepts(j, mc.kind) || !pt.fitsInPlaceOf(j, other) {
			continue
		}
		if weight := other.weight * (1 + blur*pt.share()); weight < least {
			lightest, least = other, weight
		}
	}
	if lightest != nil {
		host = lightest.machine
		pt.take(lightest)
	}
	return host
}

// fitsInPlaceOf reports whether a job would fit on the machine of another, were that one gone.
func (pt *part) fitsInPlaceOf(j, other *job) bool {
	k := other.machine.kind
	for w, guard := range pt.guards {
		free := other.machine.free[w*int(k.rows):]
		for row := j.lo; row < j.hi; row++ {
			left := free[row-k.lo]
			if other.lo <= row && row < other.hi {
				left += other.need[w]
			}
			if (left-j.need[w])&guard != guard {
				pt.work += 6 + int(row-j.lo)
				return false
			}
		}
		pt.work += 6 + int(j.hi-j.lo)
	}
	return true
}

// clearMachine lifts the gathered jobs that are in the way of a pending job on one machine. Of a few machines it takes
// the one whose gathered jobs weigh least. It returns that machine, or nil if it has found none.
func (pt *part) clearMachine(j *job) (host *machine) {
	const doublings = 4 // It looks at from 1 to 16 machines.
	least := math.Inf(1)
	for range pt.scale(1, doublings) {
		mc := pt.near[pt.below(len(pt.near))].machine
		pt.work += 8
		if mc == nil || !accepts(j, mc.kind) || math.IsInf(pt.wakingPrice(j, mc.kind, mc), 1) {
			continue
		}
		weight := 0.0
		for _, other := range pt.near {
			if other.machine == mc {
				weight += other.weight
			}
		}
		pt.work += len(pt.near) / 2
		if weight < least {
			host, least = mc, weight
		}
	}
	first := pt.below(len(pt.near))
	for at := 0; at < len(pt.near) && host != nil; at++ {
		if other := pt.near[(first+at)%len(pt.near)]; other.machine == host && pt.blocks(other, j) {
			pt.take(other)
		}
	}
	pt.work += 2 * len(pt.near)
	return host
}

// blocks reports whether a job that is placed shares a row with another on which its machine is too full for that one.
func (pt *part) blocks(placed, j *job) bool {
	both := job{lo: max(j.lo, placed.lo), hi: min(j.hi, placed.hi), need: j.need}
	return pt.fit(&both, placed.machine) == tooFull
}

// accepts reports whether a job may run on a kind.
func accepts(j *job, k *kind) bool {
	_, ok := slices.BinarySearch(j.types, k.id)
	return ok
}
