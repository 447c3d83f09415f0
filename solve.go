package resall

import (
	"cmp"
	"context"
	"math"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/work"
)

// Solve solves a problem of any kind. It returns a valid plan and a lower bound
// on the cost of every plan. With the default method nothing is wasted: no copy
// above MinCopies can be removed, and no dropped job fits in the spare
// capacity, so a plan may serve more than K jobs.
//
// The same input and options give the same plan on a given version and
// platform. When ctx ends, the best plan so far comes back as [Interrupted]
// with a nil error; with no plan yet, the error wraps ctx.Err(). Other errors
// match [ErrInvalid], [ErrInfeasible], [ErrNoPlanFound] or, with [Paper],
// [ErrUnsupported].
//
// Every plan passes the rules of [Check] before it is returned. Should one ever fail
// them, the error matches [ErrViolation] and there is no plan.
//
// With the default method, time and memory grow about linearly with the number
// of jobs and resources. Pools that overlap multiply both, but by no more than a polynomial in their number.
func Solve(ctx context.Context, p Problem, opts ...Option) (Solution, error) {
	return run(ctx, opts, func(ctx context.Context, s settings) (Solution, error) { return solve(work.NewMeter(ctx), p, s) })
}

// solve is the pipeline for every kind of problem.
func solve(m *work.Meter, p Problem, s settings) (Solution, error) {
	if err := p.Validate(); err != nil {
		return Solution{}, err
	}
	q, err := prepare(m, p, s)
	if err != nil {
		return Solution{}, err
	}
	o, err := q.search(m)
	if err != nil {
		return Solution{}, q.explained(m, err)
	}
	return q.checker.verified(q.in.solution(o))
}

// A prepared is a valid problem with all that a solve of it needs. Its warm start is in the problem's own indices.
type prepared struct {
	settings
	p       Problem
	in      *instance
	fit     fit // enough jobs that fit, unless the demand is a curve
	checker *checker
}

// prepare compresses a valid problem. The error says why, if the copies on offer cannot serve enough of it.
func prepare(m *work.Meter, p Problem, s settings) (*prepared, error) {
	s.alignWarmStart(m, p)
	in, err := compressAs(m, p, s.form, memory.NewAccount(s.memory))
	if err != nil {
		return nil, err
	}
	if in.pools != nil && !in.pools.Plain() {
		// Few of the lanes bind at any instant, so the simplex method has far less work than their rows suggest.
		s.Tuning.DenseWork = cmp.Or(s.Tuning.DenseWork, math.Inf(1))
	}
	q := &prepared{settings: s, p: p, in: in}
	switch {
	case in.extended && s.method == Paper:
		return nil, in.outsidePaper()
	case in.curve != nil:
		err = in.curveRefusal(m, p)
	default:
		q.fit, err = mostServed(m, in, s)
		if err == nil {
			err = q.fit.refusal(m, p, in.k)
		}
	}
	if err != nil {
		return nil, q.explained(m, err)
	}
	q.checker = newChecker(m, p)
	return q, stopped(m)
}
