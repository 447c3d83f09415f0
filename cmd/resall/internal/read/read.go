// Package read reads the files that people export: jobs, demand over time, and price lists. Besides plain tables it
// knows Slurm's sacct, the Standard Workload Format, and bills in FOCUS or from AWS.
//
// A run makes a [Reader] with [NewReader], and calls [Reader.Demand] and then [Reader.Prices], or else only
// [Reader.Problem]. The reader notes what it has read, and what looks doubtful, in an [Account]. Its errors name the
// file, and the line and column where there is one; [IsFault] tells them from other errors.
//
// Package table finds the header that fits one of the formats in formats.go. The table becomes a sheet, which leaves
// out the rows that the format or the user excludes and learns how numbers and dates are written. Each row that is left
// is then read as a record. To add a format, describe it in a file of its own, as swf.go does, and list it in
// formats.go.
package read

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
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

	prices  *sheet      // opened first, since it says what the demand counts
	pools   *Pools      // nil unless both files have the column
	times   *timeReader // reads the times of the price list as it read those of the demand
	counted string      // what the demand of the first file is in, if it says
	order   cell.Order  // the order of dates that the demand has shown
}

// NewReader returns a reader that adds to an account.
func NewReader(o Options, account *Account) *Reader {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	o.sized, o.kinds = map[int]bool{}, map[[2]string]string{}
	return &Reader{o: o, account: account}
}

// A Demand is the files of jobs or of demand over time. Its times are in microseconds, and its amounts count Unit.
type Demand struct {
	File
	Axis  *timeline.Axis
	Unit  float64 // the user's amount that counts as 1
	Label string  // what the amounts count, such as "agents" or the header of their column

	Needs Needs        // the demand over time, which for jobs is their sum
	Total series.Curve // the sum of the needs
	Pools *Pools       // nil unless both files have the column

	Summed   bool        // whether a row is a quantity over its step
	Spending bool        // whether the price list has discounts, so that the amounts are money an hour at list prices
	Longest  resall.Term // of the offers with discounts
	Sacct    bool        // whether the jobs are from sacct

	// Jobs is nil for demand over time. Their order does not depend on that of the rows.
	Jobs                    []resall.Job
	Details                 []JobDetails
	HasPenalty, HasRequired bool // whether the files have these columns
}

// Demand reads the files of jobs or of demand, and adds them up.
func (in *Reader) Demand() (d *Demand, err error) {
	names := slices.Concat(in.o.Jobs, in.o.Demand)
	d = &Demand{File: File{in.account, strings.Join(names, ", ")}}
	if in.prices, err = in.openSheet(in.o.Prices, priceFormats, false); err != nil {
		return nil, err
	}
	if d.Longest, err = in.prices.findDiscounts(); err != nil {
		return nil, err
	}
	in.o.placing, in.o.pooled = in.prices.Has("machine"), in.prices.Has("pool")
	if in.o.Dimensions != nil && !in.o.placing {
		return nil, in.prices.Faultf("-dimensions needs a column machine, which names the type that an offer pays for")
	}
	if in.o.Jobs == nil && in.o.placing {
		in.prices.Warnf("the column %s is not used, since only jobs are put on machines", in.prices.Header("machine"))
		in.prices.Drop("machine")
	}
	d.Unit, d.Spending = in.o.unit(), in.o.spending
	steps, err := in.addAll(d, names)
	if err != nil {
		return nil, err
	}
	d.Pools = in.pools
	if d.Jobs != nil {
		if !d.closeEnds() {
			return nil, d.Faultf("its jobs span no time")
		}
		d.sortJobs()
		twice := false
		for i, j := range d.Jobs {
			piece := series.Piece{Start: j.Start, End: j.End, Amount: series.Amount{Whole: j.Demand}}
			d.Needs.add(d.Details[i].Choice, piece, len(d.Jobs)-i)
			if i > 0 && j == d.Jobs[i-1] && len(names) > 1 && !twice {
				d.Warnf("%s is there twice, and counts twice; the files may overlap", j.ID)
				twice = true
			}
		}
		steps = "in " + phrase.Counted(len(d.Jobs), "job")
	} else if len(names) > 1 {
		steps = "from " + phrase.Counted(len(names), "file")
	}
	if err := d.settleNeeds(); err != nil {
		return nil, err
	}
	d.Total = d.Needs.Total()
	a := d.Axis
	a.Span(d.Total)
	peak := d.DescribePeak(d.Total, in.o.Calls)
	d.Say("demand", fmt.Sprintf("%s to %s, %s; %s", a.Moment(a.First), a.Moment(a.Last), steps, peak))
	return d, nil
}

