package resall

import (
	"context"
	"fmt"
	"io"

	"github.com/resall/resall/internal/auto"
	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/work"
)

// LPOptions says how [WriteLP] poses a problem. The zero value is the default.
type LPOptions struct {
	// Dense lists on each row every variable that is active at its instant. The
	// default lists only those that start or end there. The optimum is the same.
	// A solver often finds stronger cuts in the dense form, but its size can be
	// quadratic in the input.
	Dense bool
}

// WriteLP writes a problem as an integer program in LP format, for a solver such as
// CBC or HiGHS. The program's optimum times the returned unit is the least Cost of
// the problem, and a problem without a plan gives an infeasible program. No ID is
// written. The variables are:
//
//	x7    the copies of Resources[7], MinCopies included
//	z7    1 if Jobs[7] is dropped; a job that must be served has no variable
//	u7    the demand left uncovered on the piece of a curve numbered 7; metered demand
//	      has one for each rate in force on a piece, the cheapest first; with pools,
//	      demand that accepts other resources has other pieces
//	f7    capacity that passes from shared resources to some demand at one instant; only where many pools overlap
//	v7    u7 in the unit of the rows, where they are scaled
//	g7    in place of f7, in that unit
//	s7    the spare capacity on row 7, in that unit; not in the dense form
//	zero  0, a placeholder for a sum without terms
//
// Jobs that can stand in for each other share the variable of the first, which then
// counts how many of them are dropped. A comment line such as `\ z7 jobs 7 9 12`
// names them, and one such as `\ u7 time 60 120` gives the Start and End of a piece.
//
// The row limit7 is Limits[7], turned to an upper bound and with whole weights where it can be.
// Any further rows of that name hold the f variables to the capacity that is bought.
// The row service7 is ServiceLevels[7], as an upper bound on the weight that is dropped.
// Amounts are cut to the peak load and divided by their common divisor, and a row whose
// coefficients are still large is divided by a power of two. Give CBC 2.10 the option
// "preprocess off" for a file that has v variables, since its preprocessing can undo their scale.
//
// The unit is 1 if every positive price is between 0.001 and 1e9. Otherwise it is
// the power of ten that best keeps the prices clear of a solver's absolute
// tolerances; the first line of the file gives it too. No unit helps a solver that
// works in floating point when prices, or amounts, span most of its 16 digits.
//
// It does not take machine types.
// The error matches [ErrInvalid], and then nothing is written, or wraps the error of
// w. In the default form, time, memory and output are linear in the input, unless pools overlap.
func WriteLP(w io.Writer, p Problem, opts LPOptions) (unit float64, err error) {
	if w == nil {
		return 0, invalidArgument("w", "nil", "must be a writer")
	}
	if err := p.Validate(); err != nil {
		return 0, err
	}
	if len(p.MachineTypes) > 0 {
		const reason = "must be 0, since WriteLP poses only pooled capacity"
		return 0, invalidArgument("len(MachineTypes)", fmt.Sprint(len(p.MachineTypes)), reason)
	}
	m := work.NewMeter(context.Background())
	in, err := compress(m, p, 0)
	if err != nil {
		return 0, err
	}
	program, err := auto.Program(m, in, lanes.Explicit)
	if err != nil {
		return 0, callerError(m, err)
	}
	unit, err = program.Write(w, opts.Dense)
	if err != nil {
		return 0, fmt.Errorf("resall: writing the integer program: %w", err)
	}
	return unit, nil
}
