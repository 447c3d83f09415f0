// Package exact is a branch and bound on the machine of each job, which proves small problems.
//
// It takes the jobs in order of their starts, and gives each to every busy or running machine that holds it, to a new
// machine of each type, and to none. Any other machine that is idle by then is as good as a new one. More jobs never
// need fewer leases, so the cheapest purchase for the jobs so far is a bound on all that follows.
package exact

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/packing/fleet"
	"github.com/resall/resall/internal/packing/model"
	"github.com/resall/resall/internal/packing/pooled"
	"github.com/resall/resall/internal/work"
)

// A Host keeps the best plan.
type Host interface {
	// Cost returns the cost of the best plan, or +Inf.
	Cost() float64
	// Offer takes a placement that the quotas allow, and copies that pay for it.
	Offer(pl model.Placement, copies []int64)
}

// A search is one run of the branch and bound.
type search struct {
	*fleet.Fleet
	p       *model.Problem
	m       *work.Meter
	host    Host
	effort  float64
	jobs    []int32   // that are not pinned, in the order of branching
	dropped []float64 // the weight so far in each quota
	known   map[string]pooled.Purchase
	open    float64 // the least bound of a whole placement that has been met
}

// Search searches until m stops, and returns a bound. That is 0 if it has not come to an end, and +Inf if there is no
// plan. The effort is that of each purchase.
func Search(m *work.Meter, p *model.Problem, host Host, effort float64) (bound float64) {
	s := &search{
		Fleet: fleet.New(m, p, p.Pinned()), p: p, m: m, host: host, effort: effort,
		dropped: make([]float64, len(p.Quotas)), known: map[string]pooled.Purchase{}, open: math.Inf(1),
	}
	rates, worth := p.NewRates(), make([]float64, len(p.Jobs))
	for _, j := range p.ByStart {
		if !m.Spend(64 + 8*len(p.Jobs[j].Types)) {
			return 0
		}
		if p.Jobs[j].Pinned == model.None {
			s.jobs, worth[j] = append(s.jobs, j), rates.Worth(&p.Jobs[j])
		}
	}
	larger := func(a, b int32) int {
		return cmp.Or(cmp.Compare(p.Jobs[a].Lo, p.Jobs[b].Lo), cmp.Compare(worth[b], worth[a]))
	}
	slices.SortStableFunc(s.jobs, larger)
	s.branch(0, 0)
	if m.Err() != nil {
		return 0
	}
	return min(s.open, host.Cost()*(1-arith.CostTolerance))
}

// purchase returns the purchase for the jobs so far. It has no copies if none was found.
func (s *search) purchase() pooled.Purchase {
	const mostBytes = 32 << 20 // The purchases that it remembers take about this much memory.
	peaks := s.p.Peaks(s.m, s.Busy)
	key := make([]byte, 0, len(peaks))
	for _, peak := range peaks {
		key = binary.AppendUvarint(key, uint64(peak))
	}
	s.m.Spend(64 + 2*len(peaks))
	if bought, ok := s.known[string(key)]; ok {
		return bought
	}
	const callWork = 4000 // The pooled solver does not count what it takes to set it up.
	s.m.Spend(callWork)
	bought, err := pooled.Buy(s.m, s.p, peaks, pooled.Order{Effort: s.effort})
	if errors.Is(err, instance.ErrInfeasible) {
		bought.Bound = math.Inf(1)
	}
	if len(s.known)*(128+len(key)+8*len(s.p.Leases)) > mostBytes {
		clear(s.known)
	}
	s.known[string(key)] = bought
	return bought
}

// branch tries every way to place the jobs from some depth on, given the penalties of those that are dropped so far.
func (s *search) branch(depth int, penalties float64) {
	bought := s.purchase()
	if s.m.Err() != nil || bought.Bound+penalties >= s.host.Cost()*(1-arith.CostTolerance) {
		return
	}
	if depth == len(s.jobs) {
		if bought.Copies != nil && bought.Cost+penalties < s.host.Cost() {
			s.host.Offer(s.Clone(), bought.Copies)
		}
		s.open = min(s.open, bought.Bound+penalties)
		return
	}
	j := s.jobs[depth]
	job := &s.p.Jobs[j]
	try := func(machine int32) {
		if s.m.Err() == nil && s.Holds(machine, j) && s.HasRoom(machine, j) {
			s.Add(j, machine)
			s.branch(depth+1, penalties)
			s.Remove(j)
		}
	}
	for _, t := range job.Types {
		for _, machine := range s.OfType(t) {
			if int(machine) < len(s.p.Running) || !s.IdleOn(machine, job.Lo) {
				try(machine)
			}
		}
	}
	for _, t := range job.Types {
		try(s.Open(t))
		s.Close()
	}
	full := func(t cover.Term) bool { return s.dropped[t.Link]+t.Coefficient > s.p.Quotas[t.Link] }
	if !job.Required && !slices.ContainsFunc(job.Quotas, full) {
		s.drop(job, 1)
		s.branch(depth+1, penalties+job.Penalty)
		s.drop(job, -1)
	}
}

// drop counts a job against its quotas, or with a sign of -1 takes that back.
func (s *search) drop(job *model.Job, sign float64) {
	for _, term := range job.Quotas {
		s.dropped[term.Link] += sign * term.Coefficient
	}
}
