package cutting

import (
	"math"
	"math/bits"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/auto/lanes"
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

// solveRoot takes the bound of the whole problem's relaxation. It rounds a few of its points on the way, so that a
// deadline or a small effort finds a fair plan.
func (s *Search) solveRoot() {
	const leastEffort = 0.1 // The first bound gets this much at any effort.
	m, began := s.m, s.m.Work()
	own := began + s.share(rootShare)
	until := min(own, began+max(s.allowed(), s.share(leastEffort)))
	r := newRelaxation(s.ledger.Whole(m, &s.scratch[0]), 0, s.cost-s.c.Base)
	rounds := 0
	s.root, s.quick = r, r.tighten(m, until, func(solved bool) bool {
		if m.Err() == nil || rounds > 0 { // The relaxation has only the plans that are no dearer than the first.
			s.Raise(min(s.c.Base+r.lp.Bound(m), s.cost))
		}
		if rounds++; solved {
			s.learn(r)
		}
		if solved && rounds > 1 && bits.OnesCount(uint(rounds)) == 1 {
			s.round(r, nearest)
		}
		return !s.done()
	})
	if s.quick || until == own {
		s.roundEachWay(r)
	} else { // A greater effort would have gone on, so nothing may follow.
		s.cutShort = true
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

// diveFromRoot dives on the root if that has been quick. Should that not reach a plan, it is to be called again, and
// then takes a quicker way.
func (s *Search) diveFromRoot() {
	r := s.root
	switch {
	case !s.quick:
		s.diveInTurn(r)
		s.root = nil
	case s.dive(r, diveShare) && s.round(r, nearest):
		s.root = nil
	default:
		s.roundEachWay(r)
		s.quick = false
	}
}

// diveInTurn makes a plan without a relaxation that has jobs or long resources in thousands of rows, since those are
// what makes one slow. It rounds the root's drops at once. It then dives for the long resources on a sample of the
// epochs, and for the others on all of them.
func (s *Search) diveInTurn(root *relaxation) {
	const share = diveShare / 3 // Each relaxation gets this, and so does each dive.
	fixed := s.roundDrops(root)
	resources := slices.DeleteFunc(slices.Clone(root.Columns), func(j int) bool { return s.c.Cols[j].Drop })
	part := func() *lanes.Program {
		s.ledger.Load(s.m, slices.Clone(fixed))
		return s.ledger.Part(s.m, slices.Clone(resources), &s.scratch[0])
	}
	solve := func(p *lanes.Program) *relaxation {
		r := newRelaxation(p, 0, math.Inf(1))
		r.tighten(s.m, s.m.Work()+s.share(share), func(bool) bool { return true })
		s.dive(r, share)
		return r
	}
	p := part()
	if long := p.Thin(); long != nil {
		r, decided := solve(p), make([]bool, len(fixed))
		for _, v := range long {
			j := p.Columns[v]
			fixed[j], decided[j] = arith.FloorDiv(r.point[v]+nearest, 1, s.c.Cols[j].Limit), true
		}
		s.c.MendLinks(s.m, fixed)
		resources = slices.DeleteFunc(resources, func(j int) bool { return decided[j] })
		p = part()
	}
	r := solve(p)
	r.fixed = fixed
	s.roundEachWay(r)
}

// dive dives on a relaxation with a share of the quota, and reports whether it has reached a whole point.
func (s *Search) dive(r *relaxation, share float64) bool {
	const (
		pace     = 6    // Slower dives found no better plans.
		retreats = 20   // Each costs a solve.
		jump     = 0.01 // A step that adds more than this share to the cost is tried another way.
	)
	d := dive{
		relaxation: r, m: s.m, rng: s.rng, pace: pace, slope: s.slope,
		cutoff: math.Inf(1), until: s.m.Work() + s.share(share),
	}
	r.Mixing = false
	solved := r.solve(s.m, d.cutoff, d.until)
	d.jump = jump * r.value
	return solved && d.run(retreats)
}
