package resall

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/order"
	"github.com/resall/resall/internal/work"
)

const (
	// frontierSolves is the work that the points of a frontier share while their gaps are narrow, in single solves.
	frontierSolves = 4
	// frontierGap is the gap at which a point leaves the rest of its work to others.
	frontierGap = 0.008
)

// Frontier answers what each service level costs. It returns a Solution of
// [SolvePartial] for each of ks, in the order of ks. Cost and LowerBound never
// fall as k rises.
//
// The points share their work, so that twenty of them take about as long as six single
// solves. A point whose gap is wide gets more than the others. With more than four points
// and no target gap, a point of a large problem stops once its gap is under 0.8%.
//
// Options apply to each point, except that a time limit applies to the call. When ctx
// ends, each point not yet solved comes back as [Interrupted] with the plan of a
// greater k. Points with the same plan may share the memory of their slices.
//
// Errors are those of [Solve] for the greatest k.
func Frontier(ctx context.Context, jobs []Job, resources []Resource, ks []int, opts ...Option) ([]Solution, error) {
	return run(ctx, opts, func(ctx context.Context, s settings) ([]Solution, error) {
		p := Problem{Kind: Partial, Jobs: jobs, Resources: resources}
		if err := cmp.Or(validateCount("ks", len(ks)), p.Validate()); err != nil {
			return nil, err
		}
		for i, k := range ks {
			if err := validateK(fmt.Sprintf("ks[%d]", i), k, len(jobs)); err != nil {
				return nil, err
			}
		}
		return solveFrontier(work.NewMeter(ctx), len(ks), func(i int) Problem {
			p.K = ks[i]
			return p
		}, s)
	})
}

// Frontier is the function [Frontier] for a whole problem, with its period, breaks, limits and pools. It returns a
// Solution of p.AtShare(share) for each of the shares, which are of the jobs or of a curve's demand-time. The
// problem's own K or Share, and its penalties, play no part. It takes any kind but [Metered].
func (p Problem) Frontier(ctx context.Context, shares []float64, opts ...Option) ([]Solution, error) {
	return run(ctx, opts, func(ctx context.Context, s settings) ([]Solution, error) {
		if err := cmp.Or(validateCount("shares", len(shares)), p.validateHasShare()); err != nil {
			return nil, err
		}
		for i, share := range shares {
			if !(share >= 0 && share <= 1) {
				return nil, invalidArgument(fmt.Sprintf("shares[%d]", i), fmt.Sprint(share), "must be between 0 and 1")
			}
		}
		return solveFrontier(work.NewMeter(ctx), len(shares), func(i int) Problem { return p.AtShare(shares[i]) }, s)
	})
}

// validateHasShare checks a problem whose service level is to be varied.
func (p Problem) validateHasShare() error {
	if p.Kind == Metered {
		return invalidArgument("Kind", strconv.Quote(string(p.Kind)), "all of its demand is served, so it has no service level; to cap what commitments cost, add a Limit")
	}
	return p.Validate()
}

// solveFrontier solves n valid problems that differ only in their service levels.
func solveFrontier(m *work.Meter, n int, problem func(i int) Problem, s settings) ([]Solution, error) {
	solutions := make([]Solution, n)
	if n == 0 {
		return solutions, nil
	}
	level := func(i int) float64 { return float64(problem(i).K) + problem(i).Share }
	byLevel := func(i, j int) int { return cmp.Compare(level(i), level(j)) }
	points := slices.CompactFunc(slices.SortedFunc(slices.Values(order.Indices(n)), byLevel), func(i, j int) bool { return byLevel(i, j) == 0 })
	least, greatest := problem(points[0]), problem(points[len(points)-1])
	q, err := prepare(m, greatest, s)
	if err != nil {
		return nil, err
	}
	// The series has an instance of its own, whose service level is the least.
	se := newSeries(q.in.atLeast(least), q.fit.served, q.settings)
	if len(points) > frontierSolves && s.Gap == 0 {
		se.TolerableGap = frontierGap
	}
	targets := make([]frontierPoint, len(points))
	for at, i := range points {
		targets[at] = frontierPoint{q.in.leftAt(problem(i)), problem(i).K, problem(i).Share}
	}
	solved, err := se.frontier(m, *q.checker, targets)
	if err != nil {
		return nil, q.explained(m, err)
	}
	for i := range solutions {
		at, _ := slices.BinarySearchFunc(points, i, byLevel)
		solutions[i] = solved[at]
	}
	return solutions, nil
}

