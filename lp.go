package resall

import (
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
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
//	u7    the demand left uncovered on the piece of a curve numbered 7
//	s7    the spare capacity on row 7; not in the dense form
//	zero  0, a placeholder for a sum without terms
//
// Jobs that can stand in for each other share the variable of the first, which then
// counts how many of them are dropped. A comment line such as `\ z7 jobs 7 9 12`
// names them, and one such as `\ u7 time 60 120` gives the Start and End of a piece.
//
// The unit is 1 if every positive price is between 0.001 and 1e9. Otherwise it is
// the power of ten that best keeps the prices clear of a solver's absolute
// tolerances; the first line of the file gives it too. No unit helps a solver that
// works in floating point when prices, or amounts, span most of its 16 digits.
//
// The error matches [ErrInvalid], and then nothing is written, or wraps the error of
// w. In the default form, time, memory and output are linear in the input.
func WriteLP(w io.Writer, p Problem, opts LPOptions) (unit float64, err error) {
	if w == nil {
		return 0, invalidArgument("w", "nil", "must be a writer")
	}
	if err := p.validate(); err != nil {
		return 0, err
	}
	prog, err := lpPose(newMeter(context.Background()), p)
	if err != nil {
		return 0, err
	}
	if err := prog.write(w, opts.Dense); err != nil {
		return 0, fmt.Errorf("resall: writing the integer program: %w", err)
	}
	return prog.unit, nil
}

// An lpVariable is a whole number from least to most. Each one of it costs price, adds
// size to the rows of its span, and takes weight from the allowance.
type lpVariable struct {
	span
	name          string
	note          string // what it stands for, where the name does not say
	size          int64
	least, most   int64 // most may be unlimited
	price, weight float64
}

// An lpProgram asks for the cheapest values of the variables that cover the load on
// each row within the allowance.
type lpProgram struct {
	vars      []lpVariable
	load      []int64
	allowance float64
	unit      float64 // the price that is written as 1
}

// lpPose returns the program of a valid problem.
func lpPose(m *meter, p Problem) (*lpProgram, error) {
	flat := p
	if p.Kind == Curve {
		flat = Problem{Kind: Full, Jobs: flatten(m, p.Levels, p.Resources), Resources: p.Resources}
	}
	in, err := compress(m, flat)
	if err != nil {
		return nil, err
	}
	prog := &lpProgram{load: in.load}
	for i, r := range in.resources {
		prog.vars = append(prog.vars, lpVariable{
			span: r.span, name: "x" + strconv.Itoa(i), size: r.capacity, least: r.minCopies, most: r.maxCopies, price: r.cost,
		})
	}
	if p.Kind == Curve && p.Share < 1 {
		prog.addPieces(in, flat.Jobs, p.Share)
	} else {
		prog.addDrops(in)
	}
	prog.unit = lpUnit(prog.vars)
	return prog, nil
}

// addDrops adds a variable for each set of like jobs that may be dropped. One for
// each job would have the solver branch on choices that make no difference.
func (prog *lpProgram) addDrops(in *instance) {
	alike := map[task][]int{}
	for j, job := range in.jobs {
		if !job.required {
			alike[job] = append(alike[job], j)
		}
	}
	for j, job := range in.jobs {
		jobs := alike[job]
		if len(jobs) == 0 || jobs[0] != j {
			continue
		}
		v := lpVariable{span: job.span, name: "z" + strconv.Itoa(j), size: job.demand, most: int64(len(jobs)), price: job.penalty}
		if in.kind.counted() {
			v.weight = 1
		}
		if len(jobs) > 1 {
			note := []byte("jobs")
			for _, other := range jobs {
				note = strconv.AppendInt(append(note, ' '), int64(other), 10)
			}
			v.note = string(note)
		}
		prog.vars = append(prog.vars, v)
	}
	prog.allowance = float64(len(in.jobs) - in.k)
}

// addPieces adds a variable for the uncovered demand on each piece of a flat curve,
// weighted by its length in the longest step that measures all pieces.
func (prog *lpProgram) addPieces(in *instance, pieces []Job, share float64) {
	var weights []float64
	weights, prog.allowance = weigh(newMeter(context.Background()), pieces, share)
	for j, piece := range pieces {
		prog.vars = append(prog.vars, lpVariable{
			span: in.jobs[j].span, name: "u" + strconv.Itoa(j), note: fmt.Sprintf("time %d %d", piece.Start, piece.End),
			size: 1, most: piece.Demand, weight: weights[j],
		})
	}
}

const (
	// Prices in this range are written as they are. CBC ignores savings below 1e-5.
	lpLeastPrice, lpMostPrice = 1e-3, 1e9
	// lpTopPrice caps a scaled price, well short of the 1e20 that solvers take for infinity.
	lpTopPrice = 1e15
	// lpLeastExponent keeps the unit a normal float64.
	lpLeastExponent = -307
)

// lpUnit returns 1, or the power of ten that centres the prices on the range that
// needs no scaling.
func lpUnit(vars []lpVariable) float64 {
	least, most := math.Inf(1), 0.0
	for _, v := range vars {
		if v.price > 0 {
			least, most = min(least, v.price), max(most, v.price)
		}
	}
	if least >= lpLeastPrice && most <= lpMostPrice {
		return 1
	}
	centred := (math.Log10(least) + math.Log10(most) - math.Log10(lpLeastPrice*lpMostPrice)) / 2
	capped := math.Log10(most) - math.Log10(lpTopPrice)
	return math.Pow10(int(max(math.Round(centred), math.Ceil(capped), lpLeastExponent)))
}
