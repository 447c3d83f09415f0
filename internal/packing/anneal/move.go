package anneal

import (
	"cmp"
	"github.com/resall/resall/internal/packing/model"
	"math"
	"slices"
	"sort"
)

// A mover is the state of the move in hand.
type mover struct {
	mark       uint32   // the number of the move
	taken      []whence // the jobs that it has lifted
	near       []*job   // the movable jobs on its rows
	trades     []trade  // that it has made
	offers     []trade  // that it is weighing
	saved      []whence // before a squeeze
	firstTrade int
	hope       float64
	jobsTaken  int
	lifted     int
	probe      int     // how far into a job's rows it measures slack, in 1 << probeBits parts
	noise      float64 // that it adds to slack
}

const probeBits = 8

// A whence says where a job was.
type whence struct {
	job     *job
	machine *machine
	dropped bool
}

// search runs the part until its work is spent.
func (pt *part) search() {
	pt.budget = math.Inf(1)
	if len(pt.movable) == 0 {
		return
	}
	until := pt.m.Work() + pt.piece.work
	for _, j := range slices.Clone(pt.pending) {
		if pt.settleWork() {
			pt.lift(j)
			pt.insert(j, j.types, 1)
		}
	}
	for pt.settleWork() && pt.m.Work() < until {
		if pt.Squeeze && len(pt.pending) == 0 && pt.squeeze(until) {
			continue
		}
		pt.move()
	}
}

// move makes one move, and takes it back unless it is accepted. A move that leaves less weight pending always is.
func (pt *part) move() {
	pt.begin()
	cost, misses := pt.cost, pt.misses
	most := cost - pt.Temperature*math.Log(pt.share())
	pt.jobsTaken = len(pt.pending)
	if len(pt.pending) > 0 {
		most = math.Inf(1)
		misses *= 1 + 1e-9 - T_missT*math.Log(pt.share())/float64(len(pt.pending))
	}
	if len(pt.pending) > 0 && pt.chance(T_pendP) {
		pt.makeRoomFor(pt.pending[pt.below(len(pt.pending))])
	} else {
		pt.ruin(pt.seed())
	}
	if T_big > 0 && pt.jobsTaken == 0 {
		most = cost + (most-cost)*max(1, float64(len(pt.taken))/T_big)
	}
	before := pt.misses
	if !pt.recreate(most, misses) {
		pt.putBack(pt.taken)
		pt.undoTrades(0)
		pt.cost, pt.misses = cost, before
	}
	if len(pt.pending) == 0 {
		pt.misses = 0
	}
	for _, j := range pt.pending {
		j.weight += T_grow * j.heft
		pt.misses += T_grow * j.heft
	}
	pt.work += 40 + len(pt.pending)
}

// begin starts a move.
func (pt *part) begin() {
	pt.mark++
	pt.taken, pt.probe, pt.noise = pt.taken[:0], pt.below(1<<probeBits), 0
	if math.IsInf(pt.budget, 1) { // A squeeze that fails takes back the trades of all its moves.
		pt.trades = pt.trades[:0]
	}
	pt.firstTrade = len(pt.trades)
	pt.hope = 0
	if pt.chance(T_hopeP) {
		pt.hope = min(pt.share()*T_hope, 1)
	}
	if pt.chance(T_noiseP) {
		pt.noise = T_noise * pt.share()
	}
}

// seed returns a job around which to make a move. Jobs that cost much are chosen more often.
func (pt *part) seed() *job {
	if !pt.chance(T_worthP) {
		return pt.movable[pt.below(len(pt.movable))]
	}
	at := sort.SearchFloat64s(pt.worths, pt.share()*pt.worths[len(pt.worths)-1])
	return pt.movable[min(at, len(pt.movable)-1)]
}

