package cutting

import (
	"math"
	"math/bits"
)

// A guide is what the root has shown of each decided column. Its lists are nil if there has been no root.
type guide struct {
	copies []float32 // in the relaxation
	margin []float32 // the magnitude of the reduced cost, as a share of the column's own
}

// Relax solves the root, unless the problem is too large for one.
func (s *Search) Relax() {
	if !s.done() && s.division.Rootable() {
		s.measure("relaxation", s.solveRoot)
	}
}

// solveRoot adds rows to the relaxation of the whole problem until they stop raising its bound. It rounds a few of its
// points on the way, so that a deadline or a small effort finds a fair plan.
func (s *Search) solveRoot() {
	const (
		// The links come in after this many rounds. They make every pivot slower, and should the work then run out, there
		// is still a point to round.
		unlinkedRounds = 2
		tolerance      = 1e-4 // A bill may be this share too low.
		tailing        = 1e-3 // The rounds end when two of them raise the bound by less than this share.
		leastEffort    = 0.1  // The first bound gets this much at any effort.
	)
	m, began := s.m, s.m.Work()
	own := began + s.share(rootShare)
	until := min(own, began+max(s.allowed(), s.share(leastEffort)))
	r := newRelaxation(s.ledger.Whole(m, &s.scratch[0]), 0, s.cost-s.c.Base)
	links := r.Sides
	if r.Weighs {
		r.lp.Add(true, links[0])
		links = links[1:]
	}
	s.root = r
	r.separate(m, tolerance)
	var values []float64
	for round := 1; !s.done(); round++ {
		solved := r.solve(m, math.Inf(1), until)
		if m.Err() == nil || round > 1 {
			// The relaxation has only the plans that are no dearer than the first.
			s.Raise(min(s.c.Base+r.lp.Bound(m), s.cost))
		}
		if !solved {
			break
		}
		s.learn(r)
		r.prune()
		if values = append(values, r.value); round > 1 && bits.OnesCount(uint(round)) == 1 {
			s.round(r, nearest)
		}
		stuck := len(values) > 2 && r.value-values[len(values)-3] < tailing*r.value
		found := !stuck && r.separate(m, tolerance)
		if len(links) > 0 && (round == unlinkedRounds || !found) {
			r.lp.Add(true, links...)
			links, values, found = nil, nil, true
		}
		if !found {
			break
		}
	}
	r.lp.Add(true, links...)
	if until == own || m.Work() < until { // Otherwise a greater effort would have gone on.
		s.roundEachWay(r)
	} else {
		s.spent = math.MaxInt64 / 2
	}
}

// learn keeps what the windows need of a solve of the root.
func (s *Search) learn(r *relaxation) {
	if r.Weighs {
		s.slope = r.lp.Price(0)
	}
	s.guide = guide{make([]float32, s.ledger.Decided()), make([]float32, s.ledger.Decided())}
	for v, j := range r.Columns {
		cost := max(s.c.Cols[j].Lagrangian(s.slope), math.SmallestNonzeroFloat64)
		s.guide.copies[j], s.guide.margin[j] = float32(r.point[v]), float32(min(math.Abs(r.lp.ReducedCost(v))/cost, 1))
	}
	s.m.Spend(4 * len(r.Columns))
}

// diveFromRoot dives on the root, and makes a plan of wherever that ends.
func (s *Search) diveFromRoot() {
	const (
		pace     = 6    // Slower dives found no better plans.
		retreats = 20   // Each costs a solve.
		jump     = 0.01 // A step that adds more than this share to the cost is tried another way.
	)
	r, until := s.root, s.m.Work()+s.share(diveShare)
	s.root, r.Mixing = nil, false
	if !r.solve(s.m, math.Inf(1), until) {
		return
	}
	d := dive{relaxation: r, m: s.m, rng: s.rng, pace: pace, slope: s.slope, jump: jump * r.value, cutoff: math.Inf(1)}
	if d.until = until; !d.run(retreats) || !s.round(r, nearest) {
		s.roundEachWay(r)
	}
}
