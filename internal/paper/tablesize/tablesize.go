// Package tablesize decides whether the paper's dynamic programmes may run, before their tables are allocated.
//
// An algorithm adds its memory and its steps to an [Estimate] while it plans its tables, and then asks for the
// [Estimate.Refusal]. The [Limits] are built in, or come from the caller's memory limit and deadline.
package tablesize

import (
	"cmp"
	"fmt"
	"math"

	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/work"
)

const (
	// defaultBytes is the built-in cap on the tables of one call. It keeps the tables and the input under 1 GB.
	defaultBytes = 512 << 20
	// defaultSteps is the built-in cap on their time, which is as long as a caller
	// who has set no deadline can be expected to wait.
	defaultSteps = 100 * stepsPerSecond
	// stepsPerSecond defines a step as a nanosecond of one core of the machine in docs/paper.md.
	stepsPerSecond = 1e9
	// mostTrialSteps keeps the trial behind a forecast to a small share of the time that it decides on.
	mostTrialSteps = defaultSteps / 10
	// mostCounted is how many states are counted for the sake of a refusal's total. It takes under half a second.
	mostCounted = 1 << 24
	// A limit above mostTableBytes is in effect none.
	mostTableBytes = 1 << 40
	// wordBytes is the size of a cost, and the most that an int or a pointer takes.
	wordBytes = 8
)

// Limits are what one call of the paper's algorithms may use.
type Limits struct {
	Bytes   int64   // of the tables
	Steps   float64 // +Inf if there is no cap
	Workers int
}

// DefaultLimits returns the built-in caps, which depend on neither the clock nor the caller.
func DefaultLimits(workers int) Limits {
	return Limits{Bytes: defaultBytes, Steps: defaultSteps, Workers: workers}
}

// CallerLimits returns the limits of a call that asks for the paper's algorithms. A deadline replaces the cap on steps.
// A memory limit in bytes replaces the cap on memory, unless it is 0.
func CallerLimits(hasDeadline bool, memoryLimit int64, workers int) Limits {
	limits := DefaultLimits(workers)
	limits.Bytes = cmp.Or(memoryLimit, limits.Bytes)
	if hasDeadline {
		limits.Steps = math.Inf(1)
	}
	return limits
}

// An Estimate adds up, before any table is allocated, estimates from above of
// the memory and time that the tables will take. They are floats so that they
// cannot overflow.
type Estimate struct {
	limits     Limits
	words      float64
	steps      float64
	trialSteps float64 // of making a forecast, which is closer to the truth than steps is

	held       float64 // the words that are allocated while planning
	counted    float64 // the states that have been counted
	room       float64 // the bytes that the process can have, or 0 until that matters
	unfinished bool    // the count was given up, so the totals are too low
	overflows  bool    // a table would need counts of more than 32 bits

	// These are for the words of a refusal.
	Longest int   // the most slots under a resource that does not span them all
	Highest int64 // the largest demand of a slot
}

// New returns an estimate of nothing so far.
func New(limits Limits) *Estimate { return &Estimate{limits: limits} }

// Words returns the memory that has been added, in words of 8 bytes.
func (b *Estimate) Words() float64 { return b.words }

// Steps returns the worst case of the steps that have been added.
func (b *Estimate) Steps() float64 { return b.steps }

// Count notes that some more states have been counted.
func (b *Estimate) Count(states int) { b.counted += float64(states) }

// Index notes a table whose entries are numbered in 32 bits.
func (b *Estimate) Index(entries float64) { b.overflows = b.overflows || entries > math.MaxInt32 }

// GivenUp reports whether the planning has passed the limit so far that it should stop.
func (b *Estimate) GivenUp() bool { return b.unfinished }

// AllocatedWords returns the most memory that the runtime takes for an allocation.
func AllocatedWords(words float64) float64 {
	const (
		leastWaste = 2    // the smallest sizes are this far apart
		mostWaste  = 1024 // large sizes are rounded up to a page
		wasteShare = 0.25 // and a page is this share of the least large size
	)
	return words + leastWaste + min(words*wasteShare, mostWaste)
}

// AddWords adds memory that the tables will take.
func (b *Estimate) AddWords(words float64) { b.words += words }

// AddSteps adds the worst case of some work, and that of a forecast of it.
func (b *Estimate) AddSteps(steps, trialSteps float64) {
	b.steps += steps
	b.trialSteps += trialSteps
}

// Hold adds memory that planning itself takes, and reports whether it may be allocated.
func (b *Estimate) Hold(words float64) bool {
	b.words += words
	b.held += words
	b.unfinished = b.unfinished || !b.fits(b.held)
	return !b.unfinished
}

// fits reports whether some memory is within the limit. Where the caller has in effect set none, it still refuses
// tables that the process cannot have, since their size is known exactly and to allocate them would end it.
func (b *Estimate) fits(words float64) bool {
	bytes := words * wordBytes
	if b.overflows || bytes > float64(b.limits.Bytes) {
		return false
	}
	if bytes <= defaultBytes || b.limits.Bytes <= mostTableBytes {
		return true
	}
	if b.room == 0 {
		available, _ := memory.Fits(mostTableBytes)
		b.room = float64(max(available, defaultBytes))
	}
	return bytes <= b.room
}

// Counting reports whether to go on counting states. That goes on for a while
// after the limit is passed, so that a refusal can say how much is needed.
func (b *Estimate) Counting() bool {
	if b.counted > mostCounted && !b.fits(b.words) {
		b.unfinished = true
	}
	return !b.unfinished
}

// A Cause holds the words of a refusal that depend on what the caller asked for.
type Cause struct {
	Shape      string // what makes the tables large
	MoreMemory string // how to lift the cap on memory
}

// Refusal returns the reason why the work may not go ahead, or "" if it may. If the steps could pass their limit,
// forecast decides, which returns the likely steps. The result is of no use if m stops.
func (b *Estimate) Refusal(m *work.Meter, forecast func() float64, cause Cause) string {
	var need, limit string
	switch {
	case m.Err() != nil:
		return ""
	case !b.fits(b.words):
		need, limit = b.memoryNeed(cause)
	case b.steps <= b.limits.Steps:
		return ""
	default:
		need = "could take up to " + formatSteps(b.steps)
		if b.trialSteps <= mostTrialSteps {
			steps := forecast()
			if steps <= b.limits.Steps {
				return ""
			}
			need = "would take about " + formatSteps(steps)
		}
		need = "it " + need + " of one core"
		limit = "the limit is " + formatSteps(b.limits.Steps) + " unless the context has a deadline"
	}
	return fmt.Sprintf("%s, and %s; %s", need, limit, cause.Shape)
}

// memoryNeed says how much memory the tables need, and what stands in the way.
func (b *Estimate) memoryNeed(cause Cause) (need, limit string) {
	bytes := b.words * wordBytes
	need = "its tables would take "
	if b.unfinished {
		need += "more than "
	}
	need += formatTableBytes(bytes)
	switch {
	case b.overflows:
		return need, "no memory limit allows a table with over 2^31 pairs of a place and a height"
	case bytes > float64(b.limits.Bytes):
		return need, "the limit is " + formatTableBytes(float64(b.limits.Bytes)) + cause.MoreMemory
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
