package anneal

import (
	"cmp"
	"math"
	"slices"
)

// A mover is the state of the move in hand.
type mover struct {
	mark       uint32   // the number of the move
	taken      []whence // the jobs that it has lifted
	near       []*job   // the movable jobs on its rows
	trades     []trade  // that it has made, after those of any squeeze that it is in
	firstTrade int      // the first of its own
	offers     []trade  // that it is weighing

	probe float64 // how far into a job's rows it measures slack, from 0 to below 1
	noise float64 // the most that it adds to slack
	hope  float64 // the share of a machine's spare room that it expects other jobs to pay for
}

// A whence says where a job was.
type whence struct {
	job     *job
	machine *machine
	dropped bool
}

// search runs the part until its work is spent.
func (pt *part) search() {
	if len(pt.movable) == 0 {
		return
	}
	until := pt.m.Work() + pt.piece.work
	for _, j := range slices.Backward(slices.Clone(pt.pending)) {
		if pt.settleWork() {
			pt.lift(j)
			pt.insert(j, j.types, 1)
		}
	}
	for pt.settleWork() && pt.m.Work() < until {
		if !pt.Squeeze || len(pt.pending) > 0 || !pt.squeeze(until) {
			pt.move()
		}
	}
}

// squeezing reports whether a squeeze is under way.
func (pt *part) squeezing() bool { return !math.IsInf(pt.budget, 1) }

// move makes one move, and takes it back unless it is accepted. No move may leave more weight pending. One that is made
// for a pending job may cost anything within the budget, and any other has to pass the rule of annealing.
func (pt *part) move() {
	const (
		forPending = 0.9 // While jobs are pending, this share of the moves are made for one of them.
		// A pending job gains this share of its heft in each move. Quicker growth made the search on tight packings
		// forget the jobs' sizes.
		growth   = 1e-3
		rounding = 1e-9 // The same weights may add up to this share more in another order.
	)
	pt.begin()
	cost, misses := pt.cost, pt.misses
	most := cost - pt.Temperature*math.Log(pt.share())
	if len(pt.pending) > 0 && pt.chance(forPending) {
		most = math.Inf(1)
		pt.makeRoomFor(pt.pending[pt.below(len(pt.pending))])
	} else {
		pt.ruin(pt.seed())
	}
	if pt.squeezing() {
		most = pt.budget
	}
	if back, accepted := pt.recreate(most, misses*(1+rounding)); !accepted {
		pt.putBack(pt.taken, back)
		pt.undoTrades(pt.firstTrade)
		pt.cost = cost
	}
	pt.misses = 0
	for _, j := range pt.pending {
		j.weight += growth * j.heft
		pt.misses += j.weight
	}
	pt.work += 40 + len(pt.pending)
}

// begin starts a move. Half of the moves blur the slack, and half have hope, so that they differ in what they rebuild.
func (pt *part) begin() {
	const (
		mostNoise = 0.5 // This is the slack of a machine that stays half empty in two dimensions.
		mostHope  = 1.5 // A third of the hopeful moves expect all the room to be paid for.
	)
	if !pt.squeezing() {
		pt.trades = pt.trades[:0]
	}
	pt.mark++
	pt.taken, pt.firstTrade, pt.probe = pt.taken[:0], len(pt.trades), 1-pt.share()
	pt.noise, pt.hope = 0, 0
	if pt.chance(0.5) {
		pt.noise = mostNoise * pt.share()
	}
	if pt.chance(0.5) {
		pt.hope = min(mostHope*pt.share(), 1)
	}
}

// take lifts a job, unless the move already has.
func (pt *part) take(j *job) {
	if j.mark != pt.mark {
		j.mark, pt.taken = pt.mark, append(pt.taken, whence{j, j.machine, j.dropped})
		pt.lift(j)
	}
}

// recreate puts the jobs of a move back, until the cost or the pending weight passes a limit. It returns how many of
// them it has dealt with, and whether it has kept to the limits.
func (pt *part) recreate(most, misses float64) (back int, accepted bool) {
	// One job would seldom pay for a large machine, or for any machine if it may be dropped, though several together
	// do.
	// So in most moves the first job goes to a type that is drawn at random, and in half of them all are loath to drop.
	const (
		firstAtRandom = 0.8
		loath         = 0.5
	)
	for _, was := range pt.taken {
		if was.machine != nil {
			pt.trade(was.machine.kind, -1)
		}
	}
	pt.order()
	share := 1.0
	if pt.chance(loath) {
		share = pt.share()
	}
	for at, was := range pt.taken {
		switch j := was.job; {
		case j.machine != nil: // The ruin has placed it.
		case at == 0 && pt.chance(firstAtRandom):
			t := pt.below(len(j.types))
			pt.insert(j, j.types[t:t+1], 0)
		default:
			pt.insert(j, j.types, share)
		}
		if pt.cost > most || pt.misses > misses || !pt.settleWork() {
			return at + 1, false
		}
	}
	return len(pt.taken), true
}

// order sorts the jobs of a move by one of a few rules, most of which put large jobs first.
func (pt *part) order() {
	const (
		rules    = 8   // They are drawn evenly, and a rule that does well has several numbers.
		mostBlur = 0.5 // A job can pass for one that is half as large again.
	)
	rule, blur, hard := pt.below(rules), mostBlur*pt.share(), len(pt.pending) > 0 || pt.squeezing()
	for _, was := range pt.taken {
		j, blurred := was.job, 1+blur*pt.share()
		switch {
		case rule == 0:
			j.key = pt.share()
		case rule == 1:
			j.key = float64(-j.lo)
		case rule <= 3:
			j.key = j.bulk * blurred
		case rule <= 5 && hard:
			j.key = j.weight * blurred
		case rule == 4:
			j.key = float64(j.hi-j.lo) + j.bulk
		default:
			j.key = j.bulk * float64(j.hi-j.lo) * blurred
		}
	}
	slices.SortFunc(pt.taken, func(a, b whence) int { return cmp.Compare(b.job.key, a.job.key) })
	pt.work += 32 * len(pt.taken)
}

// putBack returns jobs to where they were. Beyond the first few of them, those that are on no machine are lifted.
func (pt *part) putBack(jobs []whence, first int) {
	for at, was := range jobs {
		if j := was.job; at < first || j.machine != nil {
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

// undoTrades takes back the trades from one on.
func (pt *part) undoTrades(from int) {
	for _, t := range pt.trades[from:] {
		t.sign = -t.sign
		t.apply()
		pt.work += t.lease.Len()
	}
	pt.trades = pt.trades[:from]
}
