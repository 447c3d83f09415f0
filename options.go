package resall

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"time"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/instance"
	"github.com/resall/resall/internal/work"
)

// A Method chooses the algorithm behind a Solve function.
type Method int

// The methods.
const (
	// Auto, the default, searches for a plan near the optimum and for a
	// bound that proves it. It accepts all valid input.
	Auto Method = iota
	// Paper runs the published approximation algorithm and nothing more. It
	// refuses input outside the theorem, or too large for its tables, with
	// an [*UnsupportedError].
	Paper
)

// String returns "auto" or "paper", and "unknown" for any other value.
func (m Method) String() string {
	switch m {
	case Auto:
		return "auto"
	case Paper:
		return "paper"
	}
	return "unknown"
}

// An Option changes how a problem is solved. Of two options of one kind the
// later wins, and a nil Option does nothing. A value out of range makes the
// call fail with an [*InputError], as does an option that steers the search of
// [Auto] when the method is [Paper].
type Option interface {
	apply(*settings) error
}

type optionFunc func(*settings) error

func (f optionFunc) apply(s *settings) error { return f(s) }

// settings holds the options of one call.
type settings struct {
	auto.Config
	method      Method
	timeLimit   time.Duration // 0 means none
	hasDeadline bool          // from the time limit or the context
	memory      int64         // the caller's limit in bytes; 0 means that the machine decides
	began       time.Time
	warm        *Solution
	warmFrom    *Problem // that warm is a Solution of, unless it is matched by index
	autoOnly    string   // an option given that Paper cannot honour
}

// An instrument is an Option from this module's own tests and benchmarks. No other code can name the type of its
// argument.
type instrument interface {
	Attach(*auto.Instruments)
}

// WithMethod chooses [Auto], the default, or [Paper].
func WithMethod(m Method) Option {
	return optionFunc(func(s *settings) error {
		if m != Auto && m != Paper {
			return invalidArgument("WithMethod", fmt.Sprint(int(m)), "must be Auto or Paper")
		}
		s.method = m
		return nil
	})
}

// WithEffort multiplies the work that [Auto] may spend by a positive, finite
// factor; the default is 1. Work is counted, not timed, and more effort never
// gives a worse plan or bound for a problem. [Frontier] and [SolveBudget] chain
// several solves, so for them that is usual but not certain.
func WithEffort(factor float64) Option {
	return optionFunc(func(s *settings) error {
		if !(factor > 0) || math.IsInf(factor, 0) {
			return invalidArgument("WithEffort", fmt.Sprint(factor), "must be positive and finite")
		}
		s.Effort, s.autoOnly = factor, "WithEffort"
		return nil
	})
}

// WithTargetGap stops [Auto] as soon as [Solution.Gap] is at most gap, a share
// between 0 and 1. The search may still run out of effort first, except with a
// gap of 0: then it goes on until it has a proof of optimality or is stopped,
// which can take time exponential in the input, so set a time limit too.
func WithTargetGap(gap float64) Option {
	return optionFunc(func(s *settings) error {
		if !(gap >= 0 && gap <= 1) {
			return invalidArgument("WithTargetGap", fmt.Sprint(gap), "must be between 0 and 1")
		}
		s.Gap, s.Prove = gap, gap == 0
		s.autoOnly = "WithTargetGap"
		return nil
	})
}

// WithSeed seeds the random choices of [Auto]; the default is 0. Another seed
// may give another plan of about the same cost.
func WithSeed(seed uint64) Option {
	return optionFunc(func(s *settings) error {
		s.Seed, s.autoOnly = seed, "WithSeed"
		return nil
	})
}

// WithWorkers caps the goroutines that work at once at n, which is at least 1.
// The default is GOMAXPROCS. The plan does not depend on it.
func WithWorkers(n int) Option {
	return optionFunc(func(s *settings) error {
		if n < 1 {
			return invalidArgument("WithWorkers", fmt.Sprint(n), "must be at least 1")
		}
		s.Workers = min(n, runtime.GOMAXPROCS(0))
		return nil
	})
}

// WithTimeLimit stops the call after a positive duration, exactly as a
// deadline on its context would. It is a cap: it does not make the search go
// on for longer.
func WithTimeLimit(d time.Duration) Option {
	return optionFunc(func(s *settings) error {
		if d <= 0 {
			return invalidArgument("WithTimeLimit", d.String(), "must be positive")
		}
		s.timeLimit = d
		return nil
	})
}

// WithMemoryLimit lets a call take about the given number of bytes beyond its arguments, whatever the machine seems to
// have. The limit is positive, and [math.MaxInt64] means none at all. Without this option the call may take what is
// left under the process's limits, in its control group and on the machine.
//
// A problem that is estimated to need more is refused with [ErrTooLarge] and the amount. The searches of [Auto] thin
// their tables to stay within a tight limit, which may widen the gap. For [Paper] the limit replaces the built-in cap
// on the tables, and with none at all it refuses only tables that would be certain to end the process. The limit counts
// the garbage that the collector leaves at its default pace, and does not change that pace.
func WithMemoryLimit(bytes int64) Option {
	return optionFunc(func(s *settings) error {
		if bytes <= 0 {
			return invalidAmount("WithMemoryLimit", bytes, "must be positive; math.MaxInt64 means no limit")
		}
		s.memory = bytes
		return nil
	})
}

