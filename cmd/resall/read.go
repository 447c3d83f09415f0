package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// A reading takes the files of a run to a problem. The offers are built last and apart, since a short price list may
// come to millions of resources, which the account announces first.
type reading struct {
	account
	o      *options
	stdin  io.Reader
	status *statusLine

	input   input
	prices  *sheet
	lines   []priceLine
	pools   *poolBook // nil unless both files have the column
	choices []int     // of each job or level, if there are pools
}

// read reads everything, and gives the input all but its resources.
func (in *reading) read() error {
	if in.o.problem != "" {
		return in.readJSON()
	}
	name, formats, timeKeys := in.o.jobs, jobFormats, []string{"start", "end"}
	if in.o.demand != "" {
		name, formats, timeKeys = in.o.demand, demandFormats, []string{"time", "end"}
	}
	data, err := in.openSheet(name, formats, in.o.where)
	if err != nil {
		return err
	}
	data.skippable = true
	if data.Has("pool") { // Its rows can be read only once the price list has named the pools.
		if err := in.openPrices(); err != nil {
			return err
		}
		if in.prices.Has("pool") {
			in.pools = newPoolBook(in.prices)
		} else {
			data.ignorePools()
		}
	}
	times, err := newTimeReader(data, timeKeys...)
	if err != nil {
		return err
	}
	curve, err := in.readNeeds(data, times)
	if err != nil {
		return err
	}
	if err := in.openPrices(); err != nil {
		return err
	}
	if in.pools == nil {
		in.prices.ignorePools()
	} else {
		in.addPools()
		in.sayPools()
	}
	in.prices.order = cmp.Or(in.prices.order, data.order)
	in.lines, err = readPrices(in.prices, times)
	if err != nil {
		return err
	}
	if in.prices.leftOut != nil {
		in.prices.sayRows()
	}
	in.prices.sayOffers(times.Axis, in.lines)
	in.prices.adviseOnPrices(times.Axis, in.lines, curve)
	in.saySize("building", in.starts())
	return nil
}

// openPrices opens the price list, unless it is open.
func (in *reading) openPrices() (err error) {
	if in.prices == nil {
		in.prices, err = in.openSheet(in.o.prices, priceFormats, nil)
	}
	return err
}

func (in *reading) readJSON() error {
	in.input = input{Axis: &timeline.Axis{Unit: 1, Tick: 1, Zone: time.UTC}, unit: 1, label: "units"}
	if err := in.source(in.o.problem).Stream(func(r io.Reader) (err error) {
		in.input.Problem, err = resall.ReadProblem(r)
		return err
	}); err != nil {
		return err
	}
	if in.input.Kind == resall.Metered && given(in.o.serve) {
		return usageError("-serve does not go with a metered problem, all of whose demand is served")
	}
	in.say("read", fmt.Sprintf("%s: a problem of the kind %s", in.o.problem, in.input.Kind))
	in.saySize("solving", int64(len(in.input.Resources)))
	return nil
}

// readNeeds sets the kind, the period, and the jobs or levels, and returns their demand over time.
func (in *reading) readNeeds(s *sheet, t *timeReader) (curve series.Curve, err error) {
	o, p, a := in.o, &in.input, t.Axis
	p.Axis, p.unit, p.label = a, o.quantum(), s.demandLabel()
	var steps string
	var needs needs
	if o.demand != "" {
		needs, steps, err = readDemand(s, t)
	} else {
		p.Jobs, in.choices, err = readJobs(s, t)
		p.Jobs, p.places = sortJobs(p.Jobs)
		in.choices = inOrder(in.choices, p.places)
		needs, steps = s.needsOf(p.Jobs, in.choices), "in "+phrase.Counted(len(p.Jobs), "job")
	}
	if err != nil {
		return nil, err
	}
	curve = needs.total()
	a.Span(curve)
	s.sayRows()
	s.sayColumns()
	s.say("demand", fmt.Sprintf("%s to %s, %s; %s", a.Moment(a.First), a.Moment(a.Last), steps, s.peak(a, curve, true)))
	s.adviseOnSpan(a, curve)
	curve, err = s.reshape(a, needs, curve)
	if err != nil {
		return nil, err
	}
	reshaped := o.fold != "" || series.Micros(o.ahead) > 0
	if needs.size() > resall.MaxIntervals && (o.demand != "" || reshaped) {
		return nil, s.fault("its demand comes to %s steps, and the limit is %s", phrase.Grouped(needs.size()), phrase.Grouped(resall.MaxIntervals))
	}
	const perPiece = 72 // bytes, for its level, that level metered, and the sums that the notices take
	if err := s.reserve(int64(needs.size()), "steps of demand", perPiece); err != nil {
		return nil, err
	}
	switch {
	case o.demand != "" || reshaped:
		if o.jobs != "" && (s.Has("penalty") || s.Has("required") || o.asksForShare()) {
			s.warn("with -ahead or -fold its jobs are added up as demand, so a share is one of the demand, and penalty and required are not used")
		}
		p.Kind, p.Share, p.Jobs, p.places = resall.Curve, 1, nil, nil
		p.Levels, in.choices = s.levels(needs)
	case s.Has("penalty") && !o.asksForShare() && !given(o.onDemand):
		p.Kind = resall.PrizeCollecting
	default:
		p.Kind = resall.Full
	}
	p.toTicks()
	if given(o.onDemand) {
		p.meter(o.onDemand * p.unit * float64(a.Tick) / series.Hour)
	}
	return curve, nil
}

// demandLabel returns what the demand of a sheet counts.
func (s *sheet) demandLabel() string {
	switch {
	case s.o.handleTime > 0:
		return "agents"
	case !s.Has("demand"):
		return "jobs"
	case s.unitHours > 0 || strings.EqualFold(s.Header("demand"), "demand") || s.IsGrid() || s.Headless && s.format.name == "":
		return "units"
	}
	return cmp.Or(s.resource, s.Header("demand"))
}

func (in *reading) starts() (count int64) {
	for _, l := range in.lines {
		count += l.starts
	}
	return count
}

func (in *reading) saySize(label string, resources int64) {
	in.say(label, fmt.Sprintf("%s and %s", in.input.demandSize(), phrase.Counted(resources, "resource")))
}

// demandSize says how many jobs or levels there are.
func (in input) demandSize() string {
	if len(in.Jobs) > 0 {
		return phrase.Counted(len(in.Jobs), "job")
	}
	return phrase.Counted(len(in.Levels)+len(in.Metered), "level") + " of demand"
}

// build adds the resources of the price list to the input.
func (in *reading) build() error {
	const perStart = 160 // bytes, for a resource and its index while their lists grow
	if len(in.lines) == 0 {
		return nil
	}
	if err := in.prices.reserve(in.starts(), "starts", perStart); err != nil {
		return err
	}
	for _, l := range in.lines {
		var invalid *resall.InputError
		first := len(in.input.Resources)
		switch err := l.addTo(&in.input.Problem, in.input.Axis); {
		case errors.As(err, &invalid) && strings.HasSuffix(invalid.Field, "a break"):
			return in.prices.Fault(l.row, "breaks", "breaks must lie apart within the length, and leave some of it")
		case err != nil:
			return in.prices.Fault(l.row, "", strings.TrimPrefix(err.Error(), "resall: "))
		}
		for i := first; i < len(in.input.Resources) && in.pools != nil; i++ {
			for _, pool := range in.pools.choices[l.choice] {
				in.input.Pools[pool].Resources = append(in.input.Pools[pool].Resources, i)
			}
		}
	}
	return nil
}
