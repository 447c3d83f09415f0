package resall

import "context"

// SolveFull returns the cheapest purchase that it can find to serve every job.
// Factor is 4.
//
// Errors, options, cancellation and cost are as for [Solve].
func SolveFull(ctx context.Context, jobs []Job, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Full, Jobs: jobs, Resources: resources}, opts...)
}

// SolvePartial returns the cheapest purchase that it can find to serve at least
// k jobs, the required ones among them, and the jobs that it serves. For unit
// demands without required jobs or copy limits, Factor is at most 384 times the
// number of mountain ranges in the jobs, which is O(log n).
//
// Errors, options, cancellation and cost are as for [Solve].
func SolvePartial(ctx context.Context, jobs []Job, resources []Resource, k int, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Partial, K: k, Jobs: jobs, Resources: resources}, opts...)
}

// SolveMountain is [SolvePartial] for jobs that all share an instant. For unit
// demands without required jobs or copy limits, Factor is at most 8.
//
// If the jobs share no instant, the error is a [*MountainError]. Other errors,
// options, cancellation and cost are as for [Solve].
func SolveMountain(ctx context.Context, jobs []Job, resources []Resource, k int, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: Mountain, K: k, Jobs: jobs, Resources: resources}, opts...)
}

// SolvePrizeCollecting chooses the jobs to serve and the resources to buy so as
// to minimise the cost of the resources plus the Penalty of each dropped job.
// Factor is 4.
//
// Errors, options, cancellation and cost are as for [Solve].
func SolvePrizeCollecting(ctx context.Context, jobs []Job, resources []Resource, opts ...Option) (Solution, error) {
	return Solve(ctx, Problem{Kind: PrizeCollecting, Jobs: jobs, Resources: resources}, opts...)
}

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
// With the default method, time and memory grow about linearly with the number
// of jobs and resources.
func Solve(ctx context.Context, p Problem, opts ...Option) (Solution, error) {
	return run(ctx, opts, func(ctx context.Context, s settings) (Solution, error) {
		m := newMeter(ctx)
		if err := p.validate(); err != nil {
			return Solution{}, err
		}
		if p.Kind == Curve {
			return solveCurve(m, p, s)
		}
		in, fit, err := prepare(m, p, s)
		if err != nil {
			return Solution{}, err
		}
		o, err := newSeries(in, fit.served, s).at(m, in.k)
		if err != nil {
			return Solution{}, err
		}
		return in.solution(o), nil
	})
}

// prepare compresses a valid problem of jobs, and finds enough of them that fit or
// says why it cannot.
func prepare(m *meter, p Problem, s settings) (*instance, fit, error) {
	in, err := compress(m, p)
	if err != nil {
		return nil, fit{}, err
	}
	f, err := mostServed(m, in, s)
	if err != nil {
		return nil, fit{}, err
	}
	return in, f, f.refusal(m, p, in.k)
}
