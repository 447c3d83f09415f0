package resall

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/resall/resall/internal/instance"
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
	return run(ctx, opts, func(m *work.Meter, s settings) ([]Solution, error) {
		p := Problem{Kind: Partial, Jobs: jobs, Resources: resources}
		if err := cmp.Or(validateCount("ks", len(ks)), p.Validate()); err != nil {
			return nil, err
		}
		for i, k := range ks {
			if err := validateK(fmt.Sprintf("ks[%d]", i), k, len(jobs)); err != nil {
				return nil, err
			}
		}
		return solveFrontier(m, len(ks), func(i int) Problem {
			p.K = ks[i]
			return p
		}, s)
	})
}

// Frontier is the function [Frontier] for a whole problem, with its period, breaks, limits and pools. It returns a
// Solution of p.AtShare(share) for each of the shares, which are of the jobs or of a curve's demand-time. The
// problem's own K or Share, and its penalties, play no part, but its ServiceLevels hold at every point.
// It takes any kind but [Metered].
func (p Problem) Frontier(ctx context.Context, shares []float64, opts ...Option) ([]Solution, error) {
	return run(ctx, opts, func(m *work.Meter, s settings) ([]Solution, error) {
		if err := cmp.Or(validateCount("shares", len(shares)), p.validateHasShare()); err != nil {
			return nil, err
		}
		for i, share := range shares {
			if !(share >= 0 && share <= 1) {
				return nil, invalidArgument(fmt.Sprintf("shares[%d]", i), fmt.Sprint(share), "must be between 0 and 1")
			}
		}
		return solveFrontier(m, len(shares), func(i int) Problem { return p.AtShare(shares[i]) }, s)
	})
}

// validateHasShare checks a problem whose service level is to be varied.
func (p Problem) validateHasShare() error {
	if p.Kind == Metered {
		const reason = "all of its demand is served, so it has no service level; " +
			"to cap what commitments cost, add a Limit"
		return invalidArgument("Kind", strconv.Quote(string(p.Kind)), reason)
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
	points := slices.SortedFunc(slices.Values(order.Indices(n)), byLevel)
	points = slices.CompactFunc(points, func(i, j int) bool { return byLevel(i, j) == 0 })
	c, err := begin(m, problem(points[len(points)-1]), s)
	if err != nil {
		return nil, err
	}
	f := frontier{call: c, solved: make([]Solution, len(points)), leftOut: make([]float64, len(points))}
	for _, i := range points {
		f.targets = append(f.targets, instance.Target{K: problem(i).K, Share: problem(i).Share})
	}
	if len(points) > frontierSolves && s.Gap == 0 {
		f.tolerableGap = frontierGap
	}
	c.method.Lower(f.targets[0])
	if err := f.solveDownwards(); err != nil {
		return nil, c.explained(err)
	}
	if err := f.reconcileUpwards(); err != nil {
		return nil, err
	}
	for i := range solutions {
		at, _ := slices.BinarySearchFunc(points, i, byLevel)
		solutions[i] = f.solved[at]
	}
	return solutions, nil
}

// A frontier is the points of a call at rising targets.
type frontier struct {
	*call
	targets      []instance.Target
	tolerableGap float64
	solved       []Solution
	leftOut      []float64 // by the plan of each point
}

// verified returns a Solution if it passes the check at the target of point i.
func (f *frontier) verified(i int, s Solution) (Solution, error) {
	c := *f.checker
	c.p.K, c.p.Share = f.targets[i].K, f.targets[i].Share
	return c.verified(s)
}

// borrow gives point i the plan of another.
func (f *frontier) borrow(i, from int) {
	was, now := f.solved[i], f.solved[from]
	now.LowerBound = was.LowerBound
	now.Factor = was.Factor
	now.Status = was.Status
	f.solved[i], f.leftOut[i] = now, f.leftOut[from]
}

// solveDownwards solves the highest point first, since its plan serves them all. Once the meter has stopped, each
// further point takes constant time.
func (f *frontier) solveDownwards() error {
	unspent, even := float64(frontierSolves), frontierSolves/float64(len(f.targets))
	for i, target := range slices.Backward(f.targets) {
		q := instance.Query{Left: f.in.MayLeaveAt(target), Served: f.method.Fit().Served, TolerableGap: f.tolerableGap}
		// However much the others have spent, a point gets from half an even share to a little more than one.
		q.Portion = min(max(unspent/float64(i+1), even/2), even*5/4, 1)
		var o answer
		f.m.Poll()
		err := stopped(f.m)
		if err == nil {
			o, err = f.solve(q)
		}
		highest := i == len(f.targets)-1
		switch {
		case err != nil && (highest || f.m.Err() == nil):
			return err
		case err != nil:
			f.solved[i].Status = Interrupted
			f.borrow(i, i+1)
			continue
		}
		f.solved[i], err = f.verified(i, f.solution(o))
		if err != nil {
			return err
		}
		f.leftOut[i] = f.in.LeftOut(o.Plan)
		unspent -= o.Spent
		if !highest && f.solved[i].Cost > f.solved[i+1].Cost {
			f.borrow(i, i+1)
		}
	}
	return nil
}

// reconcileUpwards gives each point the bound of the one below, and that point's plan if it is cheaper and serves
// enough.
func (f *frontier) reconcileUpwards() error {
	for i := range f.solved {
		s, borrowed := &f.solved[i], false
		if i > 0 {
			s.LowerBound = max(s.LowerBound, f.solved[i-1].LowerBound)
			borrowed = f.solved[i-1].Cost < s.Cost && f.leftOut[i-1] <= f.in.MayLeaveAt(f.targets[i])
		}
		if borrowed {
			f.borrow(i, i-1)
		}
		s.LowerBound = statedBound(s.LowerBound, s.Cost)
		s.setStatus(s.Status == Interrupted)
		if err := checkClaims(f.p, *s); err != nil {
			return unverified(err)
		}
		if borrowed { // The plan was verified only for a lower target.
			if _, err := f.verified(i, *s); err != nil {
				return err
			}
		}
	}
	return nil
}
