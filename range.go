package resall

import (
	"math"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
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
// mountain algorithm serves that many with them alone. Lemma 14 is what allows each job
// to be served by narrow parts alone or by wide parts alone.

const (
	splitFactor = 3 // a resource is cut into three parts at most, each at the full price
	rangeFactor = splitFactor * mountainFactor * lspcFactor
)

const (
	// partWords is the memory of one part of a resource and of its origin, with
	// the spare capacity that append leaves.
	partWords = 14
	// shortWords is the same for a short resource and its candidate.
	shortWords = partWords
	// narrowWords is the memory of the two lists of a mountain's narrow parts.
	narrowWords = 6
	// trialSpacing is how many counts a forecast tries one by one. After
	// them, each count that it tries is higher than the last by this fraction of it.
	trialSpacing = 16
	// rangeTrials is how many candidates it tries for each. A few will do, as there are many counts.
	rangeTrials = 4
)

// resourceParts are parts of the instance's resources.
type resourceParts struct {
	offers []instance.Offer
	origin []int // the resource that each is cut from
}

func (p *resourceParts) add(in *instance.Instance, i int, s interval.Span) {
	r := in.Resources[i]
	r.Span = s
	p.offers = append(p.offers, r)
	p.origin = append(p.origin, i)
}

// A rangeSolver serves any count, within a window, of the jobs of one range.
type rangeSolver struct {
	in        *instance.Instance
	mountains []mountainJobs
	wide      resourceParts   // on slots
	narrow    []resourceParts // for each mountain, on rows counted from its first
	table     *slraTable
	shorts    []instance.Offer
	early     []int // for each short, the candidate that has its price
}

// planRange cuts the resources, and adds to size the rest of the
// work. The solver is of no use if size is refused.
func planRange(
	m *work.Meter, size *tablesize.Estimate, in *instance.Instance, mountains []mountainJobs, counts interval.Span,
) *rangeSolver {
	s := &rangeSolver{in: in, mountains: mountains, narrow: make([]resourceParts, len(mountains))}
	s.splitResources(m, size)
	most := counts.Hi - 1
	demands := make([]int64, len(mountains))
	for t, peak := range mountains {
		demands[t] = int64(len(peak.jobs))
		size.AddWords(narrowWords)
		if offers := len(s.narrow[t].offers); offers > 0 {
			// Count c has d-c+1 candidates, and one more is run for the plan.
			d, top := float64(len(peak.jobs)), float64(min(len(peak.jobs), most))
			each := candidateSteps(len(peak.jobs), offers, peak.Len())
			trials := min(top, trialSpacing*(1+math.Log(top+1))) * min(d, rangeTrials)
			size.AddWords(shortWords * top)
			size.AddSteps(each*(top*(d-(top-1)/2)+1), each*trials)
		}
	}
	s.table = planSLRA(m, size, demands, s.wide.offers, int64(counts.Lo), int64(most))
	return s
}

// splitResources is the first step. The wide part takes every mountain that the
// resource spans in full, and a narrow part each one that it only enters.
func (s *rangeSolver) splitResources(m *work.Meter, size *tablesize.Estimate) {
	endsAfter := func(p mountainJobs, row int) int { return p.Hi - row }
	startsAfter := func(p mountainJobs, row int) int { return p.Lo - row }
	for i, r := range s.in.Resources {
		if !m.Spend(64) || size.GivenUp() {
			return
		}
		if r.Len() == 0 {
			continue
		}
		var met interval.Span
		met.Lo, _ = slices.BinarySearchFunc(s.mountains, r.Lo+1, endsAfter)
		met.Hi, _ = slices.BinarySearchFunc(s.mountains, r.Hi, startsAfter)
		cutNarrow := func(t int) bool {
			peak := s.mountains[t].Span
			part := interval.Span{Lo: max(r.Lo, peak.Lo) - peak.Lo, Hi: min(r.Hi, peak.Hi) - peak.Lo}
			if part.Len() == peak.Len() {
				return false
			}
			s.narrow[t].add(s.in, i, part)
			size.Hold(partWords)
			return true
		}
		if met.Len() > 0 && cutNarrow(met.Lo) {
			met.Lo++
		}
		if met.Len() > 0 && cutNarrow(met.Hi-1) {
			met.Hi--
		}
		if met.Len() > 0 {
			s.wide.add(s.in, i, met)
			size.Hold(partWords)
		}
	}
}

// narrowSolver poses one mountain with only its narrow parts.
func (s *rangeSolver) narrowSolver(m *work.Meter, t int) *mountainSolver {
	peak := s.mountains[t]
	jobs := make([]interval.Span, len(peak.jobs))
	for at, j := range peak.jobs {
		jobs[at] = interval.Span{Lo: s.in.Jobs[j].Lo - peak.Lo, Hi: s.in.Jobs[j].Hi - peak.Lo}
	}
	return newMountainSolver(m, jobs, s.narrow[t].offers, peak.Len())
}

// fill is the second step, and solves the LSPC instance for every count.
func (s *rangeSolver) fill(m *work.Meter) {
	for t := 0; t < len(s.mountains) && m.Spend(8); t++ {
		if len(s.narrow[t].offers) == 0 {
			continue
		}
		ms := s.narrowSolver(m, t)
		for count := 1; count <= s.table.demands[t]; count++ {
			best := ms.choose(m, count, nil)
			if math.IsInf(best.cost, 1) {
				break // nor can more be served
			}
			s.shorts = append(s.shorts, shortOffer(t, count, best.cost))
			s.early = append(s.early, best.early)
		}
	}
	s.table.fill(m, s.shorts)
}

func shortOffer(slot, count int, cost float64) instance.Offer {
	return instance.Offer{Span: interval.Span{Lo: slot, Hi: slot + 1}, Capacity: int64(count), Cost: cost}
}

// forecast returns the steps that fill is likely to take. It tries a sample of
// each mountain's candidates, whose costs then stand in for the short resources.
// The result is of no use if m stops.
func (s *rangeSolver) forecast(m *work.Meter) (steps float64) {
	var shorts []instance.Offer
	for t := 0; t < len(s.mountains) && m.Spend(8); t++ {
		if len(s.narrow[t].offers) == 0 {
			continue
		}
		ms, top := s.narrowSolver(m, t), s.table.demands[t]
		for last := 0; last < top && m.Err() == nil; {
			count := min(last+1+last/trialSpacing, top)
			cost, each := ms.forecast(m, count, rangeTrials)
			shorts = append(shorts, shortOffer(t, count, cost))
			steps += each * float64(count-last)
			last = count
		}
	}
	return steps + s.table.forecast(m, shorts)
}

// serve adds to a plan at least count jobs of the range, and the copies that
// they need. The parts of a resource lie on different mountains, so they share
// its copies. The plan is of no use if m stops.
func (s *rangeSolver) serve(m *work.Meter, count int, p instance.Plan) {
	c := s.table.trace(m, count)
	copies := make([]int64, len(p.Copies))
	for part, n := range c.copies {
		copies[s.wide.origin[part]] = n
	}
	for t := 0; t < len(s.mountains) && m.Spend(8); t++ {
		jobs, left := s.mountains[t].jobs, c.coverage[t]
		if short := c.short[t]; short >= 0 {
			ms, held := s.narrowSolver(m, t), int(s.shorts[short].Capacity)
			ms.pose(m, held, s.early[short])
			narrow, _ := ms.coverPosed(m)
			for _, b := range narrow.purchases {
				i := s.narrow[t].origin[b.Resource]
				copies[i] = max(copies[i], b.Copies)
			}
			for at, j := range jobs {
				p.Served[j] = ms.served[at]
			}
			left -= held
		}
		for _, j := range jobs { // the wide parts carry any of the others
			if left > 0 && !p.Served[j] {
				p.Served[j] = true
				left--
			}
		}
	}
	for i, n := range copies {
		p.Copies[i] += n
	}
	m.Spend(len(copies))
}
