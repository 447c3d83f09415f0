package resall

import (
	"fmt"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/work"
)

// These are the bytes that a solve takes from the system, beyond the Problem itself and with the garbage collector at
// its default pace. Each figure covers the hungriest shape that was measured, at 300,000 to a million elements.
//
// The first group is for the instance, the cover before presolve, the checker and the Solution.
const (
	elementBytes  = 400  // for a job, a resource or a piece of a curve
	partBytes     = 300  // for each rate in force on a piece of metered demand
	breakBytes    = 400  // for a break
	limitBytes    = 1250 // for a limit
	termBytes     = 100  // for each resource that a limit names
	poolBytes     = 1000 // for a pool
	memberBytes   = 100  // for each index in a pool
	laneRowBytes  = 200  // for a row or a link that the translation of pools adds
	transferBytes = 500  // for a transfer between pools
	entryBytes    = 100  // for each part and term of a translated column
	cellBytes     = 16   // for each cell of a division's tables
)

// The second group is for the search, whose size is that of the cover after presolve.
const (
	rowBytes      = 300       // for a row
	linkBytes     = 8000      // for a link, which each worker's basis holds and each window copies
	dropBytes     = 650       // for a drop, or any column of one row
	resourceBytes = 2000      // for any other column, which the decomposition cuts into many pieces
	shapeBytes    = 350       // for each term of a column, and each part after its first
	tableBytes    = 32 << 10  // for each column, in tables that can be thinned
	mostTables    = 200 << 20 // at which those tables stop growing
)

// setupBytes estimates the memory of a solve but for its search, the rates in force and the translation of its pools.
func (p Problem) setupBytes() int64 {
	elements := int64(len(p.Jobs)+len(p.Resources)) + p.levelPieces()
	if p.Kind.levelled() {
		elements += int64(len(p.Resources)) // Each may cut a piece in two.
	}
	bytes := elements*elementBytes + int64(len(p.Breaks))*breakBytes
	for i := range p.Limits {
		bytes += limitBytes + int64(len(p.Limits[i].Resources))*termBytes
	}
	for _, pool := range p.Pools {
		bytes += poolBytes + int64(len(pool.Resources)+len(pool.Jobs)+len(pool.Levels)+len(pool.Metered))*memberBytes
	}
	return bytes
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

// reserveSearch checks that there is memory to search some presolved covers, and holds m's tables to what is left.
func reserveSearch(m *work.Meter, account *memory.Account, covers ...*cover.Problem) error {
	var fixed, tables int64
	for _, c := range covers {
		fixed += int64(len(c.Need))*rowBytes + int64(len(c.Links))*linkBytes
		tables += int64(len(c.Cols)) * tableBytes
		for j := range c.Cols {
			col := &c.Cols[j]
			if col.Drop || col.Len() <= 1 {
				fixed += dropBytes
			} else {
				fixed += resourceBytes
			}
			fixed += int64(max(col.PartCount()-1, 0)+len(col.Terms())) * shapeBytes
		}
	}
	tables, err := account.Search(fixed, min(tables, mostTables))
	m.LimitTables(tables)
	return solveMemoryError(err)
}

// solveMemoryError returns the error for a solve that an account has refused, or nil if it has not.
func solveMemoryError(shortage error) error {
	if shortage == nil {
		return nil
	}
	return tooLarge(invalidArgument("the problem", "too large", fmt.Sprintf("solving it can need %v; see WithMemoryLimit", shortage)))
}

// memoryError returns the error for input that needs more memory than is available. The amount completes the claim.
func memoryError(field, value, claim string, need, available int64) error {
	return tooLarge(invalidArgument(field, value, fmt.Sprintf("%s %v", claim, &memory.Shortage{Need: need, Available: available})))
}
