package resall

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/paper/tablesize"
	"github.com/resall/resall/internal/work"
)

// A mountain is a set of jobs that share a row, its peak (Section 3).
//
//	-----------+--            starts first
//	      -----+-----
//	         --+---
//	        ---+-----------   ends last
//	          peak
//
// At twice the cost, any plan can be made to drop only jobs that start first or
// end last (Lemma 6). So the algorithm tries, for each q, dropping the q that
// start first and then as many as it must of those that end last, and covers
// the rest by local ratio (Theorem 4).

const (
	extremalFactor = 2 // the price of dropping only extremal jobs
	mountainFactor = extremalFactor * resAllFactor
)

// A mountainSolver serves any number of the unit jobs of one mountain, with
// offers that have no copy limits. Jobs are known by their place in its list.
type mountainSolver struct {
	jobs           []interval.Span
	byStart, byEnd []int // earliest start first; latest end first
	ratio          *localRatio
	served         []bool // the candidate in hand
	need, previous []int64
}

// A mountainChoice is the best candidate for one count.
type mountainChoice struct {
	early int     // q: how many of the first starters it drops
	cost  float64 // +Inf if no candidate has a cover
	bound float64 // no plan for the count costs less
}

func newMountainSolver(m *work.Meter, jobs []interval.Span, offers []instance.Offer, rows int) *mountainSolver {
	return &mountainSolver{
		jobs:     jobs,
		byStart:  order.SortBy(m, order.Indices(len(jobs)), func(j int) uint64 { return uint64(jobs[j].Lo) }),
		byEnd:    order.SortBy(m, order.Indices(len(jobs)), func(j int) uint64 { return uint64(rows - jobs[j].Hi) }),
		ratio:    newLocalRatio(m, offers, rows),
		served:   make([]bool, len(jobs)),
		need:     make([]int64, rows+1),
		previous: make([]int64, rows+1),
	}
}

// candidateSteps estimates from above the steps of trying one candidate.
func candidateSteps(jobs, offers, rows int) float64 {
	const perJob = 8 // marking it, and adding it to the need
	return perJob*float64(jobs) + localRatioSteps(rows, offers)
}

// forecast tries a sample of evenly spaced candidates. It returns the least of their costs,
// and the steps that choose is likely to take. The results are of no use if m stops.
func (s *mountainSolver) forecast(m *work.Meter, count, sample int) (cost, steps float64) {
	const (
		poseSteps  = 0.6 // for each unit of work that pose counts
		coverSteps = 2.0 // and for each unit that local ratio counts
	)
	candidates := len(s.jobs) - count + 1
	sample = min(sample, candidates)
	cost = math.Inf(1)
	for i := 0; i < sample && m.Err() == nil; i++ {
		early := int((float64(i) + 0.5) * float64(candidates) / float64(sample))
		s.pose(m, count, max(early-1, 0))
		s.need, s.previous = s.previous, s.need
		began := m.Work()
		s.pose(m, count, early)
		posed := m.Work()
		if c, found := s.coverPosed(m); found {
			cost = min(cost, c.cost)
		}
		steps += poseSteps * float64(posed-began)
		if early == 0 || !slices.Equal(s.need, s.previous) {
			steps += coverSteps * float64(m.Work()-posed)
		}
	}
	return cost, steps * float64(candidates) / float64(sample)
}

// choose returns the best candidate that serves count jobs. It calls improved,
// unless that is nil, with each cover that is the best so far, while s.served
// holds its jobs. If m stops, the choice is the best of those tried and its
// bound is not valid.
func (s *mountainSolver) choose(m *work.Meter, count int, improved func(ratioCover)) mountainChoice {
	best := mountainChoice{cost: math.Inf(1), bound: math.Inf(1)}
	for early := 0; early <= len(s.jobs)-count && m.Err() == nil; early++ {
		s.need, s.previous = s.previous, s.need
		s.pose(m, count, early)
		if early > 0 && slices.Equal(s.need, s.previous) {
			continue
		}
		c, found := s.coverPosed(m)
		if !found {
			continue
		}
		best.bound = min(best.bound, c.bound/extremalFactor)
		if c.cost < best.cost {
			best.early, best.cost = early, c.cost
			if improved != nil {
				improved(c)
			}
		}
	}
	return best
}

// pose sets served and need to a candidate.
func (s *mountainSolver) pose(m *work.Meter, count, early int) {
	clear(s.served)
	clear(s.need)
	for _, j := range s.byStart[early:] {
		s.served[j] = true
	}
	late := len(s.jobs) - count - early
	for _, j := range s.byEnd {
		switch {
		case !m.Spend(4):
			return
		case !s.served[j]:
		case late > 0:
			s.served[j] = false
			late--
		default:
			s.need[s.jobs[j].Lo]++
			s.need[s.jobs[j].Hi]--
		}
	}
	for t := 1; t < len(s.need); t++ {
		s.need[t] += s.need[t-1]
	}
	m.Spend(len(s.need))
}

func (s *mountainSolver) coverPosed(m *work.Meter) (ratioCover, bool) {
	return s.ratio.cover(m, s.need[:len(s.need)-1])
}

// solveOneMountain serves k of the jobs of a feasible instance that is a mountain.
func solveOneMountain(m *work.Meter, in *instance.Instance, limits tablesize.Limits) (instance.Outcome, error) {
	const sample = 32 // enough candidates for their mean to be steady
	s := newMountainSolver(m, jobSpans(in), in.Resources, len(in.Load))
	spare := len(in.Jobs) - in.K
	each := candidateSteps(len(in.Jobs), len(in.Resources), len(in.Load))
	size := tablesize.New(limits)
	size.AddSteps(each*float64(spare+1), each*sample)
	forecast := func() float64 {
		_, steps := s.forecast(m, in.K, sample)
		return steps
	}
	const shape = "the time grows with the jobs that may be dropped (%d), all the jobs (%d) and the resources (%d)"
	cause := tablesize.Cause{Shape: fmt.Sprintf(shape, spare, len(in.Jobs), len(in.Resources))}
	if err := refusedForSize(m, size, forecast, cause); err != nil {
		return instance.Outcome{}, err
	}
	o := instance.Outcome{Plan: idlePlan(in)}
	best := s.choose(m, in.K, func(c ratioCover) {
		copy(o.Served, s.served)
		clear(o.Copies)
		for _, b := range c.purchases {
			o.Copies[b.Resource] = b.Copies
		}
	})
	switch {
	case math.IsInf(best.cost, 1):
		return instance.Outcome{}, noPaperPlan(m)
	case m.Err() == nil:
		o.Bound = best.bound
	}
	finish(m, &o, mountainFactor)
	return o, nil
}

// SolveMountain is [SolvePartial] for jobs that all share an instant. For unit
// demands without required jobs or copy limits, Factor is at most 8.
//
// If the jobs share no instant, the error is a [*MountainError]. Other errors,
// options, cancellation and cost are as for [Solve].
func SolveMountain(ctx context.Context, jobs []Job, resources []Resource, k int, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Mountain, K: k, Jobs: jobs, Resources: resources}, opts...)
}
