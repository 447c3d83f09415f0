// Package pose turns what was read into a problem for the library, and puts the user's question to it.
//
// [New] makes a [Model] of some demand. It folds the demand, repeats it into the future and staffs its calls as the
// [Options] ask, and chooses the kind of problem. [Model.AddOffers] then gives the model its resources. That step is
// apart, since a short price list may come to millions of resources, which the caller announces first. [FromProblem]
// takes the place of both for a problem that is already whole. [Model.Solve] answers a [Question].
package pose

import (
	"time"

	"github.com/resall/resall"
	"github.com/resall/resall/cmd/resall/internal/phrase"
	"github.com/resall/resall/cmd/resall/internal/read"
	"github.com/resall/resall/cmd/resall/internal/series"
)

// Options says how to turn the demand that was read into the demand to plan for.
type Options struct {
	Question Question

	Fold   series.Fold // how to make one period of many, or "" to add them up
	Period resall.Term // the period as the user gave it, for the account of a fold

	Ahead  resall.Term // how long to plan for from the end of the data, or zero to plan for the data itself
	Growth float64     // the share by which the demand grows in a year ahead

	HandleTime time.Duration // how long a call holds an agent, or 0 if the demand is not calls
	Answer     Target        // how soon the calls are to be answered
}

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
	s := poser{d, o}
	if err := s.reshape(); err != nil {
		return Model{}, err
	}
	asLevels := d.Jobs == nil || o.Fold != "" || series.Micros(o.Ahead) > 0
	if err := s.checkSize(asLevels); err != nil {
		return Model{}, err
	}
	m := Model{Axis: d.Axis, Unit: d.Unit, Label: d.Label}
	choices := d.Choices
	if asLevels {
		if d.Jobs != nil && (d.HasPenalty || d.HasRequired || o.Question.asksForShare()) {
			d.Warnf("with -ahead or -fold its jobs are added up as demand, so a share is one of the demand, " +
				"and penalty and required are not used")
		}
		m.Kind, m.Share = resall.Curve, 1
		m.Levels, choices = s.levels(d.Needs)
	} else {
		m.Kind, m.Jobs, m.places = resall.Full, d.Jobs, d.Places
		if d.HasPenalty && o.Question.Goal == ServeAll {
			m.Kind = resall.PrizeCollecting
		}
	}
	m.toTicks()
	if o.Question.Goal == PayOnDemand {
		m.meter(o.Question.Price * m.Unit * float64(m.Axis.Tick) / series.Hour)
	}
	if d.Pools != nil {
		m.addPools(d.Pools, choices)
		d.Say("pools", m.describePools(choices))
	}
	return m, nil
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
