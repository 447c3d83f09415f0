package resall

import "math"

// budget returns the work that an effort of 1 buys.
func (sv *solver) budget() int64 {
	n := int64(len(sv.c.cols))
	return int64(sv.portion * float64(min(max(300_000*n, 80e6), 600e6)+32_000*n))
}

// A move is a kind of round. Moves share the work by their priors and by what they
// have lately paid.
type move struct {
	name  string
	run   func()
	prior func() float64 // 0 while it cannot run
	pay   float64        // the gap that it has closed for its work, mostly of late
	due   float64        // the one that is due first runs next
}

// binding returns the number of rows that the flow prices, plus one.
func (sv *solver) binding() float64 {
	n := 1
	for _, price := range sv.relaxed.duals.row {
		if price > 0 {
			n++
		}
	}
	return float64(n)
}

// improve runs rounds until the question is answered, the effort is spent, or they
// have stopped paying.
func (sv *solver) improve() {
	if sv.done() {
		return
	}
	m, budget := sv.m, sv.budget()
	start := m.work
	quantum := budget / int64(float64(40)) / width
	markWork, markCost, markBound := m.work, sv.best.cost, sv.bound
	small := min(1, 300/float64(len(sv.c.cols)))
	few := min(1, float64(50)/sv.binding())
	always := func(prior float64) func() float64 { return func() float64 { return prior } }
	moves := []*move{
		{name: "branch", run: func() { sv.branch(width, quantum) }, prior: func() float64 {
			if sv.prove && m.work-start > budget {
				return 64
			}
			return float64(12) * few * few * math.Sqrt(small)
		}},
		{name: "tighten", run: func() {
			if !sv.anneal.grown {
				sv.growForest()
			} else {
				sv.tighten()
			}
		}, prior: func() float64 {
			switch {
			case !sv.anneal.grown && relativeGap(sv.best.cost, sv.bound) > 0.002 || sv.anneal.left > 0:
				return float64(6) * (1.1 - few) * min(1, relativeGap(sv.best.cost, sv.relaxed.bound)/0.02)
			case sv.forest != nil && sv.forest.visits >= coolingVisits:
				return float64(0.3)
			}
			return 0
		}},
		{name: "window", run: func() { sv.round(sv.walks(width, quantum, (*walker).resolve)...) }, prior: always(float64(1))},
		{name: "comb", run: func() { sv.round(sv.walks(width, quantum/2, (*walker).comb)...) }, prior: always(float64(0.3))},
		{name: "flowdive", run: func() { sv.round(sv.flowDive(), sv.flowDive()) }, prior: always(float64(0.3))},
		{name: "dive", run: func() { sv.diveForest(quantum / 2) }, prior: func() float64 {
			if sv.forest == nil || sv.forest.visits < 3 {
				return 0
			}
			return float64(2)
		}},
	}
	now := 0.0
	for !sv.done() {
		if sv.anneal.left > 0 || markCost-sv.best.cost+(sv.bound-markBound)/4 > float64(5e-4)*sv.best.cost {
			markWork, markCost, markBound = m.work, sv.best.cost, sv.bound
		}
		allowed := sv.effort * float64(budget)
		patience := max(min(relativeGap(sv.best.cost, sv.bound)/float64(0.01), 1)*0.5, small, 0.05)
		if !sv.prove && (float64(m.work-start) >= allowed || float64(m.work-markWork) >= allowed*patience) {
			return
		}
		total := math.SmallestNonzeroFloat64
		for _, mv := range moves {
			if mv.prior() > 0 {
				total += mv.pay
			}
		}
		var next *move
		first := math.Inf(1)
		for _, mv := range moves {
			if prior := mv.prior(); prior > 0 {
				share := prior + float64(3)*mv.pay/total
				if at := mv.due + 0.5/share; at < first {
					next, first = mv, at
				}
			} else {
				mv.due = now
			}
		}
		share := next.prior() + float64(3)*next.pay/total
		now = max(now, next.due)
		work, cost, bound, own := m.work, sv.best.cost, sv.bound, sv.brancher.bound(&sv.best)
		next.run()
		gain := max(sv.bound-bound, (sv.brancher.bound(&sv.best)-own)*(cost-bound)/(cost-own))
		spent := max(float64(m.work-work)/float64(quantum*width), 0.05)
		next.pay = (next.pay + (cost-sv.best.cost+gain*float64(0.25))/spent) / 2
		next.due += spent / share
	}
}
