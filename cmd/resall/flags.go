package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/series"
)

const synopsis = `usage: resall plan (-jobs FILE... | -demand FILE...) -prices FILE [flags]
       resall plan [flags] problem.json
`

func (o *options) flags() *flag.FlagSet {
	f := flag.NewFlagSet("resall plan", flag.ContinueOnError)
	o.addFileFlags(f)
	o.addQuestionFlags(f)
	o.addReshapingFlags(f)
	o.addReadingFlags(f)
	o.addOutputFlags(f)
	return f
}

func (o *options) addFileFlags(f *flag.FlagSet) {
	add := func(files *[]string) func(string) error {
		return func(name string) error {
			*files = append(*files, name)
			return nil
		}
	}
	f.Func("jobs", "a `file` with the columns start and end or duration, and perhaps demand, penalty, id, required, "+
		"pool and tenant; or from sacct, or in SWF; several add up, and - is standard input", add(&o.jobs))
	f.Func("demand", "a `file` with the columns time, demand and perhaps pool, a grid of weekdays, a log of calls, "+
		"or a bill in FOCUS or from AWS; several add up", add(&o.demand))
	f.StringVar(&o.prices, "prices", "", "a `file` with the columns name, length, and cost, rate or discount, "+
		"and perhaps capacity, every, first, breaks, min, max, max_total, pool and machine")
	f.Func("dimensions", "the `columns` of both files that a job needs of its machine beside its demand, "+
		"such as memory,gpu; memory=ram gives another header", o.addDimensions)
}

func (o *options) addQuestionFlags(f *flag.FlagSet) {
	f.Func("serve", "the `share` of the jobs, or of the demand, to serve, such as 95%, "+
		"or that of each tenant, such as research=90%,prod=99%,*=95% (default all)", o.serve.add)
	f.Func("serve-by", "what a share of -serve counts: `jobs`, or hours for their demand times length (default jobs)",
		into(&o.byHours, choice(map[string]bool{"jobs": false, "hours": true})))
	f.Func("on-demand", "the `price` of one unit for an hour, paid for whatever is not covered",
		into(&o.onDemand, readAmount))
	f.Func("budget", "serve as much as this `sum` pays for", into(&o.budget, readAmount))
	f.Func("frontier", "price each of these `shares`, such as 90%,95%,100%", into(&o.frontier, readShares))
	f.Func("period", "the `length` after which time repeats, such as 1w", into(&o.period, readLength))
	f.Func("time-limit", "stop the search after this `duration`, such as 30s", into(&o.limit, readTimeLimit))
	f.Func("effort", "a `factor` on the work of the search (default 1)", into(&o.effort, readPositive))
}

func (o *options) addReshapingFlags(f *flag.FlagSet) {
	f.BoolVar(&o.unitHours, "unit-hours", false,
		"take a row of demand for a quantity over its step, such as the machine-hours of a day")
	f.Func("ahead", "plan for this `length` from the end of the data, such as 1y, by repeating its last whole weeks",
		into(&o.ahead, readAhead))
	f.Func("growth", "the `share` by which demand grows in a year of -ahead, such as 20%", into(&o.growth, readGrowth))
	f.Func("fold", "make one typical -period of many, by their `mean` or peak",
		into(&o.fold, choice(map[string]series.Fold{"mean": series.Mean, "peak": series.Peak})))
	f.Func("answer", "take the demand for calls, and staff them by Erlang C to this `target`: "+
		"a share of the calls and their longest wait, such as 80%/20s", into(&o.answer, readAnswer))
	f.Func("handle-time", "the `duration` for which a call holds an agent, such as 3m, if its row does not say",
		into(&o.handleTime, readHandleTime))
	f.Func("shrinkage", "the `share` of their paid time for which agents are away, such as 30%",
		into(&o.shrinkage, readShrinkage))
}

