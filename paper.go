package resall

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// The paper is V. T. Chakaravarthy, A. Pal, S. Roy and Y. Sabharwal, "Scheduling
// Resources for Executing a Partial Set of Jobs", FSTTCS 2012. Sections and
// theorems are numbered as in arXiv:1210.2906, and docs/paper.md says
// which file holds each.

// solvePaper runs the strongest of the paper's algorithms that covers a
// feasible instance. If m stops, the outcome is interrupted and has no factor,
// or else the error says that there was no plan yet.
func solvePaper(m *work.Meter, in *instance, workers int) (outcome, error) {
	switch err := in.outsidePaper(); {
	case err != nil:
		return outcome{}, err
	case in.kind == PrizeCollecting:
		return solvePrize(m, in)
	case in.k == len(in.jobs):
		return solveResAll(m, in)
	case in.k == 0:
		o := outcome{plan: in.idlePlan()}
		o.finish(m, paperFactor(m, in))
		return o, nil
	case in.isOneMountain():
		return solveOneMountain(m, in)
	}
	return solveByRanges(m, in, workers)
}

// paperFactor returns the factor that solvePaper has when it is not refused for
// size. It is 0 if no theorem covers the instance, or if m stops. It takes
// O(m + n log n) time at worst, and sorts nothing.
func paperFactor(m *work.Meter, in *instance) float64 {
	switch {
	case in.outsidePaper() != nil:
		return 0
	case in.kind == PrizeCollecting || in.k == len(in.jobs):
		return resAllFactor
	case in.isOneMountain():
		return mountainFactor
	}
	g := fewestRanges(m, in.jobSpans(), len(in.load))
	if m.Err() != nil {
		return 0
	}
	return rangeFactor * float64(g.ranges)
}

// outsidePaper returns the error for a partial cover that the theorems leave out.
func (in *instance) outsidePaper() error {
	if in.extended {
		return &UnsupportedError{Reason: "the paper has no period, breaks, limits or pools"}
	}
	if in.kind == Curve {
		return &UnsupportedError{Reason: "the paper covers all of a demand curve, not a share of it"}
	}
	if in.kind == Metered {
		return &UnsupportedError{Reason: "the paper has no pay-per-use"}
	}
	if !in.kind.counted() {
		return nil
	}
	for j, job := range in.jobs {
		switch {
		case job.demand != 1:
			return &UnsupportedError{Reason: fmt.Sprintf("its partial cover is for demands of 1, and job %d has a demand of %d", j, job.demand)}
		case job.required:
			return &UnsupportedError{Reason: fmt.Sprintf("its partial cover may drop any job, and job %d is required", j)}
		}
	}
	for i, r := range in.resources {
		if r.minCopies > 0 || r.maxCopies != arith.Unlimited {
			return &UnsupportedError{Reason: fmt.Sprintf("its partial cover is for any number of copies, and resource %d has MinCopies or MaxCopies", i)}
		}
	}
	return nil
}

// isOneMountain reports whether some row has all the jobs, which are of demand 1.
func (in *instance) isOneMountain() bool { return slices.Contains(in.load, int64(len(in.jobs))) }

func (in *instance) jobSpans() []interval.Span {
	spans := make([]interval.Span, len(in.jobs))
	for j, job := range in.jobs {
		spans[j] = job.Span
	}
	return spans
}

// idlePlan buys nothing and serves nothing.
func (in *instance) idlePlan() plan {
	return plan{copies: make([]int64, len(in.resources)), served: make([]bool, len(in.jobs))}
}

// finish records the guarantee of one of the paper's algorithms, which holds
// only if it ran to its end.
func (o *outcome) finish(m *work.Meter, factor float64) {
	o.interrupted = m.Err() != nil
	if !o.interrupted {
		o.factor = factor
	}
}

// noPaperPlan returns the error of an algorithm that ended without a plan. Each
// of them finds a plan if there is one, unless m stops.
func noPaperPlan(m *work.Meter) error { return cmp.Or(stopped(m), ErrInfeasible) }

const (
	// paperWords caps the tables of one call, in words of 8 bytes. It is
	// 512 MiB, which keeps the tables and the input under 1 GB.
	paperWords = 1 << 26
	// paperSteps caps their time. A step is one addition and comparison of
	// costs, about a nanosecond, so this is a minute or two on one core.
	paperSteps = 1e11
)

// A tableSize adds up, before any table is allocated, estimates from above of
// the memory and time that the tables will take. They are floats so that they
// cannot overflow.
type tableSize struct{ words, steps float64 }

// add reports whether the total is still within the limits.
func (b *tableSize) add(words, steps float64) bool {
	b.words += words
	b.steps += steps
	return b.words <= paperWords && b.steps <= paperSteps
}

// refusal returns nil if the work may go ahead, and else the reason why not.
func (b *tableSize) refusal(m *work.Meter) error {
	switch {
	case m.Err() != nil:
		return stopped(m)
	case b.words > paperWords:
		return &UnsupportedError{Reason: fmt.Sprintf("its tables would take more than %d MiB", paperWords*8>>20), TooLarge: true}
	case b.steps > paperSteps:
		return &UnsupportedError{Reason: fmt.Sprintf("its tables could take more than %g steps to fill", paperSteps), TooLarge: true}
	}
	return nil
}
