package resall

import (
	"errors"
	"fmt"
	"strings"

	"github.com/resall/resall/internal/work"
)

// Every error of this package matches one of these with [errors.Is], or wraps
// the error of the caller's context or writer.
var (
	// ErrInvalid marks input that breaks a rule or a limit. The details are
	// in an [*InputError] or a [*MountainError].
	ErrInvalid = errors.New("resall: invalid input")
	// ErrTooLarge marks input that is refused for its size alone: it has more elements than [MaxIntervals]
	// allows, or needs more memory or time than the call may take. Such an error also matches [ErrInvalid] and
	// has an [*InputError], or if [Paper] refuses, matches [ErrUnsupported] and has an [*UnsupportedError].
	ErrTooLarge = errors.New("resall: input too large")
	// ErrInfeasible marks a proof that no plan exists. The details are in an
	// [*InfeasibleError].
	ErrInfeasible = errors.New("resall: no plan exists")
	// ErrNoPlanFound means that the search found no plan and no proof that
	// there is none. Only tight Limits can end so, a partial cover with copy limits and
	// unequal demands, a period or pools, or a budget that barely covers the required jobs.
	// More effort may settle it.
	ErrNoPlanFound = errors.New("resall: found no plan, though one may exist")
	// ErrUnsupported marks input that the paper's algorithms refuse. The
	// details are in an [*UnsupportedError].
	ErrUnsupported = errors.New("resall: outside the reach of the paper's algorithm")
	// ErrViolation marks an answer that fails a check. The details are in a
	// [*ViolationError]. From a solve, it means that a fault in this library has
	// made a wrong plan or bound, which was withheld.
	ErrViolation = errors.New("resall: check failed")
)

// An InputError names the first value that is not valid. It matches
// [ErrInvalid].
type InputError struct {
	Element string // such as "job" or "resource"; empty for a plain argument or an option
	Index   int    // of the element in the caller's slice
	ID      string // of the element, if it has one
	Field   string // the field, argument or option
	Value   string // as given
	Reason  string // the rule that it breaks
}

// Error names the element, the field and the value, and gives the rule.
func (e *InputError) Error() string {
	where := ""
	if e.Element != "" {
		where = describe(e.Element, e.Index, e.ID) + ": "
	}
	return fmt.Sprintf("resall: %s%s is %s: %s", where, e.Field, e.Value, e.Reason)
}

// Unwrap returns [ErrInvalid].
func (e *InputError) Unwrap() error { return ErrInvalid }

// A sizeError is an InputError that also matches ErrTooLarge.
type sizeError struct{ error }

// tooLarge marks the error for input that is refused for its size alone.
func tooLarge(err error) error { return sizeError{err} }

func (e sizeError) Is(target error) bool { return target == ErrTooLarge }

func (e sizeError) Unwrap() error { return e.error }

func invalidArgument(field, value, reason string) *InputError {
	return &InputError{Field: field, Value: value, Reason: reason}
}

// describe names an element of the caller's input.
func describe(element string, index int, id string) string {
	if id == "" {
		return fmt.Sprintf("%s %d", element, index)
	}
	return fmt.Sprintf("%s %d (%q)", element, index, id)
}

// A MountainError names two jobs that share no instant, which shows that the
// jobs are not a mountain. It matches [ErrInvalid].
type MountainError struct {
	First, Second     int    // indices into the caller's jobs; First ends before Second starts
	FirstID, SecondID string // their IDs, if they have any
}

// Error names the two jobs.
func (e *MountainError) Error() string {
	return fmt.Sprintf("resall: the jobs are not a mountain: %s and %s share no instant; use SolvePartial",
		describe("job", e.First, e.FirstID), describe("job", e.Second, e.SecondID))
}

// Unwrap returns [ErrInvalid].
func (e *MountainError) Unwrap() error { return ErrInvalid }

// A Shortfall is an interval on which demand exceeds capacity.
type Shortfall struct {
	Start  int64 `json:"start"`
	End    int64 `json:"end"`
	Amount int64 `json:"amount"` // demand less capacity, throughout [Start, End)
}

// An InfeasibleError explains why no plan exists. It matches [ErrInfeasible].
type InfeasibleError struct {
	// Shortfalls says, in order of time, where demand exceeds all the
	// capacity that can be bought. The demand is that of the required jobs
	// when they alone do not fit, and else that of all jobs.
	Shortfalls []Shortfall
	// MaxServed is a number of jobs that no plan exceeds. When the required
	// jobs alone do not fit, it counts as if none were required. It is 0
	// for input that has a demand curve in place of jobs.
	MaxServed int
	// Exact reports that MaxServed jobs can in fact be served. It always
	// holds for jobs of equal demand, and for resources without MaxCopies, unless there is a period, a limit or a pool.
	Exact bool
	// MinCost is set, in place of the fields above, when a budget is too
	// small: committed copies and required jobs cost at least this much.
	MinCost float64
	// MaxShare is the largest share of a demand curve that can be covered. Passed as
	// the share, it gives a plan. It is 0 for input that has jobs.
	MaxShare float64
	// Limits holds, in place of Shortfalls, the indices of limits that leave no plan between them,
	// and LimitIDs their IDs. None that was proven not to matter is among them. MaxServed and
	// MaxShare keep all the limits, and are 0 if no purchase at all does. MaxShare is then the
	// largest that a search has found. The search for all this is brief, and a deadline cuts it short.
	Limits   []int
	LimitIDs []string
	// Pools holds, for each of the Shortfalls of a problem with pools, the indices of the pools that are short together,
	// and PoolIDs their IDs. Their demand competes for capacity that cannot serve it all, and Amount is what is left
	// however that capacity is divided. A list is empty where only demand in no pool is short.
	Pools   [][]int
	PoolIDs [][]string
}

