package read

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/cell"
	"github.com/resall/resall/cmd/resall/internal/series"
)

const (
	openStart = math.MinInt64 // stands for the start of a job that has none, until the first time is known
	openEnd   = math.MaxInt64 // stands for the end of a job that has none, until the last time is known
)

// The reasons under which rows are counted that also give a notice.
const (
	noLength      = "of no length"
	blankDemand   = "with a blank demand"
	roundedUp     = "rounded up"
	shownTwice    = "at a time that the clocks show twice"
	addedToOthers = "added to another of the same time"
)

// A jobReader reads the rows of a sheet as jobs.
type jobReader struct {
	*timeReader
	lengthUnit float64 // the microseconds that a plain number counts as a duration, or 0
	jobs       []resall.Job
	choices    []int // of each job, if there are pools
}

// readJobs returns the jobs of a sheet, in microseconds, and the choice of each if there are pools.
func readJobs(s *sheet, t *timeReader) ([]resall.Job, []int, error) {
	const perJob = 400 // bytes, for the job, its name, its sorted copy and its part of the demand curve
	if err := s.Reserve(int64(len(s.rows)), "jobs", perJob); err != nil {
		return nil, nil, err
	}
	j := jobReader{timeReader: t, lengthUnit: t.durationUnit(s), jobs: make([]resall.Job, 0, len(s.rows))}
	if err := s.each(j.readJob); err != nil {
		return nil, nil, err
	}
	if len(j.jobs) == 0 {
		return nil, nil, s.nothingLeft()
	}
	t.settleZone(s.o)
	if !j.closeEnds() {
		return nil, nil, s.Faultf("its jobs span no time")
	}
	s.adviseOnJobs(t.Axis)
	return j.jobs, j.choices, nil
}

// durationUnit returns the microseconds that a plain number counts as a duration, or 0 if nothing says.
func (t *timeReader) durationUnit(s *sheet) float64 {
	if t.Unit > 0 && !t.serial {
		return t.Unit
	}
	unit, _ := cell.Term(s.o.TimeUnit)
	return float64(series.Micros(unit))
}

func (j *jobReader) readJob(r *record) {
	demand, blank := j.readDemand(r)
	switch {
	case r.fault != nil:
		return
	case blank:
		r.leftOut.add(blankDemand, 1)
		return
	case demand.RoundedUp() == 0:
		r.leftOut.add("with no demand", 1)
		return
	}
	job := resall.Job{ID: r.Cell(r.row, "id"), Demand: demand.RoundedUp()}
	if job.ID == "" {
		job.ID = "line " + strconv.Itoa(r.Line(r.row))
	}
	job.Start, job.End = j.readSpan(r)
	if j.Period > 0 && !r.o.Folded && (job.Start == openStart || job.End == openEnd || job.End-job.Start > j.Period) {
		r.fail("end", errors.New("the job is longer than the period"))
	}
	choice := r.choice()
	var err error
	job.Required, err = cell.Bool(r.text("required"))
	r.fail("required", err)
	if r.Has("penalty") && (r.text("penalty") != "" || !job.Required) {
		job.Penalty = r.price("penalty")
	}
	switch {
	case r.fault != nil:
	case job.Start == job.End:
		r.leftOut.add(noLength, 1)
	default:
		j.jobs = append(j.jobs, job)
		if r.pools != nil {
			j.choices = append(j.choices, choice)
		}
		if demand.Shortfall() > 0 && r.Has("demand") {
			r.changed.add(roundedUp, 1)
		}
	}
}

func (j *jobReader) readDemand(r *record) (demand series.Amount, blank bool) {
	text := r.text("demand")
	switch {
	case !r.Has("demand"):
		return series.AmountOf(1 / r.o.unit()), false
	case text == "":
		return demand, true
	}
	demand = r.amount("demand", text)
	if demand.Float() < 0 {
		r.fail("demand", fmt.Errorf("%.40q is negative", text))
	}
	return demand, false
}

