package resall

import (
	"math"
	"slices"
)

// A mountain range is reduced to LSPC in two steps (Appendix B, Theorem 3).
//
//	mountains      /\      /\     /\      /\
//	resource        [=====================]
//	first step      [] [=============]   []     narrow, wide, narrow
//	second step     0       1      2      3     one slot for each mountain
//
// A wide part becomes a long resource. The narrow parts in a mountain become
// one short resource for each count of its jobs, at the price for which the
// mountain algorithm serves that many with them alone.

const (
	splitFactor = 3 // a resource is cut into three parts at most, each at the full price
	rangeFactor = splitFactor * mountainFactor * lspcFactor
)

// partWords is the memory of one part of a resource and of its origin, with
// the room that append leaves.
const partWords = 9

// resourceParts are parts of the instance's resources.
type resourceParts struct {
	offers []offer
	origin []int // the resource that each is cut from
}

func (p *resourceParts) add(in *instance, i int, s span) {
	r := in.resources[i]
	r.span = s
	p.offers, p.origin = append(p.offers, r), append(p.origin, i)
}

// A rangeSolver serves any count, within a window, of the jobs of one range.
type rangeSolver struct {
	in        *instance
	mountains []mountainJobs
	wide      resourceParts   // on slots
	narrow    []resourceParts // for each mountain, on rows counted from its first
	table     *slraTable
	shorts    []offer
	early     []int // for each short, the candidate that has its price
}

// planRange cuts the resources, and charges the budget for the rest of the
// work. The solver is of no use if the budget runs out or m stops.
func planRange(m *meter, budget *paperBudget, in *instance, mountains []mountainJobs, counts span) *rangeSolver {
	s := &rangeSolver{in: in, mountains: mountains, narrow: make([]resourceParts, len(mountains))}
	if !s.splitResources(m, budget) {
		return nil
	}
	most := counts.hi - 1
	demands := make([]int64, len(mountains))
	for t, peak := range mountains {
		demands[t] = int64(len(peak.jobs))
		if offers := len(s.narrow[t].offers); offers > 0 {
			// Count c has d-c+1 candidates, and one more is run for the plan.
			d, top := float64(len(peak.jobs)), float64(min(len(peak.jobs), most))
			budget.charge(partWords*top, mountainSteps(top*(d-(top-1)/2)+1, len(peak.jobs), offers, peak.len()))
		}
	}
	s.table = planSLRA(m, budget, demands, s.wide.offers, int64(counts.lo), int64(most))
	return s
}

// splitResources is the first step. The wide part takes every mountain that the
// resource spans in full, and a narrow part each one that it only enters.
func (s *rangeSolver) splitResources(m *meter, budget *paperBudget) bool {
	for i, r := range s.in.resources {
		if !m.spend(64) || !budget.charge(0, 64) {
			return false
		}
		if r.len() == 0 {
			continue
		}
		var met span
		met.lo, _ = slices.BinarySearchFunc(s.mountains, r.lo+1, func(p mountainJobs, row int) int { return p.hi - row })
		met.hi, _ = slices.BinarySearchFunc(s.mountains, r.hi, func(p mountainJobs, row int) int { return p.lo - row })
		cutNarrow := func(t int) bool {
			peak := s.mountains[t].span
			part := span{max(r.lo, peak.lo) - peak.lo, min(r.hi, peak.hi) - peak.lo}
			if part.len() == peak.len() {
				return false
			}
			s.narrow[t].add(s.in, i, part)
			budget.charge(partWords, 0)
			return true
		}
		if met.len() > 0 && cutNarrow(met.lo) {
			met.lo++
		}
		if met.len() > 0 && cutNarrow(met.hi-1) {
			met.hi--
		}
		if met.len() > 0 {
			s.wide.add(s.in, i, met)
			budget.charge(partWords, 0)
		}
	}
	return true
}

// narrowSolver poses one mountain with only its narrow parts.
func (s *rangeSolver) narrowSolver(m *meter, t int) *mountainSolver {
	peak := s.mountains[t]
	jobs := make([]span, len(peak.jobs))
	for at, j := range peak.jobs {
		jobs[at] = span{s.in.jobs[j].lo - peak.lo, s.in.jobs[j].hi - peak.lo}
	}
	return newMountainSolver(m, jobs, s.narrow[t].offers, peak.len())
}

// fill is the second step, and solves the LSPC instance for every count.
func (s *rangeSolver) fill(m *meter) {
	for t := 0; t < len(s.mountains) && m.spend(8); t++ {
		if len(s.narrow[t].offers) == 0 {
			continue
		}
		solver := s.narrowSolver(m, t)
		for count := 1; count <= s.table.demands[t]; count++ {
			best := solver.choose(m, count, nil)
			if math.IsInf(best.cost, 1) {
				break // nor can more be served
			}
			s.shorts = append(s.shorts, offer{span: span{t, t + 1}, capacity: int64(count), cost: best.cost})
			s.early = append(s.early, best.early)
		}
	}
	s.table.fill(m, s.shorts)
}

// serve adds to a plan at least count jobs of the range, and the copies that
// they need. The parts of a resource lie on different mountains, so they share
// its copies. The plan is of no use if m stops.
func (s *rangeSolver) serve(m *meter, count int, p plan) {
	c := s.table.trace(m, count)
	copies := make([]int64, len(p.copies))
	for part, n := range c.copies {
		copies[s.wide.origin[part]] = n
	}
	for t := 0; t < len(s.mountains) && m.spend(8); t++ {
		jobs, left := s.mountains[t].jobs, c.coverage[t]
		if short := c.short[t]; short >= 0 {
			solver, held := s.narrowSolver(m, t), int(s.shorts[short].capacity)
			solver.pose(m, held, s.early[short])
			narrow, _ := solver.coverPosed(m)
			for _, b := range narrow.purchases {
				i := s.narrow[t].origin[b.Resource]
				copies[i] = max(copies[i], b.Copies)
			}
			for at, j := range jobs {
				p.served[j] = solver.served[at]
			}
			left -= held
		}
		for _, j := range jobs { // the wide parts carry any of the others
			if left > 0 && !p.served[j] {
				p.served[j] = true
				left--
			}
		}
	}
	for i, n := range copies {
		p.copies[i] += n
	}
	m.spend(len(copies))
}