// Error gives the first few shortfalls or limits, and how much can be served.
func (e *InfeasibleError) Error() string {
	if e.MinCost > 0 {
		return fmt.Sprintf("%v within the budget: committed copies and required jobs cost at least %v", ErrInfeasible, e.MinCost)
	}
	const shown = 3
	var parts []string
	for at, s := range e.Shortfalls[:min(shown, len(e.Shortfalls))] {
		parts = append(parts, fmt.Sprintf("by %d on [%d, %d)", s.Amount, s.Start, s.End))
		if at < min(len(e.Pools), len(e.PoolIDs)) {
			parts[at] += inPools(e.Pools[at], e.PoolIDs[at])
		}
	}
	if more := len(e.Shortfalls) - shown; more > 0 {
		parts = append(parts, fmt.Sprintf("and on %d more intervals", more))
	}
	text := fmt.Sprintf("%v: capacity is short %s", ErrInfeasible, strings.Join(parts, ", "))
	if len(e.Limits) > 0 {
		text = fmt.Sprintf("%v within %s", ErrInfeasible, listed("limit", e.Limits, e.LimitIDs))
	}
	if e.MaxServed > 0 || e.Exact {
		text += fmt.Sprintf("; at most %d of the jobs can be served", e.MaxServed)
	}
	if e.MaxShare > 0 {
		text += fmt.Sprintf("; a share of at most %v can be covered", e.MaxShare)
	}
	return text
}

// listed names the first few of some limits or pools.
func listed(element string, indices []int, ids []string) string {
	const shown = 5
	var names []string
	for at, i := range indices[:min(shown, len(indices))] {
		id := ""
		if at < len(ids) {
			id = ids[at]
		}
		names = append(names, describe(element, i, id))
	}
	if more := len(indices) - shown; more > 0 {
		names = append(names, fmt.Sprintf("%d more %ss", more, element))
	}
	return strings.Join(names, " and ")
}

// inPools returns the words that name the pools of a shortfall, if it has any.
func inPools(pools []int, ids []string) string {
	if len(pools) == 0 {
		return ""
	}
	return " in " + listed("pool", pools, ids)
}

// poolIDs returns the IDs of some pools.
func (p Problem) poolIDs(pools []int) (ids []string) {
	for _, i := range pools {
		ids = append(ids, p.Pools[i].ID)
	}
	return ids
}

// Unwrap returns [ErrInfeasible].
func (e *InfeasibleError) Unwrap() error { return ErrInfeasible }

// An UnsupportedError says why one of the paper's algorithms refused valid
// input. It matches [ErrUnsupported].
type UnsupportedError struct {
	Reason   string
	TooLarge bool // the theorem covers the input, but its tables would pass the limit
}

// Error gives the reason and points to [Auto].
func (e *UnsupportedError) Error() string {
	return fmt.Sprintf("%v: %s; the default method, Auto, has no such limit", ErrUnsupported, e.Reason)
}

// Is reports whether the target is [ErrTooLarge] and the input was refused for its size.
func (e *UnsupportedError) Is(target error) bool { return e.TooLarge && target == ErrTooLarge }

// Unwrap returns [ErrUnsupported].
func (e *UnsupportedError) Unwrap() error { return ErrUnsupported }

// A ViolationError names the first rule that a checked answer breaks. It
// matches [ErrViolation].
type ViolationError struct {
	Field  string // the part of the answer at fault, such as "Purchases" or "Cost"
	Reason string
}

// Error gives the field and the reason.
func (e *ViolationError) Error() string {
	return fmt.Sprintf("%v: %s: %s", ErrViolation, e.Field, e.Reason)
}

// Unwrap returns [ErrViolation].
func (e *ViolationError) Unwrap() error { return ErrViolation }

// stoppedError wraps the error of a context that ended before there was an answer.
func stoppedError(err error) error {
	return fmt.Errorf("resall: stopped before there was an answer: %w", err)
}

// stopped returns nil, or the error for a call whose context ended before it
// had an answer.
func stopped(m *work.Meter) error {
	if m.Err() == nil {
		return nil
	}
	return stoppedError(m.Err())
}
