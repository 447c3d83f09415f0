package operator

import (
	"slices"

	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/solver/relax"
	"github.com/resall/resall/internal/solver/tuning"
)

// These gaps decide how hard a search tries. They are relative to the cost.
const (
	// NarrowGap is a gap under which little is left to gain.
	NarrowGap = 0.002
	// WideGap is the gap that the library aims to come under. From there up a search has all its patience.
	WideGap = 0.01
)

// Traits say what kind of problem a search has, and how much work. They do not change while it runs.
type Traits struct {
	LargeCopies bool // Some column has a size above 1, so whole copies can cost far more than the relaxation.
	Banded      bool // The problem is general, has no large copies, and its columns are short, as shifts are.
	Levels      bool // Some links are service levels.
	Regions     int  // Time is divided into this many regions. A problem with more than one is large.
	Columns     int  // The work is allowed for this many columns.

	// The solver sets the rest when it begins the search.
	Aggregated bool    // The rows stand for many rows of another problem.
	Floor      float64 // A bound at a lower multiplier is of no use.
	Quota      int64   // An effort of 1 buys this work.
	Portion    float64 // The search gets this share of it, where a call makes several.
	RoundWork  int64   // A usual round has this work.
}

// TraitsOf returns the traits that follow from a presolved problem alone.
func TraitsOf(c *cover.Problem, t tuning.Tuning) Traits {
	const bandRows = 1000 // On more rows, a step of the simplex method takes longer and gains no more.
	traits := Traits{Columns: len(c.Cols), Regions: len(c.Cols)/t.RegionColumns + 1}
	traits.LargeCopies = slices.ContainsFunc(c.Cols, func(col cover.Column) bool { return col.Size > 1 })
	traits.Levels = c.HasLevels()
	traits.Banded = !traits.LargeCopies && c.General() && mostlyShort(c)
	if traits.Banded {
		traits.Regions = max(traits.Regions, len(c.Need)/bandRows)
	}
	return traits
}

// mostlyShort reports whether nearly all columns are short, as the shifts of many days are.
func mostlyShort(c *cover.Problem) bool {
	const (
		shortRows    = 100 // A day in quarters of an hour has fewer rows.
		shortPerLong = 100 // A few long columns among this many do not fill the basis.
	)
	long := 0
	for j := range c.Cols {
		if c.Cols[j].Len() > shortRows {
			long++
		}
	}
	return long*shortPerLong <= len(c.Cols)
}

// ProofChance is 1 for a problem that is small enough for branch and bound to finish, and falls towards 0 with its
// size.
func (t Traits) ProofChance() float64 { return min(1, relax.SmallColumns/float64(t.Columns)) }

// Small reports whether branch and bound may well finish.
func (t Traits) Small() bool { return t.Columns <= relax.SmallColumns }

// Latitude returns the factor by which a search's multiplier may differ from the bound's. In a problem of several
// regions no one purchase moves the multiplier much.
func (t Traits) Latitude() float64 {
	const most = 0.12
	return 1 + most/float64(min(t.Regions, 3))
}
