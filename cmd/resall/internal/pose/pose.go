// Package pose turns what was read into a problem for the library, and puts the user's question to it.
//
// [New] makes a [Model] of some demand. It folds the demand, repeats it into the future and staffs its calls as the
// [Options] ask, and chooses the kind of problem. [Model.AddOffers] then gives the model its resources. That step is
// apart, since a short price list may come to millions of resources, which the caller announces first. [FromProblem]
// takes the place of both for a problem that is already whole. [Model.Solve] answers a [Question].
package pose

import (
	"slices"
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
	"github.com/resall/resall/cmd/resall/internal/timeline"
)

// Options says how to turn the demand that was read into the demand to plan for.
type Options struct {
	Question Question

	Fold   series.Fold // how to make one period of many, or "" to add them up
	Period resall.Term // the period as the user gave it, for the account of a fold

	Ahead  resall.Term // how long to plan for from the end of the data, or zero to plan for the data itself
	Growth float64     // the share by which the demand grows in a year ahead

	Answer     Target        // how soon the calls are to be answered, or zero if the demand is not calls
	HandleTime time.Duration // how long a call holds an agent where its row does not say
	Shrinkage  float64       // the share of their paid time for which agents are away
}

func (o Options) ofCalls() bool { return o.Answer.Share > 0 }

// A Target is a share of the calls, below 1, that is to be answered within some time.
type Target struct {
	Share  float64
	Within time.Duration
}

// A poser makes the model of one file of demand.
type poser struct {
	*read.Demand
	o Options
}

// New returns the model of some demand, without resources yet. It changes d in place: afterwards its needs, its total
// and its axis are those of the demand to plan for.
func New(d *read.Demand, o Options) (Model, error) {
	if d.Spending {
		o = o.forSpend(d)
	}
	s := poser{d, o}
	past, err := s.reshape()
	if err != nil {
		return Model{}, err
	}
	asLevels := d.Jobs == nil || o.Fold != "" || series.Micros(o.Ahead) > 0
	if err := s.checkSize(asLevels); err != nil {
		return Model{}, err
	}
	m := Model{Axis: d.Axis, Unit: d.Unit, Label: d.Label, Question: o.Question, Spending: d.Spending, history: past}
	var choices []int
	if asLevels {
		if d.Jobs != nil && (d.HasPenalty || d.HasRequired || o.Question.asksForShare()) {
			d.Warnf("with -ahead or -fold its jobs are added up as demand, so a share is one of the demand, " +
				"and penalty and required are not used")
		}
		m.Kind, m.Share = resall.Curve, 1
		m.Levels, choices = s.levels(d.Needs)
		isLong := func(l resall.Level) bool { return l.End-l.Start > d.Axis.Period }
		if d.Axis.Period > 0 && slices.ContainsFunc(m.Levels, isLong) {
			return Model{}, d.Faultf("a step of its demand is longer than -period; -fold makes a typical period of it")
		}
	} else {
		m.Kind, m.Jobs, m.details = resall.Full, d.Jobs, d.Details
		for i := 0; d.Pools != nil && i < len(d.Details); i++ {
			choices = append(choices, d.Details[i].Choice)
		}
		if d.HasPenalty && o.Question.Goal == ServeAll {
			m.Kind = resall.PrizeCollecting
		}
	}
	m.toTicks()
	if o.Question.Goal == PayOnDemand {
		m.meter(o.Question.Price * m.Unit * float64(m.Axis.Tick) / series.Hour)
	} else if !asLevels {
		if err := m.addServiceLevels(d); err != nil {
			return Model{}, err
		}
	}
	if d.Pools != nil {
		m.addPools(d.Pools, choices)
		d.Say("pools", m.describePools(choices))
	}
	return m, nil
}

// forSpend returns the options for commitments of money. What they leave is paid at list prices, unless another
// question is asked. A term that outlasts the data is weighed against the data repeated for that long.
func (o Options) forSpend(d *read.Demand) Options {
	if !o.Question.asksForShare() {
		o.Question = Question{Goal: PayOnDemand, Price: 1}
	}
	a := d.Axis
	repeatable := a.Period == 0 && a.Notation != timeline.Clock && a.Last-a.First >= series.Week
	if repeatable && series.Micros(o.Ahead) == 0 && Outlasts(d.Longest, a) {
		o.Ahead = d.Longest
	}
	return o
}

// Outlasts reports whether a term is much longer than the demand.
func Outlasts(term resall.Term, a *timeline.Axis) bool {
	return series.Micros(term) > (a.Last-a.First)/4*5
}

// checkSize refuses demand that has more steps than the library takes as levels, or than fit in memory.
func (s poser) checkSize(asLevels bool) error {
	const perPiece = 72 // bytes, for its level, that level metered, and the sums that the notices take
	size := s.Needs.Size()
	if asLevels && size > resall.MaxIntervals {
		return s.Faultf("its demand comes to %s steps, and the limit is %s",
			phrase.Grouped(size), phrase.Grouped(resall.MaxIntervals))
	}
	return s.Reserve(int64(size), "steps of demand", perPiece)
}
