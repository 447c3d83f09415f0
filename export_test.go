package resall

import (
	"fmt"
	"testing"

	"github.com/resall/resall/internal/solver/tuning"
)

// WithTuning switches parts of the default solver off, or makes its thresholds small.
func WithTuning(t tuning.Tuning) Option {
	return optionFunc(func(s *settings) error {
		s.Tuning = t
		return nil
	})
}

// Solved is solved, for the external tests.
var Solved = solved

// withWitness has every bound, reduction and pruned node checked against a valid plan.
func withWitness(t testing.TB, p Problem, known Solution) Option {
	return optionFunc(func(s *settings) error {
		s.known = &knownPlan{known, func(message string) { t.Errorf("%s\n%.3000s", message, fmt.Sprintf("%+v", p)) }}
		return nil
	})
}

// WithWitness is withWitness, for the external tests.
var WithWitness = withWitness
