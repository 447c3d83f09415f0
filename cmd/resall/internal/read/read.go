// Package read reads the files that people export: jobs, demand over time, and price lists. Besides plain tables it
// knows Slurm's sacct, the Standard Workload Format and FOCUS bills.
//
// A run makes a [Reader] with [NewReader], and calls [Reader.Demand] and then [Reader.Prices], or else only
// [Reader.Problem]. The reader notes what it has read, and what looks doubtful, in an [Account]. Its errors name the
// file, and the line and column where there is one; [IsFault] tells them from other errors.
//
// Package table finds the header that fits one of the formats in formats.go. The table becomes a sheet, which leaves
// out the rows that the format or the user excludes and learns how numbers and dates are written. Each row that is left
// is then read as a record. To add a format, describe it in a file of its own, as focus.go does, and list it in
// formats.go.
package read

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// A Reader reads the files of one run.
type Reader struct {
	o       Options
	account *Account

	prices *sheet      // nil until the price list has been opened
	pools  *Pools      // nil unless both files have the column
	times  *timeReader // reads the times of the price list as it read those of the demand
	order  cell.Order  // the order of dates that the demand has shown
}

// NewReader returns a reader that adds to an account.
func NewReader(o Options, account *Account) *Reader {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	return &Reader{o: o, account: account}
}

// A Demand is a file of jobs or of demand over time. Its times are in microseconds, and its amounts count Unit.
type Demand struct {
	File
	Axis  *timeline.Axis
	Unit  float64 // the amount in the file that counts as 1
	Label string  // what the amounts count, such as "agents" or the header of their column

	Needs Needs        // the demand over time, which for jobs is their sum
	Total series.Curve // the sum of the needs
	Pools *Pools       // nil unless both files have the column

	// Jobs is nil for a file of demand over time. Their order does not depend on that of the rows.
	Jobs                    []resall.Job
	Places                  []int // the place of each job among those of the file
	Choices                 []int // the choice of pools that each job makes, if there are pools
	HasPenalty, HasRequired bool  // whether the file has these columns
}

// Demand reads the file of jobs or of demand.
func (in *Reader) Demand() (*Demand, error) {
	name, formats, timeKeys := in.o.Jobs, jobFormats, []string{"start", "end"}
	if in.o.Demand != "" {
		name, formats, timeKeys = in.o.Demand, demandFormats, []string{"time", "end"}
	}
	s, err := in.openSheet(name, formats, in.o.Where)
	if err != nil {
		return nil, err
	}
	s.skippable = true
	if err := in.findPools(s); err != nil {
		return nil, err
	}
	in.order = s.order
	in.times, err = newTimeReader(s, timeKeys...)
	if err != nil {
		return nil, err
	}
	return s.readNeeds(in.times)
}

// findPools opens the price list early if the demand has a column of pools, since the price list names them.
func (in *Reader) findPools(demand *sheet) error {
	if !demand.Has("pool") {
		return nil
	}
	if err := in.openPrices(); err != nil {
		return err
	}
	if !in.prices.Has("pool") {
		demand.ignorePools()
		return nil
	}
	in.pools = newPools(in.prices)
	demand.pools, in.prices.pools = in.pools, in.pools
	return nil
}

// readNeeds reads the rows of a sheet of jobs or of demand, and says what they come to.
func (s *sheet) readNeeds(t *timeReader) (*Demand, error) {
	a := t.Axis
	d := &Demand{
		File: s.File, Axis: a, Unit: s.o.unit(), Label: s.demandLabel(), Pools: s.pools,
		HasPenalty: s.Has("penalty"), HasRequired: s.Has("required"),
	}
	var steps string
	if s.o.Demand != "" {
		var err error
		d.Needs, steps, err = readDemand(s, t)
		if err != nil {
			return nil, err
		}
	} else {
		jobs, choices, err := readJobs(s, t)
		if err != nil {
			return nil, err
		}
		d.Jobs, d.Places = sortJobs(jobs)
		d.Choices = inOrder(choices, d.Places)
		d.Needs = s.needsOf(d.Jobs, d.Choices)
		steps = "in " + phrase.Counted(len(d.Jobs), "job")
	}
	d.Total = d.Needs.Total()
	a.Span(d.Total)
	s.sayRows()
	s.sayColumns()
	peak := d.DescribePeak(d.Total, s.o.Calls)
	s.Say("demand", fmt.Sprintf("%s to %s, %s; %s", a.Moment(a.First), a.Moment(a.Last), steps, peak))
	s.adviseOnRepeatedTimes(a)
	return d, nil
}

// demandLabel returns what the demand of a sheet counts.
func (s *sheet) demandLabel() string {
	switch {
	case s.o.Calls:
		return "agents"
	case !s.Has("demand"):
		return "jobs"
	case s.unitHours > 0, strings.EqualFold(s.Header("demand"), "demand"), s.IsGrid(),
		s.Headless && s.format.name == "":
		return "units"
	}
	return cmp.Or(s.resource, s.Header("demand"))
}

// DescribePeak gives the height and the time of the peak of a curve that was made of this demand. If ofCalls is true,
// the curve is still calls an hour.
func (d *Demand) DescribePeak(curve series.Curve, ofCalls bool) string {
	p, unit := curve.Peak(), ""
	if ofCalls {
		unit = " calls an hour"
	}
	return fmt.Sprintf("peak %s%s at %s", phrase.Rounded(p.Float()*d.Unit), unit, d.Axis.Moment(p.Start))
}

// Prices reads the price list, once [Reader.Demand] has succeeded. The offers start within the span that the axis of
// the demand has now, so whatever folds or extends the demand comes first.
func (in *Reader) Prices() (*PriceList, error) {
	if err := in.openPrices(); err != nil {
		return nil, err
	}
	s := in.prices
	if in.pools == nil {
		s.ignorePools()
	}
	s.order = cmp.Or(s.order, in.order)
	offers, err := readPrices(s, in.times)
	if err != nil {
		return nil, err
	}
	if s.leftOut != nil {
		s.sayRows()
	}
	s.adviseOnPriceColumns()
	return &PriceList{File: s.File, Offers: offers, Pools: in.pools, RateHeader: s.Header("rate"), table: s.Table}, nil
}

// openPrices opens the price list, unless it is open.
func (in *Reader) openPrices() (err error) {
	if in.prices == nil {
		in.prices, err = in.openSheet(in.o.Prices, priceFormats, nil)
	}
	return err
}

// Problem reads a file that holds a whole problem in the library's JSON.
func (in *Reader) Problem(name string) (p resall.Problem, err error) {
	err = in.source(name).Stream(func(r io.Reader) (err error) {
		p, err = resall.ReadProblem(r)
		return err
	})
	return p, err
}