// addAll reads some files into the demand, and describes the steps of the last. Of several files, such as the parts
// of a bill, not every one needs to have a row that is used.
func (in *Reader) addAll(d *Demand, names []string) (steps string, err error) {
	var empty []string
	for _, name := range names {
		s, err := in.openDemand(name)
		if err == nil {
			steps, err = in.add(d, s)
		}
		if errors.As(err, new(emptyError)) && len(empty) < len(names)-1 {
			empty = append(empty, err.Error())
		} else if err != nil {
			return "", err
		}
	}
	d.Notices = append(d.Notices, empty...)
	return steps, nil
}

// openDemand opens a file of jobs or of demand, and settles what its rows mean.
func (in *Reader) openDemand(name string) (*sheet, error) {
	formats := demandFormats
	switch header := in.o.Columns["demand"]; {
	case in.o.Jobs != nil:
		formats = jobFormats
	case in.o.Calls && header == eachRow:
		formats = []format{callLog}
	case in.o.Calls && header == "":
		formats = append(slices.Clip(formats), callLog)
	}
	s, err := in.openSheet(name, formats, true)
	if err != nil {
		return nil, err
	}
	if in.pools == nil && in.o.pooled && s.namesPools() {
		in.pools = newPools(in.prices)
	}
	s.pools, in.prices.pools = in.pools, in.pools
	s.order = cmp.Or(s.order, in.order)
	in.order = s.order
	if s.o.Calls {
		return s, s.findCalls()
	}
	return s, s.readMoney()
}

// add reads the rows of a sheet into the demand, and describes their steps if they are not jobs.
func (in *Reader) add(d *Demand, s *sheet) (steps string, err error) {
	keys := []string{"time", "end"}
	if in.o.Jobs != nil {
		keys[0] = "start"
	}
	t, err := newTimeReader(s, keys...)
	if err != nil {
		return "", err
	}
	counted := cmp.Or(s.resource, s.suffix, "plain numbers")
	if s.inMoney() {
		counted = "money"
	}
	if in.times == nil {
		in.counted = counted
		in.times, d.Axis, d.Label, d.Summed = t, t.Axis, s.demandLabel(), s.unitHours > 0
		d.HasPenalty, d.Sacct = s.Has("penalty"), s.format.name == sacct.name
	}
	if counted != in.counted {
		s.Warnf("its demand is in %s, and is added to that of the first file, in %s", counted, in.counted)
	}
	s.adviseOnDimensions(in.prices)
	switch {
	case t.Notation != d.Axis.Notation || t.Weekly != d.Axis.Weekly:
		return "", s.Faultf("its times are not of the same kind as those of the first file")
	case s.Has("penalty") != d.HasPenalty:
		return "", s.Faultf("either every file of jobs has a column penalty, or none")
	case in.o.Jobs == nil:
		steps, err = d.addDemand(s, t)
	default:
		err = d.addJobs(s, t)
	}
	if err == nil {
		s.sayRows()
		s.sayColumns()
	}
	return steps, err
}

// demandLabel returns what the demand of a sheet counts.
func (s *sheet) demandLabel() string {
	switch {
	case s.o.Calls:
		return "agents"
	case s.o.spending:
		return "spend an hour, at list prices"
	case !s.Has("demand"):
		return "jobs"
	case s.resource != "":
		return cmp.Or(map[string]string{gpu: "GPUs", "cpu": "CPUs"}[s.resource], s.resource)
	case s.inMoney():
		return s.Header("demand") + " an hour"
	case s.unitHours > 0, strings.EqualFold(s.Header("demand"), "demand"), s.IsGrid(),
		s.Headless && s.format.name == "":
		return "units"
	}
	return cmp.Or(s.suffix, s.Header("demand"))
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
	s := in.prices
	if in.pools == nil && len(s.distinct("pool", s.rows)) > 1 {
		s.Warnf("its pools are not used, as the demand names none; -columns pool=HEADER names their column")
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
	return &PriceList{
		File: s.File, Offers: offers, Pools: in.pools, Dimensions: in.o.Dimensions,
		HasCapacity: s.Has("capacity"), HasMachine: s.Has("machine"), table: s.Table,
	}, nil
}

// Problem reads a file that holds a whole problem in the library's JSON.
func (in *Reader) Problem(name string) (p resall.Problem, err error) {
	err = in.source(name).Stream(func(r io.Reader) (err error) {
		p, err = resall.ReadProblem(r)
		return err
	})
	return p, err
}
