package packing

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/packing/fleet"
	"github.com/resall/resall/internal/packing/pooled"
)

// start makes the first plans: from any warm start, from the nearest answer to an earlier query, and by two greedy
// rules.
// The quicker of those comes first.
func (a *attempt) start() {
	wanted := a.chooseJobs()
	if warm := a.config.Warm; warm != nil {
		a.startFrom(*warm, wanted)
	}
	if len(a.earlier) > 0 {
		distance := func(pl Plan) float64 { return math.Abs(a.p.Drops(pl.Placement).Weight[0] - a.q.Left) }
		nearest := a.earlier[0]
		for _, pl := range a.earlier[1:] {
			if distance(pl) < distance(nearest) {
				nearest = pl
			}
		}
		a.startFrom(nearest, wanted)
	}
	if f := a.newFleet(); f != nil {
		f.Complete(wanted)
		a.try(f.Placement, nil)
	}
	if f := a.newFleet(); f != nil {
		f.Build(wanted)
		a.try(f.Placement, nil)
	}
}

// newFleet returns the running machines with their jobs, or nil if the attempt is over.
func (a *attempt) newFleet() *fleet.Fleet {
	if f := fleet.New(a.m, a.p, a.p.Pinned()); !a.over() {
		return f
	}
	return nil
}

// startFrom repairs an earlier plan. It tries that with only the jobs that have to be added, and with all that are
// wanted.
func (a *attempt) startFrom(earlier Plan, wanted []bool) {
	f := a.newFleet()
	if f == nil {
		return
	}
	f.Keep(earlier.Placement)
	if a.p.Allows(a.p.Drops(f.Placement)) {
		a.try(f.Placement, earlier.Copies)
	}
	before := slices.Clone(f.Machine)
	f.Complete(wanted)
	if !slices.Equal(before, f.Machine) || a.current.Copies == nil {
		a.try(f.Placement, earlier.Copies)
	}
}

// chooseJobs returns the jobs that a first plan should serve, and sets the first prices of the quotas. As far as the
// quotas allow, it drops the jobs that fit no type, and then those whose shares of a machine cost the most beyond their
// penalties.
func (a *attempt) chooseJobs() (wanted []bool) {
	jobs, rates := a.p.Jobs, a.p.NewRates()
	savings := make([]float64, len(jobs))
	for j := 0; j < len(jobs) && a.m.Spend(8+8*len(jobs[j].Types)); j++ {
		savings[j] = rates.Worth(&jobs[j]) - jobs[j].Penalty
		if len(jobs[j].Types) == 0 {
			savings[j] = math.Inf(1)
		}
	}
	// A job takes a share of each of its quotas, and the one of which it takes the most counts.
	merit := func(j int) uint64 {
		taken := math.SmallestNonzeroFloat64
		for _, term := range jobs[j].Quotas {
			taken = max(taken, term.Coefficient/min(a.p.Quotas[term.Link]+1, math.MaxInt64))
		}
		return order.FloatKey(-savings[j] / taken)
	}
	wanted, a.steering = slices.Repeat([]bool{true}, len(jobs)), newSteering(a.p)
	left := slices.Clone(a.p.Quotas)
	tooHeavy := func(t cover.Term) bool { return t.Coefficient > left[t.Link] }
	for _, j := range order.SortBy(a.m, order.Indices(len(jobs)), merit) {
		job := &jobs[j]
		if job.Required || savings[j] < 0 {
			continue
		}
		if at := slices.IndexFunc(job.Quotas, tooHeavy); at >= 0 {
			a.guessQuotaPrice(job.Quotas[at], savings[j])
			continue
		}
		wanted[j] = false
		for _, term := range job.Quotas {
			left[term.Link] -= term.Coefficient
		}
	}
	return wanted
}

// relax takes the bounds of the pooled problems, and starts from their plans.
func (a *attempt) relax() {
	if a.handovers == nil || a.pooled.HasPools() {
		a.relaxTo(a.pooled)
	}
	if a.handovers != nil {
		a.relaxTo(a.handovers)
	}
}

// relaxTo solves one pooled problem. It places the jobs of that plan within its leases, and then any that are left
// over.
func (a *attempt) relaxTo(r *pooled.Relaxation) {
	if a.over() {
		return
	}
	o, err := r.Relax(a.m, instance.Query{Left: a.q.Left, Only: a.q.Only, Portion: 1})
	a.err, a.slope = err, o.Slope
	a.raise(o.Bound)
	f := a.newFleet()
	if f == nil || o.Copies == nil {
		return
	}
	f.Allow(o.Copies)
	f.Staff(o.Served)
	f.Allow(nil)
	f.Complete(o.Served)
	a.try(f.Placement, o.Copies)
}
