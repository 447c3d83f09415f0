package resall

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// budget returns the work that an effort of 1 buys. It grows fast with the columns of
// a small cover, where more work may still bring a proof, and slowly after that. Two
// cores do about 600 million units a second.
func (sv *solver) budget() int64 {
	const least, steep, knee, slope = 80e6, 390_000, 600e6, 40_000
	n := int64(len(sv.c.cols))
	return min(max(steep*n, least), knee) + slope*n
}

// smallness is 1 for a cover of up to a few hundred columns, which the exact search
// may well finish, and falls towards 0 beyond.
func (sv *solver) smallness() float64 { return min(1, 300/float64(len(sv.c.cols))) }

// improve runs rounds until the question is answered, the effort is spent, or they
// have stopped paying.
func (sv *solver) improve() {
	if sv.done() {
		return
	}
	const (
		// Progress is a gain of this share of the cost.
		progress = 5e-4
		// From this gap up the search goes on without progress for half its effort,
		// and below it for proportionally less, down to the least.
		wideGap, mostPatience, leastPatience = 0.01, 0.5, 0.05
		// A gap that stays beyond the first figure earns more work, twice as much at the second.
		stubbornGap, doublingGap = 0.03, 0.09
	)
	moves := sv.moves()
	for mark := sv.standing(); !sv.done(); {
		now, gap := sv.standing(), relativeGap(sv.best.cost, sv.bound)
		if sv.anneal.left > 0 || now.gainSince(mark) > progress*now.cost {
			mark = now
		}
		allowed := sv.effort * sv.portion * float64(sv.budget()) * (1 + min(max(gap-stubbornGap, 0)/(doublingGap-stubbornGap), 1))
		patience := max(min(gap/wideGap, 1)*mostPatience, leastPatience, sv.smallness())
		hurried := gap <= sv.content && patience < 1
		spent := float64(now.work-sv.start) >= allowed || float64(now.work-mark.work) >= allowed*patience
		if !sv.prove && (spent || hurried) {
			return
		}
		moves.runNext(sv)
	}
}

// A standing is where a search is at some moment.
type standing struct {
	work        int64
	cost, bound float64
	branched    float64 // the bound of the exact search alone
}

func (sv *solver) standing() standing {
	return standing{sv.m.work, sv.best.cost, sv.bound, sv.brancher.bound(&sv.best)}
}

// gainSince measures how far the gap has closed. The exact search gets credit for the
// part of its own gap that it has closed, even while another bound is higher.
func (s standing) gainSince(was standing) float64 {
	const boundWorth = 0.25 // a cheaper plan saves money; a better bound only reassures
	raised := s.bound - was.bound
	if s.branched > was.branched {
		raised = max(raised, (s.branched-was.branched)/(was.cost-was.branched)*(was.cost-was.bound))
	}
	return was.cost - s.cost + boundWorth*raised
}

// A move is a kind of round.
type move struct {
	run   func()
	prior func() float64 // its share of the work before it has paid; 0 while it cannot run
	pay   float64        // what it has gained for its work, mostly of late
	clock float64        // the work that it has had, over its share at the time
}

// A rota shares the work among moves, by their priors and by what they have paid.
type rota struct {
	moves []move
	round int64 // the work of a usual round
	clock float64
}

// moves returns the moves of the search. Their priors were set on the benchmarks.
func (sv *solver) moves() *rota {
	const (
		rounds = 40 // in the budget: enough to share it out, and each long enough to pay for its merge
		// The exact search pays where about this many rows bind, or fewer: the flow then
		// has as few fractions to branch on. The trees pay where more do.
		fewRows = 50
		// Under the first gap a forest is not worth growing, and from the second it is urgent.
		narrowGap, urgentGap = 0.002, 0.02
	)
	// A smaller portion has fewer rounds as well as shorter ones.
	r := &rota{round: int64(math.Sqrt(sv.portion)*float64(sv.budget())/rounds) + 1}
	work := r.round/width + 1
	binding := 1 + floats.Count(func(price float64) bool { return price > 0 }, sv.relaxed.duals.row)
	few := min(1, fewRows/float64(binding))
	r.moves = []move{
		{run: func() { sv.branch(width, work) }, prior: func() float64 {
			if sv.prove && sv.m.work-sv.start > sv.budget() {
				return 64 // nothing else will bring the proof
			}
			if sv.unsettled {
				return 0
			}
			return 12 * few * few * math.Sqrt(sv.smallness())
		}},
		{run: sv.tighten, prior: func() float64 {
			switch {
			case sv.anneal.left > 0 || !sv.anneal.grown && relativeGap(sv.best.cost, sv.bound) > narrowGap:
				return 6 * (1.1 - few) * min(1, relativeGap(sv.best.cost, sv.relaxed.bound)/urgentGap)
			case sv.forest != nil && sv.forest.visits >= coolingVisits:
				return 0.3
			}
			return 0
		}},
		{run: func() { sv.round(sv.walks(width, work, (*walker).resolve)...) }, prior: func() float64 { return 1 }},
		{run: func() { sv.round(sv.walks(width, work/2, (*walker).comb)...) }, prior: func() float64 { return 0.3 }},
		{run: func() { sv.diveForest(work / 2) }, prior: func() float64 {
			if sv.forest == nil || sv.forest.visits < readyVisits {
				return 0
			}
			return 2
		}},
	}
	if was := sv.rota; was != nil {
		// What paid for another allowance is likely to pay for this one.
		r.clock = was.clock
		for i, mv := range was.moves {
			r.moves[i].pay, r.moves[i].clock = mv.pay, mv.clock
		}
	}
	sv.rota = r
	return r
}

// runNext runs the move that is furthest behind its share.
func (r *rota) runNext(sv *solver) {
	const (
		earned   = 3    // the shares that go by pay, beside the priors
		smallest = 0.05 // of a usual round: what an idle one is charged
	)
	paid := math.SmallestNonzeroFloat64
	for i := range r.moves {
		if mv := &r.moves[i]; mv.prior() > 0 {
			paid += mv.pay
		} else {
			mv.clock = r.clock // it earns no credit while it cannot run
		}
	}
	var next *move
	var share, due float64
	for i := range r.moves {
		if mv := &r.moves[i]; mv.prior() > 0 {
			s := mv.prior() + earned*(mv.pay/paid)
			if halfway := mv.clock + 0.5/s; next == nil || halfway < due {
				next, share, due = mv, s, halfway
			}
		}
	}
	r.clock = max(r.clock, next.clock)
	was := sv.standing()
	next.run()
	now := sv.standing()
	spent := max(float64(now.work-was.work)/float64(r.round), smallest)
	next.pay = (next.pay + now.gainSince(was)/spent) / 2
	next.clock += spent / share
}