func (j *jobReader) readSpan(r *record) (start, end int64) {
	missing := func(key, open string) {
		if !r.o.OpenEnds {
			r.fail(key, fmt.Errorf("the job has no %s; -open-ended takes the %s time in the file for it, "+
				"and -skip-bad leaves the job out", key, open))
		}
	}
	duration := func(key string) int64 { return series.Micros(r.length(key, r.text(key), j.lengthUnit)) }
	start, end = openStart, openEnd
	if text, _ := j.stamp(r.sheet, r.row, "start"); text == "" {
		missing("start", "first")
	} else {
		var again int64
		start, again = j.read(r, "start", text)
		r.changed.add(shownTwice, int(min(again, 1)))
	}
	if r.text("wait") != "" && start != openStart {
		start += duration("wait")
	}
	switch text, _ := j.stamp(r.sheet, r.row, "end"); {
	case text != "":
		end = j.readEnd(r, "end", text, start)
	case r.text("duration") != "" && start != openStart && (!r.Has("end") || !r.o.OpenEnds):
		end = start + duration("duration")
	default:
		missing("end", "last")
	}
	return start, end
}

// closeEnds sets the span of the demand, and gives its ends to the jobs that are open. It reports whether the span has
// any length.
func (j *jobReader) closeEnds() bool {
	for _, job := range j.jobs {
		for _, t := range []int64{job.Start, job.End} {
			if t != openStart && t != openEnd {
				j.Cover(t, t)
			}
		}
	}
	if j.First >= j.Last {
		return false
	}
	for i := range j.jobs {
		// A job that is open at one end and has the file's extreme at the other lasts a second.
		job := &j.jobs[i]
		start := min(max(job.Start, j.First), job.End-j.Tick)
		end := max(min(job.End, j.Last), job.Start+j.Tick)
		job.Start, job.End = start, end
	}
	for _, job := range j.jobs {
		j.Cover(job.Start, job.End)
	}
	return true
}

// sortJobs puts jobs in one order, so that the plan does not depend on that of the rows. It also returns the place that
// each had.
func sortJobs(jobs []resall.Job) (sorted []resall.Job, places []int) {
	type entry struct {
		start, end int64
		place      int
	}
	entries := make([]entry, len(jobs))
	for i, j := range jobs {
		entries[i] = entry{j.Start, j.End, i}
	}
	slices.SortFunc(entries, func(x, y entry) int {
		if x.start != y.start || x.end != y.end {
			return cmp.Or(cmp.Compare(x.start, y.start), cmp.Compare(x.end, y.end))
		}
		a, b := &jobs[x.place], &jobs[y.place]
		return cmp.Or(cmp.Compare(a.Demand, b.Demand), cmp.Compare(a.Penalty, b.Penalty), strings.Compare(a.ID, b.ID),
			x.place-y.place)
	})
	sorted, places = make([]resall.Job, len(jobs)), make([]int, len(jobs))
	for i, e := range entries {
		sorted[i], places[i] = jobs[e.place], e.place
	}
	return sorted, places
}

// inOrder returns the values that were at some places, or nil if there are no values.
func inOrder(values, places []int) (ordered []int) {
	for i := range values {
		ordered = append(ordered, values[places[i]])
	}
	return ordered
}

// needsOf returns the demand of some jobs over time. The choices are nil if there are no pools.
func (s *sheet) needsOf(jobs []resall.Job, choices []int) Needs {
	n := s.split(len(jobs), func(i int) (series.Piece, int) {
		piece := series.Piece{Start: jobs[i].Start, End: jobs[i].End, Amount: series.Amount{Whole: jobs[i].Demand}}
		if choices == nil {
			return piece, 0
		}
		return piece, choices[i]
	})
	for i := range n {
		n[i].Curve = series.Sum(n[i].Curve)
	}
	return n
}
