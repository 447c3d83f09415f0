package read

import (
	"cmp"
	"io"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"golang.org/x/text/encoding"
)

// Options says which files to read, and settles what they leave open. Only the names and Megabytes must be set.
type Options struct {
	// Jobs, Demand and Prices name the files. There are either Jobs or Demand. The name - stands for Stdin.
	Jobs, Demand []string
	Prices       string
	Stdin        io.Reader
	Megabytes    int64             // the size to which a file may unpack
	Progress     func(text string) // if not nil, is told how far the reading has come

	Columns    map[string]string // the header or the number of a column, by one of [ColumnKeys]
	Where      []Condition       // what a row of jobs or demand must meet to be used
	Dimensions []Dimension
	SkipBad    bool // whether bad rows of jobs or demand are left out and counted
	OpenEnds   bool // whether a job may lack its start or its end

	Encoding encoding.Encoding // the code page of a file that is not Unicode
	Mark     cell.Mark         // the decimal mark
	Order    cell.Order        // the order of the day and the month
	Zone     *time.Location    // the zone of dates without an offset
	TimeUnit string            // what a plain number counts as a time: a length, or see [IsTimeNotation]

	Step      resall.Term // the length for which a row of demand holds
	Unit      float64     // the amount of demand or capacity that counts as 1
	UnitHours bool        // whether a row of demand is a quantity over its step

	Calls      bool          // whether a row of demand is the calls in its step, or one call
	HandleTime time.Duration // how long a call holds an agent where the file does not say

	Period   resall.Term // the length after which time repeats
	Folded   bool        // whether the demand will be folded into one period, so that a job may be longer than that
	OnDemand float64     // the price on demand, or 0

	spending bool                 // whether the price list has discounts, so that the demand is money
	placing  bool                 // whether the price list has machines, so that the report names every job
	pooled   bool                 // whether the price list has pools, without which those of the demand add up
	kinds    map[[2]string]string // the first kind of usage in the bills, by what tells it and by pool
	sized    map[int]bool         // whether the values of a dimension are sizes with a unit, once one has been read
}

// unit returns the amount that the library counts as 1.
func (o *Options) unit() float64 { return cmp.Or(o.Unit, 1) }
