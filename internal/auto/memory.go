package auto

import (
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/work"
)

// These are the bytes that a search takes from the system, with the garbage collector at its default pace. Each figure
// covers the hungriest shape of presolved cover that was measured.
const (
	rowBytes      = 300       // for a row
	linkBytes     = 8000      // for a link, which each worker's basis holds and each window copies
	dropBytes     = 650       // for a drop, or any column of one row
	resourceBytes = 2000      // for any other column, which the decomposition cuts into many pieces
	shapeBytes    = 350       // for each term of a column, and each part after its first
	tableBytes    = 32 << 10  // for each column, in tables that can be thinned
	mostTables    = 200 << 20 // at which those tables stop growing
)

// reserve checks that there is memory to search some presolved covers, and holds m's tables to what is left.
func reserve(m *work.Meter, account *memory.Account, covers ...*cover.Problem) error {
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
	return err
}
