package resall

import (
	"cmp"
	"slices"

	"github.com/resall/resall/internal/auto/lanes"
	"github.com/resall/resall/internal/cover"
	"github.com/resall/resall/internal/input/memory"
	"github.com/resall/resall/internal/interval"
	"github.com/resall/resall/internal/work"
)

// A request is a Job on compressed time. Its span is never empty.
type request struct {
	interval.Span
	demand   int64   // at least 1
	penalty  float64 // 0 unless the kind is PrizeCollecting
	required bool    // true for every job when the kind is Full
}

// An offer is a Resource on compressed time. Its span is empty when it is of
// no use to any job.
type offer struct {
	interval.Span
	capacity             int64
	cost                 float64
	minCopies, maxCopies int64 // maxCopies may be arith.Unlimited
}

// newOffer returns the offer of a resource, without its span.
func newOffer(r *Resource) offer {
	return offer{capacity: r.Capacity, cost: r.Cost, minCopies: r.MinCopies, maxCopies: r.mostCopies()}
}

// An instance is a valid Problem with time compressed to rows, and the only
// form of it that solvers see. Jobs and resources keep the caller's indices.
//
// A row is an instant that can bind: some job is active, a job has just started
// or a resource just ended, and the next change is that a job ends or a
// resource starts. Any other instant has a row with all its jobs and none but
// its resources, so a plan that holds on the rows holds always. Two jobs
// overlap in time exactly when they share a row.
//
// A curve or metered demand has a job for each of its pieces. To cover all of a curve is
// of the kind Full.
//
// With pools the rows are those of several lanes, each a copy of the time line, and a curve has pieces for each class of demand.
type instance struct {
	kind      Kind
	k         int // jobs to serve at least: all for Full, K for Partial and Mountain, else 0
	jobs      []request
	resources []offer
	load      []int64 // for each row, the demand of all jobs
	curve     *curve  // nil if the problem has jobs

	// With a period, breaks, limits or pools, a span runs from the first row to the last, and these hold the rest.
	extended                  bool
	jobShapes, resourceShapes []*cover.Shape
	links                     []float64 // the bound of each limit, as a link of all copies

	pools *pooling // nil unless the problem has pools that restrict some demand

	account *memory.Account // of the call
}

// compress returns the instance of a valid problem, with all its rows. Without pools it takes O(n + m) time.
func compress(m *work.Meter, p Problem) (*instance, error) {
	return compressAs(m, p, lanes.Explicit, memory.NewAccount(0))
}

// compressAs is compress with a given form for the pools, and an account of the call's memory.
func compressAs(m *work.Meter, p Problem, form lanes.Form, account *memory.Account) (*instance, error) {
	if err := account.Add(p.setupBytes()); err != nil {
		return nil, solveMemoryError(err)
	}
	if len(p.Pools) > 0 {
		return compressPools(m, p, form, account)
	}
	return compressTime(m, p, account)
}

// compressTime is compress for a problem whose pools play no part.
func compressTime(m *work.Meter, p Problem, account *memory.Account) (*instance, error) {
	if p.Period == 0 && len(p.Breaks) == 0 && len(p.Limits) == 0 {
		return compressLine(m, p, account)
	}
	l := p.laidOut(m)
	if m.Err() != nil {
		return nil, stopped(m)
	}
	in, err := compressLine(m, l.Problem, account)
	if err != nil {
		return nil, err
	}
	in.join(m, p, l)
	return in, stopped(m)
}

