package resall

import "fmt"

const (
	// paperWords caps the tables of one call, in words of 8 bytes. It is
	// 512 MiB, which leaves room for the input under 1 GB.
	paperWords = 1 << 26
	// paperSteps caps their time. A step is one addition and comparison of
	// costs, about a nanosecond, so this is a minute or two on one core.
	paperSteps = 1e11
)

// A paperBudget adds up, before any table is allocated, estimates from above of
// the memory and time that the tables will take. They are floats so that they
// cannot overflow.
type paperBudget struct{ words, steps float64 }

// charge reports whether the total is still within the limits.
func (b *paperBudget) charge(words, steps float64) bool {
	b.words += words
	b.steps += steps
	return b.words <= paperWords && b.steps <= paperSteps
}

// refusal returns nil if the work may go ahead, and else the reason why not.
func (b *paperBudget) refusal(m *meter) error {
	switch {
	case m.err != nil:
		return m.stopped()
	case b.words > paperWords:
		return &UnsupportedError{Reason: fmt.Sprintf("its tables would take more than %d MiB", paperWords*8>>20), TooLarge: true}
	case b.steps > paperSteps:
		return &UnsupportedError{Reason: fmt.Sprintf("its tables could take more than %g steps to fill", paperSteps), TooLarge: true}
	}
	return nil
}