func (o *options) addReadingFlags(f *flag.FlagSet) {
	f.Func("columns", "the `headers` or numbers of columns that have other names, such as start=pickup,end=3",
		o.addColumns)
	f.Func("where", "use only the rows with these `values`, such as region=2,type!=spot; type=a,type=b takes either",
		o.addConditions)
	f.Func("encoding", "the `code page` of a file that is not Unicode, such as windows-1251 (default windows-1252)",
		into(&o.encoding, readEncoding))
	f.BoolVar(&o.skipBad, "skip-bad", false, "leave out the rows of jobs or demand that are not valid, and count them")
	f.BoolVar(&o.openEnds, "open-ended", false,
		"take an empty start or end of a job for the first or last time in the file")
	f.Func("decimal", "the decimal `mark`: point or comma (default as the file shows)",
		into(&o.mark, choice(map[string]cell.Mark{"point": '.', "comma": ','})))
	f.Func("dates", "the `order` of a date such as 03/04/2025: dmy or mdy (default as the file shows)",
		into(&o.order, choice(map[string]cell.Order{"dmy": cell.DayFirst, "mdy": cell.MonthFirst})))
	f.Func("zone", "the time `zone` of the dates and the calendar, such as Europe/Berlin or +01:00 (default UTC, "+
		"or the dates' common offset)", into(&o.zone, cell.Zone))
	f.Func("time-unit", "what a plain number counts as a time: a `unit` such as s, h or 15m; "+
		"unix, unix-ms, hhmm, yyyymmdd, or serial for a spreadsheet's days", into(&o.timeUnit, readTimeUnit))
	f.Func("step", "the `length` for which a row of demand holds (default inferred)", into(&o.step, readLength))
	f.Func("unit", "count demand and capacity in this `amount`, such as 0.001, rounding demand up",
		into(&o.unit, readPositive))
	f.Int64Var(&o.megabytes, "max-mb", 256, "refuse a file of more `megabytes`, when unpacked")
}

func (o *options) addOutputFlags(f *flag.FlagSet) {
	f.BoolVar(&o.json, "json", false, "print one JSON object")
	f.StringVar(&o.csv, "csv", "", "write the purchases, or the frontier, to this `file`; - is standard output")
	f.StringVar(&o.plot, "plot", "", "draw the plan, or the frontier, in this PNG, SVG or PDF `file`")
}

// addFile takes a name without a flag for one more file of jobs or of demand if it follows one, as the names do that a
// shell makes of a pattern. It reports whether it did.
func (o *options) addFile(before, name string) bool {
	for _, files := range []*[]string{&o.jobs, &o.demand} {
		if n := len(*files); n > 0 && (before == (*files)[n-1] || strings.HasSuffix(before, "="+(*files)[n-1])) {
			*files = append(*files, name)
			return true
		}
	}
	return false
}

// parseArgs reads a command line. If that asks for help, it writes it and returns flag.ErrHelp.
func parseArgs(args []string, help io.Writer) (*options, error) {
	o := &options{onDemand: math.NaN(), budget: math.NaN(), effort: 1, columns: map[string]string{}}
	f := o.flags()
	f.SetOutput(io.Discard)
	if len(args) > 0 && slices.Contains([]string{"help", "-h", "-help", "--help"}, args[0]) {
		args = []string{"plan", "-h"}
	}
	if len(args) == 0 || args[0] != "plan" {
		return nil, usageError("the only command is plan")
	}
	for len(args) > 0 {
		err := f.Parse(args[1:])
		switch {
		case errors.Is(err, flag.ErrHelp):
			_, _ = fmt.Fprint(help, synopsis+"\n")
			f.SetOutput(help)
			f.PrintDefaults()
			return nil, err
		case err != nil:
			return nil, usageError(err.Error())
		case f.NArg() > 0 && o.addFile(args[len(args)-f.NArg()-1], f.Arg(0)):
		case f.NArg() > 0 && o.problem != "":
			return nil, usageError(fmt.Sprintf("%q is a second file without a flag", f.Arg(0)))
		case f.NArg() > 0:
			o.problem = f.Arg(0)
		}
		args = f.Args()
	}
	var set []string
	f.Visit(func(given *flag.Flag) {
		if given.Value.String() != "false" {
			set = append(set, given.Name)
		}
	})
	return o, o.check(set)
}