// join turns the instance of a layout into that of its problem. A circle of rows is cut where that
// parts the fewest jobs and resources, so one that nothing crosses becomes a line.
func (in *instance) join(m *work.Meter, p Problem, l layout) {
	jobs, resources, rows := in.jobs, in.resources, len(in.load)
	if in.curve != nil {
		l.jobs = nil
	} else {
		in.jobs = make([]request, len(p.Jobs))
	}
	in.resources, in.extended, in.k = make([]offer, len(p.Resources)), true, min(in.k, len(in.jobs))
	var spans, turned []interval.Span
	// partsOf returns the parts of the i-th job, or after them resource.
	partsOf := func(i int) []interval.Span {
		index, span := l.jobs, func(at int) interval.Span { return jobs[at].Span }
		if i >= len(in.jobs) {
			i, index, span = i-len(in.jobs), l.resources, func(at int) interval.Span { return resources[at].Span }
		}
		spans = spans[:0]
		for at, end := index.of(i); at < end; at++ {
			if span(at).Len() > 0 {
				spans = append(spans, span(at))
			}
		}
		return spans
	}
	cutter := interval.NewCutter(rows)
	for i := 0; i < len(in.jobs)+len(in.resources) && p.Period > 0 && m.Spend(16); i++ {
		cutter.Add(partsOf(i))
	}
	cut := cutter.Best()
	in.load = slices.Concat(in.load[cut:], in.load[:cut])
	shaped := func(i int, terms []cover.Term) (interval.Span, *cover.Shape) {
		var col cover.Column
		turned = interval.Turned(turned[:0], partsOf(i), cut, rows)
		col.SetShape(turned, terms)
		return col.Span, col.Shape
	}
	in.jobShapes, in.resourceShapes = make([]*cover.Shape, len(in.jobs)), make([]*cover.Shape, len(in.resources))
	for j := 0; j < len(in.jobs) && m.Spend(16); j++ {
		first, _ := l.jobs.of(j)
		job := jobs[first]
		job.Span, in.jobShapes[j] = shaped(j, nil)
		in.jobs[j] = job
	}
	var terms [][]cover.Term
	in.links, terms = asLinks(m, p.Limits, len(p.Resources))
	for i := 0; i < len(in.resources) && m.Spend(32); i++ {
		first, _ := l.resources.of(i)
		in.resources[i] = resources[first]
		in.resources[i].Span, in.resourceShapes[i] = shaped(len(in.jobs)+i, terms[i])
	}
}

// jobColumn returns the rows of job j as a column.
func (in *instance) jobColumn(j int) cover.Column {
	if in.extended {
		return cover.Column{Span: in.jobs[j].Span, Shape: in.jobShapes[j]}
	}
	return cover.Column{Span: in.jobs[j].Span}
}

// resourceColumn returns the rows of resource i as a column, with its terms.
func (in *instance) resourceColumn(i int) cover.Column {
	if in.extended {
		return cover.Column{Span: in.resources[i].Span, Shape: in.resourceShapes[i]}
	}
	return cover.Column{Span: in.resources[i].Span}
}

// addColumn adds an amount on the rows of a column.
func addColumn(to interval.Profile, col cover.Column, amount int64) {
	for part := range col.Parts() {
		to.Add(part, amount)
	}
}

// compressLine is compress for a problem without a period, breaks or limits.
func compressLine(m *work.Meter, p Problem, account *memory.Account) (*instance, error) {
	in := &instance{kind: p.Kind, k: p.K, resources: make([]offer, len(p.Resources)), account: account}
	if p.Kind.levelled() {
		c, err := newCurve(m, p, account)
		if err != nil {
			return nil, cmp.Or(stopped(m), err)
		}
		in.curve, p.Jobs = c, c.pieces
	}
	if p.Kind == Full || p.Share == 1 {
		in.kind, in.k = Full, len(p.Jobs)
	}
	in.jobs = make([]request, len(p.Jobs))
	events := interval.NewEvents(len(p.Jobs) + len(p.Resources))
	for i := 0; i < len(p.Jobs) && m.Spend(8); i++ {
		j := &p.Jobs[i]
		in.jobs[i] = request{demand: j.demand(), required: j.Required || in.kind == Full}
		if p.Kind == PrizeCollecting {
			in.jobs[i].penalty = j.Penalty
		}
		events.Add(j.Start, j.End)
	}
	for i := 0; i < len(p.Resources) && m.Spend(8); i++ {
		r := &p.Resources[i]
		in.resources[i] = newOffer(r)
		events.Add(r.Start, r.End)
	}
	events.Sort(m)
	in.placeRows(m, events)
	return in, stopped(m)
}

// placeRows sweeps the events of the jobs and then the resources, and sets the load and
// every span.
func (in *instance) placeRows(m *work.Meter, events *interval.Events) {
	n := len(in.jobs)
	var load int64
	risen := false // the lack of capacity, since it last fell
	for now := range events.Instants(m) {
		rises, falls := false, false
		for e := range now.Len() {
			if i, sign := now.Event(e); (i < n) == (sign > 0) {
				rises = true
			} else {
				falls = true
			}
		}
		if falls && risen && load > 0 {
			in.load = append(in.load, load)
		}
		risen = rises || risen && !falls
		row := len(in.load)
		for e := range now.Len() {
			switch i, sign := now.Event(e); {
			case i < n && sign > 0:
				in.jobs[i].Lo = row
				load += in.jobs[i].demand
			case i < n:
				in.jobs[i].Hi = row
				load -= in.jobs[i].demand
			case sign > 0:
				in.resources[i-n].Lo = row
			default:
				in.resources[i-n].Hi = row
			}
		}
	}
}