// leftAt returns how much the instance may leave out at a problem's service level, which is no higher than its own.
func (in *instance) leftAt(p Problem) float64 {
	if in.curve != nil {
		return max(in.curve.leftAt(p.Share), in.curve.maxWeight)
	}
	return float64(len(p.Jobs) - p.K)
}

// atLeast returns the instance at a problem's service level, which is no higher than its own.
func (in *instance) atLeast(p Problem) *instance {
	lower := *in
	if in.curve == nil {
		lower.k = p.K
	} else if p.Share < 1 {
		share := *in.curve
		share.maxWeight = in.leftAt(p)
		lower.kind, lower.k, lower.curve = Curve, 0, &share
	}
	return &lower
}

// A frontierPoint is a service level: what it leaves out, and the K and Share that ask for it.
type frontierPoint struct {
	left  float64
	k     int
	share float64
}

// verified returns a Solution if it passes the check at this service level.
func (at frontierPoint) verified(c checker, s Solution) (Solution, error) {
	c.p.K, c.p.Share = at.k, at.share
	return c.verified(s)
}

// frontier solves for points that leave out less and less. It starts from the last, since a plan for that
// serves them all. Once m has stopped, each further point takes constant time.
func (se *series) frontier(m *work.Meter, c checker, points []frontierPoint) ([]Solution, error) {
	solved, leftOut := make([]Solution, len(points)), make([]float64, len(points))
	// borrow gives point i the plan of another.
	borrow := func(i, from int) {
		was := solved[i]
		solved[i], leftOut[i] = solved[from], leftOut[from]
		solved[i].LowerBound, solved[i].Factor, solved[i].Status = was.LowerBound, was.Factor, was.Status
	}
	left := float64(frontierSolves)
	for i, point := range slices.Backward(points) {
		// However much the others have spent, a point gets from half an even share to a little more than one.
		even := frontierSolves / float64(len(points))
		se.Portion = min(max(left/float64(i+1), even/2), even*5/4, 1)
		var o outcome
		m.Poll()
		err := stopped(m)
		if err == nil {
			o, err = se.at(m, point.left)
		}
		first := i == len(points)-1
		switch {
		case err != nil && (first || m.Err() == nil):
			return nil, err
		case err != nil:
			solved[i].Status = Interrupted
		default:
			solved[i], err = point.verified(c, se.in.solution(o))
			if err != nil {
				return nil, err
			}
			leftOut[i] = se.in.leftOut(o.plan)
			if se.last != nil {
				left -= se.last.Spent()
			}
		}
		if !first && (err != nil || solved[i].Cost > solved[i+1].Cost) {
			borrow(i, i+1)
		}
	}
	for i := range solved {
		s, borrowed := &solved[i], false
		if i > 0 {
			s.LowerBound = max(s.LowerBound, solved[i-1].LowerBound)
			borrowed = solved[i-1].Cost < s.Cost && leftOut[i-1] <= points[i].left
		}
		if borrowed {
			borrow(i, i-1)
		}
		s.LowerBound = statedBound(s.LowerBound, s.Cost)
		s.setStatus(s.Status == Interrupted)
		if err := checkClaims(c.p, *s); err != nil {
			return nil, unverified(err)
		}
		if borrowed { // the plan was verified for a lower service level
			if _, err := points[i].verified(c, *s); err != nil {
				return nil, err
			}
		}
	}
	return solved, nil
}
