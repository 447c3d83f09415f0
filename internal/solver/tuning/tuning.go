// Package tuning names the techniques of the default solver and the sizes at which it changes its method.
//
// The library always solves with the zero [Tuning]. The tests make the sizes small, so that tiny problems take the
// paths of large ones, and resall-bench switches techniques off to measure what each is worth.
package tuning

import (
	"cmp"
	"math/bits"
	"strings"
)

// A Technique is a set of the things that the solver can do without.
type Technique uint

// These are the simpler forms of a problem, the relaxations for long columns, the operators, the cuts, the
// searches that the default method runs beside its first, and the simplex method for the root of the cutting planes.
const (
	LazyLinks Technique = 1 << iota
	LazyGaps
	Aggregation
	Weighing
	Reductions
	LongColumns
	Branching
	Ascent
	TreeDives
	Dives
	Windows
	Rebuilds
	Exchanges
	Cuts
	EasyAnswers
	SecondSearch
	ExactRoot
)

var names = [...]string{
	"lazy links", "lazy gaps", "aggregation", "weighing", "reductions", "long columns",
	"branch and bound", "ascent", "tree dives", "dives", "windows", "rebuilds", "exchanges", "cuts",
	"easy answers", "second search", "exact root",
}

// Techniques returns each technique on its own.
func Techniques() []Technique {
	all := make([]Technique, len(names))
	for i := range all {
		all[i] = 1 << i
	}
	return all
}

// String names the techniques of the set.
func (t Technique) String() string {
	var own []string
	for t &= 1<<len(names) - 1; t != 0; t &= t - 1 {
		own = append(own, names[bits.TrailingZeros(uint(t))])
	}
	return strings.Join(own, ", ")
}

// A Tuning changes how the solver works. Each field that is 0 stands for its default.
type Tuning struct {
	Without        Technique
	LongRows       int     // A column of this many rows is long.
	RegionColumns  int     // A region has about this many columns at most.
	ReducedColumns int     // A problem of this many columns is reduced.
	DenseWork      float64 // The proximal point method takes over where the simplex method would need this work.
	BlockColumns   int     // A block of the tree decomposition has about this many columns.
	BlockEntries   int     // The tables of such a block have about this many entries.
}

// WithDefaults returns the tuning with every field set.
func (t Tuning) WithDefaults() Tuning {
	const (
		longRows       = 4096      // From this length, the cycles through a column slow the network simplex badly.
		regionColumns  = 30_000    // A core keeps this many columns in its cache.
		reducedColumns = 1000      // Below this size a proof is likely, and a proof needs all the columns.
		denseWork      = 500e6     // This takes about a second.
		blockColumns   = 16_000    // Few columns cross the edges of a block of this size.
		blockEntries   = 1_800_000 // These take 14 MB.
	)
	t.LongRows = cmp.Or(t.LongRows, longRows)
	t.RegionColumns = cmp.Or(t.RegionColumns, regionColumns)
	t.ReducedColumns = cmp.Or(t.ReducedColumns, reducedColumns)
	t.DenseWork = cmp.Or(t.DenseWork, denseWork)
	t.BlockColumns = cmp.Or(t.BlockColumns, blockColumns)
	t.BlockEntries = cmp.Or(t.BlockEntries, blockEntries)
	return t
}

// Uses reports whether a technique is switched on.
func (t Tuning) Uses(technique Technique) bool { return t.Without&technique == 0 }