// take lifts a job, unless the move already has.
func (pt *part) take(j *job) {
	if j.mark != pt.mark {
		j.mark, pt.taken = pt.mark, append(pt.taken, whence{j, j.machine, j.dropped})
		pt.lift(j)
	}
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

// rowsAround returns the rows for a move around a job: its own or one of them, and often the rest of their slots.
func (pt *part) rowsAround(seed *job) (lo, hi int32) {
	lo, hi = seed.lo, seed.hi
	if pt.chance(T_oneRowP) {
		lo += int32(pt.below(int(hi - lo)))
		hi = lo + 1
	}
	k := pt.kinds[seed.types[0]]
	if seed.machine != nil {
		k = seed.machine.kind
	}
	if pt.chance(T_slotP) {
		return k.lo + k.slots[k.slotOf[lo-k.lo]].lo, k.lo + k.slots[k.slotOf[hi-1-k.lo]].hi
	}
	reach := int(T_reach)
	return max(lo-int32(pt.below(reach)), 0), min(hi+int32(pt.below(reach)), int32(pt.rows))
}

// ruin lifts a job, and others near it from a few machines.
func (pt *part) ruin(seed *job) {
	lo, hi := pt.rowsAround(seed)
	pt.gather(lo, hi)
	if mc := seed.machine; mc != nil {
		mc.mark, mc.ruin = pt.mark, min(T_own*pt.share(), 1)
	}
	pt.take(seed)
	pt.takeNear(lo, hi, 1+pt.below(int(T_machines)))
}

// takeNear lifts some of the gathered jobs: from the machines that the move has chosen, from some more, and of those
// that are on none.
func (pt *part) takeNear(lo, hi int32, more int) {
	for range more {
		if mc := pt.near[pt.below(len(pt.near))].machine; mc != nil && mc.mark != pt.mark {
			mc.mark, mc.ruin = pt.mark, min(T_other*pt.share(), 1)
		}
	}
	unplaced := 0
	for _, j := range pt.near {
		if j.machine == nil {
			unplaced++
		}
	}
	unplacedShare := min(T_unplaced/float64(unplaced), 1)
	reach := T_longer * float64(hi-lo) / pt.share()
	for _, j := range pt.near {
		switch mc := j.machine; {
		case mc != nil && mc.mark != pt.mark || float64(j.hi-j.lo) > reach:
		case mc == nil && pt.chance(unplacedShare) || mc != nil && pt.chance(mc.ruin):
			pt.take(j)
		}
	}
	pt.work += len(pt.near)
}

// recreate puts the jobs of a move back. It reports whether the cost and the pending weight are within some limits, and
// leaves the move with only the jobs that it has put back so far lifted.
func (pt *part) recreate(most, misses float64) (accepted bool) {
	for _, was := range pt.taken {
		if was.machine != nil {
			pt.trade(was.machine.kind, -1)
		}
	}
	pt.order()
	// A job would seldom pay for a large machine alone, or for any machine if it may be dropped.
	forced, share := pt.chance(T_forceP), 1.0
	if pt.chance(T_shareP) {
		share = pt.share()
	}
	for at, was := range pt.taken {
		j := was.job
		switch {
		case j.machine != nil: // The ruin has placed it.
		case at == 0 && forced:
			t := pt.below(len(j.types))
			pt.insert(j, j.types[t:t+1], 0)
		default:
			pt.insert(j, j.types, share)
		}
		if pt.cost > most || pt.misses > misses {
			pt.lifted = at + 1
			return false
		}
	}
	pt.lifted = len(pt.taken)
	return pt.cost <= most
}

// order sorts the jobs of a move by one of a few rules.
func (pt *part) order() {
	rule, blur := pt.below(8), T_blur*pt.share()
	for _, was := range pt.taken {
		j := was.job
		switch rule {
		case 0:
			j.key = pt.share()
		case 1:
			j.key = float64(-j.lo)
		case 2, 3:
			j.key = j.bulk * (1 + blur*pt.share())
		case 4:
			j.key = float64(j.hi-j.lo) + j.bulk
		default:
			j.key = j.bulk * float64(j.hi-j.lo) * (1 + blur*pt.share())
		}
		if len(pt.pending) > 0 || !math.IsInf(pt.budget, 1) {
			if rule == 5 || rule == 4 {
				j.key = j.weight * (1 + blur*pt.share())
			}
		}
	}
	slices.SortFunc(pt.taken, func(a, b whence) int { return cmp.Compare(b.job.key, a.job.key) })
	pt.work += 24 * len(pt.taken)
}

// putBack returns jobs to where they were.
func (pt *part) putBack(jobs []whence) {
	for at, was := range jobs {
		if j := was.job; at < pt.lifted || j.machine != nil {
			pt.lift(j)
		}
	}
	for _, was := range jobs {
		switch {
		case was.machine != nil:
			pt.add(was.job, was.machine)
		case was.dropped:
			pt.drop(was.job)
		default:
			pt.hold(was.job)
		}
	}
}

// undoTrades takes back the trades of the move.
func (pt *part) undoTrades(from int) {
	from = max(from, pt.firstTrade)
	for _, t := range pt.trades[from:] {
		t.sign = -t.sign
		t.apply()
		pt.work += t.lease.Len()
	}
	pt.trades = pt.trades[:from]
}

var T_pendP = model.Tune("pendP", 0.9)

var T_noiseP = model.Tune("noiseP", 0.5)

var T_noise = model.Tune("noise", 0.5)

var T_worthP = model.Tune("worthP", 0.15)

var T_oneRowP = model.Tune("oneRowP", 0.3)

var T_slotP = model.Tune("slotP", 0.6)

var T_reach = model.Tune("reach", 4)

var T_own = model.Tune("own", 4)

var T_machines = model.Tune("machines", 3)

var T_other = model.Tune("other", 3)

var T_unplaced = model.Tune("unplaced", 8)

var T_longer = model.Tune("longer", 3)

var T_forceP = model.Tune("forceP", 0.8)

var T_shareP = model.Tune("shareP", 0.5)

var T_blur = model.Tune("blur", 0.5)

var T_missT = model.Tune("missT", 0)

var T_grow = model.Tune("grow", 0.001)

var T_hopeP = model.Tune("hopeP", 0.5)

var T_hope = model.Tune("hope", 1.5)

var T_big = model.Tune("big", 0)
