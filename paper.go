package resall

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/resall/resall/internal/arith"
	"github.com/resall/resall/internal/input/memory"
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
func solvePaper(m *work.Meter, in *instance, limits paperLimits) (outcome, error) {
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
		return solveOneMountain(m, in, limits)
	}
	return solveByRanges(m, in, limits)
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
			return unsupported("its partial cover is for demands of 1, and job %d has a demand of %d", j, job.demand)
		case job.required:
			return unsupported("its partial cover may drop any job, and job %d is required", j)
		}
	}
	for i, r := range in.resources {
		if r.minCopies > 0 || r.maxCopies != arith.Unlimited {
			return unsupported("its partial cover is for any number of copies, "+
				"and resource %d has MinCopies or MaxCopies", i)
		}
	}
	return nil
}

func unsupported(format string, args ...any) *UnsupportedError {
	return &UnsupportedError{Reason: fmt.Sprintf(format, args...)}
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
	// paperBytes is the built-in cap on the tables of one call. It keeps the tables and the input under 1 GB.
	paperBytes = 512 << 20
	// paperSteps is the built-in cap on their time, which is as long as a caller
	// who has set no deadline can be expected to wait.
	paperSteps = 100 * stepsPerSecond
	// stepsPerSecond defines a step as a nanosecond of one core of the machine in docs/paper.md.
	stepsPerSecond = 1e9
	// mostTrialSteps keeps the trial behind a forecast to a small share of the time that it decides on.
	mostTrialSteps = paperSteps / 10
	// mostCounted is how many states are counted for the sake of a refusal's total. It takes under half a second.
	mostCounted = 1 << 24
	// A limit above mostTableBytes is in effect none.
	mostTableBytes = 1 << 40
	// wordBytes is the size of a cost, and the most that an int or a pointer takes.
	wordBytes = 8
)

// paperLimits are what one call of the paper's algorithms may use.
type paperLimits struct {
	bytes   int64   // of the tables
	steps   float64 // +Inf if there is no cap
	workers int
}

// defaultPaperLimits returns the built-in caps, which depend on neither the clock nor the caller.
func defaultPaperLimits(workers int) paperLimits {
	return paperLimits{bytes: paperBytes, steps: paperSteps, workers: workers}
}

// callerPaperLimits returns the limits of a call that asks for the paper's algorithms. A
// deadline on ctx replaces the cap on steps. A memory limit in bytes replaces the cap on
// memory; it is 0 if the caller has given none, and math.MaxInt64 for no cap at all.
func callerPaperLimits(ctx context.Context, memoryLimit int64, workers int) paperLimits {
	limits := defaultPaperLimits(workers)
	limits.bytes = cmp.Or(memoryLimit, limits.bytes)
	if _, ok := ctx.Deadline(); ok {
		limits.steps = math.Inf(1)
	}
	return limits
}

// A tableSize adds up, before any table is allocated, estimates from above of
// the memory and time that the tables will take. They are floats so that they
// cannot overflow.
type tableSize struct {
	limits     paperLimits
	words      float64
	steps      float64
	trialSteps float64 // of making a forecast, which is closer to the truth than steps is

	held       float64 // the words that are allocated while planning
	counted    float64 // the states that have been counted
	room       float64 // the bytes that the process can have, or 0 until that matters
	unfinished bool    // the count was given up, so the totals are too low
	overflows  bool    // a table would need counts of more than 32 bits

	longest int   // the most slots under a resource that does not span them all
	highest int64 // the largest demand of a slot
}

// allocatedWords returns the most memory that the runtime takes for an allocation.
func allocatedWords(words float64) float64 {
	const (
		leastWaste = 2    // the smallest sizes are this far apart
		mostWaste  = 1024 // large sizes are rounded up to a page
		wasteShare = 0.25 // and a page is this share of the least large size
	)
	return words + leastWaste + min(words*wasteShare, mostWaste)
}

