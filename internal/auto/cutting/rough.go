package cutting

import (
	"math"

	"github.com/resall/resall/internal/solver/augmented"
)

// diveRoughly dives on a rough relaxation, which it uses up. A rough point breaks its rows a little, so the simplex
// method rounds the last few fractions.
func (s *Search) diveRoughly(r *relaxation) {
	const pace = 12 // With 6, plans were 0.2% dearer.
	d := s.newDive(r, roughShare, pace)
	d.runRoughly()
	s.roundSomehow(d.relaxation)
	if !s.done() {
		s.diveExactly(d.rest(), restShare, firstRounds)
	}
}

// runRoughly dives until few fractions are left. A step rounds only the dearest fractions, however many others there
// are, until it is late. A rough solve cannot tell whether a step has left any point, so one that adds much to the cost
// is taken back.
func (d *dive) runRoughly() {
	const (
		few  = 0.05 // It ends with this share of the fractions that it began with.
		jump = 0.1  // A step may add this share to the cost. With 0.03, too many were taken back.
		late = 0.7  // It is late when this share of the work is spent.
	)
	d.lp.(*augmented.Program).Hasten()
	if !d.solve(d.m, d.cutoff, d.until) {
		return
	}
	began, fractions, most := d.m.Work(), d.fractions(), math.MaxInt
	first := len(fractions)
	d.settleJobs()
	for taken := 0; float64(len(fractions)) > few*float64(first) && !d.stopped(); taken++ {
		before := d.fork(d.m, d.slope)
		d.careful = float64(d.m.Work()-began) < late*float64(d.until-began)
		d.advance(fractions, d.hurry(len(fractions), began, taken), most)
		solved, last := d.follow(d.relaxation), d.steps[len(d.steps)-1]
		if d.value > 2*before.value { // The splits of the root were only advice.
			before.lp.(*augmented.Program).Release(len(d.Sides))
		}
		switch {
		case solved && d.value <= (1+jump)*before.value:
			d.prune()
		case last.count > 1 || !solved:
			d.relaxation, most = before, last.count/4+1
			continue
		default:
			before.lo[last.other.variable], before.hi[last.other.variable] = last.other.lo, last.other.hi
			if d.follow(before) && before.value < d.value {
				d.relaxation = before
			}
		}
		fractions, most = d.fractions(), math.MaxInt
	}
}

// follow solves a rough relaxation after a step, again and again while its point is far from its rows. If that stays
// so, there may be no point at all, and its value counts as higher. It reports false if the work has run out.
func (d *dive) follow(r *relaxation) bool {
	const (
		near       = 0.01 // A point is near its rows if its doubt is under this share of its cost.
		mostSolves = 3    // After this many it gives up.
	)
	lp := r.lp.(*augmented.Program)
	for range mostSolves {
		if r.separate(d.m, roughly, d.until); !r.solve(d.m, d.cutoff, d.until) {
			return false
		}
		if lp.Doubt() <= near*r.value {
			return true
		}
	}
	r.value = max(r.value, 0) + lp.Doubt()
	return true
}

// settleJobs drops for good the jobs that the point is far from serving, which makes the rows much shorter.
func (d *dive) settleJobs() {
	const far = 2 // To serve such a job costs this multiple of what it is worth.
	for v, x := range d.point[:len(d.Columns)] {
		own := &d.Vars[v]
		if own.Drop && x == 1 && -d.lp.ReducedCost(v) > (far-1)*(own.Price+d.slope*own.Weight) {
			d.lo[v] = 1
		}
	}
}

// rest returns the exact relaxation of what a rough dive has left open. It keeps all the whole copies of the point, and
// the jobs that are not in doubt.
func (d *dive) rest() *relaxation {
	const doubt = 0.1 // A job is in doubt up to a reduced cost of this share of its worth.
	program := *d.Program
	program.Rough = false
	r := newRelaxation(&program, 0, math.Inf(1))
	r.point = d.point
	for v, x := range d.point[:len(d.Columns)] {
		own := &d.Vars[v]
		firm := d.lo[v] == d.hi[v] || math.Abs(d.lp.ReducedCost(v)) > doubt*(own.Price+d.slope*own.Weight)
		switch {
		case own.Unplaced:
		case !own.Drop:
			r.lo[v] = math.Floor(x)
		case firm && x == math.Floor(x):
			r.lo[v], r.hi[v] = x, x
		}
	}
	return r
}