// WithWarmStart starts [Auto] from an earlier Solution, such as yesterday's. On
// unchanged input the result is never worse than it. If the input has changed,
// the plan is repaired: its purchases are matched to the resources by index, and
// those past the end of the list or outside the copy limits are cut to fit.
// Jobs may be added, removed or reordered freely. If resources have been too, use [WithWarmStartFrom].
// Machines are matched by the indices of their types and jobs, and keep the jobs that still fit.
func WithWarmStart(earlier Solution) Option {
	return optionFunc(func(s *settings) error {
		for i, p := range earlier.Purchases {
			if p.Resource < 0 || p.Copies < 0 {
				field := fmt.Sprintf("WithWarmStart: Purchases[%d]", i)
				return invalidArgument(field, fmt.Sprintf("%+v", p), "neither may be negative")
			}
		}
		s.warm, s.warmFrom = &earlier, nil
		s.autoOnly = "WithWarmStart"
		return nil
	})
}

// WithWarmStartFrom is [WithWarmStart] for a rolling horizon: it takes the earlier Problem with its Solution, and
// matches resources and jobs by what they are, wherever they now stand in the lists. Two match if they have the same
// ID, Start, End, and Capacity or Demand, equals in the order given; failing that, if only Start differs, as when it
// has been cut to the present; and failing that, if they have the same ID and nothing else in either list has.
// A machine type matches the type that has its ID, or else one of its resources.
// What has no match is left out. The error matches [ErrInvalid] if the Solution is not one of that Problem's.
func WithWarmStartFrom(p Problem, earlier Solution) Option {
	return optionFunc(func(s *settings) error {
		for i, b := range earlier.Purchases {
			if b.Resource < 0 || b.Resource >= len(p.Resources) || b.Copies < 0 {
				return invalidArgument(fmt.Sprintf("WithWarmStartFrom: Purchases[%d]", i), fmt.Sprintf("%+v", b),
					fmt.Sprintf("must be copies of one of the earlier problem's %d resources", len(p.Resources)))
			}
		}
		for i, j := range earlier.Dropped {
			if j < 0 || j >= len(p.Jobs) {
				return invalidArgument(fmt.Sprintf("WithWarmStartFrom: Dropped[%d]", i), fmt.Sprint(j),
					fmt.Sprintf("must be one of the earlier problem's %d jobs", len(p.Jobs)))
			}
		}
		if err := validateEarlierMachines(p, earlier.Machines); err != nil {
			return err
		}
		s.warm, s.warmFrom = &earlier, &p
		s.autoOnly = "WithWarmStartFrom"
		return nil
	})
}

// warmStartFor returns the warm start in the indices of a problem, or nil if there is none.
func (s settings) warmStartFor(m *work.Meter, p Problem) *Solution {
	if s.warmFrom == nil {
		return s.warm
	}
	resources := instance.Match(m, s.warmFrom.Resources, p.Resources, func(r Resource) instance.Identity {
		return instance.Identity{ID: r.ID, Start: r.Start, End: r.End, Amount: r.Capacity}
	})
	jobs := instance.Match(m, s.warmFrom.Jobs, p.Jobs, func(j Job) instance.Identity {
		return instance.Identity{ID: j.ID, Start: j.Start, End: j.End, Amount: j.demand()}
	})
	var aligned Solution
	for _, b := range s.warm.Purchases {
		if now := resources[b.Resource]; now >= 0 {
			aligned.Purchases = append(aligned.Purchases, Purchase{now, b.Copies})
		}
	}
	served := slices.Repeat([]bool{true}, len(p.Jobs))
	for _, j := range s.warm.Dropped {
		if jobs[j] >= 0 {
			served[jobs[j]] = false
		}
	}
	aligned.Served, aligned.Dropped = splitJobs(served)
	aligned.Machines = p.alignMachines(*s.warmFrom, s.warm.Machines, resources, jobs)
	return &aligned
}

// Progress is the state of a running solve.
type Progress struct {
	Cost       float64       // of the best plan so far
	LowerBound float64       // no plan costs less
	Elapsed    time.Duration // since the call began
}

// WithProgress has report called with the first plan, and whenever the cost or
// the bound has improved. It runs on the caller's goroutine while the solver
// waits, so a panic in it reaches the caller. A nil function reports nothing.
func WithProgress(report func(Progress)) Option {
	return optionFunc(func(s *settings) error {
		s.Report = nil
		if began := s.began; report != nil {
			s.Report = func(cost, bound float64) {
				report(Progress{Cost: cost, LowerBound: statedBound(bound, cost), Elapsed: time.Since(began)})
			}
		}
		return nil
	})
}

// newSettings applies the options of a call to the defaults.
func newSettings(opts []Option) (settings, error) {
	s := settings{Config: auto.Config{Effort: 1, Workers: runtime.GOMAXPROCS(0)}, began: time.Now()}
	for _, o := range opts {
		switch o := o.(type) {
		case nil:
		case instrument:
			o.Attach(&s.Instruments)
		default:
			if err := o.apply(&s); err != nil {
				return s, err
			}
		}
	}
	if s.method == Paper && s.autoOnly != "" {
		const reason = "it steers the search of Auto, and Paper does not search"
		return s, invalidArgument(s.autoOnly, "given with WithMethod(Paper)", reason)
	}
	return s, nil
}

// run opens an exported call: it reads the options, applies the time limit,
// and calls body unless the context has already ended.
func run[T any](ctx context.Context, opts []Option, body func(*work.Meter, settings) (T, error)) (T, error) {
	var none T
	if ctx == nil {
		return none, invalidArgument("ctx", "nil", "pass context.Background() if there is no other")
	}
	s, err := newSettings(opts)
	if err != nil {
		return none, err
	}
	if err := ctx.Err(); err != nil {
		return none, stoppedError(err)
	}
	if s.timeLimit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.timeLimit)
		defer cancel()
	}
	_, s.hasDeadline = ctx.Deadline()
	m := work.NewMeter(ctx)
	result, err := body(m, s)
	if s.Work != nil {
		*s.Work = m.Work()
	}
	return result, err
}