func (b *tableSize) addWords(words float64) { b.words += words }

func (b *tableSize) addSteps(steps, trialSteps float64) {
	b.steps += steps
	b.trialSteps += trialSteps
}

// hold adds memory that planning itself takes, and reports whether it may be allocated.
func (b *tableSize) hold(words float64) bool {
	b.words += words
	b.held += words
	b.unfinished = b.unfinished || !b.fits(b.held)
	return !b.unfinished
}

// fits reports whether some memory is within the limit. Where the caller has in effect set none, it still refuses
// tables that the process cannot have, since their size is known exactly and to allocate them would end it.
func (b *tableSize) fits(words float64) bool {
	bytes := words * wordBytes
	if b.overflows || bytes > float64(b.limits.bytes) {
		return false
	}
	if bytes <= paperBytes || b.limits.bytes <= mostTableBytes {
		return true
	}
	if b.room == 0 {
		available, _ := memory.Fits(mostTableBytes)
		b.room = float64(max(available, paperBytes))
	}
	return bytes <= b.room
}

// counting reports whether to go on counting states. That goes on for a while
// after the limit is passed, so that a refusal can say how much is needed.
func (b *tableSize) counting() bool {
	if b.counted > mostCounted && !b.fits(b.words) {
		b.unfinished = true
	}
	return !b.unfinished
}

// A tableCause holds the words of a refusal that depend on what the caller asked for.
type tableCause struct {
	shape      string // what makes the tables large
	moreMemory string // how to lift the cap on memory
}

// refusal returns nil if the work may go ahead, and else the reason why not. If the steps could
// pass their limit, forecast decides. It returns the likely steps, or anything if m stops.
func (b *tableSize) refusal(m *work.Meter, forecast func() float64, cause tableCause) error {
	var need, limit string
	switch {
	case m.Err() != nil:
		return stopped(m)
	case !b.fits(b.words):
		need, limit = b.memoryNeed(cause)
	case b.steps <= b.limits.steps:
		return nil
	default:
		need = "could take up to " + formatSteps(b.steps)
		if b.trialSteps <= mostTrialSteps {
			steps := forecast()
			if m.Err() != nil || steps <= b.limits.steps {
				return stopped(m)
			}
			need = "would take about " + formatSteps(steps)
		}
		need = "it " + need + " of one core"
		limit = "the limit is " + formatSteps(b.limits.steps) + " unless the context has a deadline"
	}
	return &UnsupportedError{Reason: fmt.Sprintf("%s, and %s; %s", need, limit, cause.shape), TooLarge: true}
}

// memoryNeed says how much memory the tables need, and what stands in the way.
func (b *tableSize) memoryNeed(cause tableCause) (need, limit string) {
	bytes := b.words * wordBytes
	need = "its tables would take "
	if b.unfinished {
		need += "more than "
	}
	need += formatTableBytes(bytes)
	switch {
	case b.overflows:
		return need, "no memory limit allows a table with over 2^31 pairs of a place and a height"
	case bytes > float64(b.limits.bytes):
		return need, "the limit is " + formatTableBytes(float64(b.limits.bytes)) + cause.moreMemory
	}
	return need, "the process can have only " + formatTableBytes(b.room)
}

func formatTableBytes(bytes float64) string {
	switch {
	case bytes < 1e6:
		return fmt.Sprintf("%.0f bytes", bytes)
	case bytes < 1e12:
		return memory.Format(int64(bytes))
	}
	return fmt.Sprintf("%.3g TB", bytes/1e12)
}

func formatSteps(steps float64) string {
	const hour = 3600
	seconds := steps / stepsPerSecond
	switch {
	case seconds < 10:
		return fmt.Sprintf("%.2g s", seconds)
	case seconds < 2*hour:
		return fmt.Sprintf("%.0f s", seconds)
	}
	return fmt.Sprintf("%.0f hours", seconds/hour)
}
