package cutting

import (
	"math"
	"math/bits"
	"slices"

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

// diveFromRoot dives on the root if that has been quick. Jobs that may be dropped make a relaxation far slower, since each
// is in many rows. So failing that, it rounds the drops at once and dives on the resources alone.
func (s *Search) diveFromRoot() {
	r := s.root
	s.root = nil
	droppable := slices.ContainsFunc(r.Vars[:len(r.Columns)], func(v lanes.Variable) bool { return v.Drop })
	if s.quick || !droppable {
		if !s.dive(r) && droppable {
			s.root, s.quick = r, false
		}
		return
	}
	fixed := s.roundDrops(r)
	resources := slices.DeleteFunc(slices.Clone(r.Columns), func(j int) bool { return s.c.Cols[j].Drop })
	s.ledger.Load(s.m, slices.Clone(fixed))
	r = newRelaxation(s.ledger.Part(s.m, resources, &s.scratch[0]), 0, math.Inf(1))
	r.fixed = fixed
	r.tighten(s.m, s.m.Work()+s.share(diveShare), func(bool) bool { return true })
	s.dive(r)
}

// dive dives on a relaxation, and makes a plan of wherever that ends. It reports whether the dive has reached a plan.
func (s *Search) dive(r *relaxation) bool {
	const (
		pace     = 6    // Slower dives found no better plans.
		retreats = 20   // Each costs a solve.
		jump     = 0.01 // A step that adds more than this share to the cost is tried another way.
	)
	d := dive{
		relaxation: r, m: s.m, rng: s.rng, pace: pace, slope: s.slope,
		cutoff: math.Inf(1), until: s.m.Work() + s.share(diveShare),
	}
	r.Mixing = false
	solved := r.solve(s.m, d.cutoff, d.until)
	if d.jump = jump * r.value; solved && d.run(retreats) && s.round(r, nearest) {
		return true
	}
	s.roundEachWay(r)
	return false
}
