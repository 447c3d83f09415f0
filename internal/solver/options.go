package solver

import (
	"cmp"

	"github.com/resall/resall/internal/solver/dualtree"
)

// Options steer one solve.
type Options struct {
	Effort  float64 // multiplies the work
	Portion float64 // of the work that this solve gets, where a call makes several
	Seed    uint64
	Workers int

	Gap     float64 // stop at this relative gap
	Prove   bool    // go on until the gap is closed, whatever the effort
	Enough  float64 // if positive, in place of Gap: stop on knowing whether some plan costs no more
	Content float64 // a gap at which a problem too large to finish is not worth more rounds

	// Tidy, if not nil, returns a plan without the waste that the cover does not show. Every best plan goes through it,
	// so that what the caller makes of the last one can only get cheaper as the search goes on.
	Tidy func(x []int64) []int64

	Report func(cost, bound float64) // called, if not nil, when either has improved
	Stats  *Stats                    // filled, if not nil
	Tuning Tuning
}

// A Part is a part of the search that tests can switch off.
type Part uint

// The simpler forms of a problem, the relaxations for long columns, and the operators.
const (
	LazyLinks Part = 1 << iota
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
)

// Tuning holds the settings that only tests change. The zero value is the default.
type Tuning struct {
	Without        Part
	LongRows       int     // from which a column is long
	RegionColumns  int     // the most columns in a region, about
	ReducedColumns int     // from which a problem is reduced
	DenseWork      float64 // from which the simplex method gives way to the interior-point method
	dualtree.Sizes
}

func (t Tuning) withDefaults() Tuning {
	const (
		longRows       = 4096      // from which the cycles through a column slow the network simplex badly
		reducedColumns = 1000      // below which a proof is likely, and that takes all columns
		regionColumns  = 30_000    // which a core keeps in its cache
		denseWork      = 500e6     // about a second
		blockColumns   = 16_000    // enough that few cross a block's edges
		blockEntries   = 1_800_000 // which is 14 MB of tables
	)
	t.LongRows, t.RegionColumns, t.ReducedColumns = cmp.Or(t.LongRows, longRows), cmp.Or(t.RegionColumns, regionColumns), cmp.Or(t.ReducedColumns, reducedColumns)
	t.DenseWork = cmp.Or(t.DenseWork, denseWork)
	t.BlockColumns, t.BlockEntries = cmp.Or(t.BlockColumns, blockColumns), cmp.Or(t.BlockEntries, blockEntries)
	return t
}

func (s *Solver) uses(p Part) bool { return s.opts.Tuning.Without&p == 0 }
