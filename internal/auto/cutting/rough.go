package cutting

import (
	"math"

	"github.com/resall/resall/internal/solver/augmented"
)

// diveRoughly dives on a rough relaxation, which it uses up. A rough point breaks its rows a little, so the simplex
// method rounds the last few fractions.
func (s *Search) diveRoughly(r *relaxation) {
	const (
		pace      = 12  // With 6, plans were 0.2% dearer.
		restShare = 0.2 // The simplex method gets this share of the quota.
	)
	d := s.newDive(r, diveShare, pace)
	d.runRoughly()
	s.roundSomehow(r)
	if !s.done() {
		s.diveExactly(d.rest(), restShare, firstRounds)
	}
}

// runRoughly dives until few fractions are left. A rough solve cannot tell whether a step has left any point, so none
// is taken back. Instead a step rounds only the dearest fractions, however many others there are, until it is late.
func (d *dive) runRoughly() {
	const (
		few  = 0.05 // It ends with this share of the fractions that it began with.
		late = 0.7  // It is late when this share of the work is spent.
	)
	began, first := d.m.Work(), 0
	d.lp.(*augmented.Program).Hasten()
	for taken := 0; d.solve(d.m, d.cutoff, d.until); taken++ {
		d.prune()
		fractions := d.fractions()
		if taken == 0 {
			first = len(fractions)
			d.settleJobs()
		}
		if float64(len(fractions)) <= few*float64(first) {
			return
		}
		d.careful = float64(d.m.Work()-began) < late*float64(d.until-began)
		d.advance(fractions, d.hurry(len(fractions), began, taken), math.MaxInt)
		d.separate(d.m, roughly, d.until)
	}
}

// settleJobs fixes the jobs that the point is far from deciding the other way, which makes the rows much shorter.
func (d *dive) settleJobs() {
	const far = 2 // To serve such a job costs this multiple of what it is worth, or one part in as many.
	for v, x := range d.point[:len(d.Columns)] {
		if own := &d.Vars[v]; own.Drop && (x == 0 || x == 1) {
			worth := own.Price + d.slope*own.Weight
			cost := worth - d.lp.ReducedCost(v)
			if x == 0 && far*cost < worth || x == 1 && cost > far*worth {
				d.narrow(narrowing{v, x, x})
			}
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
