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

// A jobReader reads the rows of a sheet as jobs.
type jobReader struct {
	*timeReader
	lengthUnit float64              // the microseconds that a plain number counts as a duration, or 0
	demand     *Demand              // which gets the jobs
	traits     map[traitKey]*Traits // the last of each choice and tenant
}

type traitKey struct {
	choice int
	tenant string
}

// JobDetails is what is known of a job beside its fields.
type JobDetails struct {
	Place int // among the jobs of the files
	*Traits
}

// Traits is the details in which many jobs are alike, and which they then share.
type Traits struct {
	Choice int // of pools, or 0
	Tenant string
	Needs  []float64 // of each dimension
}

// addJobs adds the jobs of a sheet, in microseconds.
func (d *Demand) addJobs(s *sheet, t *timeReader) error {
	const perJob = 400 // bytes, for the job, its name and details, their sorted copies and its part of the demand curve
	if err := s.Reserve(int64(len(s.rows)), "jobs", perJob); err != nil {
		return err
	}
	before := len(d.Jobs)
	d.Jobs, d.Details = slices.Grow(d.Jobs, len(s.rows)), slices.Grow(d.Details, len(s.rows))
	j := jobReader{t, t.durationUnit(s), d, map[traitKey]*Traits{}}
	if err := s.each(j.readJob); err != nil {
		return err
	}
	if len(d.Jobs) == before {
		return s.nothingLeft()
	}
	t.settleZone(s.o)
	if t.First <= t.Last { // as far as its open jobs have lasted
		d.Axis.Cover(t.First, t.Last)
	}
	s.adviseOnJobs(t.Axis)
	d.HasRequired = d.HasRequired || s.Has("required")
	return nil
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
	var demand series.Amount
	text := r.text("demand")
	if text != "" {
		demand = r.amount("demand", text)
	} else if !r.Has("demand") {
		demand = series.AmountOf(1 / r.unit)
	}
	if demand.Float() < 0 {
		r.fail("demand", fmt.Errorf("%.40q is negative", text))
	}
	needs := r.dimensions()
	switch {
	case r.fault != nil:
		return
	case text == "" && r.Has("demand") && r.format.name == "":
		r.leftOut.add(blankDemand, 1)
		return
	case demand.RoundedUp() == 0 && !slices.ContainsFunc(needs, func(v float64) bool { return v > 0 }):
		r.leftOut.add("with no demand", 1)
		return
	}
	job := resall.Job{ID: r.Cell(r.row, "id"), Demand: max(demand.RoundedUp(), 1)}
	if job.ID == "" {
		job.ID = "line " + strconv.Itoa(r.Line(r.row))
		if len(r.o.Jobs) > 1 {
			job.ID += " of " + r.Name
		}
	}
	job.Start, job.End = j.readSpan(r)
	if j.Period > 0 && !r.o.Folded && (job.Start == openStart || job.End == openEnd || job.End-job.Start > j.Period) {
		r.fail("end", errors.New("the job is longer than the period"))
	}
	key := traitKey{r.choice(), r.text("tenant")}
	if j.traits[key] == nil || needs != nil {
		j.traits[key] = &Traits{key.choice, strings.Clone(key.tenant), needs}
	}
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
		j.demand.Jobs = append(j.demand.Jobs, job)
		j.demand.Details = append(j.demand.Details, JobDetails{Traits: j.traits[key]})
		if demand.Shortfall() > 0 && r.Has("demand") && r.o.Unit == 0 {
			r.changed.add(roundedUp, 1)
		}
	}
}

func (j *jobReader) readSpan(r *record) (start, end int64) {
	missing := func(key, open string) {
		if !r.o.OpenEnds {
			r.fail(key, fmt.Errorf("the job has no %s; -open-ended takes the %s time in the file for it, "+
				"and -skip-bad leaves the job out", key, open))
		}
	}
	duration := func(key string) int64 { return series.Micros(r.length(key, r.text(key), j.lengthUnit)) }
	var paused int64
	if r.text("suspended") != "" {
		paused = duration("suspended")
		r.changed.add(suspended, int(min(paused, 1)))
	}
	elapsed := func() int64 { return duration("duration") + paused }
	var again int64
	start, end = openStart, openEnd
	if text, _ := j.stamp(r.sheet, r.row, "start"); text == "" {
		missing("start", "first")
	} else {
		start, again = j.read(r, "start", text)
	}
	if r.text("wait") != "" && start != openStart {
		start += duration("wait")
	}
	timed := r.text("duration") != "" && start != openStart
	switch text, _ := j.stamp(r.sheet, r.row, "end"); {
	case text != "" && timed && r.format.name != "":
		return j.reconcile(r, text, start, again, elapsed())
	case text != "":
		end = j.readEnd(r, "end", text, start)
	case timed && (!r.Has("end") || !r.o.OpenEnds):
		end = start + elapsed()
	case timed: // The job is open, but has lasted so long already.
		j.Cover(start, start+elapsed())
	default:
		missing("end", "last")
	}
	r.changed.add(shownTwice, int(min(again, 1)))
	return start, end
}

// closeEnds gives the ends of the demand's span to the jobs that are open. It reports whether that has any length.
func (d *Demand) closeEnds() bool {
	a := d.Axis
	for _, job := range d.Jobs {
		for _, t := range []int64{job.Start, job.End} {
			if t != openStart && t != openEnd {
				a.Cover(t, t)
			}
		}
	}
	if a.First >= a.Last {
		return false
	}
	for i, job := range d.Jobs {
		// A job that is open at one end and has the extreme of the span at the other lasts a second.
		d.Jobs[i].Start = min(max(job.Start, a.First), job.End-a.Tick)
		d.Jobs[i].End = max(min(job.End, a.Last), job.Start+a.Tick)
	}
	return true
}

// sortJobs puts the jobs in one order, so that the plan does not depend on that of the rows.
func (d *Demand) sortJobs() {
	type entry struct {
		start, end int64
		place      int
	}
	jobs, details, entries := d.Jobs, d.Details, make([]entry, len(d.Jobs))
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
	d.Jobs, d.Details = make([]resall.Job, len(jobs)), make([]JobDetails, len(jobs))
	for i, e := range entries {
		d.Jobs[i], d.Details[i] = jobs[e.place], JobDetails{e.place, details[e.place].Traits}
	}
}
