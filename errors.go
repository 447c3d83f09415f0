package resall

import (
	"errors"
	"fmt"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/instance"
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
	// unequal demands, a period, pools or service levels, or a budget that barely covers the jobs that must be served.
	// So can machine types with copy limits. More effort may settle it.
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

// callerError puts an error of the internal packages in the caller's terms. It leaves any other as it is.
func callerError(m *work.Meter, err error) error {
	var shortage *memory.Shortage
	var limit *instance.LimitError
	switch {
	case err == nil:
		return nil
	case err == m.Err(): //nolint:errorlint // An error that wraps it is in the caller's terms already.
		return stoppedError(err)
	case errors.Is(err, instance.ErrInfeasible):
		return ErrInfeasible
	case errors.Is(err, instance.ErrNoPlanFound):
		return ErrNoPlanFound
	case errors.As(err, &shortage):
		reason := fmt.Sprintf("solving it can need %v; see WithMemoryLimit", shortage)
		return tooLarge(invalidArgument("the problem", "too large", reason))
	case !errors.As(err, &limit):
		return err
	case limit.TooLarge:
		return tooLarge(invalidAmount(limit.Quantity, limit.Value, limit.Rule))
	}
	return invalidAmount(limit.Quantity, limit.Value, limit.Rule)
}

// memoryError returns the error for input that needs more memory than is available. The amount completes the claim.
func memoryError(field, value, claim string, need, available int64) error {
	shortage := &memory.Shortage{Need: need, Available: available}
	return tooLarge(invalidArgument(field, value, fmt.Sprintf("%s %v", claim, shortage)))
}
