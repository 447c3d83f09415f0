package resall

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/resall/resall/internal/memory"
	"github.com/resall/resall/internal/work"
)

// The bytes that a solve takes from the system for each element, beyond the Problem itself and with the garbage
// collector at its default pace. Each figure covers the hungriest shape of problem that was measured, at 300,000 to
// a million elements.
const (
	// These two are for a problem that serves every job and has no period, breaks, limits or pools.
	plainJobBytes, plainResourceBytes = 750, 600
	// These two are for any other problem with jobs.
	jobBytes, resourceBytes = 1350, 2600
	// These two are for a curve or metered demand. Each resource may cut a piece in two.
	pieceBytes, curveResourceBytes = 800, 1450
	// A piece of metered demand takes partBytes for each rate in force after the first.
	partBytes = 600
	// A limit takes termBytes more for each resource that it names.
	breakBytes, limitBytes, termBytes = 700, 1250, 170
	// A pool takes memberBytes more for each index. The other four are for what its translation adds.
	poolBytes, memberBytes                             = 1000, 100
	laneRowBytes, transferBytes, entryBytes, cellBytes = 500, 1200, 170, 16
	// The searches' own tables and the runtime's reserve grow to about this size, and no further.
	overheadBytes = 128 << 20
)

// The estimate is up to memorySpread times the need of the thriftiest shape that was measured. A process that can have
// smallMemory or less must have room for the whole estimate, so that it does not run out. A process that can have more
// must have room only for that thriftiest shape, so that it is not refused a problem that it could solve.
const memorySpread, smallMemory = 6, 4 << 30

// checkMemory refuses a valid problem whose solve may need more memory than the process can have.
func checkMemory(m *work.Meter, p Problem) error {
	need := p.solveBytes()
	available, ok := memory.Fits(roomFor(need))
	// Counting the parts takes a sweep, which is spared if the most that there can be would fit.
	if most := p.mostExtraParts(); ok && len(p.Pools) == 0 && most > 0 && !memory.Ample(roomFor(need+most*partBytes)) {
		if extra := p.extraParts(m); extra <= most { // More than that breaks a limit, which has its own error.
			need += extra * partBytes
			available, ok = memory.Fits(roomFor(need))
		}
	}
	if ok {
		return stopped(m)
	}
	return cmp.Or[error](stopped(m), memoryError("the problem", "too large", "solving it can need up to", need, available))
}

// checkPoolMemory is checkMemory for a problem with pools, once it is known how many bytes their translation adds.
func checkPoolMemory(p Problem, added int64) error {
	need := p.solveBytes() + added
	if available, ok := memory.Fits(roomFor(need)); !ok {
		return memoryError("the problem", "too large", "with its pools, solving it can need up to", need, available)
	}
	return nil
}

// roomFor returns the memory that must be available for a solve with a given estimate.
func roomFor(estimate int64) int64 { return max(min(estimate, smallMemory), estimate/memorySpread) }

// solveBytes estimates the most memory that a solve needs, leaving out the extra parts of metered demand.
func (p Problem) solveBytes() int64 {
	jobs, resources := int64(len(p.Jobs)), int64(len(p.Resources))
	var bytes int64
	switch {
	case p.Kind.levelled():
		bytes = p.levelPieces()*pieceBytes + resources*curveResourceBytes
	case p.Kind == Full && p.Period == 0 && len(p.Breaks) == 0 && len(p.Limits) == 0 && len(p.Pools) == 0:
		bytes = jobs*plainJobBytes + resources*plainResourceBytes
	default:
		bytes = jobs*jobBytes + resources*resourceBytes
	}
	bytes += int64(len(p.Breaks)) * breakBytes
	for i := range p.Limits {
		bytes += limitBytes + int64(len(p.Limits[i].Resources))*termBytes
	}
	for _, pool := range p.Pools {
		bytes += poolBytes + int64(len(pool.Resources)+len(pool.Jobs)+len(pool.Levels)+len(pool.Metered))*memberBytes
	}
	return bytes + min(bytes/2, overheadBytes)
}

// levelPieces returns about the most pieces that the levels cut time into. A level adds one piece if it comes
// after the one before it, as in a series, and otherwise up to two.
func (p Problem) levelPieces() int64 {
	pieces := int64(len(p.Levels) + len(p.Metered))
	for i := 1; i < len(p.Levels); i++ {
		if p.Levels[i].Start < p.Levels[i-1].End {
			pieces++
		}
	}
	for i := 1; i < len(p.Metered); i++ {
		if p.Metered[i].Start < p.Metered[i-1].End {
			pieces++
		}
	}
	return pieces
}

// mostExtraParts returns a quick upper bound on extraParts, for a problem that keeps the limit on rates in force.
func (p Problem) mostExtraParts() int64 {
	const few = 16
	var rates []float64
	for i := 0; i < len(p.Metered) && len(rates) < few; i++ {
		if !slices.Contains(rates, p.Metered[i].Rate) {
			rates = append(rates, p.Metered[i].Rate)
		}
	}
	further := max(len(rates)-1, 0)
	if len(rates) == few {
		further = len(p.Metered)
	}
	pieces := 2 * int64(len(p.Levels)+len(p.Metered)+len(p.Resources)+len(p.Breaks)+1)
	return min(int64(further)*pieces, int64(len(p.Metered))+pieces+MaxIntervals)
}

// extraParts counts the rates in force after the first, over all the pieces of metered demand. A few thousand
// levels that overlap at different rates come to millions. The result is of no use if m stops.
func (p Problem) extraParts(m *work.Meter) (extra int64) {
	line := p.laidOut(m)
	if m.Err() != nil {
		return 0
	}
	line.Kind = Curve // It has the same pieces, and only one part for each.
	c, err := newCurve(m, line.Problem)
	if err != nil {
		return 0
	}
	sweep := newRateSweep(m, line.Metered)
	sweep.each(m, c.pieces, func(_ int, active []int32, _ []int64) { extra += int64(len(active) - 1) })
	return extra
}

// memoryError returns the error for input that needs more memory than is available. The amount completes the claim.
func memoryError(field, value, claim string, need, available int64) *InputError {
	return invalidArgument(field, value, fmt.Sprintf("%s %s of memory, and %s is available", claim, memory.Format(need), memory.Format(available)))
}
