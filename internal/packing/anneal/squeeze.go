package anneal

import (
	"github.com/resall/resall/internal/packing/model"
	"math"
	"slices"
)

// squeeze gives up one machine in one slot, and makes moves that keep the cost below what it was until no job is
// pending. If that takes too long, it puts everything back. It reports false if it has found no machine to give up.
func (pt *part) squeeze(until int64) bool {
	const saving = 1e-6 // The cost has to fall by this share of the machine's price.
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
	pt.budget = cost - saving*(cost-pt.cost)
	saves := pt.cost < cost
	pt.recreate(math.Inf(1), math.Inf(1))
	patience := pt.scale(int(T_patience), int(T_patD))
	if pt.repeats {
		patience *= int(T_patWhole)
	}
	for ; saves && patience > 0 && len(pt.pending) > 0 && pt.settleWork() && pt.m.Work() < until; patience-- {
		pt.move()
	}
	if !saves || len(pt.pending) > 0 || pt.cost > pt.budget {
		pt.restore()
		pt.cost = cost
	}
	pt.budget = math.Inf(1)
	return saves
}

// victim returns a job on a machine that is paid for by a spot lease, or nil if it finds none. Of a few such machines it
// takes the one that has the least to do in that slot.
func (pt *part) victim() (seed *job) {
	const tries = 16
	least, wanted := math.Inf(1), 1+pt.below(int(T_victims))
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
		load := 0.0
		for _, free := range j.machine.free[s.lo:s.hi] {
			for d, f := range pt.fields {
				if f.word == 0 {
					load += 1 - float64(free>>f.shift&f.mask)*k.inverse[d]
				}
			}
		}
		pt.work += int(s.hi-s.lo) * len(pt.fields)
		if load /= float64(s.hi - s.lo); load < least {
			least, seed = load, j
		}
	}
	return seed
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

// makeRoomFor puts a pending job on a machine, and lifts the jobs that are in its way and some others near it. Of a few
// machines it takes the one on which the job meets the least weight.
func (pt *part) makeRoomFor(j *job) {
	if !pt.chance(T_ejectP) {
		pt.ruin(j)
		return
	}
	pt.gather(j.lo, j.hi)
	pt.take(j)
	var best *machine
	least := math.Inf(1)
	if pt.chance(T_swapP) {
		if other := pt.standIn(j); other != nil {
			best, least = other.machine, 0
			pt.take(other)
		}
	}
	for tries := pt.scale(1, int(T_ejectD)); tries > 0 && least > 0; tries-- {
		other := pt.near[pt.below(len(pt.near))]
		mc := other.machine
		pt.work += 8
		if mc == nil || !accepts(j, mc.kind) || math.IsInf(pt.wakingPrice(j, mc.kind, mc), 1) {
			continue
		}
		if weight := pt.inTheWay(j, mc); weight < least {
			best, least = mc, weight
		}
	}
	if best != nil {
		first := pt.below(len(pt.near))
		for at := 0; at < len(pt.near); at++ {
			if other := pt.near[(first+at)%len(pt.near)]; other.machine == best && pt.blocks(other, j) {
				pt.take(other)
			}
		}
		if pt.fit(j, best) != tooFull && pt.cost+pt.wakingPrice(j, best.kind, best) <= min(pt.budget, math.MaxFloat64) {
			pt.put(j, place{kind: best.kind, machine: best})
		}
	}
	lo, hi := j.lo, j.hi
	for _, was := range pt.taken {
		lo, hi = min(lo, was.job.lo), max(hi, was.job.hi)
	}
	pt.gather(lo, hi)
	pt.takeNear(lo, hi, pt.below(int(T_ejectMore)))
}

// standIn returns a light one of the gathered jobs whose place a pending job could take, or nil.
func (pt *part) standIn(j *job) (best *job) {
	least := math.Inf(1)
	for _, other := range pt.near {
		mc := other.machine
		pt.work += 3
		if mc == nil || other.weight >= least || !accepts(j, mc.kind) || !pt.fitsInPlaceOf(j, other) {
			continue
		}
		if weight := other.weight * (1 + T_swapN*pt.share()); weight < least {
			best, least = other, weight
		}
	}
	return best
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
				pt.work += 3 + int(row-j.lo)
				return false
			}
		}
		pt.work += 3 + int(j.hi-j.lo)
	}
	return true
}

// accepts reports whether a job may run on a kind.
func accepts(j *job, k *kind) bool {
	_, ok := slices.BinarySearch(j.types, k.id)
	return ok
}

// inTheWay returns the weight of the gathered jobs on a machine.
func (pt *part) inTheWay(_ *job, mc *machine) (weight float64) {
	for _, other := range pt.near {
		if other.machine == mc {
			weight += other.weight
		}
	}
	pt.work += len(pt.near) / 2
	return weight
}

// blocks reports whether a job that is placed has a row on which its machine is too full for another.
func (pt *part) blocks(placed, j *job) bool {
	both := *j
	both.lo, both.hi = max(j.lo, placed.lo), min(j.hi, placed.hi)
	return pt.fit(&both, placed.machine) == tooFull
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
	pt.lifted, pt.firstTrade = len(moved), 0
	pt.putBack(moved)
	pt.undoTrades(0)
	pt.misses = 0
	pt.work += 2 * len(pt.saved)
}

var T_patience = model.Tune("patience", 16)

var T_patD = model.Tune("patD", 4)

var T_patWhole = model.Tune("patWhole", 256)

var T_victims = model.Tune("victims", 6)

var T_ejectP = model.Tune("ejectP", 0.5)

var T_ejectD = model.Tune("ejectD", 4)

var T_ejectMore = model.Tune("ejectMore", 4)

var T_swapP = model.Tune("swapP", 0.5)

var T_swapN = model.Tune("swapN", 0.5)
